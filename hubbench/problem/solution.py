"""An answer to a problem, and how its solve ended."""

from dataclasses import dataclass
from enum import StrEnum

from hubbench.problem.arrays import Ints


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    INFEASIBLE = "infeasible"
    WRONG = "wrong"
    CRASHED = "crashed"

    @property
    def is_fault(self) -> bool:
        return self in (Status.WRONG, Status.CRASHED)


@dataclass(frozen=True, eq=False)
class Solution:
    """What a method claims. Only `check` turns a claim into something to report."""

    status: Status
    allocation: Ints | None = None
    """The index of each node's hub."""
    objective: float | None = None
    bound: float | None = None
    message: str = ""
    tree_nodes: int | None = None
    root_bound: float | None = None


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return max(0.0, (objective - bound) / objective) if objective > 0 else 0.0
