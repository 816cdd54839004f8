"""What a driver's timetable says of the day so far. It outweighs what a changed list would make of that day."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.evaluator.itinerary import trips_of
from momgrasp.engine.model.evaluator.timetables import (
    TOLERANCE,
    BreakPlace,
    Timetable,
    TimetableRule,
    drive,
    latest_departure,
    show_time,
    timetable,
)
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.replanning.off_course import ChangedLegs

_DEPARTURES_TRIED = 48  # If no likely departure fits, so many are tried among those that are printed alike.


class DroppedStop(NamedTuple):
    """A stop of a driver's timetable that the list no longer has."""

    name: str
    start: float  # When its service was to start.
    unloaded: tuple[float, ...]  # What was to leave the vehicle there, for each kind of load. A pickup's is negative.


class PrintedLeg(NamedTuple):
    """The way between two rows that the list still has."""

    origin: int
    destination: int
    start: float
    end: float
    is_detour: bool  # Whether it leads by way of stops that were dropped.


class PrintedTrip(NamedTuple):
    """What a driver's timetable says of one trip."""

    departure: float
    loaded: tuple[float, ...] = ()  # What was on board at the departure, for each kind of load.
    dropped: tuple[DroppedStop, ...] = ()


class PrintedDay(NamedTuple):
    """What a driver's timetable says. A changed list may call for another departure or break, but these were made."""

    trips: tuple[PrintedTrip, ...]  # There is one for each trip of its route, and at least one.
    arrivals: Mapping[int, float]  # The key is the stop's row.
    leaves: Mapping[int, float]
    break_place: BreakPlace
    rounding: float  # How far a true time may be from the printed one.
    legs: tuple[PrintedLeg, ...] = ()
    starts: Mapping[int, float] = {}

    @property
    def departure(self) -> float:
        return self.trips[0].departure

    def ends_at_a_stop(self, depots: int) -> bool:
        return bool(self.legs) and self.legs[-1].destination >= depots

    def away_until(self, now: float, depots: int) -> float:
        """When the vehicle is back at a depot from the dropped stops that it has set out for, or else 0."""
        homeward = (leg for leg in self.legs if leg.is_detour and leg.destination < depots)
        return max((leg.end for leg in homeward if leg.start <= now), default=0.0)


def with_printed_legs(problem: Problem, sheets: Mapping[int, PrintedDay], now: float) -> Problem:
    """A leg that a vehicle has set out on takes as long as is printed, be it for a dropped stop or a delay.

    So does a service that has started, and the way on from a stop where a delay came during a break.
    """
    changed = ChangedLegs(problem)
    for vehicle, sheet in sheets.items():
        times = [time for leg in sheet.legs for time in (leg.start, leg.end)]
        if vehicle >= problem.vehicles or times != sorted(times):  # Rows that were moved by hand keep stale times.
            continue
        legs = problem.legs_of(problem.type_of(vehicle))
        slack = 2 * sheet.rounding + TOLERANCE
        for leg in sheet.legs:
            excess = leg.end - leg.start - legs.time.item(leg.origin, leg.destination)
            is_homeward_detour = leg.is_detour and leg.destination < problem.depots
            is_own = max(leg.origin, leg.destination) >= problem.depots  # No other vehicle drives it.
            if not is_own or is_homeward_detour or excess <= slack:
                continue
            if leg.start <= now:
                changed.delay(vehicle, leg.origin, leg.destination, excess)
            elif not leg.is_detour and sheet.leaves.get(leg.origin, math.inf) <= now:
                changed.delay(vehicle, leg.origin, None, excess)
        for row, start in sheet.starts.items():
            excess = sheet.leaves.get(row, start) - start - problem.service.item(row)
            if start <= now + sheet.rounding and excess > slack:
                changed.stay_longer(row, excess)
    return changed.applied_to(problem)


def with_hours(problem: Problem, ready: np.ndarray, due: np.ndarray) -> Problem:
    """The problem with later openings and closings. Where a stop has several windows, those are of the outermost."""
    windows = None
    if problem.windows:
        windows = []
        for row, several in enumerate(problem.windows):
            stretched = [*several[:-1], (several[-1][0], due[row])] if several else []
            windows.append([(max(opens, ready[row]), closes) for opens, closes in stretched if closes >= ready[row]])
    return replace(problem, ready=ready, due=due, windows=windows)


