"""Published optima, and values computed by other code."""

import pytest

import hubbench
from hubbench.harness.published import table
from hubbench.solvers.highs import Highs
from hubbench.study.phase_one import PMedian
from hubbench.study.plan import Plan
from hubbench.study.settings import Settings
from hubbench.study.study import Study
from tests.cases import reference

pytestmark = pytest.mark.usefixtures("data_folder")
every_model = pytest.mark.parametrize("formulation", ["path", "flow"])
every_backend = pytest.mark.parametrize("solver", ["highs", "cbc", "pyomo"])


def assert_matches(result, row, within):
    assert result.status == "optimal", row
    assert result.objective == pytest.approx(float(row["objective"]), **within), row
    assert result.hubs == row.get("hubs", " ".join(result.hubs)).split(), row


def solve_ap(row, **method):
    result = hubbench.solve(hubbench.load("ap", n=int(row["n"])), int(row["q"]), **method)
    assert_matches(result, row, {"abs": 0.0101})


def solve_cab(row, **method):
    network = hubbench.load("cab", n=int(row["n"]))
    result = hubbench.solve(network, int(row["q"]), alpha=float(row["alpha"]), **method)
    assert_matches(result, row, {"abs": 1e-4})


def test_the_search_gives_every_published_ap_optimum():
    for row in table("ap"):
        solve_ap(row)


def test_the_search_gives_every_cab_optimum():
    for row in reference("cab"):
        solve_cab(row)


@every_model
@every_backend
def test_the_models_agree_on_ten_nodes(formulation, solver):
    for row in table("ap")[:4:2]:
        solve_ap(row, formulation=formulation, solver=solver)
    for row in reference("cab")[:20:7]:
        solve_cab(row, formulation=formulation, solver=solver)


@pytest.mark.parametrize("row", table("pmed"), ids=lambda row: row["instance"])
def test_the_search_gives_every_published_median(row):
    network = hubbench.load("pmed", number=int(row["instance"].removeprefix("pmed")))
    assert_matches(hubbench.solve(network, p=network.p), row, {"abs": 0})


@pytest.mark.parametrize("number", range(1, 6))
def test_the_milp_gives_the_published_median(number):
    settings = Settings(PMedian("milp"), None, Highs(), q=None)
    result = Study(Plan(hubbench.load("pmed", number=number), settings)).run()
    assert_matches(result, table("pmed")[number - 1], {"abs": 0})


def test_the_two_phases_give_21_of_the_papers_25_hub_sets():
    network, same = hubbench.load("anac"), 0
    for row, printed in zip(reference("anac2010_two_phase"), table("paper"), strict=True):
        result = hubbench.solve(network, int(row["q"]), p=int(row["p"]))
        assert_matches(result, row, {"rel": 1e-9})
        assert result.phase1.hubs == row["regional_hubs"].split()
        assert result.phase1.objective == pytest.approx(float(row["phase1_objective"]), rel=1e-9)
        assert result.network_cost == pytest.approx(float(row["network_cost"]), rel=1e-9)
        same += result.hubs == printed["hubs"].split()
    assert same == 21


def test_brazil_whole():
    network = hubbench.load("anac")
    for row in reference("anac2010_whole"):
        assert_matches(hubbench.solve(network, int(row["q"])), row, {"rel": 1e-9})


def test_distances_that_break_the_triangle_inequality():
    result = hubbench.solve(hubbench.load("cab100", n=30), 4, alpha=0.5)
    assert_matches(result, {"objective": 707643659, "hubs": "1 5 21 28"}, {"abs": 1})
