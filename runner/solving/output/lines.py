"""A driver's day as the lines of a timetable, for its file and for the page alike."""

from typing import NamedTuple

from momgrasp.engine.model.itinerary import loads_along
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import Timetable


class TimetableLine(NamedTuple):
    """A depot, a stop or a break. What does not apply to it is None."""

    row: int | None
    arrival: float | None
    wait: float | None
    start: float | None
    leave: float | None
    loads: tuple[float, ...]  # on board on leaving


def lines_of(problem: Problem, day: Timetable) -> list[TimetableLine]:
    kind = problem.type_of(day.vehicle)
    rows = [visit.row for visit in day.visits]
    by_dimension = (loads_along(problem, rows, each, day.vehicle) for each in range(problem.loads.shape[1]))
    loads = list(zip(*by_dimension, strict=True))
    lines = [TimetableLine(kind.start, None, None, None, day.departure, loads[0])]
    lines += [TimetableLine(*visit[:5], on_board) for visit, on_board in zip(day.visits, loads[1:], strict=True)]
    if kind.last_row is not None:
        lines.append(TimetableLine(kind.last_row, day.back, None, None, None, (0.0,) * len(loads[0])))
    if day.rest:
        after = day.rest.visit + (not day.rest.before)
        lines.insert(after + 1, TimetableLine(None, None, None, day.rest.start, day.rest.end, loads[after]))
    return lines
