"""A short run on a toy problem, which compiles or loads an algorithm's kernels before any clock starts."""

from functools import cache
from itertools import islice

import numpy as np

from momgrasp.engine.algorithms import SEARCHES
from momgrasp.engine.construction import construct_by_insertion
from momgrasp.engine.objectives import SETS
from momgrasp.engine.parameters import ALGORITHMS
from momgrasp.engine.problem import Problem
from momgrasp.engine.run import Run
from momgrasp.engine.toolkit import Search

# Short runs that between them call every kernel of an algorithm. The tests check that none is missed.
SCRIPTS: dict[str, list[dict[str, object]]] = {
    "momgrasp": [{"population": 1, "iterations": 1, "rebuild": rebuild} for rebuild in (False, True)],
    "lsmovrptw": [{"starts": 1}],
    "nsga2": [{"population": 4}],
}
STEPS = 6


@cache
def rehearse(algorithm: str | None) -> None:
    """Readies a built-in algorithm, or with None the toolkit for users' own."""
    problem = Problem.from_coordinates([(0, 0), (1, 0), (0, 2), (3, 1), (2, 2)], demand=[0, 1, 1, 1, 1], capacity=2)
    if algorithm is None:
        search = Search(Run(problem, SETS["D"], 0, 0), float)
        search.offer(search.mutate(search.construct() or []))
        return
    for parameters in SCRIPTS.get(algorithm, [{}]):
        run = Run(problem, SETS["D"], 0, 0)
        list(islice(SEARCHES[algorithm](run, ALGORITHMS[algorithm](**parameters)), STEPS))
        run.cut(np.eye(3), 2)
    if algorithm == "mmoeasa":
        construct_by_insertion(run.plan)
