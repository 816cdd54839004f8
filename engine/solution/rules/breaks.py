"""A driver takes one break, and a day may have a limit on its length. Both leave a choice among timetables.

`model/timetables.py` defines that choice. Here a break is a stop like any other, at no distance from the customer
before or after it, so each place for it is tried in O(1).
"""

from typing import NamedTuple

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.model.fleet import MOST_TYPES
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import NEVER, Record, State, fill, record
from momgrasp.engine.solution.routes import head, spend, tail
from momgrasp.engine.solution.timing import (
    STOP,
    Prefix,
    Times,
    added_delay,
    empty_prefix,
    join,
    prefix_of,
    service_start,
    step,
)

NO_BREAK = 0  # Otherwise, 2p is before the service at place p of the route, and 2p + 1 is after it.

BREAKS = record(
    exist=bool,
    stops=(STOP, MOST_TYPES),  # Each type's break. One that takes no time is none.
    passed_places=(np.int64, MOST_TYPES),  # How many places for it a vehicle under way has passed.
)


class Day(NamedTuple):
    """One timetable of a route."""

    feasible: bool
    break_place: int
    departure: float
    end: float
    delay: float


def set_up(data: Record, problem: Problem) -> None:
    """Fills in the rule's part of the problem's record."""
    windows = np.array([each.break_window for each in problem.types]) - data["time_origin"]
    due = np.minimum(windows[:, 1], NEVER)
    durations = [each.break_duration for each in problem.types]
    progress = map(problem.progress_of, problem.first_vehicles)
    passed = [each.passed_break_places if each else 0 for each in progress]
    fill(data["breaks"], exist=any(durations), passed_places=passed)
    fill(data["breaks"]["stops"], ready=windows[:, 0], due=due, deadline=due + data["time_slack"], service=durations)


@inline
def break_due(state: State, vehicle_type: int, departure: float, end: float) -> float:
    """The length of the break that a day needs. It needs none if it starts late enough, or ends soon enough."""
    if not state.problem.breaks.exist:
        return 0.0
    rest = state.problem.breaks.stops[vehicle_type]
    tie = state.problem.time_tie
    return rest.service if departure < rest.ready - tie and end > rest.due + tie else 0.0


@inline
def may_leave_later(state: State, vehicle: Record, duration: float) -> bool:
    """Whether a day is over a limit that a later departure could keep, at the price of some delay."""
    return state.problem.soft_windows and duration > min(vehicle.max_duration, state.goals.longest)


@kernel
def best_day(state: State, number: int, times: Times) -> Day:
    """The best timetable of a route that has no time warp, given its times without a break."""
    visits = state.plan.visits
    route = state.plan.routes[number]
    vehicle = state.problem.types[route.vehicle_type]
    rest = state.problem.breaks.stops[route.vehicle_type]
    best = _within_limits(state, number, Day(True, NO_BREAK, times.departure, times.end, route.delay))
    if not (best.feasible and break_due(state, route.vehicle_type, best.departure, best.end)):
        return best

    best = Day(False, NO_BREAK, times.departure, times.end, route.delay)
    visit = visits[head(state, number)]
    if rest.ready <= vehicle.last_departure:
        late_start = empty_prefix(rest.ready, vehicle.last_departure)
        best = _better_day(state, best, NO_BREAK, late_start, visit.leg_time, visit)

    first = 2 + state.problem.breaks.passed_places[route.vehicle_type]
    has_open_end = vehicle.end == state.problem.rows
    for place in range(2, 2 * route.size + 2 - has_open_end):
        after_service = place % 2
        if after_service:
            visit = visits[visit.next]
        drive_before = 0.0 if after_service else visit.leg_time
        if visit.leave + drive_before > rest.deadline:
            break
        if place >= first:
            rested = step(prefix_of(visit), drive_before, 0.0, rest)
            best = _better_day(state, best, place, rested, visit.leg_time - drive_before, visit)
    spend(state, 4 * route.size)
    return best


@kernel
def _better_day(state: State, best: Day, break_place: int, prefix: Prefix, leg_time: float, visit: Record) -> Day:
    """The better of a day, and the one that goes on from a prefix to what follows a visit."""
    times = join(prefix, leg_time, state.plan.visits[visit.next])
    if times.warp > state.problem.time_slack:
        return best
    delay = state.plan.visits[tail(state, visit.route)].delay
    if state.problem.soft_windows:
        delay += added_delay(state, visit.next, prefix.leave + leg_time)
    day = _within_limits(state, visit.route, Day(True, break_place, times.departure, times.end, delay))
    if not (day.feasible and best.feasible):
        return day if day.feasible else best
    own = _ranks(state, day)
    others = _ranks(state, best)
    for index in range(len(own)):
        if abs(own[index] - others[index]) > state.problem.time_tie:
            return day if own[index] < others[index] else best
    return best


@inline
def _ranks(state: State, day: Day) -> tuple[float, float, float, float, float]:
    """What makes a timetable better than another, the weightiest first."""
    goals = state.goals
    duration = day.end - day.departure
    overrun = max(0.0, day.end - goals.latest_end) + max(0.0, duration - goals.longest)
    return overrun, day.end * goals.earliest_end_first, day.delay, duration, day.end


@kernel
def _within_limits(state: State, number: int, day: Day) -> Day:
    """A day that leaves later, and so is late at some stops, if only that keeps a limit on its length."""
    problem = state.problem
    vehicle = problem.types[state.plan.routes[number].vehicle_type]
    duration = day.end - day.departure
    if may_leave_later(state, vehicle, duration):
        max_duration = vehicle.max_duration - problem.time_slack
        for longest in (min(state.goals.longest, max_duration), max_duration):
            departure = day.end - longest
            if duration > longest + problem.time_tie and departure <= vehicle.last_departure:
                driven = drive(state, number, departure, day.break_place)
                if driven.warp <= problem.time_slack and driven.leave <= day.end + problem.time_slack:
                    return Day(True, day.break_place, departure, day.end, driven.delay)
    return Day(duration <= vehicle.max_duration, day.break_place, day.departure, day.end, day.delay)


@kernel
def drive(state: State, number: int, departure: float, break_place: int) -> Prefix:
    """Drives a whole route from a departure. Its arrivals and starts are left in `search.walk`."""
    route = state.plan.routes[number]
    rest = state.problem.breaks.stops[route.vehicle_type]
    walk = state.search.walk
    walk.arrival[0] = walk.start[0] = departure
    prefix = empty_prefix(departure, departure)
    visit = state.plan.visits[head(state, number)]
    for place in range(1, route.size + 2):
        leg_time = visit.leg_time
        visit = state.plan.visits[visit.next]
        stop = state.problem.stops[visit.stop]
        walk.arrival[place] = prefix.leave + leg_time
        if break_place == 2 * place:
            prefix = step(prefix, leg_time, 0.0, rest)
            leg_time = 0.0
        walk.start[place] = service_start(prefix.leave + leg_time, stop)
        prefix = step(prefix, leg_time, 0.0, stop)
        if break_place == 2 * place + 1:
            prefix = step(prefix, 0.0, 0.0, rest)
    spend(state, route.size)
    return prefix
