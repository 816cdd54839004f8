"""What kernels need of a problem's matrices: their transposes, and each customer's neighbours."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import FORBIDDEN, NEVER
from momgrasp.engine.solution.state import ADJACENT, NEIGHBOURS

WAIT_WEIGHT = 0.2  # In how close two customers are, waiting weighs this, and driving and warp 1 (Vidal et al., 2013).


class Geometry(NamedTuple):
    """The matrices of the fleet's ways to drive stand side by side. An open end is one more row of each."""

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
        ways = problem.ways_to_drive.values()
        distance, distance_to = _side_by_side(problem, [legs.distance for legs in ways])
        if all(legs.time is legs.distance for legs in ways):
            time, time_to = distance, distance_to
        else:
            time, time_to = _side_by_side(problem, [legs.time for legs in ways])
        neighbours = _neighbours(problem, distance, distance_to)
        adjacent = _adjacent(problem, neighbours)
        _geometries[problem] = Geometry(distance, distance_to, time, time_to, neighbours, adjacent)
    return _geometries[problem]


def _side_by_side(problem: Problem, matrices: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Some matrices as one, and their transposes as another. It copies none that it can use as it is."""
    if problem.has_forbidden_legs:
        matrices = [np.minimum(each, FORBIDDEN) for each in matrices]
    if any(each.open_end for each in problem.types):
        matrices = [np.pad(each, (0, 1)) for each in matrices]
    joined = matrices[0] if len(matrices) == 1 else np.hstack(matrices)
    if all(np.array_equal(each, each.T) for each in matrices):
        return joined, joined
    return joined, np.concatenate([each.T for each in matrices], axis=1, out=np.empty_like(joined))


def _neighbours(problem: Problem, distance: np.ndarray, distance_to: np.ndarray) -> np.ndarray:
    """A row for each row of the problem, with the nearest other customers by the way there and back."""
    count = min(NEIGHBOURS, problem.customers - 1)
    rows = len(problem.demand)
    neighbours = np.zeros((rows, count), np.uint16)
    for customer in problem.customer_rows:
        apart = distance[customer, :rows] + distance_to[customer, :rows]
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
