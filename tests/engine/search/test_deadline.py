"""A run that will be compared holds nothing that it found too late, and pays for all the time that it uses."""

import subprocess
import sys
import time
from itertools import count

import numba
import numpy as np
import pytest

from momgrasp.engine import Problem
from momgrasp.engine.model.result import Budget
from momgrasp.engine.search import driver
from momgrasp.engine.search.driver import run_search
from support import random_problem

LINE = Problem.from_coordinates([(0, 0), (1, 0), (2, 0), (3, 0)])
POOR, FAIR, BEST = [[1], [2], [3]], [[1], [2, 3]], [[1, 2, 3]]  # 12, 8 and 6 long


def spend(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass


def run(algorithm, seconds, strict=True):
    return run_search(LINE, ["distance"], algorithm, {}, seed=1, budget=Budget(seconds), strict=strict)


def slow(search):
    search.offer(POOR)
    yield
    search.offer(FAIR)  # within the step that overruns, but in time
    spend(0.2)
    search.offer(BEST)
    yield


def test_a_late_plan_does_not_count_in_a_comparison_and_does_for_a_planner():
    result = run(slow, 0.05)
    assert result.front.values.tolist() == [[8]] and result.seconds > 0.2 and not result.replayable
    assert result.snapshots[-1].seconds == Budget(0.05).deadline
    assert run(slow, 0.05, strict=False).front.values.tolist() == [[6]]


def test_a_plan_that_comes_within_the_allowance_counts():
    def punctual(search):
        spend(search.seconds_left() + 0.005)
        search.offer(BEST)

    assert run(punctual, 0.1).front.values.tolist() == [[6]]


@pytest.mark.parametrize("method", ["ruin_and_recreate", "local_search"])
def test_one_endless_call_is_ended_at_the_deadline(method):
    def endless(search):
        getattr(search.solution(POOR), method)([1], 10**9)

    assert run(endless, 0.01).front.values.tolist() == [[6]]


def test_the_time_of_a_program_that_is_still_running_counts():
    code = "import time\ninput()\nwhile time.process_time() < 0.4: pass\nprint(flush=True)\ninput()"
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:

        def delegating(search):
            search.offer(POOR)
            child.stdin.write(b"\n")
            child.stdin.flush()
            child.stdout.readline()
            time.sleep(0.5)  # until the clock's next look at the children
            search.offer(BEST)

        result = run(delegating, 0.1)
        child.communicate(b"\n")
    assert result.front.values.tolist() == [[12]]


def test_compiling_is_not_on_the_clock():
    spent = []

    def lazy(search):
        start = time.process_time()
        numba.njit(lambda keys: np.argsort(keys)[0])(np.zeros(3))
        spent.append(time.process_time() - start)
        search.offer(BEST)

    result = run(lazy, 1000)
    assert result.seconds < spent[0] / 4


@pytest.mark.parametrize("at_once", [True, False])
def test_a_built_in_algorithm_keeps_what_it_had_before_a_step_that_ends_too_late(monkeypatch, at_once):
    def search(**options):
        return run_search(random_problem(1, 40), ["distance", "waiting"], "nsga2", {}, seed=1, **options)

    fronts = [[], *(search(budget=Budget(steps=steps)).front.values.tolist() for steps in range(1, 30))]
    gaining_steps = [step for step in range(1, 30) if fronts[step] != fronts[step - 1]]
    late_step = gaining_steps[0 if at_once else 1]
    expected = fronts[late_step - 1]
    readings = count(1)
    monkeypatch.setattr(driver, "thread_clock", lambda: lambda: 0.1 if next(readings) < late_step else 9.0)
    result = search(budget=Budget(1), strict=True)
    assert (result.front.values.tolist(), result.steps, result.seconds) == (expected, late_step - 1, 9)
