"""The flow formulation of Ernst and Krishnamoorthy (1996)."""

from dataclasses import dataclass

import numpy as np

from hubbench.models.milp import Milp, MilpBuilder
from hubbench.problem.arrays import Floats
from hubbench.problem.hub_problem import HubProblem


@dataclass(frozen=True)
class FlowModel:
    """`f[i, k, l]` is the share of what origin i sends that travels from hub k to hub l."""

    def nonzeros(self, problem: HubProblem) -> int:
        hubs, origins = int(problem.allowed.diagonal().sum()), int(problem.transfer.any(1).sum())
        return 2 * origins * hubs**2 + int(np.count_nonzero(problem.transfer)) * hubs

    def build(self, problem: HubProblem) -> Milp:
        model = MilpBuilder(problem)
        hubs = np.flatnonzero(problem.allowed.diagonal())
        origins = np.flatnonzero(problem.transfer.any(axis=1))
        x, distance = model.x[:, hubs], problem.distance[np.ix_(hubs, hubs)]
        sent = problem.transfer[origins].sum(axis=1, keepdims=True)
        tail, head = np.nonzero(~np.eye(len(hubs), dtype=bool))
        f = model.columns(sent * distance[tail, head])
        row = np.arange(len(origins) * len(hubs)).reshape(len(origins), len(hubs))

        # At each hub, out minus in is what starts there less what ends there.
        share = problem.transfer[origins] / sent
        origin, destination = np.nonzero(share)
        model.require(
            row.size,
            (row[:, tail], f, 1),
            (row[:, head], f, -1),
            (row, x[origins], -1),
            (row[origin], x[destination], share[origin, destination, None]),
            lower=0,
            upper=0,
        )
        if _has_shortcuts(distance):
            # Flow leaves its origin's hub only, so it cannot take a detour that is shorter.
            model.require(row.size, (row[:, tail], f, 1), (row, x[origins], -1), upper=0)
        return model.finish()


def _has_shortcuts(distance: Floats) -> bool:
    """Whether the triangle inequality fails by more than rounding."""
    direct = distance * (1 - 1e-12)
    return any((distance[:, [via]] + distance[via] < direct).any() for via in range(len(distance)))
