"""Choosing which plans to keep when a front is too large. Each rule returns the rows to keep."""

from collections.abc import Callable
from functools import cache

import numpy as np

from momgrasp.engine.jit import count_bits, entry_point, kernel

Truncation = Callable[[np.ndarray, int], np.ndarray]

REFERENCE = 1.1  # The far corner of the box in which hypervolume is measured, in ranges of the front.
FINE = 2**15  # So many sample points stand for that box.
COARSE = 2**13
MOST_CANDIDATES = 4000
PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67)  # Each axis but the first has one.
NEGLIGIBLE = 0.02  # A range counts as at least this share of its objective's best value.


def by_crowding(points: np.ndarray, size: int) -> np.ndarray:
    """The paper's rule: drops the most crowded plans.

    Half of the excess goes in each round, since dropping it all at once would empty the dense regions.
    """
    kept = np.arange(len(points))
    while len(kept) > size:
        roomiest = np.argsort(-crowding(points[kept]), kind="stable")
        kept = kept[roomiest[: (len(kept) + size) // 2]]
    return kept


def crowding(points: np.ndarray) -> np.ndarray:
    """NSGA-II's crowding distance: infinite at both ends of each objective that varies."""
    room = np.zeros(len(points))
    for column in points.T:
        order = column.argsort(kind="stable")
        ordered = column[order]
        if ordered[-1] > ordered[0]:
            room[order[1:-1]] += (ordered[2:] - ordered[:-2]) / (ordered[-1] - ordered[0])
            room[order[0]] = room[order[-1]] = np.inf
    return room


def by_hypervolume(points: np.ndarray, size: int, samples: int = FINE) -> np.ndarray:
    """Each objective's best, then greedily the plans that add most hypervolume.

    Volume is counted on evenly spread sample points, with one bit for each, so the cost hardly grows with the
    number of objectives. Once no plan adds a sample, the least crowded ones fill the remaining places.
    """
    if len(points) <= size:
        return np.arange(len(points))
    unit = normalised(points)
    bests = np.unique([np.lexsort((unit.sum(axis=1), column))[0] for column in unit.T])[:size]
    if len(points) > MOST_CANDIDATES and size < MOST_CANDIDATES - len(bests):
        rows = np.union1d(bests, by_crowding(points, MOST_CANDIDATES - len(bests)))
        return rows[by_hypervolume(points[rows], size, samples)]

    dominated = np.full((len(points), samples // 64), ~np.uint64(0))
    for axis, column in enumerate(unit.T):
        coordinates, order = _sample_axis(samples, axis)
        ranking = np.argsort(-column, kind="stable")
        starts = np.searchsorted(coordinates, column[ranking] / REFERENCE)
        _intersect(dominated, ranking, starts, order, np.zeros(samples // 64, np.uint64))

    chosen = np.zeros(size, np.int64)
    chosen[: len(bests)] = bests
    count = _greedy(dominated, chosen, len(bests), np.full(len(points), samples), np.zeros(samples // 64, np.uint64))
    room = crowding(points)
    room[chosen[:count]] = -1
    chosen[count:] = np.argsort(-room, kind="stable")[: size - count]
    return chosen


def extent(points: np.ndarray, least: np.ndarray | float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """A front's ideal point and its ranges. One that hardly varies is widened, so that it cannot outweigh the rest."""
    columns = np.ascontiguousarray(points.T, float)  # Along a row, numpy is many times faster.
    low = columns.min(axis=1)
    ranges = np.maximum(columns.max(axis=1) - low, np.maximum(NEGLIGIBLE * abs(low), least))
    return low, np.where(ranges > 0, ranges, 1.0)


def normalised(points: np.ndarray) -> np.ndarray:
    """The points in units of their ranges, from the ideal point."""
    low, ranges = extent(points)
    return (points - low) / ranges


@cache
def _sample_axis(samples: int, axis: int) -> tuple[np.ndarray, np.ndarray]:
    """One coordinate of a Kronecker point set, sorted, and the samples in that order."""
    step = np.sqrt(PRIMES[axis - 1]) if axis else 1 / samples
    coordinates = ((np.arange(samples) + 0.5) * step) % 1
    order = coordinates.argsort()
    return coordinates[order], order


@entry_point
def _intersect(
    dominated: np.ndarray, ranking: np.ndarray, starts: np.ndarray, order: np.ndarray, beyond: np.ndarray
) -> None:
    """Leaves each plan only the samples that are worse on one axis. Plans come worst first."""
    place = len(order)
    for index in range(len(ranking)):
        while place > starts[index]:
            place -= 1
            beyond[order[place] >> 6] |= np.uint64(1) << np.uint64(order[place] & 63)
        row = dominated[ranking[index]]
        for word in range(len(row)):
            row[word] &= beyond[word]


@entry_point
def _greedy(dominated: np.ndarray, chosen: np.ndarray, given: int, gains: np.ndarray, held: np.ndarray) -> int:
    """Extends `chosen`, and returns how far. Gains only shrink, so a stale one bounds the true one."""
    for count in range(len(chosen)):
        if count >= given:
            best = 0
            for plan in range(len(gains)):
                if gains[plan] > gains[best]:
                    best = plan
            most = gains[best] = _gain(dominated[best], held)
            for plan in range(len(gains)):
                if gains[plan] > most:
                    gains[plan] = _gain(dominated[plan], held)
                    if gains[plan] > most:
                        best = plan
                        most = gains[plan]
            if most == 0:
                return count
            chosen[count] = best
        for word in range(len(held)):
            held[word] |= dominated[chosen[count], word]
    return len(chosen)


@kernel
def _gain(dominated: np.ndarray, held: np.ndarray) -> int:
    gain = 0
    for word in range(len(held)):
        gain += count_bits(dominated[word] & ~held[word])
    return gain
