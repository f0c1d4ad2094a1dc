"""The work on one subproblem: raise its bound, shrink it, then drop, solve or split it."""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hubbench.problem.arrays import Ints, Mask
from hubbench.problem.limits import Limits
from hubbench.search import branching, leaves
from hubbench.search.embedding import embed
from hubbench.search.incumbent import Incumbent
from hubbench.search.instance import Instance
from hubbench.search.kernels import fixing
from hubbench.search.potentials import Potentials
from hubbench.search.projection import Directions, NoTransfers
from hubbench.search.subproblem import Fallback, Subproblem, TransferBound
from hubbench.solvers.backend import Backend

_LEAST_NODES = 30
_COLUMNS_A_NODE = 40
_MOST_LEAF_COLUMNS = 50_000
_MOST_POTENTIALS = 12_000_000


class _Effort(NamedTuple):
    rounds: int
    rate: float
    least_rate: float
    stall: float
    """A round that closes less than this share of what gap is left lowers the rate, or ends."""
    promising: float
    """Swaps are tried on hubs that cost at most this multiple of the incumbent."""


# The root's prices start every other subproblem, so they are worth far more care.
_AT_ROOT = _Effort(rounds=30, rate=0.3, least_rate=0.02, stall=0.03, promising=2.0)
_BELOW_ROOT = _Effort(rounds=8, rate=0.16, least_rate=0.16, stall=1.0, promising=1.003)


class Bounding:
    def __init__(
        self,
        instance: Instance,
        incumbent: Incumbent,
        backend: Backend,
        limits: Limits,
        on_root_bound: Callable[[float], None],
    ) -> None:
        self._instance, self._incumbent = instance, incumbent
        self._backend, self._limits, self._on_root_bound = backend, limits, on_root_bound
        self._loss, self._counting = 0.0, threading.Lock()

    def root(self) -> Subproblem:
        instance, allocation = self._instance, self._incumbent.allocation
        transfers: TransferBound = NoTransfers()
        if len(instance.weight):
            embedding = embed(instance, allocation)
            transfers, self._loss = (
                Directions.start(instance, embedding, allocation),
                embedding.loss,
            )
        root = Subproblem.root(instance, allocation, transfers)
        root.settle()
        return root

    def expand(self, subproblem: Subproblem) -> list[Subproblem]:
        """What is left of the subproblem: nothing, or its children."""
        if self._falls_back(subproblem.fallback):
            return []
        subproblem.transfers = subproblem.transfers.copy()
        if not self._tighten(subproblem):
            return []
        if self._needs_potentials(subproblem):
            assert isinstance(subproblem.transfers, Directions)
            subproblem.transfers = Potentials.start(
                subproblem, subproblem.transfers, self._limits.threads
            )
            if not self._tighten(subproblem):
                return []
        if self._limits.seconds_left() == 0:
            return [subproblem]
        if subproblem.is_open.all():
            self._allocate(subproblem)
            return []
        if subproblem.fallback is None:
            columns = leaves.column_count(subproblem)
            if columns <= _MOST_LEAF_COLUMNS:
                nodes = _LEAST_NODES + columns // _COLUMNS_A_NODE
                subproblem.fallback = Fallback(subproblem.hubs, subproblem.allowed, nodes)
        return branching.split(subproblem)

    def _falls_back(self, fallback: Fallback | None) -> bool:
        """Count a node against its fallback. True once the solver has dealt with that."""
        if fallback is None:
            return False
        with self._counting:
            fallback.nodes_left -= 1
            due = fallback.nodes_left == 0
        if due:
            self._solve(fallback.hubs, fallback.allowed)
            fallback.solved = True
        return fallback.solved

    def _allocate(self, subproblem: Subproblem) -> None:
        """Finish a subproblem whose hubs are all known."""
        instance, allowed = self._instance, subproblem.allowed
        costs = instance.access, instance.weight, instance.distance
        while fixing.forbid_dominated(*costs, subproblem.hubs, allowed):
            if not allowed.any(axis=0).all():
                return
        if (allowed.sum(axis=0)[instance.degree > 0] == 1).all():
            # What choice is left affects no other node.
            cost = np.where(allowed, instance.access[subproblem.hubs], np.inf)
            self._incumbent.offer(subproblem.hubs[cost.argmin(axis=0)])
        else:
            self._solve(subproblem.hubs, allowed)

    def _solve(self, hubs: Ints, allowed: Mask) -> None:
        leaves.solve_leaf(
            self._instance, hubs, allowed, self._incumbent, self._backend, self._limits
        )

    def _gap(self, subproblem: Subproblem) -> float:
        return subproblem.cutoff(self._incumbent.cutoff) - subproblem.bound

    def _tighten(self, subproblem: Subproblem) -> bool:
        """Rounds of ascent and fixing while they pay. False if nothing better can be in it."""
        effort = _BELOW_ROOT if subproblem.depth else _AT_ROOT
        rate = effort.rate
        for _ in range(effort.rounds):
            before, candidates = subproblem.bound, len(subproblem.hubs)
            subproblem.transfers.ascend(
                subproblem, self._incumbent.cost * (1 + 1e-5), rate * subproblem.damping
            )
            if not self._certify(subproblem, effort):
                return False
            if subproblem.depth == 0:
                self._on_root_bound(subproblem.bound)
            if self._limits.seconds_left() == 0:
                break
            if subproblem.bound - before < effort.stall * self._gap(subproblem):
                if rate > effort.least_rate:
                    rate *= 0.7
                elif len(subproblem.hubs) > 0.8 * candidates:
                    break
        return True

    def _certify(self, subproblem: Subproblem, effort: _Effort) -> bool:
        """Work out the bound in double precision, and rule out all that it can."""
        hubs, price = subproblem.hubs, subproblem.price
        cost, constant = subproblem.transfers.exact_costs(subproblem)
        chosen = np.empty(self._instance.q, np.int64)
        bound, to_open, to_close = fixing.exact_bound(cost, hubs, subproblem.group, price, chosen)
        bound += constant
        if not np.isfinite(bound):
            # Single precision overflowed. No bound is a valid bound.
            return True
        if subproblem.depth:
            # A bound well below the parent's means that the steps overshoot.
            fell = subproblem.bound - bound > 0.3 * self._gap(subproblem)
            subproblem.damping = min(1.0, max(0.05, subproblem.damping * (0.6 if fell else 1.15)))
        subproblem.bound = max(subproblem.bound, bound)
        if self._gap(subproblem) > 0:
            self._incumbent.search_from(hubs[chosen], effort.promising)
        if self._gap(subproblem) <= 0:
            return False
        room = subproblem.cutoff(self._incumbent.cutoff) - bound
        fixing.forbid_costly(cost, hubs, price, to_open, room, subproblem.allowed)
        subproblem.is_open |= to_close >= room
        return subproblem.settle()

    def _needs_potentials(self, subproblem: Subproblem) -> bool:
        """Whether the gap is mostly the points' error, or is wide, and potentials would fit."""
        gap, cost = self._gap(subproblem), self._incumbent.cost
        return (
            isinstance(subproblem.transfers, Directions)
            and (self._loss > max(0.5 * gap, 0.003 * cost) or gap > 0.02 * cost)
            and subproblem.allowed.sum() * self._instance.weight[:, 0].size <= _MOST_POTENTIALS
            and self._limits.seconds_left() > 0
        )
