"""The driver, and what every algorithm must do."""

import subprocess
import sys

import moocore
import numpy as np
import pytest

from momgrasp.engine import OBJECTIVES, Problem
from momgrasp.engine.algorithms.mmoeasa import change_scales
from momgrasp.engine.chance import WHEEL
from momgrasp.engine.layout import new_record
from momgrasp.engine.objectives import SETS
from momgrasp.engine.parameters import ALGORITHMS, OPERATOR_SETS
from momgrasp.engine.result import Budget
from momgrasp.engine.search import run_search
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import RULES, check_front, draws_of_the_paying_arm, plan_of

PAPER = ("momgrasp", "lsmovrptw", "mmoeasa")
VARIANTS = [
    *((name, {"operators": operators}) for name in PAPER for operators in OPERATOR_SETS),
    ("momgrasp", {"rebuild": True, "population": 2}),
    ("momgrasp", {"adaptive": True, "population": 2}),
    ("nsga2", {"population": 10}),
    ("molns", {"archive": 20}),
]


def solve(problem, algorithm, parameters=None, objectives=SETS["D"], seed=1, steps=30, **options):
    budget = Budget(steps=steps)
    return run_search(problem, objectives, algorithm, parameters or {}, seed=seed, budget=budget, **options)


@pytest.mark.parametrize(("algorithm", "parameters"), VARIANTS)
def test_fronts_hold_under_every_rule_and_any_objectives(algorithm, parameters):
    rng = np.random.default_rng(0)
    for width in range(1, 10):
        problem = random_problem(width, 20, vehicles=9, **RULES[width % 4])
        objectives = tuple(rng.permutation(OBJECTIVES)[:width].tolist())
        result = solve(problem, algorithm, parameters, objectives, steps=20, front_size=15)
        check_front(problem, result)
        assert len(result.front) <= 15


@pytest.mark.parametrize(("algorithm", "parameters"), VARIANTS)
def test_the_smallest_and_the_most_degenerate_problems(algorithm, parameters):
    for points, vehicles in [([(0, 0), (1, 1)], 1), ([(0, 0)] * 5, 4), ([(0, 0), (1, 0), (0, 1), (1, 1)], 1)]:
        problem = Problem.from_coordinates(points, vehicles=vehicles)
        check_front(problem, solve(problem, algorithm, parameters, OBJECTIVES))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_timed_run_replays_from_its_steps_and_another_seed_differs(algorithm):
    problem = load_problem("RC105")
    timed = run_search(problem, SETS["D"], algorithm, {}, seed=7, budget=Budget(seconds=0.2))
    again = solve(problem, algorithm, seed=7, steps=timed.steps)
    assert timed.seconds >= 0.2 and timed.replayable
    np.testing.assert_array_equal(again.front.values, timed.front.values)
    np.testing.assert_array_equal(again.front.tours, timed.front.tours)
    assert not np.array_equal(solve(problem, algorithm, seed=8, steps=timed.steps).front.values, timed.front.values)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_first_step_gives_a_plan(algorithm):
    for name in ("R101", "RC105"):  # constructions often exceed these fleets
        problem = load_problem(name)
        check_front(problem, solve(problem, algorithm, steps=1))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_hopeless_problem_ends_with_an_empty_front(algorithm):
    result = solve(Problem.from_coordinates([(0, 0), (9, 0), (-9, 0)], due=[99, 9, 9], vehicles=1), algorithm, steps=3)
    assert result.front.values.shape == result.initial.shape == (0, 3)
    assert len(result.unserved) == (algorithm == "molns")


def rises(result):
    first, last = result.snapshots[4].values, result.snapshots[-1].values
    reference = np.vstack([first, last]).max(axis=0) * 1.1 + 1
    return moocore.hypervolume(last, ref=reference) > moocore.hypervolume(first, ref=reference)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("scenario", "operators"), [("B", "mmoeasa"), ("C", "mmoeasa"), ("D", "momgrasp")])
def test_hypervolume_rises_on_every_class(algorithm, scenario, operators):
    parameters = {"operators": operators} if algorithm in PAPER else {}
    for name in ("C103", "R201", "RC102"):
        assert rises(solve(load_problem(name), algorithm, parameters, SETS[scenario], steps=150))


@pytest.mark.parametrize("algorithm", PAPER)
def test_hypervolume_rises_with_soft_windows(algorithm):
    problem = load_problem("RC102", max_delay=20)
    result = solve(problem, algorithm, {"operators": "lsmovrptw"}, SETS["A"], steps=150)
    assert rises(result) and result.front.values[:, 4].max() > 0


def test_snapshots_double_up_to_the_final_front():
    result = solve(random_problem(0, 30), "molns", steps=128, front_size=10)
    assert [snapshot.steps for snapshot in result.snapshots] == [1, 1, 1, 1, 1, 2, 4, 8, 16, 32, 64, 128]
    assert max(len(snapshot.values) for snapshot in result.snapshots) == 10
    np.testing.assert_array_equal(result.snapshots[-1].values, result.front.values)


def test_a_watcher_can_stop_a_run_and_gets_the_best_so_far():
    problem = random_problem(0)
    result = solve(problem, "molns", steps=10**9, watch=lambda progress: progress.plans > 0)
    check_front(problem, result)
    assert result.steps < 10**9


def test_momgrasp_reaches_what_a_literal_implementation_does():
    for name, expected in [("C101", 12_600), ("R101", 3_900), ("RC202", 3_850)]:
        result = solve(load_problem(name), "momgrasp", steps=600)
        assert result.front.values[:, 0].min() < 1.1 * expected


def test_mmoeasa_scales_changes_as_its_authors_do_and_other_sets_alike():
    assert change_scales(SETS["B"], np.array([2000.0, 100]), 2000).tolist() == [1000, 50]
    one_percent = change_scales(SETS["D"], np.array([5000.0, 0, 300]), 2000) * [50, 1, 3]
    assert one_percent.tolist() == pytest.approx([20 * 1000] * 3)


def test_the_wheel_follows_recent_success_and_starves_no_arm():
    plan, wheel = plan_of(random_problem(0)), new_record(WHEEL)
    wheel.arms = 3
    for paying in (2, 0):
        assert 30_000 < draws_of_the_paying_arm(plan, wheel, paying) < 47_000


LOADED_LATE = """
import gc, sys
from numba.core.dispatcher import Dispatcher
from momgrasp.engine.rehearsal import warm_up
from momgrasp.engine.search import Budget, run_search
from momgrasp.scenarios import load_problem

def loaded():
    return {each.__name__: len(each.signatures) for each in gc.get_objects() if type(each).__base__ is Dispatcher}

warm_up(sys.argv[1:])
before = loaded()
assert any(before.values())
for objectives, fleet in (("total_time", "waiting", "time_variance"), 25), (("distance",), 22):
    problem = load_problem("R101", vehicles=fleet)
    run_search(problem, objectives, sys.argv[1], {}, seed=1, budget=Budget(steps=200), front_size=2)
print(*(name for name, count in loaded().items() if count != before.get(name, 0)))
"""


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_no_kernel_is_compiled_or_loaded_on_the_clock(algorithm):
    assert subprocess.check_output([sys.executable, "-c", LOADED_LATE, algorithm], text=True).split() == []
