"""The two searches from start to end: the local search alone, and branch and bound."""

import math

from hubbench.problem.hub_problem import HubProblem
from hubbench.problem.limits import Limits
from hubbench.problem.progress import Progress
from hubbench.problem.solution import Solution, Status
from hubbench.search.bounding import Bounding
from hubbench.search.incumbent import Incumbent
from hubbench.search.instance import Instance
from hubbench.search.leaves import LeafFailed
from hubbench.search.tree import Tree
from hubbench.solvers.backend import Backend

_PATIENCE = 100


def search_locally(problem: HubProblem, limits: Limits, progress: Progress) -> Solution:
    instance = Instance(problem)
    incumbent = Incumbent(instance, limits, progress)
    incumbent.shake(_PATIENCE)
    status = Status.FEASIBLE if limits.seconds_left() > 0 else Status.TIME_LIMIT
    return Solution(status, incumbent.allocation, incumbent.cost * instance.unit)


def branch_and_bound(
    problem: HubProblem, backend: Backend, limits: Limits, progress: Progress
) -> Solution:
    instance = Instance(problem)
    incumbent = Incumbent(instance, limits, progress)
    if incumbent.cost == 0:
        return Solution(
            Status.OPTIMAL, incumbent.allocation, 0.0, 0.0, tree_nodes=0, root_bound=0.0
        )
    bounding = Bounding(
        instance, incumbent, backend, limits, lambda bound: progress.proved(proven(bound))
    )
    root, next_line = bounding.root(), 0.0

    def proven(bound: float) -> float:
        """In the problem's units. All that was dropped costs at least the cutoff."""
        bound = min(bound, incumbent.cutoff)
        if step := instance.cost_step:
            bound = math.ceil(bound / step - 1e-6) * step
        return float(max(0.0, bound) * instance.unit)

    def report(tree: Tree) -> None:
        nonlocal next_line
        progress.proved(proven(tree.bound))
        if progress.verbose and (progress.seconds() >= next_line or not tree.open_count):
            next_line = max(progress.seconds() + 1, 1.1 * progress.seconds())
            print(
                f"{progress.seconds():9.3f} s  nodes {tree.nodes:8}  open {tree.open_count:6}  "
                f"incumbent {incumbent.cost * instance.unit:.10g}  "
                f"bound {proven(tree.bound):.10g}",
                flush=True,
            )

    tree = Tree(root, bounding.expand, incumbent, limits, report)
    status, message = Status.TIME_LIMIT, ""
    try:
        tree.run()
    except LeafFailed as failure:
        status, message = failure.solution.status, failure.solution.message
    finished = tree.bound >= incumbent.cutoff
    if finished and not status.is_fault:
        status = Status.OPTIMAL
    return Solution(
        status,
        incumbent.allocation,
        incumbent.cost * instance.unit,
        proven(tree.bound),
        message,
        tree.nodes,
        root_bound=proven(math.inf if finished and tree.nodes == 1 else root.bound),
    )
