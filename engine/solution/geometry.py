"""What kernels need of a problem's matrices: their transposes, and each customer's neighbours."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import NEVER
from momgrasp.engine.solution.state import ADJACENT, NEIGHBOURS

WAIT_WEIGHT = 0.2  # In how close two customers are, waiting weighs this, and driving and warp 1 (Vidal et al., 2013).


class Geometry(NamedTuple):
    """The matrices have one more location where a route may end anywhere."""

    distance_from: np.ndarray
    distance_to: np.ndarray
    time_from: np.ndarray
    time_to: np.ndarray
    neighbours: np.ndarray
    adjacent: np.ndarray


_geometries: WeakKeyDictionary[Problem, Geometry] = WeakKeyDictionary()


def geometry_of(problem: Problem) -> Geometry:
    """It is worked out once for each problem."""
    if problem not in _geometries:
        distance = problem.distance
        time = problem.time
        if any(each.open_end for each in problem.types):
            distance = np.pad(distance, (0, 1))
            time = distance if problem.time is problem.distance else np.pad(time, (0, 1))
        distance_to = _transposed(distance)
        time_to = distance_to if time is distance else _transposed(time)
        neighbours = _neighbours(problem, distance_to)
        adjacent = _adjacent(problem, neighbours)
        _geometries[problem] = Geometry(distance, distance_to, time, time_to, neighbours, adjacent)
    return _geometries[problem]


def _transposed(matrix: np.ndarray) -> np.ndarray:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _neighbours(problem: Problem, distance_to: np.ndarray) -> np.ndarray:
    """A row for each row of the problem, with the nearest other customers by the way there and back."""
    count = min(NEIGHBOURS, problem.customers - 1)
    rows = len(problem.demand)
    neighbours = np.zeros((rows, count), np.uint16)
    for customer in problem.customer_rows:
        apart = problem.distance[customer] + distance_to[customer, :rows]
        apart[: problem.depots] = apart[customer] = np.inf
        near = np.flatnonzero(apart <= np.partition(apart, count)[count])
        neighbours[customer] = near[apart[near].argsort(kind="stable")[:count]]
    return neighbours


def _adjacent(problem: Problem, neighbours: np.ndarray) -> np.ndarray:
    """Each customer's likeliest predecessors and successors, by the drive and by how well the windows meet."""
    own = np.arange(len(neighbours))[:, np.newaxis]
    due = np.minimum(problem.due + problem.max_delay, NEVER)
    lists = []
    for before, after in ((neighbours, own), (own, neighbours)):
        drive = problem.time[before, after]
        busy = problem.service[before] + drive
        wait = np.maximum(0, problem.ready[after] - busy - due[before])
        warp = np.maximum(0, problem.ready[before] + busy - due[after])
        order = np.argsort(drive + WAIT_WEIGHT * wait + warp, kind="stable")
        lists.append(np.take_along_axis(neighbours, order[:, :ADJACENT], 1))
    return np.stack(lists, axis=-1)
