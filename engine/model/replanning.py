"""Turning a problem into one that starts from an earlier plan, perhaps in the middle of the day."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.earlier_plan import NOBODY, EarlierPlan, VehicleProgress
from momgrasp.engine.model.evaluation import faults_of
from momgrasp.engine.model.fleet import MOST_TYPES, VehicleType
from momgrasp.engine.model.itinerary import trips_of, without_empty_trips
from momgrasp.engine.model.printed_days import PrintedDay, after_detours, day_so_far, undeliverable, with_hours
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import Timetable, show_time, timetable


def starting_from(problem: Problem, routes: Sequence[Sequence[int]], driving: Container[int] = ()) -> Problem:
    """The problem with an earlier plan, in which route k is vehicle k's, even where all vehicles are equal.

    The vehicles that are `driving` count as used, though they may have lost all their stops.
    """
    routes = [without_empty_trips(problem, route) for route in routes]
    for row, visits in Counter(row for route in routes for row in route if row >= problem.depots).items():
        if visits > 1:
            raise InputError(f"{problem.label(row)} is served {visits} times, so it has no one vehicle")
    if not problem.fleet:
        problem = replace(problem, vehicles=min(problem.vehicles, max(problem.customers, len(routes))))
    first_vehicles, places_in_fleet, types = zip(*_types_apart(problem, routes, driving), strict=True)
    if len(types) > MOST_TYPES:
        raise InputError(f"with its routes, {len(types):,} vehicles must be told apart, and the limit is {MOST_TYPES}")
    type_numbers = {first: number for number, first in enumerate(first_vehicles)}
    owners = np.full(len(problem.demand), NOBODY)
    trips = np.zeros_like(owners)
    for vehicle, route in enumerate(routes):
        for number, trip in enumerate(trips_of(problem, route)):
            owners[trip] = type_numbers.get(vehicle, len(types))
            trips[trip] = number
    plan = EarlierPlan(
        routes=tuple(map(tuple, routes)),
        types=types,
        places_in_fleet=places_in_fleet,
        progress=(None,) * len(types),
        owners=owners,
        bound=np.zeros(len(owners), bool),
        trips=trips,
        now=None,
    )
    return replace(problem, earlier=plan)


def _types_apart(
    problem: Problem, routes: Sequence[Sequence[int]], driving: Container[int]
) -> Iterator[tuple[int, int, VehicleType]]:
    """Makes a type of each vehicle in use, and one of each run of equal vehicles between those.

    Each type comes after its first vehicle and its place in the fleet.
    """

    def identity(vehicle: int) -> tuple[int, int]:
        used = vehicle in driving or (vehicle < len(routes) and len(routes[vehicle]))
        return problem.type_number(vehicle), vehicle if used else NOBODY

    for (place_in_fleet, _), equal in groupby(range(problem.vehicles), identity):
        first, *others = equal
        name = problem.vehicle_name(first) + (f" to {problem.vehicle_name(others[-1])}" if others else "")
        yield first, place_in_fleet, replace(problem.types[place_in_fleet], name=name, count=1 + len(others))


def as_of(problem: Problem, now: float, printed: Mapping[int, PrintedDay]) -> Problem:
    """Fixes what a problem's earlier plan has done or begun by a time. Some vehicles may have `printed` timetables."""
    plan = problem.earlier
    assert plan is not None
    listed = problem
    problem = after_detours(problem, list(printed.values()), now)
    due = problem.due.copy()
    release = np.zeros(len(due)) if problem.release is None else problem.release.copy()
    bound = np.zeros(len(due), bool)
    types = list(plan.types)
    progress = list(plan.progress)
    for number, vehicle in enumerate(problem.first_vehicles):
        route = plan.routes[vehicle] if vehicle < len(plan.routes) else ()
        sheet = printed.get(vehicle)
        if sheet and sheet.departure <= now and not route:
            progress[number] = VehicleProgress(sheet.departure, done=True)
            continue
        back = sheet.away_until(now) if sheet else 0.0
        reloaded = back + (types[number].reload or 0) if back else 0.0
        day = day_so_far(problem, route, vehicle, sheet) if route else None
        if day is None or day.departure > now:
            types[number], progress[number] = _at_the_depot(problem, types[number], max(now, reloaded))
            continue
        types[number], so_far = _under_way(types[number], day, now)
        trips = trips_of(problem, route)
        trip = trips[so_far.trip]
        cancelled = undeliverable(problem, vehicle, trip, sheet.trips[so_far.trip], now) if sheet else ()
        progress[number] = so_far._replace(undeliverable=cancelled, next_trip=max(so_far.next_trip, reloaded))
        release[trips[0]] = np.minimum(release[trips[0]], day.departure)  # It has left, whatever the list now says.
        reloads = (visit for visit in day.visits if visit.reload)
        for gone, reload in zip(trips[1 : so_far.trip + 1], reloads, strict=False):
            release[gone[0]] = reload.leave  # This stays, even if the stop that decided it is left out.
        begun = [visit for visit in day.visits[: len(so_far.stops)] if not visit.reload]
        for visit in begun:
            bound[visit.row] = True
            due[visit.row] += max(0.0, visit.delay - problem.max_delay)  # Its lateness can no longer be mended.
        bound[trip] |= problem.needs_loading[trip] | bound[problem.partners[trip]]
    plan = replace(plan, types=tuple(types), progress=tuple(progress), bound=bound, now=now, listed=listed)
    problem = replace(with_hours(problem, problem.ready, due), release=release, earlier=plan)
    _check_past(problem, plan, now)
    return problem


