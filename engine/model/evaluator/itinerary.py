"""A route on a vehicle, before any time is chosen: where it calls, what it drives, and what it carries.

A route lists the rows of its stops. A depot's row among them is a *reload*, which ends one *trip* and starts the next.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from momgrasp.engine.model.problem import Problem

Window = tuple[float, float]


class Call(NamedTuple):
    """A stop or a reload, with the leg that leads to it."""

    row: int
    reload: bool
    windows: Sequence[Window]  # A reload's one window opens so late that its trip leaves after the last release.
    service: float
    distance: float
    time: float


class Itinerary(NamedTuple):
    vehicle: int
    opening: float  # The earliest departure.
    calls: Sequence[Call]
    last_distance: float  # The last leg leads to the end depot. It is 0 where the end is open.
    last_time: float
    loads: Sequence[float]  # What is on board of the first kind of load, on leaving the depot and each call.
    faults: tuple[str, ...]  # Words for each leg that cannot be driven.


def trips_of(problem: Problem, route: Sequence[int]) -> list[list[int]]:
    """The stops of each trip."""
    trips: list[list[int]] = [[]]
    for row in route:
        if row < problem.depots:
            trips.append([])
        else:
            trips[-1].append(row)
    return trips


def without_empty_trips(problem: Problem, route: Sequence[int]) -> list[int]:
    """A route less the depots that do not stand between two stops."""
    kept: list[int] = []
    for row in route:
        if row >= problem.depots or (kept and kept[-1] >= problem.depots):
            kept.append(row)
    return kept[:-1] if kept and kept[-1] < problem.depots else kept


def itinerary(problem: Problem, route: Sequence[int], vehicle: int) -> Itinerary:
    vehicle_type = problem.type_of(vehicle)
    legs = problem.legs_of(vehicle_type)
    opening, *trip_openings = _trip_openings(problem, route, vehicle)
    reload_time = vehicle_type.reload or 0.0

    calls = []
    here = vehicle_type.start
    for row in map(int, route):
        if row < problem.depots:
            opens = max(problem.ready.item(row), trip_openings.pop(0) - reload_time)
            calls.append(Call(row, True, [(opens, problem.due.item(row))], reload_time, *legs.between(here, row)))
        else:
            calls.append(Call(row, False, problem.windows_of(row), problem.service.item(row), *legs.between(here, row)))
        here = row
    end = vehicle_type.last_row
    last_leg = (0.0, 0.0) if end is None else legs.between(here, end)

    rows = [vehicle_type.start, *route, *([] if end is None else [end])]
    faults = tuple(
        f"goes from {problem.label(origin)} to {problem.label(destination)}, a leg that cannot be driven"
        for origin, destination in (pairwise(rows) if problem.has_forbidden_legs else ())
        if not legs.can_drive(origin, destination)
    )
    return Itinerary(vehicle, opening, calls, *last_leg, loads_along(problem, route, 0, vehicle), faults)


def _trip_openings(problem: Problem, route: Sequence[int], vehicle: int) -> list[float]:
    """The time before which each trip cannot leave."""
    vehicle_type = problem.type_of(vehicle)
    progress = problem.progress_of(vehicle)
    openings = []
    for number, trip in enumerate(trips_of(problem, route)):
        opening = -math.inf if problem.release is None else float(problem.release[trip].max(initial=0))
        if number == 0:
            first = (
                progress.departure if progress else max(vehicle_type.shift[0], problem.ready.item(vehicle_type.start))
            )
            opening = max(opening, first)
        elif progress and number > progress.trip:
            opening = max(opening, progress.next_trip)
        openings.append(opening)
    return openings


def loads_along(problem: Problem, route: Sequence[int], dimension: int, vehicle: int) -> list[float]:
    """What is on board of one kind of load, on leaving the depot, each stop and each reload."""
    progress = problem.progress_of(vehicle)
    loads: list[float] = []
    for number, trip in enumerate(trips_of(problem, route)):
        is_under_way = progress and progress.stops and number == progress.trip
        undeliverable = _undeliverable(problem, trip, dimension, vehicle) if is_under_way else 0.0
        amounts = (problem.deliveries.item(row, dimension) for row in reversed(trip))
        to_deliver = list(accumulate(amounts, initial=undeliverable))[::-1]
        if problem.takes_on_loads:
            changes = (problem.collections.item(row, dimension) + problem.shipped.item(row, dimension) for row in trip)
            taken_on = accumulate(changes, initial=0.0)
            to_deliver = [max(0.0, sum(parts)) for parts in zip(to_deliver, taken_on, strict=True)]
        loads += to_deliver
    return loads


def _undeliverable(problem: Problem, trip: Sequence[int], dimension: int, vehicle: int) -> float:
    """What a trip under way has on board for orders that were cancelled, and for stops that it now leaves out."""
    progress = problem.progress_of(vehicle)
    assert problem.earlier and progress
    left_out = problem.earlier.on_trip_under_way(problem.type_number(vehicle))
    left_out[list(trip)] = False
    cancelled = progress.undeliverable[dimension] if progress.undeliverable else 0.0
    return cancelled + float(problem.deliveries[left_out, dimension].sum())
