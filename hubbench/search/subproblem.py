"""A node of the search tree: what is still allowed, and the prices reached so far."""

import math
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from hubbench.problem.arrays import Floats, Ints, Mask
from hubbench.search.instance import Instance
from hubbench.search.kernels.fixing import propagate
from hubbench.search.kernels.prices import Relaxation


class TransferBound(Protocol):
    """Charges the transfers between hubs to single assignments, never above their true cost."""

    @property
    def nbytes(self) -> int: ...

    def copy(self) -> Self: ...

    def ascend(self, subproblem: "Subproblem", target: float, rate: float) -> None:
        """One round of steps on the charges and the subproblem's prices."""

    def exact_costs(self, subproblem: "Subproblem") -> tuple[Floats, float]:
        """The cost of each allowed assignment with its charge, and a constant."""


@dataclass(eq=False)
class Fallback:
    """The first subproblem on a path that is small enough for the solver.

    Ties can make a tree endless that the solver would close at once. So once the tree below this
    subproblem has cost about what the solver would, the solver gets it instead.
    """

    hubs: Ints
    allowed: Mask
    nodes_left: int
    solved: bool = False


@dataclass(eq=False)
class Subproblem:
    """Arrays by candidate have one entry, or row, for each of `hubs`."""

    instance: Instance
    hubs: Ints
    """The nodes that may still be hubs."""
    group: Ints
    """At least one hub opens in each group; -1 for none."""
    is_open: Mask
    allowed: Mask
    opened: Floats
    """How often the relaxation opened each candidate of late."""
    price: Floats
    unmet: Floats
    transfers: TransferBound
    bound: float = 0.0
    ceiling: float = math.inf
    """Solutions that cost this much or more are another subproblem's concern."""
    damping: float = 1.0
    """What the steps are shortened by, where they have proved too long."""
    depth: int = 0
    fallback: "Fallback | None" = None

    @classmethod
    def root(cls, instance: Instance, allocation: Ints, transfers: TransferBound) -> "Subproblem":
        problem = instance.problem
        hubs = np.flatnonzero(problem.allowed.diagonal())
        return cls(
            instance,
            hubs,
            group=np.full(len(hubs), -1),
            is_open=problem.rules.required[hubs],
            allowed=np.ascontiguousarray(problem.allowed.T[hubs]),
            opened=np.isin(hubs, allocation).astype(np.float32),
            price=instance.lanes(0.7 * instance.access[allocation, np.arange(instance.size)]),
            unmet=np.zeros(instance.width, np.float32),
            transfers=transfers,
        )

    @property
    def nbytes(self) -> int:
        return self.allowed.nbytes + self.transfers.nbytes + 4096 + 32 * self.instance.size

    def cutoff(self, incumbents: float) -> float:
        """From this cost on, its solutions need not be found."""
        return min(incumbents, self.ceiling)

    def child(self) -> "Subproblem":
        """It shares the transfer bound, which must be copied before it is changed."""
        own = ("group", "is_open", "allowed", "opened", "price", "unmet")
        copies = {name: getattr(self, name).copy() for name in own}
        return replace(self, depth=self.depth + 1, **copies)

    def settle(self) -> bool:
        """Propagate, and drop the closed candidates. False if no solution is left."""
        if not propagate(self.instance.q, self.hubs, self.group, self.allowed, self.is_open):
            return False
        alive = self.allowed[np.arange(len(self.hubs)), self.hubs]
        if not alive.all():
            for name in ("hubs", "group", "is_open", "allowed", "opened"):
                setattr(self, name, getattr(self, name)[alive])
        return True

    def relaxation(self, cost: Floats, target: float) -> Relaxation:
        """The kernels' view of this subproblem; its prices and means change in place."""
        instance, count = self.instance, len(self.hubs)
        return Relaxation(
            cost=cost,
            own=np.zeros(count, np.float32),
            hubs=self.hubs,
            group=self.group,
            price=self.price,
            mass=instance.mass,
            unmet=self.unmet,
            opened=self.opened,
            value=np.empty(count),
            chosen=np.empty(instance.q, np.int64),
            served=np.empty((instance.q, instance.width), np.float32),
            reach=float(1.5 * (target - self.bound)),
        )
