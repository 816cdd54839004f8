"""A planner's list of stops, as CSV or xlsx."""

import math
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.model.problem import Problem, check_size
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.stop_list import columns
from momgrasp.scenarios.instances.stop_list.columns import StopTable
from momgrasp.scenarios.instances.stop_list.depot import depots_first
from momgrasp.scenarios.instances.stop_list.details import stop_details
from momgrasp.scenarios.instances.stop_list.fleet import FleetFile
from momgrasp.scenarios.instances.stop_list.headers import (
    COLUMNS,
    ON_REQUEST,
    Header,
    find_headers,
    split_unit,
    unsupported_feature,
)
from momgrasp.scenarios.instances.stop_list.matrices import read_matrix
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.instances.stop_list.rows import stop_table
from momgrasp.scenarios.instances.stop_list.stop_rules import stop_rules
from momgrasp.scenarios.tabular.read import read_sheets
from momgrasp.scenarios.tabular.times import parse_clock


def read(path: Path, options: ReadOptions) -> Problem:
    """Reads a stop list. The depots become the first rows, and the other stops keep their order."""
    fleet = FleetFile(options.fleet) if options.fleet else None
    header, loads = _header_and_loads(path, options, fleet)
    table = stop_table(header)
    with errors_at(header.sheet.name):
        check_size(len(table.rows) - 1)
    table, depots = depots_first(table, options.depot, several=fleet is not None)
    _check_unused(table, options)
    _note_unsupported(table)

    points, geographic = columns.coordinates(table), table.has("lat") and table.has("lon")
    shifts_by_clock = fleet is not None and fleet.clock_times
    ready, due, clock = columns.windows(table, minutes=geographic or shifts_by_clock)
    clock |= shifts_by_clock
    minutes = geographic or clock
    demand, *more_loads = (columns.amounts(table, column) for column in loads)
    service = columns.durations(table, "service", minutes=minutes)
    _check_depots(table, depots, dict(zip((*loads, "service"), (demand, *more_loads, service), strict=True)))

    fields: dict[str, Any] = {
        "name": path.stem,
        "stop_names": _names(table, depots),
        "stop_details": stop_details(table),
        "demand": demand,
        "ready": ready,
        "due": due,
        "service": service,
        "vehicles": len(demand) - 1 if options.vehicles is None else options.vehicles,
        "capacity": math.inf if options.capacity is None else options.capacity,
        "max_delay": options.max_delay,
        "depart": options.depart or "latest",
        "rounding": options.rounding,
        "clock_times": clock,
        "time_unit": "min" if minutes else "",
        "geographic": geographic,
    }
    if fleet:
        names = fields["stop_names"] or ["depot" if depots == 1 else "0", *map(str, range(1, len(demand)))]
        fields["fleet"] = fleet.types(names, depots, list(map(table.unit, loads)), minutes=minutes)
        fields |= {"depots": depots, "more_loads": np.transpose(more_loads) if more_loads else None}
        fields["drivers"] = fleet.drivers()
        fields["load_names"] = [name.replace("capacity", "demand") for name in fleet.loads]
    fields |= stop_rules(table, depots, fields.get("fleet", ()), options.allow_unserved)
    if options.distances and options.rounding != "exact":
        raise InputError(f"{path}: rounding applies to straight lines, not to a matrix of distances")
    if minutes and options.speed is None and options.times is None and (geographic or options.distances):
        raise InputError(f"{path}: travel times need --speed in km/h, or a matrix of minutes with --times")
    return _with_travel(table, points, options, fields)


def _header_and_loads(path: Path, options: ReadOptions, fleet: FleetFile | None) -> tuple[Header, list[str]]:
    """Also gives the columns of the loads. The first is `demand`, which stands for a fleet's first limit."""
    limited = [load for load in fleet.loads if load != "capacity"] if fleet else []
    spelt = {load.replace(" ", "_"): load for load in limited}
    mapped = {spelt.get(column, column): header for column, header in options.columns.items()}
    extra = ({load: [load] for load in limited} | ON_REQUEST) if fleet else {}
    if stands_in := bool(fleet and limited and "capacity" not in fleet.loads):
        mapped = ({limited[0]: mapped["demand"]} if mapped.get("demand") else {}) | mapped | {"demand": ""}
    located = options.distances is None and options.times is None
    header, *others = find_headers(read_sheets(path), mapped, located=located, extra=extra)
    if others and path != options.fleet:
        note(f"{header.sheet.name} was read; to read another sheet, save the workbook with that one open")
    for load in fleet.loads if fleet else ():
        if fleet and ("demand" if load == "capacity" else load) not in header.positions:
            raise fleet.lacking(load, header.sheet.name)
    for at, text in enumerate(header.row.cells if limited else ()):
        if at not in header.positions.values() and split_unit(text[:80])[0] in COLUMNS["demand"]:
            place = header.sheet.place(header.row, at)
            note(f"{place}: {text!r} was not used, since the fleet has no limit of that name")
    if stands_in:
        header.positions["demand"] = header.positions[limited[0]]
    return header, limited if stands_in else ["demand", *limited]


