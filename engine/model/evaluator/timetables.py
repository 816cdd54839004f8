"""When a vehicle does what on a route, written from the definitions. It shares no code with the kernels."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from momgrasp.engine.common.wording import clock_text
from momgrasp.engine.model.evaluator.itinerary import Call, Itinerary, Window, itinerary
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.problem import Problem

TOLERANCE = 1e-6  # Rounding may spoil a sum by this many of its units.

# Where a break is taken: at which visit, and whether before its service. None is no break.
BreakPlace = tuple[int, bool] | None


class Visit(NamedTuple):
    """A vehicle's visit to a customer, or to its depot in order to reload."""

    row: int
    arrival: float
    wait: float
    start: float
    leave: float
    delay: float
    load: float  # What is on board when the vehicle leaves.
    distance: float  # The length of the leg that led here.
    reload: bool
    window: Window  # The one in which it is served, where the stop has several.


class Break(NamedTuple):
    """A driver's break, which is taken at a stop or at a reload."""

    start: float
    end: float
    visit: int  # The place of that stop among the route's visits.
    before: bool  # Whether it comes before the service there, or after it.


class Timetable(NamedTuple):
    """One route, from leaving a depot to its end."""

    departure: float
    visits: tuple[Visit, ...]
    back: float
    distance: float
    load: float  # What is on board on leaving the depot.
    waiting: float
    vehicle: int
    rest: Break | None
    faults: tuple[str, ...]  # For each rule of time that it breaks, words that can follow the route's name.

    @property
    def duration(self) -> float:
        return self.back - self.departure

    @property
    def delay(self) -> float:
        return sum(visit.delay for visit in self.visits)

    @property
    def stops(self) -> list[Visit]:
        """The visits that are no reloads."""
        return [visit for visit in self.visits if not visit.reload]

    @property
    def trips(self) -> int:
        return 1 + sum(visit.reload for visit in self.visits)


class TimetableRule(NamedTuple):
    """What a run's objectives and limits ask of each route's timetable."""

    earliest_end_first: bool = False  # Whether `finish` is an objective.
    latest_end: float = math.inf  # The limit on `finish`.
    longest: float = math.inf  # The limit on `makespan`.
    # Runs before version 3 were never late in order to keep a limit, and took the first of equal timetables.
    before_version_3: bool = False


SHORTEST_DAY = TimetableRule()


def timetable(
    problem: Problem, route: Sequence[int], vehicle: int = 0, rule: TimetableRule = SHORTEST_DAY
) -> Timetable:
    """The best timetable of a non-empty route, or one that says why the route has none.

    The best one keeps the rule's limits, has the least delay, is the shortest, and ends the earliest, in that order.
    Where the rule asks for the earliest end, that comes right after the limits.
    """
    vehicle_type = problem.type_of(vehicle)
    calls = itinerary(problem, route, vehicle)
    without_break = list(_for_each_choice_of_windows(problem, calls, rule, calls.opening, None))
    feasible = [table for table in without_break if not table.faults]
    if not feasible:
        return min(without_break, key=lambda table: len(table.faults))

    tables = [table for table in feasible if not _needs_break(problem, vehicle_type, table)]
    if len(tables) < len(feasible):
        for earliest, place in _ways_to_settle_break(problem, calls):
            tables += _for_each_choice_of_windows(problem, calls, rule, earliest, place)
    best = None
    for table in tables:
        if not table.faults and (best is None or _is_better(table, best, rule, tolerance(problem))):
            best = table
    if best:
        return best
    window = " and ".join(show_time(problem, time) for time in vehicle_type.break_window)
    return feasible[0]._replace(faults=(f"has no time for a break that starts between {window}",))


def _needs_break(problem: Problem, vehicle_type: VehicleType, table: Timetable) -> bool:
    """A driver needs none who leaves once the break may start, or is done by the time that it must."""
    earliest, latest = vehicle_type.break_window
    slack = tolerance(problem)
    return bool(vehicle_type.break_duration) and table.departure < earliest - slack and table.back > latest + slack


