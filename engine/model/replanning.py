"""Turning a problem into one that starts from an earlier plan, perhaps in the middle of the day."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.earlier_plan import NOBODY, EarlierPlan, VehicleProgress
from momgrasp.engine.model.evaluation import faults_of
from momgrasp.engine.model.fleet import MOST_TYPES, VehicleType
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import Pause, Timetable, drive, show_time, timetable

_DEPARTURES_TRIED = 24  # among those that are printed alike


class PrintedDay(NamedTuple):
    """What a driver's timetable says. A changed list may call for another departure or break, but these were made."""

    departure: float
    arrivals: Mapping[int, float]  # by row
    pause: Pause
    rounding: float  # how far a true time may be from the printed one


def starting_from(problem: Problem, routes: Sequence[Sequence[int]], driving: Container[int] = ()) -> Problem:
    """Route k is vehicle k's, even where all are equal. Those that are `driving` may have lost all their stops."""
    for row, visits in Counter(row for route in routes for row in route).items():
        if visits > 1:
            raise InputError(f"{problem.label(row)} is served {visits} times, so it has no one vehicle")
    if not problem.fleet:
        problem = replace(problem, vehicles=min(problem.vehicles, max(problem.customers, len(routes))))
    firsts, origins, types = zip(*_types_apart(problem, routes, driving), strict=True)
    if len(types) > MOST_TYPES:
        raise InputError(f"with its routes, {len(types):,} vehicles must be told apart, and the limit is {MOST_TYPES}")
    owners, numbers = np.full(len(problem.demand), NOBODY), {first: number for number, first in enumerate(firsts)}
    for vehicle, route in enumerate(routes):
        owners[list(route)] = numbers.get(vehicle, len(types))
    unbound = np.zeros(len(owners), bool)
    plan = EarlierPlan(tuple(map(tuple, routes)), types, origins, (None,) * len(types), owners, unbound, None)
    return replace(problem, earlier=plan)


def _types_apart(
    problem: Problem, routes: Sequence[Sequence[int]], driving: Container[int]
) -> Iterator[tuple[int, int, VehicleType]]:
    """The first vehicle, the place in the fleet and the type: of each that has a route, and of the runs between."""

    def identity(vehicle: int) -> tuple[int, int]:
        used = vehicle in driving or (vehicle < len(routes) and len(routes[vehicle]))
        return problem.type_number(vehicle), vehicle if used else NOBODY

    for (origin, _), equal in groupby(range(problem.vehicles), identity):
        first, *others = equal
        name = problem.vehicle_name(first) + (f" to {problem.vehicle_name(others[-1])}" if others else "")
        yield first, origin, replace(problem.types[origin], name=name, count=1 + len(others))


def as_of(problem: Problem, now: float, printed: Mapping[int, PrintedDay]) -> Problem:
    """Fixes what a problem's earlier plan has done or begun by a time. Some vehicles may have `printed` timetables."""
    assert problem.earlier is not None
    plan, due, bound = problem.earlier, problem.due.copy(), np.zeros(len(problem.due), bool)
    types, progress = list(plan.types), list(plan.progress)
    for number, vehicle in enumerate(problem.first_vehicles):
        route, known = plan.routes[vehicle] if vehicle < len(plan.routes) else (), printed.get(vehicle)
        if known and known.departure <= now and not route:
            progress[number] = VehicleProgress(known.departure, done=True)
            continue
        day = _day_of(problem, route, vehicle, known) if route else None
        if day is None or day.departure > now:
            types[number], progress[number] = _at_the_depot(problem, types[number], now)
            continue
        types[number], so_far = _under_way(types[number], day, now)
        progress[number] = so_far
        for at, visit in enumerate(day.visits):
            begun = at < len(so_far.stops)
            bound[visit.row] = begun or problem.pickup is None or not problem.pickup[visit.row]
            due[visit.row] += begun * max(0.0, visit.delay - problem.max_delay)  # that cannot be mended any more
    plan = replace(plan, types=tuple(types), progress=tuple(progress), bound=bound, now=now)
    _check_past(problem := replace(problem, due=due, earlier=plan), now)
    return problem


def _day_of(problem: Problem, route: Sequence[int], vehicle: int, printed: PrintedDay | None) -> Timetable:
    """Of the departures that round to the printed one, it takes one whose arrivals round to theirs."""
    usual = timetable(problem, route, vehicle)
    if printed is None:
        return usual

    def misprints(day: Timetable) -> int:
        arrivals = ((visit.arrival, printed.arrivals.get(visit.row, visit.arrival)) for visit in day.visits)
        return sum(abs(true - shown) > printed.rounding for true, shown in arrivals)

    low, high = printed.departure - printed.rounding, printed.departure + printed.rounding
    others = np.linspace(low, high, _DEPARTURES_TRIED + 2)[1:-1].tolist()
    departures = [usual.departure] * (low <= usual.departure <= high) + others
    days = (drive(problem, route, vehicle, departure, printed.pause) for departure in departures)
    return min(days, key=misprints)


def _at_the_depot(problem: Problem, kind: VehicleType, now: float) -> tuple[VehicleType, VehicleProgress | None]:
    opening = max(now, kind.shift[0], problem.ready.item(kind.start))
    if opening > kind.shift[1]:
        return kind, VehicleProgress(opening, done=True)
    progress = VehicleProgress(opening) if problem.depart == "opening" else None
    return replace(kind, shift=(opening, kind.shift[1])), progress


def _under_way(kind: VehicleType, day: Timetable, now: float) -> tuple[VehicleType, VehicleProgress]:
    """A vehicle keeps to the leg that it is driving. A break has begun once the driver waits for it."""
    rest, leaves = day.rest, [visit.leave for visit in day.visits]
    if rest and not rest.before:
        leaves[rest.visit] = rest.end
    left = sum(time <= now for time in leaves)
    visits, (earliest, latest) = day.visits[: left + 1], kind.break_window
    past_pauses = 2 * len(visits) - 1 - (visits[-1].start > now)
    if rest and (day.visits[rest.visit].arrival if rest.before else day.visits[rest.visit].leave) <= now:
        kind, past_pauses = replace(kind, break_window=(rest.start, rest.start)), 2 * rest.visit + (not rest.before)
    elif day.departure >= earliest or now > latest or left == len(leaves):
        kind = replace(kind, break_duration=0)
    else:
        kind = replace(kind, break_window=(max(earliest, now), latest))
    return kind, VehicleProgress(day.departure, tuple(visit.row for visit in visits), past_pauses, left == len(leaves))


def _check_past(problem: Problem, now: float) -> None:
    for vehicle in problem.first_vehicles:
        if (progress := problem.progress_of(vehicle)) and progress.stops:
            for fault in faults_of(problem, timetable(problem, progress.stops, vehicle)):
                by_now = f"with only what it has begun by {show_time(problem, now)}"
                raise InputError(f"{by_now}, {problem.vehicle_name(vehicle)} {fault}")
