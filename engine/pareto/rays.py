"""Hypervolume as seen along rays from the reference point (Deng and Zhang, 2019).

A front *reaches* along a ray as far as its dominated volume does. The mean of the reaches, each to the power of the
number of objectives, is proportional to the hypervolume.
"""

import numpy as np

from momgrasp.engine.jit import entry_point, inline
from momgrasp.engine.pareto.archive import COUNTED, ParetoArchive, copy_row
from momgrasp.engine.pareto.truncation import REFERENCE, extent

RAYS = 64


class Gauge:
    """Tells how much hypervolume an archive has gained, at the cost of its new members alone."""

    def __init__(self, width: int, rng: np.random.Generator) -> None:
        rays = random_rays(rng, (RAYS, width))
        self._rays = rays / np.linalg.norm(rays, axis=1)[:, None]
        self._farthest = np.full((RAYS, width), np.inf)  # the point that reaches farthest along each

    def gain(self, archive: ParetoArchive) -> float:
        """Since the last call, in the box of the present front."""
        low, ranges = extent(archive.points[: archive.size[0]])
        return _count_new(archive, low + REFERENCE * ranges, 1 / (self._rays * ranges), self._farthest) / RAYS


def random_rays(rng: np.random.Generator, shape: int | tuple[int, int]) -> np.ndarray:
    """Spread evenly over the directions in which no objective falls."""
    return np.abs(rng.normal(size=shape)) + 1e-9


@entry_point
def farthest_along(points: np.ndarray, reference: np.ndarray, inverse: np.ndarray) -> int:
    """The row that reaches farthest along a ray, of whose coordinates the inverses are given."""
    best, most = 0, -1.0
    for member in range(len(points)):
        reach = _reach(points[member], reference, inverse)
        if reach > most:
            best, most = member, reach
    return best


@entry_point
def _count_new(archive: ParetoArchive, reference: np.ndarray, inverses: np.ndarray, farthest: np.ndarray) -> float:
    gain, width = 0.0, len(reference)
    for member in range(archive.size[0]):
        if not archive.seen[archive.slots[member], COUNTED]:
            archive.seen[archive.slots[member], COUNTED] = True
            for ray in range(len(inverses)):
                reach = _reach(archive.points[member], reference, inverses[ray])
                before = _reach(farthest[ray], reference, inverses[ray])
                if reach > before:
                    gain += reach**width - before**width
                    copy_row(archive.points[member], farthest[ray], width)
    return gain


@inline
def _reach(point: np.ndarray, reference: np.ndarray, inverse: np.ndarray) -> float:
    reach = np.inf
    for axis in range(len(reference)):
        reach = min(reach, (reference[axis] - point[axis]) * inverse[axis])
    return max(reach, 0.0)
