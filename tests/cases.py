"""Seeded networks with every awkward trait that a method must get right."""

import csv
from pathlib import Path

import numpy as np

from hubbench import Network
from hubbench.problem.geometry import distances_between
from hubbench.problem.hub_problem import HubProblem, HubRules

DISTANCES = (
    "plane",
    "grid",
    "duplicates",
    "sphere",
    "rounded",
    "roads",
    "non-metric",
    "asymmetric",
    "zeros",
    "equal",
)
FLOWS = ("dense", "sparse", "self flows", "idle nodes", "equal", "whole", "one way")


def awkward_network(seed, size, distances=None, flows=None, **factors):
    random = np.random.default_rng(seed)
    distance, placing = _distances(random, size, distances or random.choice(DISTANCES))
    flow = _flows(random, size, flows or random.choice(FLOWS))
    collect, distribute = random.choice([(1, 1), (1, 1), (3, 2), (0.5, 2), (0, 1)])
    alpha = random.choice([0, 1, 0.6, random.random(), random.random()])
    return Network(
        flow * 10.0 ** random.choice([-6, -2, 0, 0, 0, 5, 12]),
        distance,
        **placing,
        **{"collect": collect, "distribute": distribute, "alpha": alpha} | factors,
    )


def plain_network(size=7, seed=0, **details):
    random = np.random.default_rng(seed)
    flow = random.integers(1, 50, (size, size)) * (1 - np.eye(size))
    return Network.from_positions(flow, 100 * random.random((size, 2)), **details)


def whole_problem(network, q):
    return HubProblem(network, q, HubRules.unrestricted(network))


def reference(name):
    with (Path(__file__).parent / "reference" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def _distances(random, size, kind):
    points, geometry = 100 * random.random((size, 2)), "plane"
    if kind == "grid":
        points = random.integers(0, 4, (size, 2)).astype(float)
    elif kind == "duplicates":
        points = points[random.integers(0, max(1, size - 2), size)]
    elif kind == "sphere":
        points, geometry = (points - 50) * (1.7, 3.6) * random.choice([0.1, 1]), "sphere"
    distance, noise = distances_between(points, geometry), random.random((size, size))
    distance = {
        "rounded": np.round(distance / 20),
        "roads": distance * (1 + 0.2 * (noise + noise.T)),
        "non-metric": 100 * (noise * noise.T) ** 2,
        "asymmetric": distance * (0.2 + 2 * noise),
        "zeros": distance * (noise > 0.25),
        "equal": np.ones((size, size)),
    }.get(kind, distance)
    placing = {"positions": points, "geometry": geometry} if random.random() < 0.7 else {}
    return distance * (1 - np.eye(size)), placing


def _flows(random, size, kind):
    flow = random.random((size, size)) * np.outer(*random.lognormal(size=(2, size)))
    busy = random.random(size) < 0.6
    flow = {
        "sparse": flow * (random.random((size, size)) < 0.25),
        "idle nodes": flow * np.outer(busy, busy),
        "equal": np.ones((size, size)),
        "whole": random.integers(0, 4, (size, size)),
        "one way": np.triu(flow),
        "wide": 10 ** random.uniform(-6, 12, (size, size)) * (random.random((size, size)) < 0.5),
    }.get(kind, flow)
    return flow if kind == "self flows" else flow * (1 - np.eye(size))
