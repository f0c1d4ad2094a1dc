"""What the user sees in the shell. Names and messages are printed as text, never as markup."""

import multiprocessing
import re
import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

from rich.console import Console
from rich.progress import track
from rich.table import Table
from rich.text import Text

from hubbench.problem.errors import listed
from hubbench.problem.solution import Status
from hubbench.study.result import Closure, Result

_Item = TypeVar("_Item")
_MOST_ROWS = 40
_WIDTH_IN_FILES = 200


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _WIDTH_IN_FILES
    return console


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str) -> None:
    _console().print(_printable(text), soft_wrap=True)


def warn(text: str, kind: str = "warning") -> None:
    _console(stderr=True).print(_printable(f"{kind}: {text}"), soft_wrap=True)


def show_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[str] = ()
) -> None:
    table = Table(box=None, pad_edge=False, header_style="bold" if any(headings) else "")
    table.show_header = any(headings)
    for heading in headings:
        is_number = heading in numeric
        table.add_column(
            heading, justify="right" if is_number else "left", no_wrap=is_number, overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(_printable(cell)) for cell in row))
    console = _console()
    with console.capture() as drawn:
        console.print(table)
    print(re.sub(r"(?m) +$", "", drawn.get()), end="", flush=True)


def counted(items: Sequence[_Item], doing: str) -> Iterable[_Item]:
    console = _console(stderr=True)
    shown = console.is_terminal and len(items) > 1
    return track(items, doing, console=console, transient=True) if shown else items


def working_on(number: int, count: int, name: str) -> AbstractContextManager[object]:
    console = _console(stderr=True)
    # Several processes cannot share one spinner.
    if not console.is_terminal or multiprocessing.parent_process():
        return nullcontext()
    return console.status(Text(_printable(f"[{number + 1}/{count}] {name}")), refresh_per_second=2)


def show_progress(number: int, count: int, name: str, result: Result) -> None:
    if count > 1:
        place = f"[{number + 1:{len(str(count))}}/{count}]"
        say(f"{place} {name}: {result.status} in {_solving_seconds(result):.3f} s")


def show_result(name: str, result: Result) -> None:
    rows = [("run", name), ("status", ": ".join(filter(None, (result.status, result.message))))]
    if result.objective is not None:
        rows += [("objective", _number(result.objective)), ("hubs", listed(result.hubs, 60))]
    if result.bound is not None and result.status is not Status.OPTIMAL:
        rows.append(("bound", f"{_number(result.bound)} (gap {_percent(result.gap)})"))
    if (first := result.phase1) and first.hubs and first.hubs != result.hubs:
        rows.append(("phase one", f"{_number(first.objective)} with {listed(first.hubs, 60)}"))
    if result.network_cost not in (None, result.objective):
        rows.append(("network cost", _number(result.network_cost)))
    for hub, use in result.loads.items():
        if use.capacity is not None:
            rows.append((f"load of {hub}", f"{_number(use.load)} of {_number(use.capacity)}"))
    if rules := result.restriction:
        free = rules.unrestricted
        added = f"{_number(rules.added_cost)} ({_percent(rules.added_share)})"
        rows.append(("restriction costs", f"{added} against {listed(free.hubs)} ({free.status})"))
    if better := result.reallocation:
        rows.append(("reallocated", f"{_number(better.network_cost)} ({better.status})"))
    rows += [(f"closing {closure.hub}", _harm(closure)) for closure in result.outage]
    steps = {step: seconds for step, seconds in vars(result.seconds).items() if seconds is not None}
    rows.append(("seconds", ", ".join(f"{step} {seconds:.3f}" for step, seconds in steps.items())))
    show_table(("", ""), rows + [("note", note) for note in result.notes])


def show_summary(results: Sequence[tuple[str, Result]]) -> None:
    """One row a run; repeats over seeds that end alike share a row, with their spread."""
    groups: dict[tuple[str, Status, str], list[Result]] = {}
    for name, result in results:
        label = re.sub(r" seed=\d+", "", name), result.status, _number(result.objective)
        groups.setdefault(label, []).append(result)
    shown = list(groups.items())
    if len(shown) > _MOST_ROWS:
        shown = [(label, runs) for label, runs in shown if runs[0].status is not Status.OPTIMAL]
        shown = sorted(shown, key=lambda row: not row[1][0].status.is_fault)[:_MOST_ROWS]
    rows = [
        (*label, _percent(runs[0].gap), _spread(runs), listed(runs[0].hubs, 6))
        for label, runs in shown
    ]
    if rows:
        headings = ("run", "status", "objective", "gap", "seconds", "hubs")
        show_table(headings, rows, numeric=headings[2:5])
    counts = Counter(result.status for _, result in results)
    tally = ", ".join(f"{count} {status}" for status, count in counts.most_common())
    left_out = (
        f" The table leaves out {len(groups) - len(shown)}."
        if rows and len(groups) > len(shown)
        else ""
    )
    say(f"{len(results)} runs: {tally}.{left_out}")
    for label, runs in shown:
        if runs[0].message:
            say(f"{label[0]}: {runs[0].message}")
    for note in list(dict.fromkeys(note for _, result in results for note in result.notes))[:10]:
        say(f"note: {note}")


def _harm(closure: Closure) -> str:
    without, replaced = closure.remaining, closure.replaced
    return (
        f"strands {_number(closure.stranded)}; the other trips cost {_number(without.added_cost)} "
        f"more ({without.status}), or {_number(replaced.added_cost)} more with "
        f"{closure.replacement or 'a new hub'} ({replaced.status})"
    )


def _solving_seconds(result: Result) -> float:
    seconds = result.seconds
    return sum(filter(None, (seconds.phase1, seconds.build, seconds.solve)))


def _spread(runs: Sequence[Result]) -> str:
    times = sorted(map(_solving_seconds, runs))
    spread = f" ({times[0]:.3f}-{times[-1]:.3f}, {len(times)} seeds)" if len(times) > 1 else ""
    return f"{statistics.median(times):.3f}{spread}"


def _number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if 1e9 <= abs(value) < 1e15 else f"{value:,.10g}"


def _percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.2f} %"
