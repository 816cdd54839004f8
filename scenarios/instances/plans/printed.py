"""The times that a plan's timetable gives."""

from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.replanning import PrintedDay
from momgrasp.engine.model.timetables import Pause
from momgrasp.scenarios.instances.plans.stops import ListedRoute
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
    return PrintedDay(departure, arrivals, _pause(problem, route, arrivals), 0.5 if problem.clock_times else 0.005)


def _pause(problem: Problem, route: ListedRoute, arrivals: dict[int, float]) -> Pause:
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
