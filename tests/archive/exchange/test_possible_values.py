import numpy as np
import pytest

from momgrasp.archive.exchange.possible_values import possible_ranges, why_impossible
from momgrasp.engine import OBJECTIVES, Problem, VehicleType, evaluate
from support import random_problem

RECTANGLE = [(0, 0), (30, 0), (30, 40), (0, 40)]


def test_the_ranges_of_a_rectangle():
    """Each stop is 30 from its nearest neighbour, and the loads need two routes, each with a leg home of 30 or more."""
    problem = Problem.from_coordinates(RECTANGLE, demand=[0, 2, 2, 2], service=[0, 10, 10, 10], capacity=4)
    ranges = possible_ranges(problem)
    assert ranges["vehicles"] == (2, 3) and ranges["unserved"] == (0, 0)
    assert ranges["distance"].least == pytest.approx(0.95 * 150)
    assert ranges["total_time"].least == pytest.approx(0.95 * 180)
    assert ranges["makespan"].least == pytest.approx(0.95 * 70)
    assert "whole number" in why_impossible("vehicles", 2.5, ranges["vehicles"])
    assert "more than 3" in why_impossible("vehicles", 4, ranges["vehicles"])


@pytest.mark.parametrize(
    "rules",
    [
        {},
        {"allow_unserved": True},
        {"penalty": [np.inf, 5, np.inf, 5, np.inf], "pickup": [0, 1, 0, 1, 0]},
        {"fleet": [VehicleType(count=2, open_end=True, distance_cost=0.1), VehicleType(count=2, fixed_cost=50)]},
    ],
)
def test_no_feasible_plan_is_called_impossible(rules):
    rng = np.random.default_rng(1)
    feasible = 0
    for seed in range(10):
        problem = random_problem(seed, customers=4, **rules)
        ranges = possible_ranges(problem)
        for _ in range(40):
            served = [row for row in rng.permutation(4) + 1 if not problem.optional[row] or rng.random() < 0.5]
            evaluation = evaluate(problem, np.array_split(np.array(served, int), rng.integers(1, 5)))
            if evaluation.feasible:
                feasible += 1
                assert not any(why_impossible(name, evaluation.objectives[name], ranges[name]) for name in OBJECTIVES)
    assert feasible > 100
