"""A comparison of methods, in sentences."""

from collections.abc import Iterator
from statistics import fmean

from hubbench.report.analysis.comparison import Comparison
from hubbench.report.analysis.quality import excesses, root_gaps
from hubbench.report.document.words import counted, joined, percent, rough


def findings(comparison: Comparison) -> Iterator[str]:
    yield from _speeds(comparison)
    for method, own in excesses(comparison).items():
        if own and method not in comparison.exact and len(comparison.methods) > 1:
            yield (
                f"{method} proves nothing. Over {counted(len(own), 'instance')} its cost is "
                f"{percent(fmean(own))} above the best known on average, and {percent(max(own))} "
                "at worst."
            )
    gaps = root_gaps(comparison)
    if len(gaps) > 1:
        means = sorted((fmean(own), method) for method, own in gaps.items())
        each = joined(f"{percent(mean)} for {method}" for mean, method in means)
        instances = counted(len(gaps[means[0][1]]), "instance")
        yield f"Over {instances}, the root bound lies below the optimum by a mean of {each}."


def _speeds(comparison: Comparison) -> Iterator[str]:
    if not comparison.common:
        if comparison.exact:
            yield f"No instance was run by all of {joined(comparison.exact)}, so none is ranked."
        return
    total = len(comparison.common)
    means = {method: comparison.mean_time(method) or 0.0 for method in comparison.exact}
    solved = {m: sum(comparison.solves(m, each) for each in comparison.common) for m in means}
    best, *others = sorted(means, key=lambda method: (means[method], -solved[method]))
    if not any(solved.values()):
        yield f"{joined(means)} solved none of {counted(total, 'instance')}."
        return
    lead = f"{best} is fastest: it" if others else best
    yield (
        f"{lead} solves {solved[best]:,} of {counted(total, 'instance')}"
        f"{' that all ran' * bool(others)}, in a shifted geometric mean of {rough(means[best])} s."
    )
    if others and means[best] > 0:
        yield (
            joined(
                (
                    f"{method} solves {solved[method]:,} in {rough(means[method])} s "
                    f"({rough(means[method] / means[best])} times as long)"
                    for method in others
                ),
            )
            + "."
        )
    if min(solved.values()) < total:
        yield (
            f"An unsolved run counts as {rough(comparison.penalty)} s, so the mean of a method "
            "that has one understates what it needs."
        )
