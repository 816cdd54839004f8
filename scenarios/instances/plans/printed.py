"""The times and the loads that a plan's timetable gives."""

from itertools import pairwise

from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.replanning import DroppedStop, PrintedDay, PrintedTrip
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
        if line.row is not None and line.row >= problem.depots and (time := time_in(problem, line.arrival)) is not None
    }
    rounding = 0.5 if problem.clock_times else 0.005
    loaded = _loads(problem, route.printed[0])
    dropped = _dropped_stops(problem, route)
    return PrintedDay(
        (PrintedTrip(departure, loaded, dropped),), arrivals, _break_place(problem, route, arrivals), rounding
    )


def _loads(problem: Problem, line: PrintedLine) -> tuple[float, ...]:
    """What is on board on leaving, for each kind of load. It is empty unless the line gives them all."""
    kinds = problem.loads.shape[1]
    try:
        loads = tuple(parse_number(text, "," if "," in text else ".") for text in line.loads[:kinds])
    except ValueError:
        return ()
    return loads if len(loads) == kinds else ()


def _dropped_stops(problem: Problem, route: ListedRoute) -> tuple[DroppedStop, ...]:
    stops = []
    for previous, line in pairwise(line for line in route.printed if line.row is not None):
        start = time_in(problem, line.start)
        before, after = _loads(problem, previous), _loads(problem, line)
        if line.row == DROPPED and start is not None and before and after:
            stops.append(DroppedStop(start, tuple(max(0.0, old - new) for old, new in zip(before, after, strict=True))))
    return tuple(stops)


def _break_place(problem: Problem, route: ListedRoute, arrivals: dict[int, float]) -> BreakPlace:
    """A break's line stands between two stops, and the times say at which of them it is taken."""
    rows = [line.row for line in route.printed if line.row is None or line.row >= problem.depots]
    if None not in rows or len(rows) == 1:
        return None
    at, start = rows.index(None), next(time_in(problem, line.start) for line in route.printed if line.row is None)
    arrival = arrivals.get(rows[at + 1] or 0) if at + 1 < len(rows) else None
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
