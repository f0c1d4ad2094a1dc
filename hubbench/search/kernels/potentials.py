"""The bound for any distances: a potential for each end of each pair and each hub it may use.

A slot is an allowed assignment (candidate, node); slots are sorted by candidate.
`potential[layer, s, j]` is the part of the hub-to-hub distance towards node j that is charged to
slot s. The two ends of a pair lie in opposite layers, and are never charged more than the distance.
Each kernel does one of several parts of its work, so that threads can share it.
"""

import numpy as np

from hubbench.problem.arrays import Floats, Ints
from hubbench.search.kernels.compiler import kernel
from hubbench.search.kernels.lanes import LANES, lesser, load, splat, store, total


@kernel
def offer_leftovers(
    between: Floats,
    starts: Ints,
    nodes: Ints,
    slots_of: Ints,
    potential: Floats,
    belief: Floats,
    leftover: Floats,
    part: int,
    parts: int,
) -> None:
    """leftover[j, s]: the most that slot s can be charged towards j, once j keeps back its belief.

    `between[c, m]` is the distance from c to m.
    """
    count, width = len(between), potential.shape[1]
    theirs, hub = np.empty((count, width), np.float32), np.empty(count, np.int64)
    most = np.empty((2, width), np.float32)
    for j in range(part, len(leftover), parts):
        choices = 0
        for m in range(count):
            s = slots_of[m, j]
            if s >= 0:
                for i in range(0, width, LANES):
                    store(theirs, (choices, i), load(potential, (s, i)) - belief[s])
                hub[choices], choices = m, choices + 1
        # Two candidates and two lane blocks at a time keep four independent minima in flight.
        for c in range(0, count, 2):
            d = min(c + 1, count - 1)
            for i in range(0, width, 2 * LANES):
                n = min(i + LANES, width - LANES)
                ci = cn = di = dn = splat(np.inf)
                for t in range(choices):
                    near, far = load(theirs, (t, i)), load(theirs, (t, n))
                    from_c, from_d = splat(between[c, hub[t]]), splat(between[d, hub[t]])
                    ci, cn = lesser(ci, from_c - near), lesser(cn, from_c - far)
                    di, dn = lesser(di, from_d - near), lesser(dn, from_d - far)
                store(most, (0, i), ci)
                store(most, (0, n), cn)
                store(most, (1, i), di)
                store(most, (1, n), dn)
            for s in range(starts[c], starts[d + 1]):
                leftover[j, s] = most[int(s >= starts[d]) if d > c else 0, nodes[s]]


@kernel
def meet_halfway(
    weight: Floats,
    nodes: Ints,
    belief: Floats,
    leftover: Floats,
    potential: Floats,
    charge: Floats,
    part: int,
    parts: int,
) -> None:
    """Average each potential, less its belief, with its leftover, and add it to `charge`."""
    size, width = len(leftover), potential.shape[1]
    block = np.zeros((LANES, width), np.float32)
    for first in range(part * LANES, len(nodes), parts * LANES):
        count = min(LANES, len(nodes) - first)
        for j in range(size):
            for t in range(count):
                block[t, j] = leftover[j, first + t]
        for t in range(count):
            s, charged = first + t, splat(0)
            for j in range(0, width, LANES):
                mean = (load(potential, (s, j)) - belief[s] + load(block, (t, j))) * 0.5
                store(potential, (s, j), mean)
                charged += mean * load(weight, (nodes[s], j))
            charge[s] += total(charged)
