"""Compiles the kernels, or loads them from disk, by using each on a tiny problem."""

import logging

import numpy as np

from hubbench.problem.hub_problem import HubProblem, HubRules
from hubbench.problem.limits import Limits
from hubbench.problem.network import Network
from hubbench.problem.progress import Progress
from hubbench.search.embedding import embed
from hubbench.search.incumbent import Incumbent
from hubbench.search.instance import Instance
from hubbench.search.kernels import compiler, fixing
from hubbench.search.potentials import Potentials
from hubbench.search.projection import Directions
from hubbench.search.subproblem import Subproblem


def call_every_kernel() -> None:
    if not compiler.has_cache():
        logging.getLogger("hubbench").info("Compiling the search for this machine, once ...")
    random = np.random.default_rng(0)
    network = Network.from_positions(random.random((6, 6)), random.random((6, 2)))
    instance = Instance(HubProblem(network, 2, HubRules.unrestricted(network)))
    incumbent = Incumbent(instance, Limits(), Progress())
    allocation = incumbent.allocation
    directions = Directions.start(instance, embed(instance, allocation), allocation)
    root = Subproblem.root(instance, allocation, directions)
    root.settle()
    for bound in (directions, Potentials.start(root, directions)):
        bound.ascend(root, incumbent.cost, 0.1)
        cost, _ = bound.exact_costs(root)
    _, to_open, _ = fixing.exact_bound(cost, root.hubs, root.group, root.price, np.arange(2))
    fixing.forbid_costly(cost, root.hubs, root.price, to_open, np.inf, root.allowed)
    costs = instance.access, instance.weight, instance.distance
    fixing.forbid_dominated(*costs, root.hubs, root.allowed)
