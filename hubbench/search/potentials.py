"""The bound for distances that points cannot follow, such as roads; it nears the path model's."""

from dataclasses import dataclass, replace

import numpy as np

from hubbench.problem.arrays import Floats, Ints
from hubbench.search.kernels import potentials as kernels
from hubbench.search.kernels.fixing import exact_bound
from hubbench.search.kernels.prices import ascend_prices
from hubbench.search.projection import Directions
from hubbench.search.subproblem import Subproblem

_SWEEPS = 8
_PRICE_STEPS = 15
_SINGLE_ROUNDING = 5e-7
"""The relative error of the four single-precision operations behind a potential, and more."""


@dataclass(eq=False)
class Potentials:
    """Arrays by slot, that is by allowed assignment; `kernels.potentials` has the layout."""

    slots: Ints
    """hub * size + node, ascending."""
    potential: Floats
    usage: Floats
    charged: Floats
    """The access cost and the charge that the prices were found for."""
    weight: Floats

    @classmethod
    def start(cls, subproblem: Subproblem, directions: Directions) -> "Potentials":
        instance, points = subproblem.instance, directions.pairs.lane_points
        candidate, node = np.nonzero(subproblem.allowed)
        hub, size = subproblem.hubs[candidate], instance.size
        potential = np.zeros((len(node), instance.width), np.float32)
        for along, axis in zip(directions.square(), points, strict=False):
            middle = (axis[node, None] + axis[:size]) / 2
            potential[:, :size] += along[node] * (axis[hub, None] - middle)
        cost = directions.exact_costs(subproblem)[0][subproblem.allowed]
        usage = subproblem.opened[candidate] * (cost < subproblem.price[node])
        layers = np.array([potential] * len(instance.weight))
        return cls(hub * size + node, layers, usage, cost, instance.lanes(instance.weight))

    @property
    def nbytes(self) -> int:
        return self.potential.nbytes + 20 * len(self.slots)

    def copy(self) -> "Potentials":
        """Cheap: `ascend` replaces the arrays before it changes them."""
        return replace(self)

    def ascend(self, subproblem: Subproblem, target: float, rate: float) -> None:
        instance, hubs, allowed = subproblem.instance, subproblem.hubs, subproblem.allowed
        size, count = instance.size, len(hubs)
        candidate, node = np.nonzero(allowed)
        self._keep(hubs[candidate] * size + node)
        slots_of = np.full(allowed.shape, -1)
        slots_of[allowed] = np.arange(len(node))
        starts = np.searchsorted(candidate, np.arange(count + 1))
        between = np.ascontiguousarray(instance.distance[:, hubs][:, :, hubs], np.float32)
        access = instance.access[hubs[candidate], node]
        degree = instance.degree + 1e-20
        leftover = np.empty((len(between), size, len(node)), np.float32)
        state = subproblem.relaxation(np.full((count, instance.width), np.inf, np.float32))
        own = slots_of[np.arange(count), hubs]
        price = subproblem.price
        exact = np.full(allowed.shape, np.inf)
        for _ in range(_SWEEPS):
            exact[allowed] = self.charged
            bound, to_open, _ = exact_bound(exact, hubs, subproblem.group, price, state.chosen)
            gap = max(0.0, target - max(bound, subproblem.bound))
            share = self.usage + 1e-6
            share /= np.bincount(node, share)[node]
            # How unlikely each slot is, as a distance. Any belief gives a valid bound.
            belief = np.maximum(self.charged - price[node], 0) / degree[node]
            belief += (3 * to_open[candidate] - gap * np.log(share + 0.01)) / degree.sum()
            belief = np.minimum(belief, 4).astype(np.float32)
            for layer in range(len(between)):
                kernels.offer_leftovers(
                    between[layer],
                    starts,
                    node,
                    slots_of,
                    self.potential[-1 - layer],
                    belief,
                    leftover[layer],
                )
            charged = access.copy()
            for layer in range(len(between)):
                kernels.meet_halfway(
                    self.weight[layer],
                    node,
                    belief,
                    leftover[layer],
                    self.potential[layer],
                    charged,
                )
            price[:size] += np.bincount(node, share * (charged - self.charged))
            self.charged = charged
            state.cost[candidate, node] = charged
            state.own[:] = charged[own]
            state.cost[np.arange(count), hubs] = np.inf
            usage = np.zeros_like(state.cost)
            bound = ascend_prices(state, target, rate / 2, _PRICE_STEPS, usage)
            self.usage += (usage[candidate, node] - self.usage) / 2
            if bound > target:
                break

    def exact_costs(self, subproblem: Subproblem) -> tuple[Floats, float]:
        instance = subproblem.instance
        hub, node = np.divmod(self.slots, instance.size)
        potential = self.potential[:, :, : instance.size]
        cost = np.full(subproblem.allowed.shape, np.inf)
        charge = np.einsum("lsj,lsj->s", potential, instance.weight[:, node])
        cost[subproblem.allowed] = instance.access[hub, node] + charge
        reach = 1 + 2 * float(np.abs(potential).max())
        return cost, -_SINGLE_ROUNDING * reach * instance.weight.sum() / 2

    def _keep(self, slots: Ints) -> None:
        kept = np.searchsorted(self.slots, slots)
        self.slots, self.potential = slots, self.potential.take(kept, axis=1)
        self.usage, self.charged = self.usage[kept], self.charged[kept]
