"""When a vehicle does what on a route, written from the definitions. It shares no code with the kernels."""

import math
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

from momgrasp.engine.common.wording import clock_text
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.problem import Problem

TOLERANCE = 1e-6

Pause = tuple[int, bool] | None  # where a break is taken: at which visit, and whether before its service


class Visit(NamedTuple):
    """A vehicle's visit to a customer."""

    row: int
    arrival: float
    wait: float
    start: float
    leave: float
    delay: float
    load: float  # on board when it leaves
    distance: float  # of the leg that led here


class Break(NamedTuple):
    """A driver's break, which is taken at a stop."""

    start: float
    end: float
    visit: int  # its place among the route's visits
    before: bool  # whether it comes before the service there, or after it


class Timetable(NamedTuple):
    """One route, from leaving a depot to its end."""

    departure: float
    visits: tuple[Visit, ...]
    back: float
    distance: float
    load: float  # on leaving the depot
    waiting: float
    vehicle: int
    rest: Break | None
    faults: tuple[str, ...]  # for each rule of time that it breaks, words that can follow the route's name

    @property
    def duration(self) -> float:
        return self.back - self.departure

    @property
    def delay(self) -> float:
        return sum(visit.delay for visit in self.visits)


def timetable(problem: Problem, route: Sequence[int], vehicle: int = 0) -> Timetable:
    """The timetable of a non-empty route. A break goes where it makes the least delay, and then the shortest day."""
    kind, progress = problem.type_of(vehicle), problem.progress_of(vehicle)
    opening = max(kind.shift[0], problem.ready.item(kind.start))

    def driven(pause: Pause, earliest: float = opening) -> Timetable:
        departure = progress.departure if progress else _departure(problem, route, kind, earliest, pause)
        return drive(problem, route, vehicle, departure, pause)

    plain, (earliest, latest), slack = driven(None), kind.break_window, tolerance(problem)
    if not kind.break_duration or plain.faults or plain.departure >= earliest - slack or plain.back <= latest + slack:
        return plain
    places = range(progress.past_pauses if progress else 0, 2 * len(route) - kind.open_end)
    too_late_for_one = [] if progress else [driven(None, max(opening, earliest))]
    best = None
    for table in chain(too_late_for_one, (driven((place // 2, place % 2 == 0)) for place in places)):
        if not table.faults and (best is None or _is_better(table, best, slack)):
            best = table
    window = f"{show_time(problem, earliest)} and {show_time(problem, latest)}"
    return best or plain._replace(faults=(f"has no time for a break that starts between {window}",))


def _is_better(one: Timetable, other: Timetable, slack: float) -> bool:
    if abs(one.delay - other.delay) > slack:
        return one.delay < other.delay
    return one.duration < other.duration - slack


def drive(problem: Problem, route: Sequence[int], vehicle: int, departure: float, pause: Pause) -> Timetable:
    """The timetable with a given departure and place for the break."""
    kind, slack, clock = problem.type_of(vehicle), tolerance(problem), departure
    load, *on_board = loads_along(problem, route, 0)
    here, distance, waiting, visits, rest, faults = kind.start, 0.0, 0.0, [], None, []

    def check(what: str, time: float, limit: float) -> None:
        if time > limit + slack:
            faults.append(f"{what} at {show_time(problem, time)}, after its limit of {show_time(problem, limit)}")

    def take_break(now: float, visit: int, before: bool) -> float:
        nonlocal rest
        start = max(now, kind.break_window[0])
        check("starts its break", start, kind.break_window[1])
        rest = Break(start, start + kind.break_duration, visit, before)
        return rest.end

    for at, row in enumerate(route):
        distance += (leg := problem.distance.item(here, row))
        arrival = clock + problem.time.item(here, row)
        free = take_break(arrival, at, True) if pause == (at, True) else arrival
        if free > (due := problem.due.item(row)):
            check(f"reaches {problem.label(row)}", free, due + problem.max_delay)
        start, leave = service_times(problem, row, free)
        wait = start - arrival - (kind.break_duration if pause == (at, True) else 0)
        visits.append(Visit(int(row), arrival, wait, start, leave, max(0.0, free - due), on_board[at], leg))
        here, clock, waiting = row, leave, waiting + wait
        if pause == (at, False):
            clock = take_break(leave, at, False)
            waiting += clock - leave - kind.break_duration
    if (end := kind.last_row) is not None:
        distance, arrival = distance + problem.distance.item(here, end), clock + problem.time.item(here, end)
        check(f"reaches {problem.label(end)}", arrival, problem.due.item(end))
        clock = max(arrival, problem.ready.item(end))
        waiting += clock - arrival
    check("ends its shift", clock, kind.shift[1])
    if clock - departure > kind.max_duration + slack:
        faults.append(f"takes {clock - departure:g}, and its limit is {kind.max_duration:g}")
    return Timetable(departure, tuple(visits), clock, distance, load, waiting, vehicle, rest, tuple(faults))


def _departure(problem: Problem, route: Sequence[int], kind: VehicleType, opening: float, pause: Pause) -> float:
    """Under the rule "latest", the last time that neither ends the route later nor adds delay."""
    if problem.depart == "opening":
        return opening

    def before_break(time: float) -> float:
        return min(kind.break_window[1], max(kind.break_window[0], time - kind.break_duration))

    following = kind.last_row
    harmless = -math.inf if following is None else problem.ready.item(following)
    for at, row in reversed(list(enumerate(route))):
        harmless -= 0 if following is None else problem.time.item(row, following)
        harmless = (before_break(harmless) if pause == (at, False) else harmless) - problem.service.item(row)
        harmless, following = min(problem.due.item(row), max(problem.ready.item(row), harmless)), row
        harmless = before_break(harmless) if pause == (at, True) else harmless
    return max(opening, harmless - problem.time.item(kind.start, route[0]))


def loads_along(problem: Problem, route: Sequence[int], dimension: int) -> list[float]:
    """What is on board on leaving the depot, and each stop."""
    amounts = [problem.loads.item(row, dimension) for row in route]
    if problem.pickup is None:
        return list(accumulate(reversed(amounts), initial=0.0))[::-1]
    collected = [amount * problem.pickup.item(row) for row, amount in zip(route, amounts, strict=True)]
    to_deliver = accumulate(
        (whole - part for whole, part in zip(amounts[::-1], collected[::-1], strict=True)), initial=0.0
    )
    return [sum(parts) for parts in zip(list(to_deliver)[::-1], accumulate(collected, initial=0.0), strict=True)]


def service_times(problem: Problem, row: int, arrival: float) -> tuple[float, float]:
    """When service starts and ends at a stop. A vehicle that is early waits."""
    start = max(arrival, problem.ready.item(row))
    return start, start + problem.service.item(row)


def tolerance(problem: Problem) -> float:
    """By how much rounding may spoil a sum of the problem's times. It grows with them, as with seconds since 1970."""
    return max(TOLERANCE, 4 * problem.customers * math.ulp(problem.last_opening))


def show_time(problem: Problem, time: float) -> str:
    """A moment as the instance's file would write it: 07:28, or 448.2."""
    if problem.clock_times and math.isfinite(time):
        return clock_text(time)
    return f"{time:.2f}".rstrip("0").rstrip(".")
