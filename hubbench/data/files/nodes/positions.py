"""Checks on the positions that a file gives."""

from collections.abc import Callable, Sequence

import numpy as np

from hubbench.data.files.tables.table import Table
from hubbench.problem.arrays import Floats, Ints


def require_degrees(table: Table, points: Floats, origin: Callable[[int], tuple[int, str]]) -> None:
    """`origin` gives a point's row number and node."""
    # Some maps of the Pacific count longitudes from 0 to 360.
    outside = (points < (-90, -180)) | (points > (90, 360))
    for index, axis in np.argwhere(outside)[:1]:
        row, node = origin(int(index))
        what, span = (("latitude", "-90 to 90"), ("longitude", "-180 to 360"))[axis]
        problem = f"the {what} of {node!r} is {points[index, axis]:g}, outside {span}"
        raise table.error(problem, (row, []))


def one_position_each(
    points: Floats, nodes: Ints, names: Sequence[str]
) -> tuple[Floats, frozenset[str]]:
    """Each name's position from the points of `nodes`, and the names whose points disagree."""
    given = ~np.isnan(points).any(axis=1)
    points, nodes = points[given], nodes[given]
    positions = np.full((len(names), 2), np.nan)
    positions[nodes] = points
    conflicting = np.unique(nodes[~np.isclose(positions[nodes], points, rtol=1e-9).all(axis=1)])
    positions[conflicting] = np.nan
    return positions, frozenset(names[node] for node in conflicting)
