"""Solomon's format: a name, the fleet, and a row of seven numbers for each stop."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.errors import InputError
from momgrasp.engine.problem import Problem, check_size
from momgrasp.scenarios.formats.numbers import Line, blaming, read_lines
from momgrasp.scenarios.options import STOP_LIST_OPTIONS, ReadOptions

_COLUMNS = ("number", "x", "y", "demand", "ready", "due", "service")
_HEADINGS = re.compile(r"^\s*(VEHICLES?|NUMBER\s+CAPACITY|VEHICLE\s+NUMBER\s+\d+)\s*$", re.IGNORECASE | re.MULTILINE)
_TABLE = re.compile(r"^\s*CUST\S*\s+NO\S*\s+XCOORD", re.IGNORECASE | re.MULTILINE)


class Table(NamedTuple):
    """What a file in this format says."""

    vehicles: int
    capacity: float
    labels: np.ndarray
    points: np.ndarray
    columns: dict[str, Any]  # demand, ready, due and service


def recognises(head: str) -> bool:
    """Whether a file that starts with this text is in this format."""
    return bool(_HEADINGS.search(head))


def read(path: Path, options: ReadOptions) -> Problem:
    options.refuse(STOP_LIST_OPTIONS, path, "this is a Solomon file, not a stop list")
    table = read_table(path)
    with blaming(path):
        return Problem.from_coordinates(
            table.points,
            speed=options.speed,
            rounding=options.rounding,
            name=path.stem,
            **table.columns,
            **options.rules(table.vehicles, table.capacity),
        )


def read_table(path: Path) -> Table:
    """The fleet and the stops, checked. The first stop is the depot."""
    lines = read_lines(path)
    heading = next((index for index, line in enumerate(lines) if _HEADINGS.match(line.text)), len(lines))
    fleet = next((index for index in range(heading, len(lines)) if lines[index].numeric), None)
    if fleet is None:
        raise InputError(f"{path}: the number of vehicles and their capacity must follow the heading VEHICLE")
    _, capacity = lines[fleet].numbers(("number of vehicles", "capacity"))
    vehicles = lines[fleet].whole(lines[fleet].text.split()[0], "number of vehicles")
    first = next((index for index in range(fleet + 1, len(lines)) if lines[index].numeric), len(lines))
    stops = [line for line in lines[first:] if line.text.upper() != "EOF"]
    with blaming(path):
        check_size(len(stops) - 1)
    rows = _rows(stops)
    return Table(vehicles, capacity, rows[:, 0], rows[:, 1:3], dict(zip(_COLUMNS[3:], rows.T[3:], strict=True)))


def _rows(stops: list[Line]) -> np.ndarray:
    rows = [line.numbers(_COLUMNS) for line in stops]
    for line, (*_, ready, due, _) in zip(stops, rows, strict=True):
        line.check_window(ready, due)
    return np.array(rows)
