"""The best solution so far, and the local search that improves it."""

import threading

import numpy as np

from hubbench.problem.arrays import Floats, Ints
from hubbench.problem.cost import cost_of
from hubbench.problem.limits import Limits
from hubbench.problem.progress import Progress
from hubbench.problem.rivals import busiest_hubs
from hubbench.search.instance import Instance
from hubbench.search.kernels import moves

_SWAPS_TRIED = 6
_MOST_REMEMBERED = 200_000


class Incumbent:
    """Shared by all threads. Costs are in the instance's units."""

    def __init__(self, instance: Instance, limits: Limits, progress: Progress) -> None:
        self._instance, self._limits, self._progress = instance, limits, progress
        self._lock = threading.Lock()
        self._seen: set[bytes] = set()
        self.cost, self.cutoff = np.inf, np.inf
        """A subproblem whose bound is above the cutoff holds nothing worth finding."""
        self.allocation: Ints = np.empty(0, int)
        self.search_from(busiest_hubs(instance.problem))

    @property
    def hubs(self) -> Ints:
        return np.unique(self.allocation)

    def offer(self, allocation: Ints) -> float:
        """Keep the allocation if it is the best so far. Returns its cost."""
        instance = self._instance
        cost = cost_of(instance.problem, allocation) / instance.unit
        with self._lock:
            if cost < self.cost:
                self.cost, self.allocation = cost, allocation
                # A little inside the gap, so that rounding cannot carry the result outside it.
                self.cutoff = cost - max(
                    0.999 * self._limits.gap * cost, 0.999 * instance.cost_step
                )
                self._progress.found(cost * instance.unit, allocation)
        return cost

    def search_from(self, hubs: Ints, promising: float = np.inf) -> None:
        """Descend from these hubs; go on by swaps if that ends within `promising` of the best."""
        hubs = np.array(hubs, np.int64)
        if not self._is_new(hubs):
            return
        start = np.sort(hubs)
        cost, slot, toward = self._descend(hubs)
        if cost > self.cost * promising:
            return
        if not np.array_equal(start, np.sort(hubs)) and not self._is_new(hubs):
            return
        instance, before = self._instance, np.inf
        while cost < before and self._limits.seconds_left() > 0:
            before, leaving = cost, hubs.copy()
            entering, change = moves.best_swaps(
                instance.access, instance.distance, instance.movable, hubs, slot, toward
            )
            # With transfers the estimates are too high, so some that look bad are tried too.
            count = max(np.count_nonzero(change < 0), _SWAPS_TRIED if len(toward) else 0)
            for h in np.argsort(change, kind="stable")[:count]:
                if entering[h] >= 0 and hubs[h] == leaving[h] and entering[h] not in hubs:
                    trial = hubs.copy()
                    trial[h] = entering[h]
                    found = self._descend(trial)
                    if found[0] < cost * (1 - 1e-12):
                        hubs, (cost, slot, toward) = trial, found

    def shake(self, patience: int) -> None:
        """Replace a few hubs at random and search again, until that fails so often in a row."""
        instance, random = self._instance, np.random.default_rng(self._limits.seed)
        failures = 0
        while failures < patience and self._limits.seconds_left() > 0:
            hubs, before = self.hubs, self.cost
            leaving = np.flatnonzero(instance.movable[hubs])
            outside = np.setdiff1d(np.flatnonzero(instance.movable), hubs)
            count = min(len(leaving), len(outside), random.integers(1, 4))
            hubs[random.permutation(leaving)[:count]] = random.permutation(outside)[:count]
            self.search_from(hubs)
            failures = 0 if self.cost < before else failures + 1

    def _descend(self, hubs: Ints) -> tuple[float, Ints, Floats]:
        instance = self._instance
        cost, slot, toward = moves.descend(
            instance.access, instance.weight, instance.distance, instance.movable, hubs
        )
        if cost < self.cost * (1 - 1e-12):
            self.offer(hubs[slot])
        return cost, slot, toward

    def _is_new(self, hubs: Ints) -> bool:
        key = np.sort(hubs).tobytes()
        if key in self._seen:
            return False
        if len(self._seen) > _MOST_REMEMBERED:
            self._seen.clear()
        self._seen.add(key)
        return True
