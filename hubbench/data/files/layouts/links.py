"""Distances along the links of a road or rail network."""

import numpy as np

from hubbench.problem.arrays import Floats, Ints

_ORIGINS_AT_ONCE = 100


def shortest_paths(links: Ints, lengths: Floats, nodes: int, kept: int, closed: int = 0) -> Floats:
    """Between the first `kept` nodes; NaN without a path. None passes the first `closed` nodes."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    # Links arrive at a copy of each closed node, which nothing leaves.
    arrival = np.arange(nodes)
    arrival[:closed] += nodes
    # A sparse matrix would add parallel links up; the shortest one counts.
    by_length = np.argsort(lengths, kind="stable")
    pairs, first = np.unique(links[by_length], axis=0, return_index=True)
    graph = csr_array(
        (lengths[by_length][first], (pairs[:, 0], arrival[pairs[:, 1]])),
        shape=(nodes + closed,) * 2,
    )
    batches = np.split(np.arange(kept), range(_ORIGINS_AT_ONCE, kept, _ORIGINS_AT_ONCE))
    distance = np.vstack([dijkstra(graph, indices=batch)[:, arrival[:kept]] for batch in batches])
    np.fill_diagonal(distance, 0)
    return np.where(np.isinf(distance), np.nan, distance)
