"""Where the page's map draws each stop."""

import math

import numpy as np

from momgrasp.engine.model.legs import drivable
from momgrasp.engine.model.problem import Problem


def map_points(problem: Problem) -> np.ndarray:
    """A point for each row, with both axes to one scale."""
    if problem.coordinates is None:
        return _sketch(problem.distance)
    return projected(problem, problem.coordinates)


def projected(problem: Problem, positions: np.ndarray) -> np.ndarray:
    """Positions as the map has them, from the first depot."""
    assert problem.coordinates is not None
    points = positions - problem.coordinates[0]
    if problem.geographic:
        points[:, 0] = ((points[:, 0] + 180) % 360 - 180) * math.cos(math.radians(problem.coordinates[0, 1]))
    return points.round(7)


def _sketch(distance: np.ndarray) -> np.ndarray:
    """Points whose distances resemble a matrix's, by multidimensional scaling on a few pivots."""
    pivots = np.unique(np.linspace(0, len(distance) - 1, 50).astype(int))
    to_pivots = (distance[:, pivots] + distance[pivots].T) / 2
    if np.isinf(to_pivots).any():
        to_pivots = np.where(np.isinf(to_pivots), _ways_round(distance, pivots), to_pivots)
    squares = to_pivots**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    return (directions[:, :2] * np.sqrt(sizes[:2])).round(7)


def _ways_round(distance: np.ndarray, pivots: np.ndarray) -> np.ndarray:
    """The shortest way between each row and each pivot, with legs in either direction. With none, it is the longest."""
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    ways = dijkstra(csgraph_from_dense(distance, null_value=np.inf), directed=False, indices=pivots).T
    return np.where(np.isinf(ways), drivable(ways).max(), ways)
