"""The rules for a vehicle that has broken down, and for one that runs late."""

import math
from collections.abc import Sequence
from dataclasses import replace

from momgrasp.engine.model.earlier_plan import VehicleProgress
from momgrasp.engine.model.evaluator.itinerary import trips_of, without_empty_trips
from momgrasp.engine.model.evaluator.timetables import Timetable, drive, timetable
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.replanning.printed_days import with_hours


def broken_down(
    problem: Problem, vehicle_type: VehicleType, day: Timetable, moment: float, *, never_returns: bool
) -> tuple[VehicleType, VehicleProgress, list[int]]:
    """A vehicle's route ends at the last stop whose service has started. Also gives the stops whose goods it has.

    It `never_returns` if its timetable has been cut short already, so that `day` has a way home that was not driven.
    """
    served = without_empty_trips(problem, [visit.row for visit in day.visits if visit.start <= moment])
    trips_begun = sum(visit.reload and visit.leave <= moment for visit in day.visits)
    trip = trips_of(problem, [visit.row for visit in day.visits])[trips_begun]
    on_board = [row for row in trip if row not in served]
    on_board = [row for row in on_board if problem.needs_loading[row] or (problem.partners[row] or None) in served]
    if not served:
        return vehicle_type, VehicleProgress(day.departure, done=True), on_board

    trips = trips_of(problem, served)
    vehicle_type = replace(vehicle_type, max_stops=sum(map(len, trips)), max_trips=len(trips))
    is_home = len(served) == len(day.visits) and day.back <= moment and not never_returns
    if not is_home:
        vehicle_type = replace(vehicle_type, end=None, open_end=True)
    break_place = 2 * day.rest.visit + (not day.rest.before) if day.rest else math.inf
    if day.rest and break_place < 2 * len(served) - vehicle_type.open_end:
        vehicle_type = replace(vehicle_type, break_window=(day.rest.start, day.rest.start))
    else:
        vehicle_type = replace(vehicle_type, break_duration=0)
        break_place = 0
    progress = VehicleProgress(day.departure, tuple(served), int(break_place), done=True, trip=len(trips) - 1)
    return vehicle_type, progress, on_board


def without_stranded_shipments(problem: Problem, stranded: Sequence[int]) -> tuple[Problem, list[int]]:
    """No depot has a second copy of a shipment, so its pickup becomes a plain one. Also gives the deliveries."""
    deliveries = [row for row in stranded if problem.partners[row]]
    if not deliveries or problem.deliver_to is None:
        return problem, []
    deliver_to = problem.deliver_to.copy()
    deliver_to[problem.partners[deliveries]] = 0
    loads = problem.loads.copy()
    loads[deliveries] = 0
    return replace(problem, deliver_to=deliver_to, demand=loads[:, 0], more_loads=loads[:, 1:]), deliveries


def with_unavoidable_lateness(problem: Problem) -> Problem:
    """Stretches the limits that a late vehicle breaks with only what it has begun, and by no more than it needs.

    A shipment that is on board must be delivered, so its delivery may be as late as the vehicle is.
    """
    plan = problem.earlier
    assert plan is not None
    late = {vehicle: incident.late for vehicle, incident in plan.incidents.items() if incident.late}
    if not late:
        return problem
    due = problem.due.copy()
    types = [_within_depot_hours(problem, each) for each in plan.types]
    for vehicle, minutes in late.items():
        number = problem.type_number(vehicle)
        progress = plan.progress[number]
        if not (progress and progress.stops):
            continue
        shipped = [row for row in plan.routes[vehicle] if problem.partners[row] and plan.bound[row]]
        route = [*progress.stops, *(row for row in shipped if row not in progress.stops)]
        own = types[number]
        day = timetable(problem, route, vehicle)
        if own.break_duration and own.break_window[0] == own.break_window[1]:  # The break has been taken.
            visit, is_after = divmod(progress.passed_break_places, 2)
            day = drive(problem, route, vehicle, day.departure, (visit, not is_after))
        elif day.faults:  # What must be done leaves no time for the break, so the driver takes it afterwards.
            own = replace(own, break_duration=0)
        for stop in day.stops:
            due[stop.row] += max(0.0, stop.delay - problem.max_delay)
        types[number] = replace(
            own,
            shift=(own.shift[0], max(own.shift[1], day.back)),
            max_duration=max(own.max_duration, day.duration),
            max_work=own.max_work + minutes,
        )
        if own.last_row is not None:
            due[own.last_row] = max(due[own.last_row], day.back)
    return replace(with_hours(problem, problem.ready, due), earlier=replace(plan, types=tuple(types)))


def _within_depot_hours(problem: Problem, vehicle_type: VehicleType) -> VehicleType:
    """A depot may stay open for a late vehicle, and the others must still be back by its usual time."""
    start, end = vehicle_type.shift
    closing = math.inf if vehicle_type.last_row is None else problem.due.item(vehicle_type.last_row)
    return replace(vehicle_type, shift=(start, max(start, min(end, closing))))
