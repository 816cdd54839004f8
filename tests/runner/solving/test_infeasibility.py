import itertools
from dataclasses import replace

import numpy as np

from momgrasp.engine import Problem, evaluate
from momgrasp.runner.solving.infeasibility import infeasibilities
from support import random_problem


def plans(customers):
    for order in itertools.permutations(range(1, customers + 1)):
        for cuts in itertools.product((False, True), repeat=customers - 1):
            ends = [0, *(at + 1 for at, cut in enumerate(cuts) if cut), customers]
            yield [order[start:end] for start, end in itertools.pairwise(ends)]


def test_no_solvable_problem_is_refused_though_detours_beat_direct_legs():
    refused = saved_by_a_detour = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        windows = {"ready": np.zeros(5), "due": np.r_[70, rng.uniform(15, 60, 4)], "service": np.r_[0, 1, 1, 1, 1]}
        problem = random_problem(seed, 4, **windows, vehicles=2, capacity=14, max_delay=seed % 3)
        solvable = any(evaluate(problem, routes).feasible for routes in plans(4))
        assert not (solvable and infeasibilities(problem))
        refused += bool(infeasibilities(problem))
        saved_by_a_detour += solvable and (problem.time[0] > problem.due + problem.max_delay).any()
    assert refused > 10
    assert saved_by_a_detour > 3


def test_every_cause_is_named():
    points = [(0, 0), (1, 0), (30, 0), (60, 0)]
    problem = Problem.from_coordinates(points, demand=[0, 12, 5, 5], due=[100, 50, 20, 90], vehicles=2, capacity=10)
    assert infeasibilities(problem) == [
        "customer 1 needs 12 and a vehicle holds 10",
        "customer 2 closes at 20 and cannot be reached before 30",
        "a vehicle that serves customer 3 cannot be back before 120; the depot closes at 100",
        "the total demand is 22 and the fleet holds 20 (2 × 10); it takes at least 3 vehicles",
    ]
    assert infeasibilities(replace(problem, due=[120, 50, 20, 90], max_delay=10, capacity=12)) == []


def test_a_fleet_that_is_exactly_full_is_enough():
    problem = Problem.from_coordinates(np.eye(4, 2), demand=[0, 0.1, 0.1, 0.1], vehicles=1, capacity=0.3)
    assert infeasibilities(problem) == []
