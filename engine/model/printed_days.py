"""What a driver's timetable says of the day so far. It outweighs what a changed list would make of that day."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.itinerary import trips_of
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import TOLERANCE, BreakPlace, Timetable, drive, show_time, timetable

_DEPARTURES_TRIED = 24  # So many are tried among the departures that are printed alike.


class DroppedStop(NamedTuple):
    """A stop of a driver's timetable that the list no longer has."""

    start: float  # When its service was to start.
    unloaded: tuple[float, ...]  # What was to leave the vehicle there, for each kind of load. A pickup's is negative.


class Detour(NamedTuple):
    """The way to some dropped stops in a row, and on from them."""

    start: float  # When the vehicle was to set out for the first.
    end: float  # When it was to reach the next stop, or a depot.
    row: int  # That of the next stop, or 0 for a depot.


class PrintedTrip(NamedTuple):
    """What a driver's timetable says of one trip."""

    departure: float
    loaded: tuple[float, ...] = ()  # What was on board at the departure, for each kind of load.
    dropped: tuple[DroppedStop, ...] = ()


class PrintedDay(NamedTuple):
    """What a driver's timetable says. A changed list may call for another departure or break, but these were made."""

    trips: tuple[PrintedTrip, ...]  # There is one for each trip of its route, and at least one.
    arrivals: Mapping[int, float]  # The key is the stop's row.
    break_place: BreakPlace
    rounding: float  # How far a true time may be from the printed one.
    detours: tuple[Detour, ...] = ()

    @property
    def departure(self) -> float:
        return self.trips[0].departure

    def away_until(self, now: float) -> float:
        """When the vehicle is back at a depot from the dropped stops that it has set out for, or else 0."""
        return max((each.end for each in self.detours if each.start <= now and not each.row), default=0.0)


def after_detours(problem: Problem, sheets: Sequence[PrintedDay], now: float) -> Problem:
    """A vehicle that has set out for a dropped stop gets to the next one no sooner than it was to."""
    ready = problem.ready.copy()
    for detour in (each for sheet in sheets for each in sheet.detours if each.row and each.start <= now):
        ready[detour.row] = np.clip(detour.end, ready[detour.row], problem.due[detour.row])
    return with_hours(problem, ready, problem.due) if (ready != problem.ready).any() else problem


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
    """Of the departures that round to the printed one, it takes one whose arrivals do so too."""

    def misprints(day: Timetable) -> int:
        arrivals = ((visit.arrival, sheet.arrivals.get(visit.row, visit.arrival)) for visit in day.stops)
        return sum(abs(true - shown) > sheet.rounding for true, shown in arrivals)

    usual = timetable(problem, route, vehicle)
    low = sheet.departure - sheet.rounding
    high = sheet.departure + sheet.rounding
    departures = np.linspace(low, high, _DEPARTURES_TRIED + 2)[1:-1].tolist()
    if low <= usual.departure <= high:
        departures.insert(0, usual.departure)
    days = (drive(problem, route, vehicle, departure, sheet.break_place) for departure in departures)
    return min(days, key=misprints)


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
