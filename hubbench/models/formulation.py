"""What a formulation must offer."""

from typing import Protocol, runtime_checkable

from hubbench.models.milp import Milp
from hubbench.problem.hub_problem import HubProblem


@runtime_checkable
class Formulation(Protocol):
    """It may also offer `nonzeros(problem)`, an estimate by which an oversize model is refused."""

    def build(self, problem: HubProblem) -> Milp: ...
