"""A problem as the compact, scaled arrays that the kernels take."""

import math

import numpy as np

from hubbench.problem.arrays import Floats
from hubbench.problem.hub_problem import HubProblem
from hubbench.search.kernels.lanes import padded
from hubbench.solvers.run import typical_cost


class Instance:
    """Costs are in `unit`s, near the optimum, and the longest distance is near 1.

    Node i at hub k pays `access[k, i]`, and `weight[layer, i, j] * distance[layer, k, a(j)]` for
    each j, which counts every transfer twice. There is one layer for symmetric distances, one for
    each direction otherwise, and none without transfers.
    """

    def __init__(self, problem: HubProblem) -> None:
        self.problem, self.size, self.q = problem, problem.size, problem.q
        self.width = padded(self.size)
        # Powers of two, so that scaling loses no bit.
        self.unit, length = (
            _power_of_two(typical_cost(problem)),
            _power_of_two(problem.distance.max()),
        )
        self.access = np.ascontiguousarray(problem.access_cost.T / self.unit)
        distance, transfer = problem.distance / length, problem.transfer * (length / self.unit)
        if not transfer.any():
            self.weight = self.distance = np.empty((0, self.size, self.size))
        elif np.array_equal(distance, distance.T):
            self.weight, self.distance = np.array([transfer + transfer.T]), np.array([distance])
        else:
            self.weight = np.array([transfer, transfer.T])
            self.distance = np.array([distance, distance.T])
        self.degree = self.weight.sum(axis=(0, 2))
        self.nearness = np.minimum(distance, distance.T)
        self.movable = problem.allowed.diagonal() & ~problem.rules.required
        # What a node pays for each unit of distance to its hub sets the scale of its price.
        slope = self.access.sum(axis=0) / np.maximum(self.nearness.sum(axis=0), 1e-3)
        self.mass = self.lanes(slope + 0.02 * slope.mean() + 1e-20)
        self.cost_step = 0.0 if transfer.any() else _common_divisor(problem.access_cost) / self.unit
        """Any two solutions' costs differ by a multiple of this."""

    def lanes(self, values: Floats) -> Floats:
        """In single precision, with the last axis padded by zeros to whole lanes."""
        wide = np.zeros((*values.shape[:-1], self.width), np.float32)
        wide[..., : self.size] = values
        return wide


def _power_of_two(value: float) -> float:
    return 2.0 ** math.frexp(value)[1]


def _common_divisor(costs: Floats) -> float:
    if costs.max() * len(costs) >= 2**52 or not np.array_equal(costs, np.round(costs)):
        return 0.0
    return float(np.gcd.reduce(costs.astype(np.int64), axis=None))
