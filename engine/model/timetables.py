"""When a vehicle does what on a route, written from the definitions. It shares no code with the kernels."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from momgrasp.engine.common.wording import clock_text
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.problem import Problem

TOLERANCE = 1e-6  # Rounding may spoil a sum by this many of its units.

# Where a break is taken: at which visit, and whether before its service. None is no break.
BreakPlace = tuple[int, bool] | None


class Visit(NamedTuple):
    """A vehicle's visit to a customer."""

    row: int
    arrival: float
    wait: float
    start: float
    leave: float
    delay: float
    load: float  # What is on board when the vehicle leaves.
    distance: float  # The length of the leg that led here.


class Break(NamedTuple):
    """A driver's break, which is taken at a stop."""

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
    opening = max(vehicle_type.shift[0], problem.ready.item(vehicle_type.start))
    without_break = _with_best_departure(problem, route, vehicle, rule, opening, None)
    if without_break.faults or not _needs_break(problem, vehicle_type, without_break):
        return without_break

    best = None
    for earliest, place in _ways_to_settle_break(problem, route, vehicle, opening):
        table = _with_best_departure(problem, route, vehicle, rule, earliest, place)
        if not table.faults and (best is None or _is_better(table, best, rule, tolerance(problem))):
            best = table
    window = " and ".join(show_time(problem, time) for time in vehicle_type.break_window)
    return best or without_break._replace(faults=(f"has no time for a break that starts between {window}",))


def _needs_break(problem: Problem, vehicle_type: VehicleType, table: Timetable) -> bool:
    """A driver needs none who leaves once the break may start, or is done by the time that it must."""
    earliest, latest = vehicle_type.break_window
    slack = tolerance(problem)
    return bool(vehicle_type.break_duration) and table.departure < earliest - slack and table.back > latest + slack


def _ways_to_settle_break(
    problem: Problem, route: Sequence[int], vehicle: int, opening: float
) -> Iterator[tuple[float, BreakPlace]]:
    """Each way is an earliest departure and a place for the break. The first is to leave too late to need one."""
    vehicle_type = problem.type_of(vehicle)
    progress = problem.progress_of(vehicle)
    if not progress:
        yield max(opening, vehicle_type.break_window[0]), None
    first = progress.passed_break_places if progress else 0
    for place in range(first, 2 * len(route) - vehicle_type.open_end):
        yield opening, (place // 2, place % 2 == 0)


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


def _with_best_departure(
    problem: Problem, route: Sequence[int], vehicle: int, rule: TimetableRule, earliest: float, place: BreakPlace
) -> Timetable:
    """The timetable for one place of the break. A vehicle is made late only where a limit on its day needs that."""
    if progress := problem.progress_of(vehicle):
        return drive(problem, route, vehicle, progress.departure, place)
    if problem.depart == "opening":
        return drive(problem, route, vehicle, earliest, place)

    vehicle_type = problem.type_of(vehicle)
    departure = max(earliest, _latest_free_departure(problem, route, vehicle_type, place))
    punctual = drive(problem, route, vehicle, departure, place)
    if problem.max_delay and not rule.before_version_3:
        for longest in (min(rule.longest, vehicle_type.max_duration), vehicle_type.max_duration):
            if punctual.duration > longest + tolerance(problem):
                later = drive(problem, route, vehicle, punctual.back - longest, place)
                if not later.faults and later.duration <= longest + tolerance(problem):
                    return later
    return punctual


def _latest_free_departure(
    problem: Problem, route: Sequence[int], vehicle_type: VehicleType, place: BreakPlace
) -> float:
    """The last departure that neither ends the route later nor adds delay."""
    break_from, break_to = vehicle_type.break_window

    def before_break(time: float) -> float:
        return min(break_to, max(break_from, time - vehicle_type.break_duration))

    following = vehicle_type.last_row
    latest = -math.inf if following is None else problem.ready.item(following)
    for at, row in reversed(list(enumerate(route))):
        if following is not None:
            latest -= problem.time.item(row, following)
        if place == (at, False):
            latest = before_break(latest)
        latest = min(problem.due.item(row), max(problem.ready.item(row), latest - problem.service.item(row)))
        if place == (at, True):
            latest = before_break(latest)
        following = row
    return latest - problem.time.item(vehicle_type.start, route[0])


def drive(problem: Problem, route: Sequence[int], vehicle: int, departure: float, place: BreakPlace) -> Timetable:
    """The timetable with a given departure, and a given place for the break."""
    vehicle_type = problem.type_of(vehicle)
    slack = tolerance(problem)
    first_load, *loads = loads_along(problem, route, 0, vehicle)
    visits = []
    faults = []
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

    here = vehicle_type.start
    clock = departure
    distance = waiting = 0.0
    for at, row in enumerate(route):
        leg = problem.distance.item(here, row)
        arrival = clock + problem.time.item(here, row)
        rests_first = place == (at, True)
        available = take_break(arrival, at, True) if rests_first else arrival
        due = problem.due.item(row)
        if available > due:
            check(f"reaches {problem.label(row)}", available, due + problem.max_delay)
        start, leave = service_times(problem, row, available)
        wait = start - arrival - (vehicle_type.break_duration if rests_first else 0)
        visits.append(Visit(int(row), arrival, wait, start, leave, max(0.0, available - due), loads[at], leg))
        here = row
        clock = leave
        distance += leg
        waiting += wait
        if place == (at, False):
            clock = take_break(leave, at, False)
            waiting += clock - leave - vehicle_type.break_duration

    if (end := vehicle_type.last_row) is not None:
        distance += problem.distance.item(here, end)
        arrival = clock + problem.time.item(here, end)
        check(f"reaches {problem.label(end)}", arrival, problem.due.item(end))
        clock = max(arrival, problem.ready.item(end))
        waiting += clock - arrival
    check("ends its shift", clock, vehicle_type.shift[1])
    if clock - departure > vehicle_type.max_duration + slack:
        faults.append(f"takes {clock - departure:g}, and its limit is {vehicle_type.max_duration:g}")
    return Timetable(departure, tuple(visits), clock, distance, first_load, waiting, vehicle, rest, tuple(faults))


def loads_along(problem: Problem, route: Sequence[int], dimension: int, vehicle: int) -> list[float]:
    """What is on board of one kind of load, on leaving the depot and on leaving each stop."""
    progress = problem.progress_of(vehicle)
    undeliverable = progress.undeliverable[dimension] if progress and progress.undeliverable else 0.0
    amounts = (problem.deliveries.item(row, dimension) for row in reversed(route))
    to_deliver = list(accumulate(amounts, initial=undeliverable))[::-1]
    if problem.pickup is None:
        return to_deliver
    collected = accumulate((problem.collections.item(row, dimension) for row in route), initial=0.0)
    return [sum(parts) for parts in zip(to_deliver, collected, strict=True)]


def service_times(problem: Problem, row: int, arrival: float) -> tuple[float, float]:
    """When service starts and ends at a stop. A vehicle that is early waits."""
    start = max(arrival, problem.ready.item(row))
    return start, start + problem.service.item(row)


def tolerance(problem: Problem) -> float:
    """By how much rounding may spoil a sum of the problem's times. It grows with them, as with seconds since 1970."""
    return max(TOLERANCE * problem.units.time, 4 * problem.customers * math.ulp(problem.last_opening))


def show_time(problem: Problem, time: float) -> str:
    """A moment as the instance's file would write it: 07:28, or 448.2."""
    if problem.clock_times and math.isfinite(time):
        return clock_text(time)
    return f"{time:.2f}".rstrip("0").rstrip(".")
