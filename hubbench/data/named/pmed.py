"""Beasley's p-median graphs."""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from hubbench.data.named import sources, store
from hubbench.problem.errors import require_whole
from hubbench.problem.network import Network


def load_pmed(number: int = 1) -> Network:
    number = require_whole("dataset.number", number, 1, len(sources.PMED))
    (size, _, p), *edges = np.loadtxt(store.fetch(sources.PMED[number]), dtype=int).tolist()
    length = np.zeros((size, size))
    # In order, since the published optima take the last cost of a repeated edge.
    for i, j, cost in edges:
        length[i - 1, j - 1] = length[j - 1, i - 1] = cost
    return Network(
        np.eye(size) / 2,
        shortest_path(length, method="D"),
        name=f"pmed{number}",
        p=p,
        notes=["Distances are shortest paths. Every node weighs 1, and no trips join two nodes."],
    )
