"""Lower bounds on when a type of vehicle can reach a stop, and on how far it has to drive."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Literal

import numpy as np

from momgrasp.engine.model.evaluator.timetables import tolerance
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.problem import Problem

Measure = Literal["time", "distance"]
WayToDrive = tuple[str, float]


class Reach:
    """The shortest times and distances in one problem. A value is infinite where there is no way.

    Without `detours`, a value is that of the direct leg, which is quick to find but is no lower bound.
    The times of a detour include the service at the stops along it.
    """

    def __init__(self, problem: Problem, *, detours: bool) -> None:
        self._problem = problem
        self._detours = detours
        self._slack = tolerance(problem)
        self._arrivals = cache(self._find_arrivals)
        self._shortest = cache(self._find_shortest)
        self._shortest_between = cache(self._find_shortest_between)

    def arrival(self, kind: VehicleType, row: int) -> float:
        """The first time at which a stop can be reached, by way of any stops that are open in time."""
        opening = max(kind.shift[0], self._problem.ready.item(kind.start))
        return self._arrivals(kind.way_to_drive, kind.start, opening).item(row)

    def outward(self, kind: VehicleType, measure: Measure, row: int) -> float:
        """The least time or distance from the start depot to a stop, whatever the windows."""
        return self._shortest(kind.way_to_drive, measure, kind.start, True, None).item(row)

    def homeward(self, kind: VehicleType, measure: Measure, row: int) -> float:
        """The least time or distance from a stop to the route's end. With reloads, it may pass the start depot."""
        if kind.last_row is None:
            return 0.0
        reload_depot = kind.start if kind.trips > 1 else None
        return self._shortest(kind.way_to_drive, measure, kind.last_row, False, reload_depot).item(row)

    def between(self, kind: VehicleType, measure: Measure, origin: int, destination: int) -> float:
        """The least time or distance from one stop to another on the same trip."""
        return self._shortest_between(kind.way_to_drive, measure, origin, destination)

    def by_way_of(self, kind: VehicleType, measure: Measure, rows: Sequence[int]) -> float:
        """The least time or distance of a whole route that serves some stops in order on one trip."""
        least = self.outward(kind, measure, rows[0]) + self.homeward(kind, measure, rows[-1])
        least += sum(self.between(kind, measure, *leg) for leg in pairwise(rows))
        return least + sum(self._stay(measure, row) for row in rows)

    def is_late(self, row: int, arrival: float) -> bool:
        return arrival > self._problem.due.item(row) + self._problem.max_delay + self._slack

    def leave(self, row: int, arrival: float) -> float:
        """When a vehicle is done at a stop. It waits for the first window that it can meet."""
        windows = self._problem.windows_of(row)
        opens = next((opens for opens, closes in windows if arrival <= closes + self._slack), arrival)
        return max(arrival, opens) + self._problem.service.item(row)

    def _find_arrivals(self, way: WayToDrive, start: int, opening: float) -> np.ndarray:
        time = self._matrix(way, "time")
        arrival = opening + time[start]
        for row in self._nearest_first(arrival):
            if not self.is_late(row, arrival.item(row)):
                np.minimum(arrival, self.leave(row, arrival.item(row)) + time[row], out=arrival)
        return arrival

    def _find_shortest(
        self, way: WayToDrive, measure: Measure, depot: int, outward: bool, reload_depot: int | None
    ) -> np.ndarray:
        legs = self._matrix(way, measure) if outward else self._matrix(way, measure).T
        least = legs[depot].copy()
        for row in self._nearest_first(least, reload_depot):
            np.minimum(least, least[row] + self._stay(measure, row) + legs[row], out=least)
        return least

    def _find_shortest_between(self, way: WayToDrive, measure: Measure, origin: int, destination: int) -> float:
        legs = self._matrix(way, measure)
        least = legs[origin].copy()
        for row in self._nearest_first(least):
            if row == destination:
                break
            np.minimum(least, least[row] + self._stay(measure, row) + legs[row], out=least)
        return least.item(destination)

    def _matrix(self, way: WayToDrive, measure: Measure) -> np.ndarray:
        return getattr(self._problem.ways_to_drive[way], measure)

    def _stay(self, measure: Measure, row: int) -> float:
        return self._problem.service.item(row) if measure == "time" else 0.0

    def _nearest_first(self, least: np.ndarray, reload_depot: int | None = None) -> Iterator[int]:
        """The rows that a way can lead through, in Dijkstra's order, while the caller lowers `least`.

        scipy's algorithm is not used, since it has no waiting and no windows.
        """
        if not self._detours:
            return
        settled = np.arange(len(least)) < self._problem.depots
        if reload_depot is not None:
            settled[reload_depot] = False
        while True:
            unsettled = np.where(settled, np.inf, least)
            row = int(unsettled.argmin())
            if unsettled[row] == math.inf:
                return
            settled[row] = True
            yield row
