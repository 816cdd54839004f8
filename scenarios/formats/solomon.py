"""Solomon's format: a name, the fleet, and a row of seven numbers for each stop."""

import re
from itertools import dropwhile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.errors import InputError
from momgrasp.engine.problem import Problem, check_size
from momgrasp.scenarios.formats.numbers import Line, blaming, read_lines
from momgrasp.scenarios.options import STOP_LIST_OPTIONS, ReadOptions

_COLUMNS = ("number", "x", "y", "demand", "ready", "due", "service")
_FLEET_HEADING = re.compile(r"(vehicles?\s+)?number\s+capacity", re.IGNORECASE)
_TABLE_HEADING = re.compile(r"cust\S*\s+no\S*\s+xcoord\S*\s+ycoord.*", re.IGNORECASE)
_COLUMN_ORDER = re.compile(r".*\sdemand\s+ready.*\sdue.*\sserv.*", re.IGNORECASE)


class Table(NamedTuple):
    """What a file in this layout says."""

    vehicles: int
    capacity: float
    points: np.ndarray
    columns: dict[str, Any]  # demand, ready, due and service


def recognises(path: Path, head: str) -> bool:
    """Whether a file that starts with the text `head` is in this format."""
    return any(_FLEET_HEADING.fullmatch(line.partition("#")[0].strip()) for line in head.split("\n"))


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
    """The fleet and the stops, checked. The first stop is the depot, and the stops' numbers are only labels."""
    lines = list(dropwhile(lambda line: not _FLEET_HEADING.fullmatch(line.text), read_lines(path)))
    if len(lines) < 2:
        raise InputError(f"{path}: two numbers must follow the heading NUMBER CAPACITY")
    fleet, rest = lines[1], lines[2:]
    _, capacity = fleet.numbers(("number of vehicles", "capacity"))
    vehicles = fleet.whole(fleet.text.split()[0], "the number of vehicles")
    stops = [line for line in dropwhile(_is_heading, rest) if line.text.upper() != "EOF"]
    with blaming(path):
        check_size(len(stops) - 1)
    rows = _rows(stops)
    return Table(vehicles, capacity, rows[:, 1:3], dict(zip(_COLUMNS[3:], rows.T[3:], strict=True)))


def _is_heading(line: Line) -> bool:
    if _TABLE_HEADING.fullmatch(line.text) and not _COLUMN_ORDER.fullmatch(line.text):
        raise line.error(f"the columns must be, in this order: {', '.join(_COLUMNS)}")
    return not any(character.isdigit() for character in line.text)


def _rows(stops: list[Line]) -> np.ndarray:
    rows = [line.numbers(_COLUMNS) for line in stops]
    seen: dict[float, int] = {}
    for line, (number, _, _, _, ready, due, _) in zip(stops, rows, strict=True):
        line.check_window(ready, due)
        if number in seen:
            raise line.error(f"stop {number:g} is on line {seen[number]} too")
        seen[number] = line.position
    if rows[0][3] or rows[0][6]:
        raise stops[0].error("the first stop is the depot, whose demand and service time must be zero")
    return np.array(rows)
