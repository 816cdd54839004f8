"""A driver's day as trips and as the lines of a timetable, for the console, the files and the page alike."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from momgrasp.engine.model.evaluator.itinerary import loads_along
from momgrasp.engine.model.evaluator.timetables import TOLERANCE, Break, Timetable
from momgrasp.engine.model.problem import Problem

Amounts = tuple[float, ...]  # There is one for each kind of load.


class TimetableLine(NamedTuple):
    """A depot, a stop or a break. A time that does not apply to it is None."""

    row: int | None
    arrival: float | None
    wait: float | None
    start: float | None
    leave: float | None
    loads: Amounts  # What is on board on leaving.
    unloaded: Amounts
    loaded: Amounts
    trip: int  # It counts from 1. A reload belongs to the trip that it starts.
    reload: bool = False


class Trip(NamedTuple):
    """From leaving a depot to the next reload, or to the route's end."""

    number: int
    departure: float
    back: float
    loads: Amounts  # What is on board on leaving.
    path: list[int]  # Its rows, with the depots at its ends.
    stops: list[int]
    break_start: float | None


def lines_of(problem: Problem, day: Timetable) -> list[TimetableLine]:
    kind = problem.type_of(day.vehicle)
    rows = [visit.row for visit in day.visits]
    by_dimension = (loads_along(problem, rows, each, day.vehicle) for each in range(problem.loads.shape[1]))
    loads = list(zip(*by_dimension, strict=True))
    nothing = (0.0,) * len(loads[0])
    shipped = problem.shipped[rows]
    unloaded = (problem.deliveries[rows] + np.maximum(-shipped, 0)).tolist()
    loaded = (problem.collections[rows] + np.maximum(shipped, 0)).tolist()

    trip = 1
    lines = [TimetableLine(kind.start, None, None, None, day.departure, loads[0], nothing, loads[0], trip)]
    for at, visit in enumerate(day.visits):
        trip += visit.reload
        moved = (loads[at], loads[at + 1]) if visit.reload else (tuple(unloaded[at]), tuple(loaded[at]))
        lines.append(TimetableLine(*visit[:5], loads[at + 1], *moved, trip, visit.reload))
    if rest := day.rest:
        _insert_break(lines, rest)
    if kind.last_row is not None:
        wait = day.waiting - sum(line.wait or 0 for line in lines)  # The depot may not be open yet.
        last = TimetableLine(kind.last_row, day.back, None, None, None, nothing, loads[-1], nothing, trip)
        lines.append(last._replace(arrival=day.back - wait, wait=wait, start=day.back) if wait > TOLERANCE else last)
    return lines


def _insert_break(lines: list[TimetableLine], rest: Break) -> None:
    """A break has the wait before it. One that comes before a stop's service also has the arrival there."""
    at = rest.visit + 1
    stop = lines[at]
    before = lines[at - rest.before]
    nothing = (0.0,) * len(stop.loads)
    arrival = stop.arrival if rest.before else None
    wait = rest.start - ((arrival if rest.before else stop.leave) or 0.0)
    if rest.before:
        lines[at] = stop._replace(arrival=None, wait=(stop.start or 0.0) - rest.end)
    line = TimetableLine(None, arrival, wait, rest.start, rest.end, before.loads, nothing, nothing, before.trip)
    lines.insert(at + (not rest.before), line)


def trips_in(problem: Problem, day: Timetable, lines: list[TimetableLine]) -> Iterator[Trip]:
    """The trips of a day, from its lines."""
    starts = [0, *(at for at, line in enumerate(lines) if line.reload)]
    for start, end in pairwise([*starts, len(lines)]):
        first = lines[start]
        rest = next((line for line in lines[start:end] if line.row is None), None)
        # A break may follow the loading, and the trip then leaves after it.
        rests_first = day.rest and not day.rest.before and rest is lines[start + 1]
        path = [line.row for line in lines[start : end + 1] if line.row is not None]
        yield Trip(
            number=first.trip,
            departure=(rest if rest and rests_first else first).leave or 0.0,
            back=(lines[end].arrival or lines[end - 1].arrival or 0.0) if end < len(lines) else day.back,
            loads=first.loads,
            path=path,
            stops=[row for row in path if row >= problem.depots],
            break_start=rest.start if rest else None,
        )
