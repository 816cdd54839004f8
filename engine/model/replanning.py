"""Turning a problem into one that starts from an earlier plan, perhaps in the middle of the day."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.earlier_plan import NOBODY, EarlierPlan, Progress
from momgrasp.engine.model.evaluation import faults_of
from momgrasp.engine.model.fleet import MOST_TYPES, VehicleType
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import Timetable, show_time, timetable

Span = tuple[float, float]


def starting_from(problem: Problem, routes: Sequence[Sequence[int]]) -> Problem:
    """Route k is vehicle k's, even where all are equal."""
    for row, visits in Counter(row for route in routes for row in route).items():
        if visits > 1:
            raise InputError(f"{problem.label(row)} is served {visits} times, so it has no one vehicle")
    if not problem.fleet:
        problem = replace(problem, vehicles=min(problem.vehicles, max(problem.customers, len(routes))))
    firsts, origins, types = zip(*_types_apart(problem, routes), strict=True)
    if len(types) > MOST_TYPES:
        raise InputError(f"with its routes, {len(types):,} vehicles must be told apart, and the limit is {MOST_TYPES}")
    owners, numbers = np.full(len(problem.demand), NOBODY), {first: number for number, first in enumerate(firsts)}
    for vehicle, route in enumerate(routes):
        owners[list(route)] = numbers.get(vehicle, len(types))
    unbound = np.zeros(len(owners), bool)
    plan = EarlierPlan(tuple(map(tuple, routes)), types, origins, (None,) * len(types), owners, unbound, None)
    return replace(problem, earlier=plan)


def _types_apart(problem: Problem, routes: Sequence[Sequence[int]]) -> Iterator[tuple[int, int, VehicleType]]:
    """The first vehicle, the place in the fleet and the type: of each that has a route, and of the runs between."""

    def identity(vehicle: int) -> tuple[int, int]:
        return problem.type_number(vehicle), vehicle if vehicle < len(routes) and len(routes[vehicle]) else NOBODY

    for (origin, _), equal in groupby(range(problem.vehicles), identity):
        first, *others = equal
        name = problem.vehicle_name(first) + (f" to {problem.vehicle_name(others[-1])}" if others else "")
        yield first, origin, replace(problem.types[origin], name=name, count=1 + len(others))


def as_of(problem: Problem, now: float, departures: Mapping[int, Span]) -> Problem:
    """Fixes what a problem's earlier plan has done or begun by a time.

    `departures` says of some vehicles between which times they left, since a changed list may call for another.
    """
    assert problem.earlier is not None
    plan, due, bound = problem.earlier, problem.due.copy(), np.zeros(len(problem.due), bool)
    types, progress = list(plan.types), list(plan.progress)
    for number, vehicle in enumerate(problem.first_vehicles):
        day = _day_of(problem, number, departures.get(vehicle, (-math.inf, math.inf)))
        if day is None or day.departure > now:
            types[number], progress[number] = _at_the_depot(problem, types[number], now)
            continue
        types[number], progress[number] = _under_way(types[number], day, now)
        for at, visit in enumerate(day.visits):
            begun = at < len((progress[number] or Progress(0)).stops)
            bound[visit.row] = begun or problem.pickup is None or not problem.pickup[visit.row]
            due[visit.row] += begun * max(0.0, visit.delay - problem.max_delay)  # that cannot be mended any more
    plan = replace(plan, types=tuple(types), progress=tuple(progress), bound=bound, now=now)
    _check_past(problem := replace(problem, due=due, earlier=plan), now)
    return problem


def _day_of(problem: Problem, number: int, left: Span) -> Timetable | None:
    """A type's timetable in the earlier plan."""
    assert problem.earlier is not None
    plan, vehicle = problem.earlier, problem.first_vehicles[number]
    if not (vehicle < len(plan.routes) and (route := plan.routes[vehicle])):
        return None
    day = timetable(problem, route, vehicle)
    if left[0] <= day.departure <= left[1]:
        return day
    return timetable(problem, route, vehicle, Progress(min(left[1], max(left[0], day.departure))))


def _at_the_depot(problem: Problem, kind: VehicleType, now: float) -> tuple[VehicleType, Progress | None]:
    opening = max(now, kind.shift[0], problem.ready.item(kind.start))
    if opening > kind.shift[1]:
        return kind, Progress(opening, done=True)
    return replace(kind, shift=(opening, kind.shift[1])), Progress(opening) if problem.depart == "opening" else None


def _under_way(kind: VehicleType, day: Timetable, now: float) -> tuple[VehicleType, Progress]:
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
    return kind, Progress(day.departure, tuple(visit.row for visit in visits), past_pauses, left == len(leaves))


def _check_past(problem: Problem, now: float) -> None:
    for vehicle in problem.first_vehicles:
        if (progress := problem.progress_of(vehicle)) and progress.stops:
            for fault in faults_of(problem, timetable(problem, progress.stops, vehicle)):
                by_now = f"with only what it has begun by {show_time(problem, now)}"
                raise InputError(f"{by_now}, {problem.vehicle_name(vehicle)} {fault}")
