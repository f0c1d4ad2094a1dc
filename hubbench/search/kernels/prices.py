"""The p-median with its "allocated once" rows priced out, and steps on those prices.

`cost[c, i]` is what node i costs at candidate c, and is infinite for the candidate's own node,
whose cost is `own[c]`. Rows are padded to whole lanes.
"""

from typing import NamedTuple

import numpy as np

from hubbench.problem.arrays import Floats, Ints
from hubbench.search.kernels.compiler import kernel
from hubbench.search.kernels.lanes import LANES, is_below, lesser, load, splat, store, total

_DEFLECTION = 0.3
"""The weight of the newest subgradient in `unmet`."""
_OPENING = 0.043
"""The weight of the newest choice in `opened`."""
_LEAST_SQUARE = 0.00085
_LONGEST_STEP = 0.05
"""These two keep a step finite where almost every node is served once."""


class Relaxation(NamedTuple):
    cost: Floats
    own: Floats
    hubs: Ints
    group: Ints
    price: Floats
    mass: Floats
    """How far each node's price moves in a step, against the others'."""
    unmet: Floats
    """A running mean of 1 less the number of hubs that serve each node."""
    opened: Floats
    """A running mean of whether each candidate is opened."""
    value: Floats
    chosen: Ints
    served: Floats
    """1 where the h-th chosen hub serves node i."""
    reach: float
    """The most that a step aims to gain. Unchecked, a falling bound would lengthen the steps."""


@kernel
def choose_hubs(value: Floats, group: Ints, chosen: Ints) -> int:
    """The cheapest hubs that hold one of each group: the groups' first, then others by value.

    Groups are numbered from 0 without gaps. Returns how many there are.
    """
    chosen[:] = -1
    groups = 0
    for c in range(len(value)):
        g = group[c]
        if g >= 0 and (chosen[g] < 0 or value[c] < value[chosen[g]]):
            chosen[g] = c
            groups = max(groups, g + 1)
    filled = groups
    for c in range(len(value) if groups < len(chosen) else 0):
        if filled == len(chosen) and value[c] >= value[chosen[filled - 1]]:
            continue
        if group[c] >= 0 and chosen[group[c]] == c:
            continue
        filled = min(filled + 1, len(chosen))
        place = filled - 1
        while place > groups and value[chosen[place - 1]] > value[c]:
            chosen[place] = chosen[place - 1]
            place -= 1
        chosen[place] = c
    return groups


@kernel
def value_hubs(cost: Floats, own: Floats, hubs: Ints, price: Floats, value: Floats) -> None:
    """What opening each candidate is worth at these prices."""
    for c in range(len(hubs)):
        gain = splat(0)
        for i in range(0, len(price), LANES):
            gain += lesser(load(cost, (c, i)) - load(price, i), 0)
        value[c] = total(gain) + own[c] - price[hubs[c]]


@kernel
def price_step(state: Relaxation, target: float, rate: float) -> tuple[float, float]:
    """Solve the relaxation and move the prices towards a bound of `target`.

    Returns the bound at the old prices, and the size of the step.
    """
    cost, own, hubs, group, price, mass, unmet, opened, value, chosen, served, reach = state
    value_hubs(cost, own, hubs, price, value)
    choose_hubs(value, group, chosen)
    bound = 0.0
    for c in range(len(hubs)):
        opened[c] *= np.float32(1 - _OPENING)
    for h, c in enumerate(chosen):
        bound += value[c]
        opened[c] += _OPENING
        for i in range(0, len(price), LANES):
            store(served, (h, i), is_below(load(cost, (c, i)), load(price, i)))
        served[h, hubs[c]] = 1
    prices, norm = splat(0), splat(0)
    for i in range(0, len(price), LANES):
        now = splat(1)
        for h in range(len(chosen)):
            now -= load(served, (h, i))
        mean = load(unmet, i) * (1 - _DEFLECTION) + now * _DEFLECTION
        store(unmet, i, mean)
        prices += load(price, i)
        norm += load(mass, i) * (mean * mean + _LEAST_SQUARE)
    bound += total(prices)
    size = min(_LONGEST_STEP, rate * min(max(target - bound, 0.0), reach) / total(norm))
    for i in range(0, len(price), LANES):
        store(price, i, load(price, i) + load(mass, i) * load(unmet, i) * size)
    return bound, size


@kernel
def ascend_prices(
    state: Relaxation, target: float, rate: float, steps: int, usage: Floats
) -> float:
    """Steps at fixed costs. Leaves the best prices and returns their bound.

    Unless it is empty, `usage[c, i]` gains the share of the steps in which c served i.
    """
    price = state.price
    best, best_price, before = -np.inf, price.copy(), price.copy()
    for _ in range(steps):
        for i in range(0, len(price), LANES):
            store(before, i, load(price, i))
        bound, _ = price_step(state, target, rate)
        if bound > best:
            best, best_price, before = bound, before, best_price
        for h in range(len(state.chosen) if len(usage) else 0):
            for i in range(0, len(price), LANES):
                place = state.chosen[h], i
                store(usage, place, load(usage, place) + load(state.served, (h, i)) * (1 / steps))
        if best > target:
            break
    for i in range(0, len(price), LANES):
        store(price, i, load(best_price, i))
    return best
