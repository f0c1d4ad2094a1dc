"""The check refutes every kind of false claim, and passes true ones."""

from dataclasses import replace

import numpy as np
import pytest

from hubbench import Network, Status
from hubbench.problem.check import check
from hubbench.problem.cost import network_cost
from hubbench.problem.solution import Solution
from tests import oracle
from tests.cases import plain_network, whole_problem

PROBLEM = whole_problem(plain_network(5), 2)
ROWS = oracle.allocations(5, 2)
COSTS = oracle.costs(PROBLEM.network, ROWS)
BEST, LEAST = ROWS[COSTS.argmin()], COSTS.min()


def test_the_cost_of_one_trip_by_hand():
    distance = [[0, 2, 9, 9], [9, 0, 10, 9], [9, 9, 0, 3], [9, 9, 9, 0]]
    flow = np.zeros((4, 4))
    flow[0, 3] = 7
    network = Network(flow, distance, collect=3, alpha=0.5, distribute=2, cost_divisor=7)
    assert network_cost(network, np.array([1, 1, 2, 2])) == 3 * 2 + 0.5 * 10 + 2 * 3


def test_a_true_claim_passes_with_its_cost_recomputed():
    claim = Solution(Status.OPTIMAL, BEST, LEAST * (1 + 1e-8), LEAST * (1 + 1e-8))
    checked = check(PROBLEM, claim, 1e-9)
    assert checked.status is Status.OPTIMAL
    assert checked.bound == checked.objective == pytest.approx(LEAST, rel=1e-14)


@pytest.mark.parametrize("bound_given", [True, False])
def test_every_worse_allocation_called_optimal_is_wrong(bound_given):
    for row, cost in zip(ROWS[COSTS > LEAST], COSTS[COSTS > LEAST], strict=True):
        claim = Solution(Status.OPTIMAL, row, cost, cost if bound_given else None)
        assert check(PROBLEM, claim, 1e-9).status is Status.WRONG


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (Solution(Status.OPTIMAL, BEST, LEAST * 0.99, LEAST * 0.99), "but costs"),
        (Solution(Status.OPTIMAL, BEST, float("nan")), "but costs"),
        (Solution(Status.TIME_LIMIT, BEST, LEAST, LEAST * 1.01), "nothing costs under"),
        (Solution(Status.TIME_LIMIT, bound=1.8e300), "nothing costs under"),
        (Solution(Status.INFEASIBLE), "no solution exists"),
        (Solution(Status.OPTIMAL, objective=LEAST), "without a solution"),
        (Solution(Status.OPTIMAL, np.array([0, 0, 0, 0, 0])), "1 hubs are open instead of 2"),
        (Solution(Status.OPTIMAL, np.array([0, 1, 3, 0, 0])), "no hub: 3"),
        (Solution(Status.OPTIMAL, np.array([0, 1, -1, 0, 0])), "exactly one hub: 3"),
    ],
)
def test_false_claims_are_wrong(claim, words):
    checked = check(PROBLEM, claim, 1e-9)
    assert (checked.status, checked.bound) == (Status.WRONG, None)
    assert words in checked.message


@pytest.mark.parametrize(
    ("rule", "value", "words"),
    [
        ("required", np.arange(5) == 4, "required, but no hub: 5"),
        ("candidates", np.arange(5) > 0, "no candidate: 1"),
        ("capacity", PROBLEM.rules.load * 1.5, "beyond capacity: 1"),
    ],
)
def test_broken_rules_are_wrong(rule, value, words):
    problem = replace(PROBLEM, rules=replace(PROBLEM.rules, **{rule: value}))
    checked = check(problem, Solution(Status.FEASIBLE, np.array([0, 1, 0, 0, 0])), 1e-9)
    assert checked.status is Status.WRONG
    assert words in checked.message


def test_optimal_at_a_wider_gap_than_was_asked_for_is_only_feasible():
    checked = check(PROBLEM, Solution(Status.OPTIMAL, BEST, LEAST, LEAST * (1 - 1e-4)), 1e-9)
    assert checked.status is Status.FEASIBLE