def _check_depots(table: StopTable, depots: int, amounts: dict[str, np.ndarray]) -> None:
    for column, values in amounts.items():
        for row in np.flatnonzero(values[:depots])[:1]:
            cause = "is a demand, but this row is the depot; put the depot first, or name it with --depot"
            if column == "service":
                cause = "is a service time, but this row is the depot; add any time for loading to its ready time"
            raise table.error(table.cells(column)[row], cause)


def _with_travel(table: StopTable, points: np.ndarray | None, options: ReadOptions, fields: dict[str, Any]) -> Problem:
    """The problem, with the planner's matrices where there are some and straight lines otherwise."""
    minutes = bool(fields["time_unit"])
    pace = 1.0 if options.speed is None else (60 if minutes else 1) / options.speed  # beside minutes, it is per hour
    straight = None
    if points is not None:
        speed = (options.speed or 60) if fields["geographic"] else 1 / pace
        with errors_at(table.header.sheet.name):
            straight = Problem.from_coordinates(points, speed=speed, **fields)
        if options.distances is None and options.times is None:
            return straight
    names = _matrix_names(table, points)
    crow = straight.distance if straight and straight.geographic else None
    time = read_matrix(options.times, names, "time", crow, convert=minutes) if options.times else None
    if options.distances:
        distance = read_matrix(options.distances, names, "distance", crow, convert=minutes)
    else:
        distance = straight.distance if straight else np.asarray(time)
    with errors_at(table.header.sheet.name):
        return Problem(
            distance=distance,
            time=distance * pace if time is None else time,
            coordinates=points,
            straight_lines=straight is not None and not options.distances,
            distance_unit="km" if crow is not None else "" if straight or options.distances else fields["time_unit"],
            **fields,
        )


def _names(table: StopTable, depots: int) -> tuple[str, ...] | None:
    """Names as typed. Stops that share one get their row added, so that timetables and messages tell them apart."""
    cells = table.cells("name")
    counts = Counter(cell.text for cell in cells)
    if counts[""] == len(cells):
        return None
    for cell in cells:
        if not cell.text:
            raise table.error(cell, "is empty")
    for at, depot in enumerate(cells[:depots]):
        if counts[depot.text] > 1:
            again = next(cell for cell in cells[at + 1 :] if cell.text == depot.text)
            raise table.error(again, "is the depot's name; list the depot once, since every route returns to it")
    return tuple(str(text) if counts[text] == 1 else f"{text} (row {row.number})" for row, _, text in cells)


def _matrix_names(table: StopTable, points: np.ndarray | None) -> list[str]:
    cells = table.cells("name")
    first: dict[str, int] = {}
    if not cells[0].text:
        raise InputError(f"{table.header.sheet.name} has no names to match a matrix by; try --column name=HEADER")
    for at, cell in enumerate(cells):
        if points is not None and (points[first.setdefault(cell.text, at)] != points[at]).any():
            raise table.error(cell, "also names a stop elsewhere, so a matrix cannot tell them apart")
    return [cell.text for cell in cells]


def _check_unused(table: StopTable, options: ReadOptions) -> None:
    """An unknown header must not silently drop the demands or the windows."""
    header, given = table.header, {*table.header.positions, *options.columns}
    given |= {"ready", "due"} if "window" in given else set()
    missing = [column for column in ("demand", "ready", "due", "service") if column not in given]
    numeric = [at for at in header.unused if any(row.cell(at)[:1].isdigit() for row in table.rows)]
    if not (missing and numeric):
        return
    for at in numeric:
        times = [column for column in missing if column in ("ready", "due")]
        if times and all(parse_clock(row.cell(at)) is not None for row in table.rows if row.cell(at)):
            raise InputError(
                f"{header.sheet.place(header.row, at)}: {header.row.cells[at]!r} holds times, and there is no column"
                f" for {times[0]}; add --column {times[0]}=HEADER, or --column {times[0]}= if there is none"
            )
    unused = ", ".join(repr(header.row.cells[at]) for at in numeric)
    note(
        f"{header.sheet.name} has no column for {' or '.join(missing)}, and these were not used: {unused}."
        f" To use one, add --column {missing[0]}=HEADER"
    )


def _note_unsupported(table: StopTable) -> None:
    """Extra columns are welcome, but one that reads as a rule must not seem to have been obeyed."""
    header = table.header
    for at in header.unused:
        feature = unsupported_feature(text := header.row.cells[at])
        if feature and any(re.search("[1-9]", row.cell(at)) for row in table.rows):
            note(f"{header.sheet.place(header.row, at)}: {text!r} was not used, since {feature} are not supported")
