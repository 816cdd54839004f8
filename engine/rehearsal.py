"""A short run on a toy problem, which compiles or loads an algorithm's kernels before any clock starts."""

from functools import cache
from itertools import islice

import numpy as np

from momgrasp.engine.algorithms import SEARCHES
from momgrasp.engine.objectives import SETS
from momgrasp.engine.parameters import ALGORITHMS
from momgrasp.engine.problem import Problem
from momgrasp.engine.run import Run
from momgrasp.engine.solution import store_tour
from momgrasp.engine.toolkit import Search

# Parameters with which a few steps reach every kernel. The tests check that none is missed.
HASTY: dict[str, dict[str, object]] = {
    "momgrasp": {"population": 1, "iterations": 1, "operations": 1, "rebuild": True},
    "lsmovrptw": {"starts": 1},
    "nsga2": {"population": 4},
}
STEPS = 12


@cache
def rehearse(algorithm: str | None) -> None:
    """Readies a built-in algorithm, or with None the toolkit for users' own."""
    # Two vehicles are needed though one could carry the load, and filling them in order of due time takes three.
    places = [(0, 0), (1, 0), (-1, 0), (9, 0), (-9, 0)]
    problem = Problem.from_coordinates(places, due=[99, 3, 3, 9, 9], vehicles=2)
    run = Run(problem, SETS["D"], 0, 0)
    if algorithm is None:
        search = Search(run, float)
        search.offer(search.mutate(search.construct() or []))
    else:
        list(islice(SEARCHES[algorithm](run, ALGORITHMS[algorithm](**HASTY.get(algorithm, {}))), STEPS))
        run.cut(np.eye(3), 2)
        store_tour(run.plan, run.tour(0))
