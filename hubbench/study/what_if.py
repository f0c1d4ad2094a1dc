"""Questions about a solution: could nodes use its hubs better, and what if a hub closes?"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hubbench.problem.arrays import Floats, Ints
from hubbench.problem.cost import network_cost
from hubbench.problem.hub_problem import HubProblem
from hubbench.problem.network import Network
from hubbench.problem.solution import Solution, Status
from hubbench.study.phase_one import with_hubs
from hubbench.study.result import Alternative, Closure, Rerouting

Solve = Callable[[HubProblem], Solution]


def named(network: Network, allocation: Ints | None) -> tuple[list[str], dict[str, str]]:
    """The hubs and the allocation by node name."""
    if allocation is None:
        return [], {}
    names = network.nodes
    hubs = [names[hub] for hub in np.unique(allocation)]
    return hubs, {node: names[hub] for node, hub in zip(names, allocation, strict=True)}


def reallocation(whole: HubProblem, allocation: Ints, solve: Solve) -> Alternative:
    """The best allocation of every node to the same hubs."""
    best = solve(with_hubs(whole, np.unique(allocation), whole.q))
    return Alternative(best.status, best.objective, *named(whole.network, best.allocation))


def closures(whole: HubProblem, allocation: Ints, solve: Solve) -> Iterator[Closure]:
    """Each hub closed in turn."""
    for hub in np.unique(allocation) if whole.size > 1 else ():
        yield _closure(whole, allocation, hub, solve)


def _closure(whole: HubProblem, allocation: Ints, hub: int, solve: Solve) -> Closure:
    network, began = whole.network, time.perf_counter()
    kept = np.delete(np.arange(whole.size), hub)
    flow = np.zeros(network.flow.shape)
    flow[np.ix_(kept, kept)] = network.flow[np.ix_(kept, kept)]
    before = network_cost(replace(network, flow=flow), allocation)
    rest = network.subset(kept)
    problem = HubProblem(rest, whole.q, replace(whole.rules.subset(kept), load=rest.traffic))
    remaining = np.flatnonzero(allocation[kept] == kept)

    def reroute(q: int) -> Rerouting:
        if not 1 <= q <= problem.rules.candidates.sum():
            return Rerouting(Status.INFEASIBLE, None, [], {}, None, None)
        best = solve(with_hubs(problem, remaining, q))
        added = rerouted = None
        if best.allocation is not None and best.objective is not None:
            after = allocation.copy()
            after[kept] = kept[best.allocation]
            added, rerouted = best.objective - before, _rerouted(flow, allocation, after)
        names = named(rest, best.allocation)
        return Rerouting(best.status, best.objective, *names, added, rerouted)

    without, replaced = reroute(whole.q - 1), reroute(whole.q)
    opened = set(replaced.hubs) - {rest.nodes[k] for k in remaining.tolist()}
    return Closure(
        hub=network.nodes[hub],
        stranded=float(network.traffic[hub] - network.flow[hub, hub]),
        cost_before=before,
        remaining=without,
        replaced=replaced,
        replacement=opened.pop() if opened else None,
        seconds=time.perf_counter() - began,
    )


def _rerouted(flow: Floats, before: Ints, after: Ints) -> float:
    return float(flow[_routes(before) != _routes(after)].sum())


def _routes(allocation: Ints) -> Ints:
    """For each trip, the nodes that it passes, written as the digits of one number."""
    nodes = np.arange(len(allocation))
    stops = np.broadcast_arrays(nodes[:, None], allocation[:, None], allocation, nodes)
    route = stops[0].astype(np.int64) + 1
    for previous, stop in pairwise(stops):
        route = np.where(stop == previous, route, route * (len(nodes) + 1) + stop + 1)
    return route
