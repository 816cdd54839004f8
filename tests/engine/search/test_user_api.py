"""Users' own algorithms."""

import subprocess
import sys

import numpy as np
import pytest

from momgrasp.engine import MomgraspError
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.result import Budget
from momgrasp.engine.search.driver import run_search
from support import random_problem
from workbench import check_front, values_of

PROBLEM = random_problem(0, 8)
SINGLES = [[row] for row in range(1, 9)]


def run(algorithm, budget=None, **parameters):
    return run_search(PROBLEM, OBJECTIVE_SETS["D"], algorithm, parameters, seed=1, budget=budget or Budget(steps=200))


def random_walk(search, operators):
    routes = search.construct()
    while True:
        routes = search.mutate(routes, "waiting", operators)
        np.testing.assert_allclose(search.values(routes), values_of(PROBLEM, routes, OBJECTIVE_SETS["D"]), atol=1e-6)
        search.offer(routes)
        yield


def test_an_algorithm_made_of_our_parts_is_repeatable():
    result = run(random_walk, operators="mmoeasa")
    check_front(PROBLEM, result)
    assert result.replayable and result.steps == 200 and len(result.front) > 1 and len(result.initial) == 1
    np.testing.assert_array_equal(run(random_walk, operators="mmoeasa").front.tours, result.front.tours)


def test_another_solvers_cpu_time_counts_and_asking_for_the_time_forfeits_replay():
    def outside(search):
        assert 0 < search.seconds_left() <= 5
        subprocess.run([sys.executable, "-c", "import time\nwhile time.process_time() < 0.3: pass"], check=True)
        search.offer(SINGLES)

    result = run(outside, Budget(seconds=5))
    assert result.seconds >= 0.25 and not result.replayable and result.front.routes(0) == SINGLES


@pytest.mark.parametrize(
    ("routes", "reason"),
    [
        (SINGLES[1:], "customer 1 is not served"),
        ([*SINGLES, [1]], "served 2 times"),
        ([[0, 1], *SINGLES[1:]], "numbered 1 to 8"),
        ([[1.0], *SINGLES[1:]], "numbered 1 to 8"),
        ([list(range(1, 9))], "route 1 (carries|reaches)"),
        (None, "list of lists"),
    ],
)
def test_a_bad_plan_fails_the_run_with_the_reason(routes, reason):
    with pytest.raises(MomgraspError, match=reason):
        run(lambda search: search.offer(routes))
