"""The times and the loads that a plan's timetable gives."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from momgrasp.engine.model.evaluator.itinerary import trips_of, without_empty_trips
from momgrasp.engine.model.evaluator.timetables import BreakPlace
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.replanning.printed_days import DroppedStop, PrintedDay, PrintedLeg, PrintedTrip
from momgrasp.scenarios.instances.plans.stops import DROPPED, ListedRoute, PrintedLine
from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.times import parse_bare_clock, parse_clock


def printed_day(problem: Problem, route: ListedRoute) -> PrintedDay | None:
    """None unless the route is a timetable that starts with its departure."""
    if not route.printed or route.printed[0].arrival or (departure := time_in(problem, route.printed[0].leave)) is None:
        return None
    route = route._replace(printed=_with_arrivals(route.printed))
    stops = {line.row: line for line in route.printed if line.row and _is_stop(problem, line)}
    arrivals = _times_by_row(problem, {row: line.arrival for row, line in stops.items()})
    starts = _times_by_row(problem, {row: line.start for row, line in stops.items()})
    leaves = _times_by_row(problem, {row: line.leave for row, line in stops.items()})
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
    legs = tuple(_legs(problem, route.printed))
    return PrintedDay(tuple(trips), arrivals, leaves, _break_place(problem, visits), rounding, legs, starts)


def _times_by_row(problem: Problem, texts: dict[int, str]) -> dict[int, float]:
    """A row whose cell holds no time is left out."""
    return {row: time for row, text in texts.items() if (time := time_in(problem, text)) is not None}


def _with_arrivals(lines: Sequence[PrintedLine]) -> list[PrintedLine]:
    """Where a break comes before a stop's service, the break's line has the arrival there."""
    arrivals = (before.arrival if before.row is None else "" for before in lines)
    return [
        lines[0],
        *(line._replace(arrival=line.arrival or at) for line, at in zip(lines[1:], arrivals, strict=False)),
    ]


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
            stops.append(
                DroppedStop(line.name, start, tuple(old - new for old, new in zip(before, after, strict=True)))
            )
    return tuple(stops)


def _legs(problem: Problem, lines: Sequence[PrintedLine]) -> Iterator[PrintedLeg]:
    """A vehicle sets out when it leaves a stop, or when a break after that stop's service ends."""
    origin = lines[0].row
    start = time_in(problem, lines[0].leave)
    is_detour = False
    for line, following in zip(lines[1:], [*lines[2:], lines[-1]], strict=True):
        if line.row is None:
            end_of_break = time_in(problem, line.leave) or 0
            if not is_detour and end_of_break <= (time_in(problem, following.arrival) or 0) and not line.arrival:
                start = end_of_break
        elif line.row == DROPPED:
            is_detour = True
        else:
            end = time_in(problem, line.arrival)
            if origin is not None and min(origin, line.row) >= 0 and start is not None and end is not None:
                yield PrintedLeg(origin, line.row, start, end, is_detour)
            origin = line.row
            start = time_in(problem, line.leave)
            is_detour = False
    end = time_in(problem, lines[-1].leave)
    if is_detour and origin is not None and origin >= 0 and start is not None and end is not None:
        yield PrintedLeg(origin, 0, start, end, is_detour)  # The route has an open end, and is over then.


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
