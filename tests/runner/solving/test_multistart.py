import json
import os

import numpy as np
import pytest

from momgrasp.engine import Front, Result
from momgrasp.runner.solving.multistart import combine, run_seeds
from momgrasp.runner.solving.request import Request
from momgrasp.scenarios import load_problem
from support import invoke, random_problem
from workbench import check_front


def merged(fronts, size):
    search = {"algorithm": "molns", "parameters": {}, "seed": 1, "seconds": None, "steps": 1, "at_most": {}}
    request = Request(random_problem(0, 2), objectives="B", front_size=size, jobs=len(fronts), **search)
    effort = {"objectives": ("distance", "distance_imbalance"), "steps": 1, "seconds": 1, "snapshots": ()}
    return combine(request, [Result(front=front, initial=front.values, **effort) for front in fronts]).front


def test_merging_keeps_the_non_dominated_plans_with_their_routes_and_the_first_of_equals():
    one = Front.from_routes([(1, 9), (5, 5)], [[[1, 2]], [[2, 1]]])
    other = Front.from_routes([(1, 9), (4, 4), (9, 1)], [[[2, 1]], [[1], [2]], [[2], [1]]])
    none = Front.from_routes(np.zeros((0, 2)), [])
    front = merged([one, none, other], 0)
    assert front.values.tolist() == [[1, 9], [4, 4], [9, 1]]
    assert [front.routes(index) for index in range(3)] == [[[1, 2]], [[1], [2]], [[2], [1]]]
    assert merged([one, other], 2).values.tolist() == [[1, 9], [9, 1]]
    assert len(merged([none, none], 2)) == 0


@pytest.mark.long
def test_searches_that_share_repeat_exactly_and_hold_each_other_s_plans():
    search = {"algorithm": "molns", "parameters": {}, "seed": 1, "seconds": None, "steps": 300, "at_most": {}}
    request = Request(problem := load_problem("R1_2_1"), objectives="B", front_size=0, jobs=2, **search)
    first, again = (list(run_seeds(request, None).values()) for _ in range(2))
    for run, rerun in zip(first, again, strict=True):
        assert np.array_equal(run.front.tours, rerun.front.tours)
        check_front(problem, run)
    one, other = ({tuple(point) for point in run.front.values} for run in first)
    assert one & other and one != other


@pytest.mark.long
def test_a_search_that_is_killed_leaves_the_plans_of_the_others(tmp_path):
    (tmp_path / "frail.py").write_text(
        "import os\n"
        "def search(context):\n"
        f"    if os.getpid() != {os.getpid()} and not os.system('mkdir {tmp_path}/first'):\n"
        "        os._exit(9)\n"
        "    while True:\n"
        "        context.offer([[row] for row in context.problem.customer_rows])\n"
        "        yield\n"
    )
    options = "--algorithm", tmp_path / "frail.py", "--vehicles", 100, "--steps", 3, "--jobs", 3, "--json"
    done = invoke("solve", "R101", *options)
    told = json.loads(done.stdout)
    assert len(told["runs"]) == 2 and len(told["front"]) == 1 and "was killed" in done.stderr
