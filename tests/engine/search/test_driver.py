"""The driver: budgets, snapshots, stopping, and a clock that counts only the search."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from momgrasp.engine import evaluate
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.parameters import ALGORITHMS
from momgrasp.engine.model.result import Budget
from momgrasp.engine.search.driver import run_search
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import check_front, solve


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_timed_run_replays_from_its_steps_and_another_seed_differs(algorithm):
    problem = load_problem("RC105")
    timed = run_search(problem, OBJECTIVE_SETS["D"], algorithm, {}, seed=7, budget=Budget(seconds=0.2))
    again = solve(problem, algorithm, seed=7, steps=timed.steps)
    assert timed.seconds >= 0.2 and timed.replayable
    np.testing.assert_array_equal(again.front.values, timed.front.values)
    np.testing.assert_array_equal(again.front.tours, timed.front.tours)
    assert not np.array_equal(solve(problem, algorithm, seed=8, steps=timed.steps).front.values, timed.front.values)


def test_snapshots_double_up_to_the_final_front():
    result = solve(random_problem(0, 30), "molns", steps=128, front_size=10)
    assert [snapshot.steps for snapshot in result.snapshots] == [1, 1, 1, 1, 1, 2, 4, 8, 16, 32, 64, 128]
    assert max(len(snapshot.values) for snapshot in result.snapshots) == 10
    np.testing.assert_array_equal(result.snapshots[-1].values, result.front.values)


def test_a_watcher_can_stop_a_run_and_gets_the_best_so_far():
    problem = random_problem(0)
    seen = []

    def stop_at_second_look(progress):
        seen.append(progress)
        return len(seen) == 2

    result = solve(problem, "molns", steps=20_000, watch=stop_at_second_look)
    check_front(problem, result)
    assert len(seen) == 2 and seen[0].steps < seen[1].steps == result.steps


LOADED_LATE = """
import gc, sys
from numba.core.dispatcher import Dispatcher
from momgrasp.engine.search.warm_up import warm_up
from momgrasp.engine.search.driver import Budget, run_search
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
@pytest.mark.long
def test_no_kernel_is_compiled_or_loaded_on_the_clock(algorithm):
    assert subprocess.check_output([sys.executable, "-c", LOADED_LATE, algorithm], text=True).split() == []


def test_searches_in_two_threads_each_get_their_whole_budget():
    def spent(seed):
        start = time.thread_time()
        run_search(problem, OBJECTIVE_SETS["D"], "molns", {}, seed=seed, budget=Budget(seconds=0.3))
        return time.thread_time() - start

    solve(problem := random_problem(0, 30), "molns", steps=1)
    with ThreadPoolExecutor(2) as threads:
        assert min(threads.map(spent, (1, 2))) >= 0.3


def since_1970(problem, first_row=0):
    later = np.r_[np.zeros(first_row), np.full(problem.customers + 1 - first_row, 1_790_000_000)]
    return replace(problem, ready=problem.ready + later, due=problem.due + 1_790_000_000)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("depart", ["opening", "latest"])
def test_times_since_1970_give_the_very_front_of_small_ones(algorithm, depart):
    small = load_problem("RC205", depart=depart)
    one, other = (solve(problem, algorithm, steps=30).front for problem in (small, since_1970(small)))
    np.testing.assert_array_equal(one.values, other.values)
    np.testing.assert_array_equal(one.tours, other.tours)


def test_times_since_1970_keep_their_digits_when_the_depot_has_no_opening():
    small = load_problem("RC205", depart="latest")
    small = replace(small, ready=np.r_[0, small.ready[1:] + 200], due=small.due + 200)
    front = solve(since_1970(small, first_row=1), "molns", steps=100).front
    assert len(front) > 5
    for plan, values in enumerate(front.values):
        checked = evaluate(small, front.routes(plan))
        assert checked.feasible
        assert values == pytest.approx([checked.objectives[name] for name in OBJECTIVE_SETS["D"]], abs=1e-7, rel=0)
