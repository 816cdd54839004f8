"""What a fleet's table says of each type's trips, and of how it drives."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from momgrasp.scenarios.instances.hours.clock import Clock
from momgrasp.scenarios.instances.tables.table import InputCell, InputTable
from momgrasp.scenarios.instances.tables.vocabulary import NO, YES, is_blank, sets_no_time
from momgrasp.scenarios.instances.travel.legs import OwnTravel
from momgrasp.scenarios.tabular.names import NameIndex, fold
from momgrasp.scenarios.tabular.units import split_speed

_OF_TRAVEL = ("speed", "distances", "times", "mode", "name")
_MODES = {
    "bicycle": re.compile(r"\b(e ?|cargo ?)?(bikes?|bicycles?|cycling|cycle|trike|bici(cleta)?)\b"),
    "car": re.compile(r"\b(car|van|truck|lorry|driving|drive|auto|coche|furgoneta|camion)\b"),
}
_NEVER = {*NO} - {"0"}  # A vehicle may take no time to reload.


def trip_rules(table: InputTable, starts: Sequence[str], clock: Clock) -> dict[str, list[Any]]:
    """Fields of `VehicleType`, with a value for each row. `starts` has the name of each row's start depot."""
    reloads = _reloads(table, clock)
    max_trips = _limits(table, "max_trips")
    for cell, trips, reload in zip(table.cells("max_trips"), max_trips, reloads, strict=True):
        if reload is None and not is_blank(cell.text) and trips > 1:
            table.refuse(cell, "needs the time that reloading takes; give it in a column reload, where 0 will do")
    for cell, start, reload in zip(table.cells("reload_depot"), starts, reloads, strict=True):
        if is_blank(cell.text):
            continue
        if NameIndex([start]).find(cell.text) is None:
            table.refuse(cell, f"is not the depot where this vehicle starts, {start!r}; it can reload only there")
        if reload is None:
            table.refuse(cell, "needs the time that reloading takes; give it in a column reload, where 0 will do")
    return {
        "reload": reloads,
        "max_trips": [math.inf if each is None else trips for each, trips in zip(reloads, max_trips, strict=True)],
        "max_stops": _limits(table, "max_stops"),
    }


def _reloads(table: InputTable, clock: Clock) -> list[float | None]:
    cells = table.cells("reload")
    for cell in cells:
        if fold(cell.text) in YES and not cell.text.isdigit():
            table.refuse(cell, "does not say how long reloading takes; write its minutes, or 0")
    timed = (cell for cell in cells if cell.text.isdigit() or fold(cell.text) not in {*_NEVER, *YES})
    reloading = table.with_rows([cell.row for cell in timed if not is_blank(cell.text)])
    times = clock.durations(reloading, "reload")
    by_row = dict(zip((row.number for row in reloading.rows), times, strict=True))
    return [by_row.get(row.number) for row in table.rows]


def _limits(table: InputTable, column: str) -> list[float]:
    number = table.number_parser(column)
    limits = []
    for cell in table.cells(column):
        is_unlimited = sets_no_time(cell.text) and fold(cell.text) not in _NEVER
        limits.append(math.inf if is_unlimited else table.parse(cell, number))
        if not is_unlimited and (limits[-1] < 1 or limits[-1] % 1 > 0):
            table.refuse(cell, "is not a whole number of at least 1; leave it empty for no limit")
    return limits


def own_travel(table: InputTable, folder: Path, modes: Sequence[str]) -> list[OwnTravel]:
    """For each row, its speed and its matrices. Their files are found from `folder`.

    `modes` has the modes of travel for which there are roads. Those stand in for the matrices that a row lacks.
    """
    ways = []
    for speed, distances, times, mode, name in zip(*map(table.cells, _OF_TRAVEL), strict=True):
        place = f"{table.name}, row {speed.row.number}"
        way = OwnTravel(place, _speed(table, speed), _file(table, distances, folder), _file(table, times, folder))
        if way.speed and way.times:
            table.refuse(speed, "would not be used, since this vehicle has its own times; leave one of them empty")
        if modes and not way.distances:
            roads = _mode(table, mode, name, modes)
            way = way._replace(distances=roads, times=None if way.speed else way.times or roads)
        ways.append(way)
    return ways


def _mode(table: InputTable, cell: InputCell, name: InputCell, modes: Sequence[str]) -> str:
    """A row that gives none has the first of the modes, unless its name says that it is a bicycle."""
    if is_blank(cell.text):
        if _MODES["bicycle"].search(fold(name.text)) and modes[0] != "bicycle":
            table.refuse(name, "would drive as a car does; give the fleet a column mode, with car or bicycle")
        return modes[0]
    mode = next((mode for mode, words in _MODES.items() if words.search(fold(cell.text))), None)
    if mode is None:
        table.refuse(cell, "is neither car nor bicycle")
    elif mode not in modes:
        table.refuse(cell, f"needs roads for {mode}s, and a server has only one profile; add --roads {mode}=URL")
    return mode if mode and mode in modes else modes[0]


def _speed(table: InputTable, cell: InputCell) -> float | None:
    """Miles an hour and metres a second become km/h, whether the cell names them or the header."""
    if is_blank(cell.text):
        return None
    title, of_header = split_speed(table.title("speed"))
    if re.search(r"[(\[%]", title):
        remedy = f"add {table.giving_unit(['speed'], 'km/h')}, or the same with mph or m/s"
        table.header.refuse(table.header.positions["speed"], "has an unknown unit", remedy)
    of_units_row = split_speed(table.units.cell(table.header.positions["speed"]))[1]
    number, of_cell = split_speed(cell.text)
    parser = table.number_parser("speed")
    speed = table.parse(cell, lambda _: parser(number)) * (of_cell or of_header or of_units_row or 1)
    if not speed:
        table.refuse(cell, "is no speed; write one above 0, or leave the cell empty for that of --speed")
    return speed


def _file(table: InputTable, cell: InputCell, folder: Path) -> Path | None:
    if is_blank(cell.text):
        return None
    path = folder / cell.text.replace("\\", "/")
    try:
        if path.is_file():
            return path
    except OSError:
        pass  # The name is too long to be a file's.
    table.refuse(cell, f"is not a matrix's file; names are found from the fleet's folder, {folder.absolute()}")
    return None
