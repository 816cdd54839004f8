"""Lower bounds on when a stop can be reached, and on how far it is from a depot."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import TOLERANCE


class Reach:
    """Each method gives a value for every row. Without `detours` they are those of the direct legs, and no bounds."""

    def __init__(self, problem: Problem, *, detours: bool) -> None:
        self._problem, self._detours = problem, detours
        self._arrivals, self._shortest = cache(self._find_arrivals), cache(self._find_shortest)

    def arrivals(self, kind: VehicleType) -> np.ndarray:
        """The first time at which each stop can be reached, by way of any stops that are open in time."""
        return self._arrivals(kind.start, max(kind.shift[0], self._problem.ready.item(kind.start)))

    def times(self, depot: int | None, *, outward: bool) -> np.ndarray:
        """The least time from a depot or to it, whatever the windows. None is an open end."""
        return self._shortest(True, depot, outward)

    def lengths(self, depot: int | None, *, outward: bool) -> np.ndarray:
        return self._shortest(False, depot, outward)

    def _find_arrivals(self, start: int, opening: float) -> np.ndarray:
        problem = self._problem
        arrival = opening + problem.time[start]
        for row in self._nearest_first(arrival):
            if arrival[row] <= problem.due[row] + problem.max_delay + TOLERANCE:
                leave = max(arrival[row], problem.ready[row]) + problem.service[row]
                np.minimum(arrival, leave + problem.time[row], out=arrival)
        return arrival

    def _find_shortest(self, timed: bool, depot: int | None, outward: bool) -> np.ndarray:
        matrix = self._problem.time if timed else self._problem.distance
        if depot is None:
            return np.zeros(len(matrix))
        legs = matrix if outward else matrix.T
        least = legs[depot].copy()
        for row in self._nearest_first(least):
            np.minimum(least, least[row] + timed * self._problem.service[row] + legs[row], out=least)
        return least

    def _nearest_first(self, times: np.ndarray) -> Iterator[int]:
        """The customers in Dijkstra's order, while the caller lowers `times`. scipy's has no waiting and no windows."""
        settled = np.arange(len(times)) < self._problem.depots
        while self._detours and not settled.all():
            settled[row := int(np.where(settled, np.inf, times).argmin())] = True
            yield row
