"""Legs and stays that follow from where a vehicle is now, and not from the files.

Only one vehicle can leave a stop that is begun, so that stop's row of the matrices can be changed for it.
"""

from dataclasses import replace

import numpy as np

from momgrasp.engine.model.legs import Legs, drivable
from momgrasp.engine.model.problem import Problem


class ChangedLegs:
    """Gathers changes to a problem's matrices and times of service, and copies only the matrices that change."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._profiles: dict[str, Legs] = {}
        self._service = problem.service.copy()

    def stay_longer(self, row: int, time: float) -> None:
        self._service[row] += time

    def delay(self, vehicle: int, origin: int, destination: int | None, time: float) -> None:
        """Makes one leg take longer or, with no `destination`, all legs from a stop."""
        times = self._legs(vehicle).time[origin]
        times[slice(None) if destination is None else destination] += time * self._speed(vehicle)
        times[origin] = 0

    def turn(self, vehicle: int, origin: int, depot: int, elapsed: float, share: float, listed: Problem) -> None:
        """Lets a vehicle turn off towards any stop, once it has driven a `share` of its way to a depot.

        That has taken the time `elapsed`. `listed` is the problem with its legs as they were given.
        """
        given = _legs_of(listed, vehicle)
        legs = self._legs(vehicle)
        is_straight = listed.straight_lines and not listed.type_of(vehicle).profile
        pace = given.time[origin, depot] / (given.distance[origin, depot] or 1)
        is_straight &= bool(np.allclose(given.time[origin], pace * given.distance[origin]))
        stops = slice(listed.depots, None)
        if is_straight:
            onward = _from_point_on_line(given.distance, origin, depot, share)
            times = pace * onward
        else:
            onward, times = _by_either_end(given, origin, depot, share)
        legs.distance[origin, stops] = share * given.distance[origin, depot] + onward[stops]
        legs.time[origin, stops] = elapsed * self._speed(vehicle) + times[stops]
        legs.distance[origin, origin] = legs.time[origin, origin] = 0

    def applied_to(self, problem: Problem) -> Problem:
        if not self._profiles and np.array_equal(self._service, self._problem.service):
            return problem
        own = self._profiles.get("", Legs(problem.distance, problem.time))
        profiles = {name: self._profiles.get(name, legs) for name, legs in problem.profiles.items()}
        return replace(problem, distance=own.distance, time=own.time, profiles=profiles, service=self._service)

    def _legs(self, vehicle: int) -> Legs:
        profile = self._problem.type_of(vehicle).profile
        if profile not in self._profiles:
            self._profiles[profile] = Legs(*map(np.array, _legs_of(self._problem, vehicle)))
        return self._profiles[profile]

    def _speed(self, vehicle: int) -> float:
        return self._problem.type_of(vehicle).speed_factor


def _legs_of(problem: Problem, vehicle: int) -> Legs:
    """A vehicle's matrices, before its own speed is applied."""
    return problem.profiles.get(problem.type_of(vehicle).profile, Legs(problem.distance, problem.time))


def _from_point_on_line(distance: np.ndarray, origin: int, depot: int, share: float) -> np.ndarray:
    """The straight lines to each row from a point on a straight leg, by Stewart's theorem."""
    squares = (1 - share) * distance[origin] ** 2 + share * distance[depot] ** 2
    return np.sqrt(np.maximum(0, squares - share * (1 - share) * distance[origin, depot] ** 2))


def _by_either_end(legs: Legs, origin: int, depot: int, share: float) -> tuple[np.ndarray, np.ndarray]:
    """A matrix knows no point along a road. So the vehicle goes by the end of its leg that is sooner."""
    back = [matrix[origin] + share * drivable(matrix[depot, origin]) for matrix in legs]
    on = [matrix[depot] + (1 - share) * drivable(matrix[origin, depot]) for matrix in legs]
    goes_back = (back[1] < on[1]) & legs.can_drive(depot, origin)
    return np.where(goes_back, back[0], on[0]), np.where(goes_back, back[1], on[1])
