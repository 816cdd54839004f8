"""The times and the loads that a plan's timetable gives."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from momgrasp.engine.model.itinerary import trips_of, without_empty_trips
from momgrasp.engine.model.printed_days import Detour, DroppedStop, PrintedDay, PrintedTrip
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import BreakPlace
from momgrasp.scenarios.instances.plans.stops import DROPPED, ListedRoute, PrintedLine
from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.times import parse_bare_clock, parse_clock


def printed_day(problem: Problem, route: ListedRoute) -> PrintedDay | None:
    """None unless the route is a timetable that starts with its departure."""
    if not route.printed or route.printed[0].arrival or (departure := time_in(problem, route.printed[0].leave)) is None:
        return None
    arrivals = {
        line.row: time
        for line in route.printed
        if _is_stop(problem, line) and line.row and (time := time_in(problem, line.arrival)) is not None
    }
    trips: list[PrintedTrip] = []
    visits: list[PrintedLine] = []  # These are the lines of the route's stops and reloads, and of its break.
    wanted = len(trips_of(problem, without_empty_trips(problem, route.rows)))
    for lines in _lines_by_trip(problem, route.printed):
        # A reload that was added by hand has no times, and its trip leaves no sooner than the one before.
        departure = time_in(problem, lines[0].leave) or departure
        if len(trips) == wanted and route.rows and any(_is_stop(problem, line) for line in lines):
            break  # No vehicle can reload, so the other trips have become routes of their own.
        if any(_is_stop(problem, line) for line in lines) or not (route.rows or trips):
            visits += lines[:1] if trips else []
            trips.append(PrintedTrip(departure, _loads(problem, lines[0]), _dropped_stops(problem, lines)))
        visits += [line for line in lines if line.row is None or _is_stop(problem, line)]
    if len(trips) != wanted:
        return None
    rounding = 0.5 if problem.clock_times else 0.005
    return PrintedDay(
        tuple(trips), arrivals, _break_place(problem, visits), rounding, tuple(_detours(problem, route.printed))
    )


def _is_stop(problem: Problem, line: PrintedLine) -> bool:
    return line.row is not None and line.row >= problem.depots


def _lines_by_trip(problem: Problem, lines: Sequence[PrintedLine]) -> list[list[PrintedLine]]:
    """Each trip starts with the line of its departure from a depot. The line of the return starts an empty one."""
    trips = [[lines[0]]]
    for line in lines[1:]:
        if line.row is not None and 0 <= line.row < problem.depots:
            trips.append([])
        trips[-1].append(line)
    return trips


def _loads(problem: Problem, line: PrintedLine) -> tuple[float, ...]:
    """What is on board on leaving, for each kind of load. It is empty unless the line gives them all."""
    kinds = problem.loads.shape[1]
    try:
        loads = tuple(parse_number(text, "," if "," in text else ".") for text in line.loads[:kinds])
    except ValueError:
        return ()
    return loads if len(loads) == kinds else ()


def _dropped_stops(problem: Problem, trip: Sequence[PrintedLine]) -> tuple[DroppedStop, ...]:
    stops = []
    for previous, line in pairwise(line for line in trip if line.row is not None):
        start = time_in(problem, line.start)
        before, after = _loads(problem, previous), _loads(problem, line)
        if line.row == DROPPED and start is not None and before and after:
            stops.append(DroppedStop(start, tuple(old - new for old, new in zip(before, after, strict=True))))
    return tuple(stops)


def _detours(problem: Problem, lines: Sequence[PrintedLine]) -> Iterator[Detour]:
    start = None
    for previous, line in pairwise(lines):
        if line.row == DROPPED and start is None:
            start = time_in(problem, previous.leave)
        elif line.row not in (DROPPED, None) and start is not None:
            if (end := time_in(problem, line.arrival)) is not None:
                yield Detour(start, end, line.row if line.row and _is_stop(problem, line) else 0)
            start = None
    if start is not None and (end := time_in(problem, lines[-1].leave)) is not None:  # The route has an open end.
        yield Detour(start, end, 0)


def _break_place(problem: Problem, visits: Sequence[PrintedLine]) -> BreakPlace:
    """A break's line stands between two visits, and the times say at which of them it is taken."""
    rows = [line.row for line in visits]
    if None not in rows or set(rows) == {None}:
        return None
    at = rows.index(None)
    start = time_in(problem, visits[at].start)
    arrival = time_in(problem, visits[at + 1].arrival) if at + 1 < len(rows) else None
    before = at == 0 or (arrival is not None and start is not None and arrival <= start)
    return (at, True) if before else (at - 1, False)


def time_in(problem: Problem, text: str) -> float | None:
    """A time as a problem's files write it."""
    if problem.clock_times or problem.time_unit == "min":
        clock = parse_clock(text)
        if clock is not None or problem.clock_times:
            return parse_bare_clock(text) if clock is None else clock
    try:
        return parse_number(text, ".")
    except ValueError:
        return None
