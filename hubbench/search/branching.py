"""Splitting a subproblem: a region holds a hub, or it holds none."""

import numpy as np

from hubbench.problem.arrays import Mask
from hubbench.search.subproblem import Subproblem
from hubbench.search.tune import T

_MOST_CENTRES = 64


def split(subproblem: Subproblem) -> list[Subproblem]:
    """The children that may hold a solution, the one with the hub first."""
    region, group = _region(subproblem), subproblem.group
    with_hub, without = subproblem.child(), subproblem.child()
    without.allowed[region] = False
    # A hub in the region covers the group around it, so the region takes that group's place.
    number = group[region][0] if group[region][0] >= 0 else group.max() + 1
    with_hub.group[group == number] = -1
    with_hub.group[region] = number
    return [child for child in (with_hub, without) if child.settle()]


def _region(subproblem: Subproblem) -> Mask:
    """A ball of undecided candidates, within one group, that the relaxation half opens."""
    hubs, group, instance = subproblem.hubs, subproblem.group, subproblem.instance
    opened = np.where(subproblem.is_open, -1, subproblem.opened)
    ranked = np.argsort(-opened, kind="stable")[:_MOST_CENTRES]
    centres = ranked[: max(1, np.count_nonzero(opened[ranked] > 0.01))]
    apart = instance.nearness[hubs[centres, None], hubs[centres]]
    np.fill_diagonal(apart, -1)
    kin = group[centres, None] == group[centres]
    order = np.argsort(np.where(kin, apart, np.inf), axis=1, kind="stable")
    rows = np.arange(len(centres))[:, None]
    inner = np.maximum(apart[rows, order], 0)
    mass = np.cumsum(opened[centres][order], axis=1)
    is_kin = kin[rows, order]
    outer = np.where(np.roll(is_kin, -1, axis=1), np.roll(inner, -1, axis=1), inner)
    outer[:, -1] = inner[:, -1]
    score = np.where(is_kin, (mass + 1e-6) * (T["top"] - mass) * (outer + 1e-3) ** T["gamma"], -np.inf)
    if T["wpow"]:
        served = (subproblem.allowed[centres] & (instance.access[hubs[centres]] < subproblem.price[: instance.size])) @ instance.mass[: instance.size]
        score = score * (served[:, None] + 1e-9) ** T["wpow"]
    if not T["ball"]:
        score[:, 1:] = -np.inf
    centre, reach = np.unravel_index(score.argmax(), score.shape)
    radius = inner[centre, reach] + T["mid"] * (outer[centre, reach] - inner[centre, reach])
    centre = centres[centre]
    family = (group == group[centre]) & ~subproblem.is_open
    region = family & (instance.nearness[hubs[centre], hubs] <= radius)
    if not T["ball"] or (region == family).all():
        region[:] = False
    region[centre] = True
    return region
