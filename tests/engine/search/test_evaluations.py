"""Budgets of evaluations are kept exactly, and count what the manual says."""

import numpy as np
import pytest

from momgrasp.engine import InputError, Problem
from momgrasp.engine.model.parameters import ALGORITHMS
from momgrasp.runner import solve
from momgrasp.scenarios import load_problem
from workbench import check_front


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_run_makes_just_its_evaluations_and_repeats(algorithm):
    problem = load_problem("RC105")
    for evaluations in (1, 777):
        one, same = (solve(problem, algorithm=algorithm, evaluations=evaluations) for _ in range(2))
        check_front(problem, one)
        assert np.array_equal(one.front.tours, same.front.tours)
        counts = [each.evaluations for each in one.snapshots]
        assert counts == sorted(counts) and counts[-1] == one.evaluations == evaluations >= len(one.front)


def test_any_budget_counts_them():
    result = solve("R101", algorithm="nsga2", parameters={"population": 10, "crossover": 0}, steps=40)
    assert result.evaluations == len(result.initial) + result.operators["mutation"].accepted > 100


def test_a_user_s_plan_counts_once_though_it_is_valued_and_offered():
    problem = Problem.from_coordinates([(0, 0), (1, 0), (2, 0), (3, 0)])
    valued = []

    def endless(search):
        while True:
            plan = [[1, 2, 3]] if len(valued) % 2 else [[3], [1, 2]]
            valued.append(search.values(plan))
            search.offer(plan)

    result = solve(problem, objectives="distance", algorithm=endless, evaluations=6)
    assert (len(valued), result.evaluations, result.front.values.item(), result.replayable) == (6, 6, 6, True)


def test_a_solution_stops_at_the_budget_in_the_middle_of_a_call():
    def endless(search):
        solution = search.solution()
        while True:
            solution.ruin_and_recreate([1, 1, 1], 10**9).local_search([1, 1, 1], 10**9)

    assert solve("R101", algorithm=endless, evaluations=300).evaluations == 300


def test_a_run_that_evaluates_nothing_ends():
    def idle(search):
        while True:
            yield

    assert solve("R101", algorithm=idle, evaluations=5).evaluations == 0


@pytest.mark.parametrize("budget", [{"evaluations": 0}, {"evaluations": 2.5}, {"evaluations": 5, "seconds": 1}])
def test_a_wrong_budget_is_refused(budget):
    with pytest.raises(InputError, match="evaluations"):
        solve("R101", **budget)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_an_early_snapshot_is_what_a_shorter_run_gives(algorithm):
    long, short = (solve("RC105", algorithm=algorithm, evaluations=each) for each in (1600, 25))
    early = long.snapshots[5]
    assert early.evaluations == 25 and sorted(early.values.tolist()) == sorted(short.front.values.tolist())
    assert (np.diff([each.seconds for each in long.snapshots]) >= 0).all()
