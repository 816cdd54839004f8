"""No result depends on the unit in which amounts are given."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from momgrasp.archive.scoring.rules import _varies
from momgrasp.engine import evaluate
from momgrasp.engine.model.parameters import ALGORITHMS
from momgrasp.runner import solve
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import assert_reaches, exact_front

SCALED = ("distance", "time", "demand", "ready", "due", "service", "capacity")


def haulage(route):
    return (route.leg * route.load).sum()


def tiny_haulage(route):
    return haulage(route) * 1e-15


@pytest.mark.parametrize("factor", [1e-12, 1e7])
@pytest.mark.parametrize("objectives", [("total_time", "waiting", "time_variance"), ("cost", "load_imbalance")])
def test_a_problem_in_another_unit_has_the_same_front(factor, objectives):
    problem = random_problem(1, 6, vehicles=4, capacity=15)
    scaled = replace(problem, **{name: getattr(problem, name) * factor for name in SCALED})
    units = np.array([factor ** (1 + (name == "time_variance")) for name in objectives])

    def values_after(steps):
        return solve(scaled, objectives=objectives, steps=steps, front_size=0).front.values / units

    assert_reaches(exact_front(problem, objectives), values_after, 2400)
    assert not evaluate(scaled, [[1, 2, 3, 4, 5, 6]]).feasible


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.long
def test_a_tiny_objective_is_minimised_and_limited_as_a_usual_one_is(algorithm):
    problem = load_problem("R201")
    search = partial(solve, problem, algorithm=algorithm, steps=100)

    def hauled(result):
        return [
            evaluate(problem, result.front.routes(at), [haulage]).objectives["haulage"]
            for at in range(len(result.front))
        ]

    usual, tiny = (hauled(search(objectives=["distance", each])) for each in (haulage, tiny_haulage))
    assert len(tiny) > 1 and min(tiny) < 1.3 * min(usual)
    limit = 2 * min(usual)
    assert 0 < max(hauled(search(objectives=["distance"], at_most={tiny_haulage: limit * 1e-15}))) <= limit * (1 + 1e-6)


def test_scoring_takes_no_tiny_objective_for_a_constant():
    assert _varies(np.array([[1e-12, 5.0], [2e-12, 5.0 + 1e-12]])).tolist() == [True, False]