def _at_the_depot(
    problem: Problem, vehicle_type: VehicleType, now: float
) -> tuple[VehicleType, VehicleProgress | None]:
    """A vehicle that has not left can leave no sooner than now."""
    shift_start, shift_end = vehicle_type.shift
    opening = max(now, shift_start, problem.ready.item(vehicle_type.start))
    if opening > shift_end:
        return vehicle_type, VehicleProgress(opening, done=True)
    progress = VehicleProgress(opening) if problem.depart == "opening" else None
    return replace(vehicle_type, shift=(opening, shift_end)), progress


def _under_way(vehicle_type: VehicleType, day: Timetable, now: float) -> tuple[VehicleType, VehicleProgress]:
    """A vehicle keeps to the leg that it is driving. A break has begun once the driver waits for it.

    A trip that has not left its depot is not begun, even if it is being loaded.
    """
    rest = day.rest
    leaves = [visit.leave for visit in day.visits]
    if rest and not rest.before:
        leaves[rest.visit] = rest.end
    left_behind = sum(time <= now for time in leaves)
    begun = day.visits[: left_behind + 1]
    passed_places = 2 * len(begun) - 1 - (begun[-1].start > now)
    done = left_behind == len(leaves)
    next_trip = now + (vehicle_type.reload or 0)
    if begun[-1].reload:
        next_trip = max(now, min(now, begun[-1].start) + (vehicle_type.reload or 0))
        begun = begun[:-1]
        done = True
    elif done and vehicle_type.last_row not in (None, vehicle_type.start):  # It is bound for another depot.
        vehicle_type = replace(vehicle_type, max_trips=day.trips)
    trip = sum(visit.reload for visit in begun)
    is_over = done and trip + 1 >= vehicle_type.trips

    break_from, break_to = vehicle_type.break_window
    if rest and (day.visits[rest.visit].arrival if rest.before else day.visits[rest.visit].leave) <= now:
        vehicle_type = replace(vehicle_type, break_window=(rest.start, rest.start))
        passed_places = 2 * rest.visit + (not rest.before)
    elif day.departure >= break_from or now > break_to or is_over:
        vehicle_type = replace(vehicle_type, break_duration=0)
    else:
        vehicle_type = replace(vehicle_type, break_window=(max(break_from, now), break_to))
    rows = tuple(visit.row for visit in begun)
    return vehicle_type, VehicleProgress(day.departure, rows, passed_places, done, trip=trip, next_trip=next_trip)


def _check_past(problem: Problem, plan: EarlierPlan, now: float) -> None:
    """Refuses a past from which no feasible route can follow.

    The way home counts only where no detour is shorter or faster. Elsewhere, further stops may be what makes it fit.
    """

    @cache
    def has_shortcut_to(end: int) -> bool:
        matrices = (matrix for legs in problem.ways_to_drive.values() for matrix in legs)
        return any(((matrix + matrix[:, end]).min(axis=1) < matrix[:, end]).any() for matrix in matrices)

    @cache
    def without_ways_home() -> Problem:
        types = tuple(replace(each, end=None, open_end=True) for each in plan.types)
        return replace(problem, earlier=replace(plan, types=types))

    def first_fault(variant: Problem, vehicle: int, stops: Sequence[int]) -> str:
        return next(faults_of(variant, timetable(variant, stops, vehicle)), "")

    for vehicle, vehicle_type, progress in zip(problem.first_vehicles, plan.types, plan.progress, strict=True):
        if not (progress and progress.stops):
            continue
        fault = first_fault(problem, vehicle, progress.stops)
        if fault and vehicle_type.last_row is not None and has_shortcut_to(vehicle_type.last_row):
            fault = first_fault(without_ways_home(), vehicle, progress.stops)
        if fault:
            by_now = f"with only what it has begun by {show_time(problem, now)}"
            raise InputError(f"{by_now}, {problem.vehicle_name(vehicle)} {fault}")
