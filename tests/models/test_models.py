import numpy as np
import pytest

from hubbench.models.flow import FlowModel
from hubbench.models.path import PathModel
from tests.cases import awkward_network, plain_network, whole_problem


def test_the_literal_path_model_has_a_column_for_every_path():
    milp = PathModel(literal=True).build(whole_problem(plain_network(5), 2))
    assert len(milp.cost) == 5**2 + 5**4


def test_the_merged_path_model_has_one_block_for_each_pair_with_flow():
    network = awkward_network(1, 6, "plane", "sparse", alpha=0.5)
    pairs = np.count_nonzero(np.triu(network.flow + network.flow.T, 1))
    assert len(PathModel().build(whole_problem(network, 2)).cost) == 6**2 + pairs * 6**2


@pytest.mark.parametrize("model", [PathModel(), PathModel(literal=True), FlowModel()])
def test_the_size_estimate_is_close_and_errs_low(model):
    problem = whole_problem(plain_network(20), 3)
    built = model.build(problem).matrix.nnz
    assert 0.8 * built <= model.nonzeros(problem) <= 1.05 * built


def test_binaries_that_are_slightly_off_are_decoded():
    milp = PathModel().build(whole_problem(plain_network(3), 2))
    values = np.full(len(milp.cost), 1e-7)
    values[milp.x[[0, 1, 2], [0, 2, 2]]] = 0.9999999
    assert milp.allocation(values).tolist() == [0, 2, 2]


def test_a_node_with_no_hub_or_two_is_not_decoded():
    milp = PathModel().build(whole_problem(plain_network(3), 2))
    values = np.zeros(len(milp.cost))
    values[milp.x[[0, 1, 1], [0, 0, 1]]] = 1
    assert milp.allocation(values).tolist() == [0, -1, -1]
