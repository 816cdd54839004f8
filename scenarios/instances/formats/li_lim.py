"""Li and Lim's format for shipments: a line for the fleet, and one of nine numbers for each stop."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from momgrasp.engine.common.errors import errors_at
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.validation import check_size
from momgrasp.scenarios.instances.formats.lines import Line, read_lines
from momgrasp.scenarios.instances.options import STOP_LIST_OPTIONS, ReadOptions

_START = re.compile(r"(\s*#.*\n)*\s*\d+([ \t]+[\d.]+){2}[ \t]*\n\s*\d+([ \t]+-?[\d.]+){8}[ \t]*\n")
_COLUMNS = ("number", "x", "y", "demand", "ready", "due", "service", "pickup", "delivery")


class _Task(NamedTuple):
    line: Line
    number: float
    x: float
    y: float
    demand: float  # It is negative at a delivery.
    ready: float
    due: float
    service: float
    pickup: float  # A delivery has the number of its pickup here, and any other stop has 0.
    delivery: float  # A pickup has the number of its delivery here, and any other stop has 0.


def recognises(path: Path, head: str) -> bool:
    """Whether a file that starts with the text `head` is in this format."""
    return bool(_START.match(head))


def read(path: Path, options: ReadOptions) -> Problem:
    options.refuse(STOP_LIST_OPTIONS, path, "this is in Li and Lim's format, not a stop list")
    first, *lines = read_lines(path)
    vehicles, capacity, speed = first.numbers(("vehicles", "capacity", "speed"))
    if speed not in (0, 1) and options.speed is None:  # The published files have either, and both mean 1.
        raise first.error(f"the speed is {speed:g}, which this format does not use; give it with --speed, or write 1")
    stops = [_stop(line) for line in lines if line.text.upper() not in ("EOF", "-1")]
    with errors_at(path):
        check_size(len(stops) - 1)
    deliver_to = _deliveries(stops)
    with errors_at(path):
        return Problem.from_coordinates(
            np.array([(stop.x, stop.y) for stop in stops]),
            speed=options.speed,
            rounding=options.rounding or "exact",
            name=path.stem,
            demand=[abs(stop.demand) for stop in stops],
            ready=[stop.ready for stop in stops],
            due=[stop.due for stop in stops],
            service=[stop.service for stop in stops],
            deliver_to=deliver_to,
            **options.rules(vehicles, capacity),
        )


def _stop(line: Line) -> _Task:
    stop = _Task(line, *line.numbers(_COLUMNS, signed=("x", "y", "demand")))
    line.check_window(stop.ready, stop.due)
    return stop


def _deliveries(stops: list[_Task]) -> list[int]:
    """For each pickup, the row of its delivery. Both ends of a pair must name each other."""
    depot = stops[0]
    if depot.demand or depot.service or depot.pickup or depot.delivery:
        raise depot.line.error("the first stop is the depot, whose demand, service time and pair must be zero")
    rows: dict[float, int] = {}
    for row, stop in enumerate(stops):
        if stop.number in rows:
            earlier = stops[rows[stop.number]]
            raise stop.line.error(f"stop {stop.number:g} is on line {earlier.line.position} too")
        rows[stop.number] = row
    for stop in stops[1:]:
        if bool(stop.pickup) == bool(stop.delivery):
            raise stop.line.error("a stop must name either its pickup or its delivery, and have 0 for the other")
        partner = stop.pickup or stop.delivery
        if not rows.get(partner):  # Row 0 is the depot, which cannot be a partner.
            raise stop.line.error(f"there is no stop {partner:g} to pair it with")
        _check_pair(stop, stops[rows[partner]])
    return [rows[stop.delivery] if stop.delivery else 0 for stop in stops]


def _check_pair(stop: _Task, other: _Task) -> None:
    role, other_role = ("pickup", "delivery") if stop.delivery else ("delivery", "pickup")
    partner = f"its {other_role}, stop {other.number:g} on line {other.line.position},"
    if getattr(other, role) != stop.number:
        raise stop.line.error(f"{partner} does not name it as its {role}")
    if stop.delivery and (stop.demand < 0 or other.demand != -stop.demand):
        raise stop.line.error(
            f"the demand is {stop.demand:g}, and {partner} has {other.demand:g};"
            " a delivery must have its pickup's amount with a minus sign"
        )
