"""Turning a problem into one that starts from an earlier plan, perhaps in the middle of the day."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.earlier_plan import NOBODY, EarlierDay, EarlierPlan, Incident
from momgrasp.engine.model.evaluator.evaluation import faults_of
from momgrasp.engine.model.evaluator.itinerary import trips_of, without_empty_trips
from momgrasp.engine.model.evaluator.timetables import show_time, timetable
from momgrasp.engine.model.fleet import MOST_TYPES, VehicleType
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.replanning.incidents import with_unavoidable_lateness
from momgrasp.engine.model.replanning.past import Past
from momgrasp.engine.model.replanning.printed_days import PrintedDay, with_printed_legs


def starting_from(
    problem: Problem,
    routes: Sequence[Sequence[int]],
    driving: Container[int] = (),
    days: Mapping[int, EarlierDay] | None = None,
) -> Problem:
    """The problem with an earlier plan, in which route k is vehicle k's, even where all vehicles are equal.

    The vehicles that are `driving` count as used, though they may have lost all their stops. `days` has what their
    drivers were told.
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
        days=days or {},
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


def as_of(
    problem: Problem, now: float, printed: Mapping[int, PrintedDay], incidents: Mapping[int, Incident] | None = None
) -> Problem:
    """Fixes what a problem's earlier plan has done or begun by a time.

    Some vehicles may have `printed` timetables, and some may have had `incidents`. Each of those must be a type.
    """
    incidents = incidents or {}
    past = Past(with_printed_legs(problem, printed, now), problem, now)
    for vehicle in problem.first_vehicles:
        past.fix(vehicle, printed.get(vehicle), incidents.get(vehicle, Incident()))
    problem = with_unavoidable_lateness(past.as_problem(incidents))
    assert problem.earlier is not None
    _check_past(problem, problem.earlier, now)
    return problem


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
            advice = "; if it has broken down or runs late, leave the files as they were, and add --breakdown or --late"
            raise InputError(f"{by_now}, {problem.vehicle_name(vehicle)} {fault}{advice}")
