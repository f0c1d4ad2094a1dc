"""Seeded random networks of any size."""

import numpy as np

from hubbench.data.size_limits import MOST_NODES
from hubbench.problem.errors import require_whole
from hubbench.problem.network import Network

_SIDE = 1000


def load_random(n: int = 50, seed: int = 0) -> Network:
    """Uniform points; flows are the product of two log-normal node weights and a pair's noise."""
    n = require_whole("dataset.n", n, 2, MOST_NODES)
    seed = require_whole("dataset.seed", seed, 0)
    generator = np.random.default_rng(seed)
    points = generator.uniform(0, _SIDE, (n, 2))
    weight = generator.lognormal(sigma=1.0, size=n)
    flow = np.outer(weight, weight) * generator.lognormal(sigma=0.5, size=(n, n))
    np.fill_diagonal(flow, 0)
    return Network.from_positions(flow, points, name=f"random{n}-s{seed}")