def _ways_to_settle_break(problem: Problem, route: Itinerary) -> Iterator[tuple[float, BreakPlace]]:
    """Each way is an earliest departure and a place for the break. The first is to leave too late to need one."""
    vehicle_type = problem.type_of(route.vehicle)
    progress = problem.progress_of(route.vehicle)
    if not progress:
        yield max(route.opening, vehicle_type.break_window[0]), None
    first = progress.passed_break_places if progress else 0
    for place in range(first, 2 * len(route.calls) - vehicle_type.open_end):
        yield route.opening, (place // 2, place % 2 == 0)


def _is_better(one: Timetable, other: Timetable, rule: TimetableRule, slack: float) -> bool:
    def ranks(table: Timetable) -> tuple[float, ...]:
        if rule.before_version_3:
            return table.delay, table.duration
        overrun = max(0.0, table.back - rule.latest_end) + max(0.0, table.duration - rule.longest)
        return overrun, table.back * rule.earliest_end_first, table.delay, table.duration, table.back

    for own, others in zip(ranks(one), ranks(other), strict=True):
        if abs(own - others) > slack:
            return own < others
    return False


def _for_each_choice_of_windows(
    problem: Problem, route: Itinerary, rule: TimetableRule, earliest: float, place: BreakPlace
) -> Iterator[Timetable]:
    """The best timetable for each set of windows that some departure meets. With one window a stop, there is one."""
    if problem.progress_of(route.vehicle) or problem.depart == "opening":
        yield _drive(problem, route, earliest, place)
        return
    while earliest < math.inf:
        windows = [call.windows[0] for call in route.calls]
        if problem.windows:
            windows = [visit.window for visit in _drive(problem, route, earliest, place).visits]
        yield _with_best_departure(problem, route, rule, earliest, place, windows)
        earliest = _last_to_meet(problem, route, place, windows) + 2 * tolerance(problem)


def _last_to_meet(problem: Problem, route: Itinerary, place: BreakPlace, windows: Sequence[Window]) -> float:
    """The last departure at which no stop passes on from its window to a later one."""
    rest = problem.type_of(route.vehicle).break_duration
    last = math.inf
    busy = 0.0
    for at, (call, window) in enumerate(zip(route.calls, windows, strict=True)):
        busy += call.time + rest * (place == (at, True))
        if window != call.windows[-1]:
            last = min(last, window[1] - busy)
        busy += call.service + rest * (place == (at, False))
    return last


def _with_best_departure(
    problem: Problem,
    route: Itinerary,
    rule: TimetableRule,
    earliest: float,
    place: BreakPlace,
    windows: Sequence[Window],
) -> Timetable:
    """The timetable for one place of the break. A vehicle is made late only where a limit on its day needs that."""
    vehicle_type = problem.type_of(route.vehicle)
    departure = max(earliest, _latest_free_departure(problem, route, place, windows))
    punctual = _drive(problem, route, departure, place)
    if problem.max_delay and not rule.before_version_3:
        for longest in (min(rule.longest, vehicle_type.max_duration), vehicle_type.max_duration):
            if punctual.duration > longest + tolerance(problem):
                later = _drive(problem, route, punctual.back - longest, place)
                if not later.faults and later.duration <= longest + tolerance(problem):
                    return later
    return punctual


def _latest_free_departure(problem: Problem, route: Itinerary, place: BreakPlace, windows: Sequence[Window]) -> float:
    """The last departure that keeps to some windows, and neither ends the route later nor adds delay."""
    vehicle_type = problem.type_of(route.vehicle)
    break_from, break_to = vehicle_type.break_window

    def before_break(time: float) -> float:
        return min(break_to, max(break_from, time - vehicle_type.break_duration))

    end = vehicle_type.last_row
    latest = -math.inf if end is None else problem.ready.item(end) - route.last_time
    for at, call in reversed(list(enumerate(route.calls))):
        opens, closes = windows[at]
        if place == (at, False):
            latest = before_break(latest)
        latest = min(closes, max(opens, latest - call.service))
        if place == (at, True):
            latest = before_break(latest)
        latest -= call.time
    return latest


def latest_departure(problem: Problem, route: Sequence[int], vehicle: int, earliest: float, place: BreakPlace) -> float:
    """The last departure that keeps to the windows which an `earliest` one meets, and does not end the route later."""
    calls = itinerary(problem, route, vehicle)
    windows = [visit.window for visit in _drive(problem, calls, earliest, place).visits]
    return max(calls.opening, _latest_free_departure(problem, calls, place, windows))


def drive(problem: Problem, route: Sequence[int], vehicle: int, departure: float, place: BreakPlace) -> Timetable:
    """The timetable with a given departure, and a given place for the break."""
    return _drive(problem, itinerary(problem, route, vehicle), departure, place)


def _drive(problem: Problem, route: Itinerary, departure: float, place: BreakPlace) -> Timetable:
    vehicle_type = problem.type_of(route.vehicle)
    slack = tolerance(problem)
    visits = []
    faults = list(route.faults)
    rest = None

    def check(what: str, time: float, limit: float) -> None:
        if time > limit + slack:
            faults.append(f"{what} at {show_time(problem, time)}, after its limit of {show_time(problem, limit)}")

    def take_break(now: float, visit: int, before: bool) -> float:
        nonlocal rest
        start = max(now, vehicle_type.break_window[0])
        check("starts its break", start, vehicle_type.break_window[1])
        rest = Break(start, start + vehicle_type.break_duration, visit, before)
        return rest.end

    clock = departure
    distance = waiting = 0.0
    for at, call in enumerate(route.calls):
        arrival = clock + call.time
        rests_first = place == (at, True)
        available = take_break(arrival, at, True) if rests_first else arrival
        opens, closes = window = _window_met(call, available - slack)
        delay = 0.0
        if available > closes:
            check(f"reaches {problem.label(call.row)}", available, closes + (0 if call.reload else problem.max_delay))
            delay = 0.0 if call.reload else available - closes
        start = max(available, opens)
        wait = start - arrival - (vehicle_type.break_duration if rests_first else 0)
        clock = leave = start + call.service
        load = route.loads[at + 1]
        visits.append(Visit(call.row, arrival, wait, start, leave, delay, load, call.distance, call.reload, window))
        distance += call.distance
        waiting += wait
        if place == (at, False):
            clock = take_break(leave, at, False)
            waiting += clock - leave - vehicle_type.break_duration

    if (end := vehicle_type.last_row) is not None:
        distance += route.last_distance
        arrival = clock + route.last_time
        check(f"reaches {problem.label(end)}", arrival, problem.due.item(end))
        clock = max(arrival, problem.ready.item(end))
        waiting += clock - arrival
    check("ends its shift", clock, vehicle_type.shift[1])
    if clock - departure > vehicle_type.max_duration + slack:
        faults.append(f"takes {clock - departure:g}, and its limit is {vehicle_type.max_duration:g}")
    first_load = route.loads[0]
    return Timetable(departure, tuple(visits), clock, distance, first_load, waiting, route.vehicle, rest, tuple(faults))


def _window_met(call: Call, arrival: float) -> Window:
    """A vehicle waits for the first window that it can meet. It can be late only for the last."""
    for window in call.windows:
        if arrival <= window[1]:
            break
    return window


def tolerance(problem: Problem) -> float:
    """By how much rounding may spoil a sum of the problem's times. It grows with them, as with seconds since 1970."""
    return max(TOLERANCE * problem.units.time, 4 * problem.customers * math.ulp(problem.last_opening))


def show_time(problem: Problem, time: float) -> str:
    """A moment as the instance's file would write it: 07:28, or 448.2."""
    if problem.clock_times and math.isfinite(time):
        return clock_text(time)
    return f"{time:.2f}".rstrip("0").rstrip(".")