def day_so_far(problem: Problem, route: Sequence[int], vehicle: int, sheet: PrintedDay | None) -> Timetable:
    """A vehicle's day. No trip leaves sooner than is printed, though the reason for its wait may be gone."""
    if sheet is None:
        return timetable(problem, route, vehicle)
    day = _with_printed_departure(problem, route, vehicle, sheet)
    for number, (trip, printed) in enumerate(zip(trips_of(problem, route)[1:], sheet.trips[1:], strict=False)):
        if [visit for visit in day.visits if visit.reload][number].leave < printed.departure - sheet.rounding:
            release = np.zeros(len(problem.demand)) if problem.release is None else problem.release.copy()
            release[trip[0]] = printed.departure
            problem = replace(problem, release=release)
            day = _with_printed_departure(problem, route, vehicle, sheet)
    return day


def _with_printed_departure(problem: Problem, route: Sequence[int], vehicle: int, sheet: PrintedDay) -> Timetable:
    """Of the departures that round to the printed one, it takes the likeliest that gives the other printed times."""

    def misfit(day: Timetable) -> tuple[int, int]:
        pairs = [(day.departure, sheet.departure)]
        pairs += [(visit.arrival, sheet.arrivals.get(visit.row, visit.arrival)) for visit in day.stops]
        pairs += [(visit.leave, sheet.leaves.get(visit.row, visit.leave)) for visit in day.stops]
        pairs += [(day.back, leg.end) for leg in sheet.legs[-1:] if leg.destination < problem.depots]
        return len(day.faults), sum(show_time(problem, true) != show_time(problem, shown) for true, shown in pairs)

    likely = [timetable(problem, route, vehicle, TimetableRule(ends_early)).departure for ends_early in (False, True)]
    likely += [latest_departure(problem, route, vehicle, sheet.departure - sheet.rounding, sheet.break_place)]
    likely = [each for each in likely if abs(each - sheet.departure) <= sheet.rounding] + [sheet.departure]
    others = sheet.departure + sheet.rounding * np.linspace(-1, 1, _DEPARTURES_TRIED + 2)[1:-1]
    days = []
    for departure in likely + others.tolist():
        days.append(drive(problem, route, vehicle, departure, sheet.break_place))
        if misfit(days[-1]) == (0, 0):
            return days[-1]
    return min(days, key=misfit)


def undeliverable(
    problem: Problem, vehicle: int, trip: Sequence[int], sheet: PrintedTrip, now: float
) -> tuple[float, ...]:
    """What a trip left with, and has neither delivered nor a stop for. That takes up room until the trip ends.

    Raises InputError where the list no longer fits what is on board.
    """
    if not sheet.loaded:
        return ()
    name = problem.vehicle_name(vehicle)
    left_at = show_time(problem, sheet.departure)
    needed = problem.deliveries[list(trip)].sum(axis=0)
    left = sheet.loaded - needed
    rounding = TOLERANCE * (1 + len(sheet.dropped))  # A timetable's loads are rounded.
    for dimension in np.flatnonzero(left < -rounding - TOLERANCE * needed).tolist():
        raise InputError(
            f"{name} left at {left_at} with {sheet.loaded[dimension]:g}{problem.load_name(dimension)}, and the stops of"
            f" that trip now need {needed[dimension]:g} from the depot. List what was not loaded as a new stop, and"
            " mark a pickup as one. If the timetable was edited, write it anew with `evaluate --out`"
        )
    unloaded = sum((np.array(stop.unloaded) for stop in sheet.dropped if stop.start <= now), np.zeros(len(left)))
    if problem.takes_on_loads and (unloaded < -rounding).any():
        raise InputError(
            f"{name} has collected goods since {left_at} at a stop that the list no longer has. They take up room,"
            " so keep that stop in the list, as a pickup"
        )
    left -= np.maximum(unloaded, 0)
    left[left <= rounding] = 0.0
    return tuple(left.tolist()) if left.any() else ()
