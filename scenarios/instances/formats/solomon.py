"""Solomon's format: a name, the fleet, and a row of seven numbers for each stop."""

import re
from itertools import dropwhile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.validation import check_size
from momgrasp.scenarios.instances.formats.lines import Line, read_lines
from momgrasp.scenarios.instances.options import STOP_LIST_OPTIONS, ReadOptions

_COLUMNS = ("number", "x", "y", "demand", "ready", "due", "service")
_FLEET_HEADING = re.compile(r"(vehicles?\s+)?number\s+capacity", re.IGNORECASE)
_TABLE_HEADING = re.compile(r"cust\S*\s+no\S*\s+xcoord\S*\s+ycoord.*", re.IGNORECASE)
_FLEET_LINE = re.compile(r"(?:vehicles?\s+)?(number|capacity)[\s:]+([-+.\d]\S*)", re.IGNORECASE)


class SolomonFile(NamedTuple):
    """What a file in this layout says."""

    rules: dict[str, Any]  # These are the fields of `Problem` that the fleet and the options set.
    points: np.ndarray
    columns: dict[str, Any]  # These are demand, ready, due and service.


def recognises(path: Path, head: str) -> bool:
    """Whether a file that starts with the text `head` is in this format."""
    lines = (line.partition("#")[0].strip() for line in head.split("\n"))
    return any(_FLEET_HEADING.fullmatch(line) or _TABLE_HEADING.fullmatch(line) for line in lines)


def read(path: Path, options: ReadOptions) -> Problem:
    options.refuse(STOP_LIST_OPTIONS, path, "this is a Solomon file, not a stop list")
    table = read_table(path, options)
    with errors_at(path):
        return Problem.from_coordinates(
            table.points,
            speed=options.speed,
            rounding=options.rounding or "exact",
            name=path.stem,
            **table.columns,
            **table.rules,
        )


def read_table(path: Path, options: ReadOptions) -> SolomonFile:
    """The fleet and the stops, checked. The first stop is the depot, and the stops' numbers are only labels."""
    fleet, lines = _fleet(read_lines(path))
    stops = [line for line in dropwhile(_is_heading, lines) if line.text.upper() != "EOF"]
    with errors_at(path):
        check_size(len(stops) - 1)
    rows = _rows(stops)
    if "capacity" not in fleet and options.capacity is None and not options.fleet:
        raise InputError(f"{path}: the vehicles' capacity is missing; add it, or give --capacity")
    rules = options.rules(fleet.get("number", len(stops) - 1), fleet.get("capacity", np.inf))
    columns = dict(zip(_COLUMNS[3:], rows.T[3:], strict=True))
    return SolomonFile(rules, points=rows[:, 1:3], columns=columns)


def _fleet(lines: list[Line]) -> tuple[dict[str, float], list[Line]]:
    """The vehicles' number and capacity, and the lines that follow them.

    Some copies of the files put the two values below their headings, and others beside them.
    """
    fleet: dict[str, float] = {}
    for index, line in enumerate(lines):
        if _FLEET_HEADING.fullmatch(line.text) and index + 1 < len(lines):
            number, capacity = lines[index + 1].numbers(("number of vehicles", "capacity"))
            return {"number": number, "capacity": capacity}, lines[index + 2 :]
        if _TABLE_HEADING.fullmatch(line.text):
            return fleet, lines[index:]
        if match := _FLEET_LINE.fullmatch(line.text):
            fleet[match[1].lower()] = line.number(match[2], match[1])
    return fleet, []


def _is_heading(line: Line) -> bool:
    words = re.findall("demand|ready|due|service", line.text.lower())
    if len(words) == len(_COLUMNS[3:]) and tuple(words) != _COLUMNS[3:]:
        raise line.error(f"the columns must be, in this order: {', '.join(_COLUMNS)}")
    return bool(words) or not any(character.isdigit() for character in line.text)


def _rows(stops: list[Line]) -> np.ndarray:
    rows = [line.numbers(_COLUMNS) for line in stops]
    seen: dict[float, int] = {}
    for line, (number, _, _, _, ready, due, _) in zip(stops, rows, strict=True):
        line.check_window(ready, due)
        if number in seen:
            raise line.error(f"stop {number:g} is on line {seen[number]} too")
        seen[number] = line.position
    depot = dict(zip(_COLUMNS, rows[0], strict=True))
    if depot["demand"] or depot["service"]:
        raise stops[0].error("the first stop is the depot, whose demand and service time must be zero")
    return np.array(rows)
