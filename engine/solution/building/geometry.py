"""What kernels need of a problem's matrices: their transposes, and each customer's neighbours."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import FORBIDDEN, NEVER
from momgrasp.engine.solution.state import ADJACENT, NEIGHBOURS

CACHE_LINE = 8  # The processor fetches so many legs at a time.
WAIT_WEIGHT = 0.2  # In how close two customers are, waiting weighs this, and driving and warp 1 (Vidal et al., 2013).


class Geometry(NamedTuple):
    """The matrices of the fleet's ways to drive stand side by side. An open end is one more row of each.

    Their rows are the problem's. Their columns are in another order, in which near customers are near in memory too.
    """

    columns: np.ndarray  # Each row's column. A depot and an open end keep their own numbers.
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
        distances = [_complete(problem, legs.distance) for legs in ways]
        order = np.arange(len(distances[0]))
        customers = slice(problem.depots, len(problem.demand))
        order[customers] = _by_nearness(distances[0], order[customers])
        distance, distance_to = _side_by_side(distances, order)
        del distances  # They may be copies, which are large.
        if all(legs.time is legs.distance for legs in ways):
            time, time_to = distance, distance_to
        else:
            time, time_to = _side_by_side([_complete(problem, legs.time) for legs in ways], order)
        columns = order.argsort()
        neighbours = _neighbours(problem, distance, distance_to, columns)
        adjacent = _adjacent(problem, neighbours)
        _geometries[problem] = Geometry(columns, distance, distance_to, time, time_to, neighbours, adjacent)
    return _geometries[problem]


def _complete(problem: Problem, matrix: np.ndarray) -> np.ndarray:
    """A matrix with finite legs, and with a row for an open end if there is one."""
    if problem.has_forbidden_legs:
        matrix = np.minimum(matrix, FORBIDDEN)
    return np.pad(matrix, (0, 1)) if any(each.open_end for each in problem.types) else matrix


def _by_nearness(distance: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Orders some rows by halving them again and again, each time between two that are far apart."""
    if len(rows) <= CACHE_LINE:
        return rows
    one = rows[distance[rows[0], rows].argmax()]
    other = rows[distance[one, rows].argmax()]
    rows = rows[np.argsort(distance[one, rows] - distance[other, rows], kind="stable")]
    return np.concatenate([_by_nearness(distance, half) for half in np.array_split(rows, 2)])


def _side_by_side(matrices: list[np.ndarray], order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some matrices as one, and their transposes as another, with the columns of each in an order."""

    def joined(parts: list[np.ndarray]) -> np.ndarray:
        whole = np.empty((len(order), len(parts), len(order)))
        for number, part in enumerate(parts):
            for row, legs in enumerate(part):  # Taking a whole matrix at once would need the memory for a second.
                whole[row, number] = legs[order]
        return whole.reshape(len(order), -1)

    outward = joined(matrices)
    is_symmetric = all(np.array_equal(each, each.T) for each in matrices)
    return outward, outward if is_symmetric else joined([each.T for each in matrices])


def _neighbours(problem: Problem, distance: np.ndarray, distance_to: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """A row for each row of the problem, with the nearest other customers by the way there and back."""
    count = min(NEIGHBOURS, problem.customers - 1)
    rows = len(problem.demand)
    neighbours = np.zeros((rows, count), np.uint16)
    for customer in problem.customer_rows:
        apart = (distance[customer, :rows] + distance_to[customer, :rows])[columns[:rows]]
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
