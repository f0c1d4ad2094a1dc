"""The statistics of solver benchmarks, on plain numbers. docs/metrics.md defines them."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

SHIFT_SECONDS = 1.0
CLOCK_SECONDS = 1e-3
"""Ratios and logarithmic axes treat a shorter time as this one, since it is mostly noise."""

Curve = list[tuple[float, float]]
"""Steps (x, share of the instances), rising in both."""


def shifted_geometric_mean(seconds: Sequence[float], shift: float = SHIFT_SECONDS) -> float:
    return shift * math.expm1(fmean(math.log1p(each / shift) for each in seconds))


def performance_profiles(seconds: Mapping[str, Sequence[float]]) -> dict[str, Curve]:
    """Dolan and Moré's curves, from each method's time on each instance; infinite if unsolved."""
    timed = {name: [max(each, CLOCK_SECONDS) for each in own] for name, own in seconds.items()}
    fastest = [min(each) for each in zip(*timed.values(), strict=True)]
    ratios = {
        name: [t / best if t < math.inf else t for t, best in zip(own, fastest, strict=True)]
        for name, own in timed.items()
    }
    return {name: shares_within(own) for name, own in ratios.items()}


def shares_within(values: Sequence[float]) -> Curve:
    """For each finite value, the share of all the values that are no greater."""
    ranked = enumerate(sorted(values), 1)
    return list({value: rank / len(values) for rank, value in ranked if value < math.inf}.items())


def excess(cost: float | None, reference: float | None) -> float | None:
    """The share by which a cost lies above a reference, where that is defined."""
    if cost is None or reference is None:
        return None
    if reference == 0:
        return 0.0 if cost == 0 else None
    return cost / reference - 1
