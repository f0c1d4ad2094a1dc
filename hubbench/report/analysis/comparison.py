"""Which runs' times may be compared, and how each run is timed."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean

from hubbench.harness.tracking.stored_run import StoredRun
from hubbench.report.analysis.catalogue import Catalogue
from hubbench.report.analysis.identity import (
    grouped,
    is_two_phase,
    method_of,
    stops_after_phase_one,
)
from hubbench.report.analysis.names import natural
from hubbench.report.analysis.statistics import shifted_geometric_mean

_NO_PROOFS = ("heuristic", "busiest")


def seconds_of(run: StoredRun, with_phase_one: bool = False) -> float | None:
    """The method's own time, which is never the run's total; None if it never began."""
    seconds = run.result.seconds
    counted = with_phase_one or stops_after_phase_one(run)
    parts = [seconds.phase1 if counted else None, seconds.build, seconds.solve]
    return None if parts == [None] * 3 else sum(part or 0.0 for part in parts)


class Comparison:
    """Runs of one pool, by methods that are linked through the instances they ran."""

    def __init__(self, catalogue: Catalogue, runs: Sequence[StoredRun]) -> None:
        self.catalogue, self.runs = catalogue, runs
        by_method = grouped(runs, catalogue.method.__getitem__)
        self.methods = {name: by_method[name] for name in sorted(by_method, key=natural)}
        self.repeats = {
            name: grouped(own, catalogue.instance.__getitem__) for name, own in self.methods.items()
        }
        """For each method and instance, its runs: one a seed."""
        self.exact = [
            name
            for name, own in self.methods.items()
            if method_of(own[0])["formulation"] not in _NO_PROOFS
        ]
        self.common = shared(self.repeats[name] for name in self.exact)
        """The instances that every exact method ran."""
        first_phases = {method_of(run).get("phase1.method") for run in runs if is_two_phase(run)}
        self.times_phase_one = len(first_phases) > 1
        self.time_limit: float | None = runs[0].config["time_limit"]
        self.penalty = self.time_limit or max(map(self.seconds, runs))
        """What an unsolved run is counted as."""

    def seconds(self, run: StoredRun) -> float:
        return seconds_of(run, self.times_phase_one) or 0.0

    def charged(self, run: StoredRun) -> float:
        return self.seconds(run) if self.catalogue.audit.solved(run) else self.penalty

    def solves(self, method: str, instance: str) -> bool:
        return all(map(self.catalogue.audit.solved, self.repeats[method][instance]))

    def mean_seconds(self, method: str, instance: str) -> float:
        return fmean(map(self.charged, self.repeats[method][instance]))

    def mean_time(self, method: str) -> float | None:
        """The shifted geometric mean over the common instances."""
        if method not in self.exact or not self.common:
            return None
        return shifted_geometric_mean([self.mean_seconds(method, each) for each in self.common])

    def solving_times(self) -> dict[str, list[float]]:
        """For each exact method, on each common instance; infinite where it is unsolved."""
        return {
            name: [
                self.mean_seconds(name, each) if self.solves(name, each) else math.inf
                for each in self.common
            ]
            for name in self.exact
        }


def comparisons(catalogue: Catalogue) -> list[Comparison]:
    """The one with the most runs first."""
    found = []
    for pool in catalogue.pools.values():
        linked: list[set[str]] = []
        for rivals in grouped(pool, catalogue.instance.__getitem__).values():
            methods = {catalogue.method[run] for run in rivals}
            merged = methods.union(*(each for each in linked if each & methods))
            linked = [*(each for each in linked if not each & methods), merged]
        for methods in linked:
            found.append(Comparison(catalogue, [r for r in pool if catalogue.method[r] in methods]))
    return sorted(found, key=lambda comparison: -len(comparison.runs))


def shared(names: Iterable[Iterable[str]]) -> list[str]:
    sets = [set(each) for each in names]
    return sorted(set.intersection(*sets), key=natural) if sets else []
