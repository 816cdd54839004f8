"""What a fleet's table says of each type's trips, and of how it drives."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError
from momgrasp.scenarios.instances.stop_list import columns
from momgrasp.scenarios.instances.stop_list.blanks import is_blank, sets_no_time
from momgrasp.scenarios.instances.stop_list.columns import StopCell, StopTable
from momgrasp.scenarios.instances.stop_list.depot import YES
from momgrasp.scenarios.instances.stop_list.travel import OwnTravel
from momgrasp.scenarios.tabular.names import NameIndex, fold
from momgrasp.scenarios.tabular.units import split_speed

_NO = ("no", "n", "false", "falso", "never", "nunca")


def trip_rules(table: StopTable, starts: Sequence[str], *, minutes: bool) -> dict[str, list[Any]]:
    """Fields of `VehicleType`, with a value for each row. `starts` has the name of each row's start depot."""
    reloads = _reloads(table, minutes)
    max_trips = _limits(table, "max_trips")
    for cell, trips, reload in zip(table.cells("max_trips"), max_trips, reloads, strict=True):
        if reload is None and not is_blank(cell.text) and trips > 1:
            raise table.error(cell, "needs the time that reloading takes; give it in a column reload, where 0 will do")
    for cell, start, reload in zip(table.cells("reload_depot"), starts, reloads, strict=True):
        if is_blank(cell.text):
            continue
        if NameIndex([start]).find(cell.text) is None:
            raise table.error(cell, f"is not the depot where this vehicle starts, {start!r}; it can reload only there")
        if reload is None:
            raise table.error(cell, "needs the time that reloading takes; give it in a column reload, where 0 will do")
    return {
        "reload": reloads,
        "max_trips": [math.inf if each is None else trips for each, trips in zip(reloads, max_trips, strict=True)],
        "max_stops": _limits(table, "max_stops"),
    }


def _reloads(table: StopTable, minutes: bool) -> list[float | None]:
    cells = table.cells("reload")
    for cell in cells:
        if fold(cell.text) in YES and not cell.text.isdigit():
            raise table.error(cell, "does not say how long reloading takes; write its minutes, or 0")
    reloading = table.with_rows([cell.row for cell in cells if not is_blank(cell.text) and fold(cell.text) not in _NO])
    times = columns.durations(reloading, "reload", minutes=minutes).tolist()
    by_row = dict(zip((row.number for row in reloading.rows), times, strict=True))
    return [by_row.get(row.number) for row in table.rows]


def _limits(table: StopTable, column: str) -> list[float]:
    number = table.number_parser(column)
    limits = []
    for cell in table.cells(column):
        is_unlimited = sets_no_time(cell.text) and fold(cell.text) not in _NO
        limits.append(math.inf if is_unlimited else table.parse(cell, number))
        if not (is_unlimited or (limits[-1] >= 1 and limits[-1].is_integer())):
            raise table.error(cell, "is not a whole number of at least 1; leave it empty for no limit")
    return limits


def own_travel(table: StopTable, folder: Path) -> list[OwnTravel]:
    """For each row, its speed and the files of its matrices, which are found from `folder`."""
    ways = []
    for speed, distances, times in zip(*map(table.cells, ("speed", "distances", "times")), strict=True):
        place = f"{table.header.sheet.name}, row {speed.row.number}"
        way = OwnTravel(place, _speed(table, speed), _file(table, distances, folder), _file(table, times, folder))
        if way.speed and way.times:
            raise table.error(speed, "would not be used, since this vehicle has its own times; leave one of them empty")
        ways.append(way)
    return ways


def _speed(table: StopTable, cell: StopCell) -> float | None:
    """Miles an hour and metres a second become km/h, whether the cell names them or the header."""
    if is_blank(cell.text):
        return None
    title, of_header = split_speed(table.title("speed"))
    if re.search(r"[(\[%]", title):
        place = table.header.sheet.place(table.header.row, table.header.positions["speed"])
        raise InputError(f"{place}: {table.title('speed')!r} has an unknown unit; a speed can be in km/h, mph or m/s")
    of_units_row = split_speed(table.units.cell(table.header.positions["speed"]))[1]
    number, of_cell = split_speed(cell.text)
    parser = table.number_parser("speed")
    speed = table.parse(cell, lambda _: parser(number)) * (of_cell or of_header or of_units_row or 1)
    if not speed:
        raise table.error(cell, "is no speed; write one above 0, or leave the cell empty for that of --speed")
    return speed


def _file(table: StopTable, cell: StopCell, folder: Path) -> Path | None:
    if is_blank(cell.text):
        return None
    path = folder / cell.text.replace("\\", "/")
    try:
        if path.is_file():
            return path
    except OSError:
        pass  # The name is too long to be a file's.
    raise table.error(cell, f"is not a matrix's file; names are found from the fleet's folder, {folder.absolute()}")
