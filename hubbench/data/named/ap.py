"""The Australia Post network at any of its sizes, and the large networks in the same layout."""

from pathlib import Path

import numpy as np

from hubbench.data.named import sources, store
from hubbench.problem.arrays import Floats
from hubbench.problem.errors import InputError, require_whole, unknown
from hubbench.problem.network import Network

UNITS_PER_DISTANCE = 1000
_BANDS = 5
_NOTE = "Distances are straight lines between the published points, divided by 1000."


def load_ap(n: int = 25) -> Network:
    n = require_whole("dataset.n", n, _BANDS, 200)
    if n % _BANDS:
        raise InputError(f"dataset.n={n} must be a multiple of {_BANDS} from {_BANDS} to 200")
    points, flow = _points_and_flows(store.fetch(sources.AP))
    member = _boxes(points, n)
    weight = member * (flow.sum(axis=0) + flow.sum(axis=1))
    centres = weight @ points / weight.sum(axis=1, keepdims=True)
    return Network.from_positions(
        member @ flow @ member.T,
        centres / UNITS_PER_DISTANCE,
        name=f"ap{n}",
        collect=3.0,
        alpha=0.75,
        distribute=2.0,
        notes=[_NOTE],
    )


def load_large(n: int = 250) -> Network:
    if n not in list(sources.LARGE):
        raise unknown("dataset.n", n, sources.LARGE)
    n = require_whole("dataset.n", n, 1)
    points, flow = _points_and_flows(store.fetch(sources.LARGE[n]))
    positions = points / UNITS_PER_DISTANCE
    return Network.from_positions(flow, positions, name=f"large{n}", notes=[_NOTE])


def _points_and_flows(path: Path) -> tuple[Floats, Floats]:
    numbers = np.array(path.read_text(encoding="ascii").split(), dtype=float)
    size = int(numbers[0])
    points, flow, _ = np.split(numbers[1:], [2 * size, 2 * size + size**2])
    return points.reshape(size, 2), flow.reshape(size, size)


def _boxes(points: Floats, count: int) -> Floats:
    """member[box, district], by Ernst and Krishnamoorthy's rule; published hubs use its order."""
    x, y = points.T
    boxes = [
        box
        for band in np.split(np.lexsort((x, y)), _BANDS)
        for box in np.array_split(band[np.lexsort((y[band], x[band]))], count // _BANDS)
    ]
    member = np.zeros((count, len(points)))
    for row, box in zip(member, boxes, strict=True):
        row[box] = 1
    return member
