"""Joining the fronts of several runs."""

from collections.abc import Sequence

import numpy as np

from momgrasp.engine.front import covers
from momgrasp.engine.jit import entry
from momgrasp.engine.result import Front
from momgrasp.engine.thinning import by_hypervolume


def merge_fronts(fronts: Sequence[Front], size: int) -> Front:
    """The plans that no other dominates, cut to `size` (unless that is 0) so as to keep most hypervolume."""
    found = [front for front in fronts if len(front)]
    if not found:
        return fronts[0]
    length = max(front.tours.shape[1] for front in found)
    values = np.concatenate([front.values for front in found])
    tours = np.concatenate([np.pad(front.tours, ((0, 0), (0, length - front.tours.shape[1]))) for front in found])
    rows, covered = np.lexsort(values.T[::-1]), np.zeros(len(values), bool)
    _mark_covered(values[rows], covered)
    rows = rows[~covered]
    if size:
        rows = rows[np.sort(by_hypervolume(values[rows], size))]
    return Front(values[rows], tours[rows])


@entry
def _mark_covered(points: np.ndarray, covered: np.ndarray) -> None:
    """Among points in lexicographic order, marks each that an earlier one dominates or equals."""
    for index in range(len(points)):
        for earlier in range(index):
            if not covered[earlier] and covers(points[earlier], points[index], points.shape[1]):
                covered[index] = True
                break
