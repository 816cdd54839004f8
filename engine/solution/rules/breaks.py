"""A driver takes one break, and a day may have a limit on its length. Both leave a choice among timetables.

`model/timetables.py` defines that choice. Here a break is a stop like any other, at no distance from the customer or
the reload before or after it, so each place for it is tried in O(1). Where stops have several windows, the route is
driven once for each set of them that some departure meets.
"""

import math
from typing import NamedTuple

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.model.fleet import MOST_TYPES
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import NEVER, Record, State, fill, record
from momgrasp.engine.solution.routes import head, spend, tail
from momgrasp.engine.solution.rules import trips, windows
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

NO_BREAK = 0  # Otherwise, 2p is before the service at call p of the route, and 2p + 1 is after it.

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
    visit = visits[head(state, number)]
    best = Day(False, NO_BREAK, times.departure, times.end, route.delay)
    if route.has_gaps:
        best, needs_break = _best_of_windows(state, best, number, visit.leave, NO_BREAK)
        if not needs_break:
            return best
    else:
        day = _within_limits(state, number, Day(True, NO_BREAK, times.departure, times.end, route.delay))
        if not (day.feasible and break_due(state, route.vehicle_type, day.departure, day.end)):
            return day

    if rest.ready <= vehicle.last_departure:
        late_start = empty_prefix(rest.ready, vehicle.last_departure)
        best = _better_day(state, best, NO_BREAK, late_start, visit.leg_time, visit)

    first = 2 + state.problem.breaks.passed_places[route.vehicle_type]
    has_open_end = vehicle.end == state.problem.rows
    for place in range(2, 2 * (route.size + route.reloads) + 2 - has_open_end):
        after_service = place % 2
        if after_service:
            visit = visits[visit.onward]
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
    times = join(prefix, leg_time, state.plan.visits[visit.onward])
    if times.warp > state.problem.time_slack:
        return best
    route = state.plan.routes[visit.route]
    if route.has_gaps or (route.reloads and state.problem.soft_windows):  # No join tells the times of those.
        earliest = state.plan.visits[head(state, visit.route)].leave if break_place else prefix.leave
        return _best_of_windows(state, best, visit.route, earliest, break_place)[0]
    delay = state.plan.visits[tail(state, visit.route)].delay
    if state.problem.soft_windows:
        delay += added_delay(state, visit.next, prefix.leave + leg_time)
    day = _within_limits(state, visit.route, Day(True, break_place, times.departure, times.end, delay))
    return _better_of(state, best, day)


@kernel
def _best_of_windows(state: State, best: Day, number: int, earliest: float, break_place: int) -> tuple[Day, bool]:
    """The best of a day, and those that set out from some time on. Also whether any of those lacks its break."""
    vehicle_type = state.plan.routes[number].vehicle_type
    latest = state.plan.visits[head(state, number)].departure_high
    needs_break = False
    while earliest <= latest:
        driven, last_to_meet = drive(state, number, empty_prefix(earliest, latest), break_place)
        if driven.warp > state.problem.time_slack:
            break
        day = _within_limits(state, number, Day(True, break_place, driven.departure_low, driven.leave, driven.delay))
        if day.feasible and not break_place and break_due(state, vehicle_type, day.departure, day.end):
            needs_break = True
        else:
            best = _better_of(state, best, day)
        if driven.leave - driven.departure_low <= driven.busy + state.problem.time_slack:  # No day can be shorter.
            break
        earliest = last_to_meet + 2 * state.problem.time_tie
    return best, needs_break


@inline
def _better_of(state: State, best: Day, day: Day) -> Day:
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
                driven = drive(state, number, empty_prefix(departure, departure), day.break_place)[0]
                if driven.warp <= problem.time_slack and driven.leave <= day.end + problem.time_slack:
                    return Day(True, day.break_place, departure, day.end, driven.delay)
    return Day(duration <= vehicle.max_duration, day.break_place, day.departure, day.end, day.delay)


@kernel
def drive(state: State, number: int, prefix: Prefix, break_place: int) -> tuple[Prefix, float]:
    """Drives a whole route from an empty prefix. Its arrivals and starts are left in `search.walk`.

    It also returns the last departure at which no stop passes on from its window to a later one.
    """
    route = state.plan.routes[number]
    rest = state.problem.breaks.stops[route.vehicle_type]
    walk = state.search.walk
    walk.arrival[0] = walk.start[0] = prefix.leave
    last_to_meet = math.inf
    visit = state.plan.visits[head(state, number)]
    for place in range(1, route.size + route.reloads + 2):
        leg_time = visit.leg_time
        outermost = trips.stop_at(state, visit.onward)
        visit = state.plan.visits[visit.onward]
        walk.arrival[place] = prefix.leave + leg_time
        if break_place == 2 * place:
            prefix = step(prefix, leg_time, 0.0, rest)
            leg_time = 0.0
        stop = outermost
        if route.has_gaps:
            stop = windows.met(state, visit.stop, outermost, prefix.leave + leg_time)
            if stop.due < outermost.due:
                last_to_meet = min(last_to_meet, stop.due - prefix.busy - leg_time)
        walk.start[place] = service_start(prefix.leave + leg_time, stop)
        prefix = step(prefix, leg_time, 0.0, stop)
        if break_place == 2 * place + 1:
            prefix = step(prefix, 0.0, 0.0, rest)
    spend(state, route.size)
    return prefix, last_to_meet
