"""Brute force, written from the definition of the problem and from nothing in hubbench."""

import itertools
import math

import numpy as np


def allocations(size, q, required=(), forbidden=()):
    """Every allocation to q hubs, one a row."""
    rows = []
    for hubs in itertools.combinations(range(size), q):
        if set(required) <= set(hubs) and not set(forbidden) & set(hubs):
            choices = [[node] if node in hubs else hubs for node in range(size)]
            rows += itertools.product(*choices)
    return np.array(rows, dtype=int).reshape(-1, size)


def costs(network, rows):
    total, d = np.zeros(len(rows)), network.distance
    for i, j in itertools.product(range(len(network)), repeat=2):
        k, m = rows[:, i], rows[:, j]
        length = network.collect * d[i, k] + network.alpha * d[k, m] + network.distribute * d[m, j]
        total += network.flow[i, j] * length
    return total / network.cost_divisor


def traffic(network):
    return network.flow.sum(axis=0) + network.flow.sum(axis=1)


def optimum(network, q, required=(), forbidden=(), capacity=None):
    """Infinite where there is no solution."""
    rows = allocations(len(network), q, required, forbidden)
    for hub, limit in enumerate(() if capacity is None else capacity):
        rows = rows[(rows == hub) @ traffic(network) <= limit * (1 + 1e-9)]
    return costs(network, rows).min(initial=math.inf)


def median_optimum(network, p):
    subsets = itertools.combinations(range(len(network)), p)
    return min(traffic(network) @ network.distance[:, hubs].min(axis=1) for hubs in subsets)


def indices(network, allocation):
    """A result's allocation as one row for `costs`."""
    return np.array([[network.nodes.index(allocation[node]) for node in network.nodes]])
