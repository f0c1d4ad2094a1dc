"""Costs straight from the flows. This shares nothing with the models, so that it can judge them."""

import numpy as np

from hubbench.problem.arrays import Ints
from hubbench.problem.hub_problem import HubProblem, MedianProblem
from hubbench.problem.network import Network


def network_cost(network: Network, allocation: Ints) -> float:
    """Every trip, priced along its three legs."""
    nodes, distance = np.arange(len(network)), network.distance
    trip = (
        network.collect * distance[nodes, allocation][:, None]
        + network.alpha * distance[np.ix_(allocation, allocation)]
        + network.distribute * distance[allocation, nodes]
    )
    return float((network.flow * trip).sum() / network.cost_divisor)


def median_cost(network: Network, allocation: Ints) -> float:
    """Every node's arrivals and departures, carried to its hub."""
    to_hub = network.distance[np.arange(len(network)), allocation]
    return float(network.traffic @ to_hub / network.cost_divisor)


def cost_of(problem: HubProblem, allocation: Ints) -> float:
    price = median_cost if isinstance(problem, MedianProblem) else network_cost
    return price(problem.network, allocation)
