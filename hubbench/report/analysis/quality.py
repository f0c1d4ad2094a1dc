"""How close each method's solutions and first bounds come to the best that is known."""

from collections.abc import Callable
from statistics import fmean

from hubbench.harness.tracking.stored_run import StoredRun
from hubbench.problem.solution import Status
from hubbench.report.analysis.catalogue import has_answer
from hubbench.report.analysis.comparison import Comparison, shared
from hubbench.report.analysis.statistics import excess


def root_gaps(comparison: Comparison) -> dict[str, list[float]]:
    """(optimum - root bound) / optimum, where every method that has such bounds has one."""

    def gap(run: StoredRun) -> float | None:
        audit = comparison.catalogue.audit
        above = None if audit.refuted(run) else excess(run.result.root_bound, audit.optimum(run))
        return None if above is None else max(0.0, -above)

    gaps = {name: own for name, own in _by_instance(comparison, gap).items() if own}
    common = shared(gaps.values())
    return {name: [own[each] for each in common] for name, own in gaps.items() if common}


def excesses(comparison: Comparison) -> dict[str, list[float]]:
    """objective / best known - 1, on each instance where the method has a solution."""

    def above_best(run: StoredRun) -> float | None:
        best = comparison.catalogue.audit.best_known(run)
        return excess(run.result.objective, best) if has_answer(run) else None

    return {name: list(own.values()) for name, own in _by_instance(comparison, above_best).items()}


def gaps_left(comparison: Comparison, method: str) -> list[float]:
    """(objective - bound) / objective, of the runs that a limit stopped with both."""
    results = (run.result for run in comparison.methods[method])
    stopped = (each for each in results if each.status in (Status.TIME_LIMIT, Status.MEMORY_LIMIT))
    return [each.gap for each in stopped if each.gap is not None]


def _by_instance(
    comparison: Comparison, measure: Callable[[StoredRun], float | None]
) -> dict[str, dict[str, float]]:
    """Averaged over the seeds, so that each instance weighs the same."""
    measured: dict[str, dict[str, float]] = {name: {} for name in comparison.methods}
    for name, instances in comparison.repeats.items():
        for instance, runs in instances.items():
            if values := [value for value in map(measure, runs) if value is not None]:
                measured[name][instance] = fmean(values)
    return measured
