"""Our optima beside the published ones."""

from collections.abc import Iterator
from statistics import fmean

from hubbench.report.analysis.audit import matches, published_optimum
from hubbench.report.analysis.catalogue import Catalogue, has_answer
from hubbench.report.analysis.comparison import seconds_of
from hubbench.report.analysis.identity import grouped
from hubbench.report.document.model import Column, Marked, Section, Table
from hubbench.report.document.words import amount, counted, plain, rough, seconds

_THEIRS = "CPLEX 12.9 on one thread of another machine"
_COLUMNS = (
    *(Column("Instance"), Column("Method"), Column("Pool", plain), Column("Published", amount)),
    *(Column("Ours", amount), Column("Verdict"), Column("Status"), Column("Seconds", rough)),
    *(Column("Published seconds (other machine)", amount), Column("Source")),
)


def report(catalogue: Catalogue) -> tuple[list[str], Section]:
    rows, timed = [], False
    instances: dict[str, set[str]] = {"all": set(), "reached": set(), "proven": set()}
    for run in catalogue.in_order(catalogue.runs):
        if not (published := published_optimum(run)):
            continue
        name, ours = catalogue.instance[run], run.result.objective if has_answer(run) else None
        instances["all"].add(name)
        verdict: object = "no answer"
        if ours is not None and matches(ours, published):
            verdict = "equal"
            instances["reached"].add(name)
            instances["proven"] |= {name} if catalogue.proven(run) else set()
        elif ours is not None:
            verdict = Marked("higher" if ours > published.objective else "lower")
        timed |= published.seconds is not None
        rows.append(
            [
                *(name, catalogue.method[run]),
                catalogue.pool[run] if len(catalogue.pools) > 1 else None,
                *(published.objective, ours, verdict, catalogue.status(run), seconds_of(run)),
                *(published.seconds, published.source),
            ]
        )
    if not rows:
        return [], Section("Published optima", [])
    total, reached, proven = map(len, instances.values())
    finding = (
        f"Of {counted(total, 'instance')} with a published optimum, the runs reach it on "
        f"{reached:,} and prove it on {proven:,}."
    )
    caption = "Each run beside the published optimum; equal means to its printed digits."
    caption += f" Published times are with {_THEIRS}." * timed
    table = Table("published", caption, _COLUMNS, rows).without_empty_columns()
    return [finding, *_times(catalogue)], Section("Published optima", [table])


def _times(catalogue: Catalogue) -> Iterator[str]:
    theirs = {
        run: published.seconds
        for run in catalogue.runs
        if (published := published_optimum(run)) and published.seconds
    }
    rivals = grouped(theirs, lambda run: (catalogue.pool[run], catalogue.method[run]))
    for (pool, method), runs in rivals.items():
        repeats = grouped(runs, catalogue.instance.__getitem__).values()
        if proven := [own for own in repeats if all(map(catalogue.proven, own))]:
            ours = sum(fmean(seconds_of(run) or 0 for run in own) for own in proven)
            yield (
                f"Pool {pool}: "
                * (len(catalogue.pools) > 1)
                + f"{method} proves {len(proven)} of {counted(len(repeats), 'instance')} with a "
                f"published time, in {seconds(ours)} together. For those, "
                f"{seconds(sum(theirs[own[0]] for own in proven))} were published, with {_THEIRS}."
            )
