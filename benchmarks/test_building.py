"""Building the path model for the paper's largest cell, and handing it to highspy."""

import tracemalloc

import highspy
import psutil

import hubbench
from hubbench.models.path import PathModel
from hubbench.solvers.highs import pass_model
from tests.cases import whole_problem


def test_building_the_path_model_on_40_nodes(benchmark):
    # Every pair has trips here, so no block is skipped and no cell of the paper is larger.
    network = hubbench.load("random", n=40)

    def build():
        solver = highspy.Highs()
        solver.silent()
        pass_model(solver, PathModel().build(whole_problem(network, 4)))
        return solver

    tracemalloc.start()
    solver = build()
    resident, traced = psutil.Process().memory_info().rss, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    benchmark.extra_info["peak_mb_at_most"] = (resident + traced) // 2**20
    assert solver.getNumCol() == benchmark(build).getNumCol() == 40**2 + 780 * 40**2
