import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import hubbench
from hubbench import InputError, Limits, Network, Result
from hubbench.models.path import PathModel
from hubbench.search.methods import Projection
from hubbench.solvers.highs import Highs
from hubbench.study.phase_one import Busiest, PMedian
from hubbench.study.plan import Plan
from hubbench.study.settings import Settings
from hubbench.study.study import Study
from tests import oracle
from tests.cases import awkward_network, plain_network


def run(network, phase1, formulation=None, q=2, **settings):
    return Study(Plan(network, Settings(phase1, formulation, Highs(), q, **settings))).run()


@pytest.mark.parametrize("self_flows", ["drop", "keep"])
@pytest.mark.parametrize("seed", range(8))
def test_phase_two_is_the_optimum_of_the_summed_flows(self_flows, seed):
    network = awkward_network(seed, 9, flows="self flows")
    result = hubbench.solve(network, 2, p=5, self_flows=self_flows)
    regional = oracle.indices(network, result.phase1.allocation)[0]
    hubs = sorted(set(regional))
    member = np.array([regional == hub for hub in hubs], float)
    flow = member @ network.flow @ member.T
    flow = flow if self_flows == "keep" else flow * (1 - np.eye(5))
    clusters = replace(network.subset(hubs), flow=flow)
    assert result.phase1.objective == pytest.approx(
        oracle.median_optimum(network, 5), rel=1e-9, abs=0
    )
    assert result.objective == pytest.approx(oracle.optimum(clusters, 2), rel=1e-9, abs=0)
    assert all(
        result.allocation[n] == result.allocation[r] for n, r in result.phase1.allocation.items()
    )
    [lifted] = oracle.costs(network, oracle.indices(network, result.allocation))
    assert result.network_cost == pytest.approx(lifted, rel=1e-9, abs=0)


def test_reallocation_lies_between_the_lifted_cost_and_the_optimum():
    for seed in range(10):
        network = plain_network(7, seed)
        result = hubbench.solve(network, 2, p=3, reallocate=True)
        hubs = [network.nodes.index(hub) for hub in result.hubs]
        assert result.reallocation.hubs == result.hubs
        assert result.reallocation.network_cost == pytest.approx(oracle.optimum(network, 2, hubs))


def test_busiest_takes_the_nodes_with_most_traffic():
    network = plain_network(9)
    result = run(network, Busiest(), Projection(), p=4)
    assert result.phase1.hubs == [
        network.nodes[i] for i in sorted(np.argsort(-network.traffic)[:4])
    ]
    assert (result.phase1.status, result.status) == ("feasible", "optimal")


@pytest.mark.parametrize("method", ["branch", "milp"])
def test_min_flow_limits_the_regional_hubs(method):
    network = plain_network(9)
    threshold = np.sort(network.traffic)[-4]
    result = run(network, PMedian(method, threshold), p=3)
    assert all(network.traffic[network.nodes.index(hub)] >= threshold for hub in result.hubs)
    assert result.objective > oracle.median_optimum(network, 3)
    with pytest.raises(InputError, match="only 4 candidates reach"):
        run(network, PMedian(method, threshold), p=5)


def test_a_median_data_set_stops_after_phase_one():
    network = replace(plain_network(8), flow=np.eye(8) / 2, p=3)
    result = run(network, PMedian(), Projection(), q=4)
    assert result.objective == pytest.approx(oracle.median_optimum(network, 3))
    assert len(result.hubs) == 3


def test_phase_ones_figures_never_stand_in_for_phase_twos():
    result = run(
        plain_network(30), PMedian("milp"), PathModel(), p=9, limits=Limits(time_limit=1e-6)
    )
    assert (result.status, result.objective, result.bound, result.hubs) == (
        "time_limit",
        None,
        None,
        [],
    )


def test_a_model_that_cannot_fit_is_refused_with_advice():
    result = run(plain_network(200), None, PathModel(), limits=Limits(memory_limit=16_000))
    assert (result.status, result.seconds.build) == ("memory_limit", None)
    assert "formulation=projection" in result.message


def test_a_result_survives_json():
    result = hubbench.solve(plain_network(8), 2, p=5, forbidden=["1"], reallocate=True, outage=True)
    assert Result.from_json(result.to_json()) == result


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"q": 8}, "q=8 is more than the 7 nodes"),
        ({"q": 4, "p": 3}, "choose q from 1 to 3"),
        ({"q": 2, "p": 9}, "choose p from 1 to 7"),
        ({"q": 0}, "from 1 to 7"),
        ({"q": 2.5}, "whole number"),
        ({"q": True}, "whole number"),
        ({}, "give q"),
        ({"q": 2, "formulation": "paths"}, "choose from: projection, path, flow, heuristic"),
        ({"q": 2, "solver": "cplex"}, "choose from: highs, cbc, pyomo"),
        ({"q": 2, "self_flows": "yes"}, "choose from: drop, keep"),
        ({"q": 2, "alpha": "half"}, "alpha='half'"),
        ({"q": 2, "time_limit": 0}, "above 0"),
        ({"q": 2, "gap": 5}, "below 1"),
        ({"q": 2, "threads": 0}, "threads=0"),
    ],
)
def test_bad_arguments_say_what_would_do(arguments, words):
    with pytest.raises(InputError, match=words):
        hubbench.solve(plain_network(7), **arguments)


def test_numpy_numbers_are_good_arguments():
    network = Network(np.ones((4, 4), int), 1 - np.eye(4), nodes=np.array(list("abcd")))
    result = hubbench.solve(network, np.int64(2), alpha=np.float32(0.5), seed=np.int64(3))
    assert Result.from_json(result.to_json()).objective == pytest.approx(
        oracle.optimum(replace(network, alpha=0.5), 2)
    )


def test_the_library_imports_neither_hydra_nor_mlflow():
    script = (
        "import sys, hubbench; hubbench.solve(hubbench.load('brazil'), 3, p=10); "
        "print([name for name in ('hydra', 'omegaconf', 'mlflow') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
