"""A planner's list of stops, as CSV or xlsx."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.validation import check_size
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.stop_list import columns
from momgrasp.scenarios.instances.stop_list.columns import StopTable
from momgrasp.scenarios.instances.stop_list.data_columns import data_columns
from momgrasp.scenarios.instances.stop_list.depot import clear_depots, depots_first, marks_none
from momgrasp.scenarios.instances.stop_list.details import other_columns, stop_details
from momgrasp.scenarios.instances.stop_list.doubts import check_unused, note_implausible, note_unobeyed
from momgrasp.scenarios.instances.stop_list.fleet import FleetFile
from momgrasp.scenarios.instances.stop_list.headers import Header, find_headers, known_columns
from momgrasp.scenarios.instances.stop_list.notations import SECONDS
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.instances.stop_list.rows import stop_table, without_hidden
from momgrasp.scenarios.instances.stop_list.shipments import deliveries, share_amounts
from momgrasp.scenarios.instances.stop_list.stop_rules import pickups, stop_rules
from momgrasp.scenarios.instances.stop_list.summary import day_summary, table_summary
from momgrasp.scenarios.instances.stop_list.to_collect import collected_amounts, column_for, find_collections
from momgrasp.scenarios.instances.stop_list.travel import OwnTravel, Travel, with_fleets_defaults
from momgrasp.scenarios.instances.stop_list.vocabulary import COLUMNS, ON_REQUEST, split_unit
from momgrasp.scenarios.instances.stop_list.windows import Windows, windows
from momgrasp.scenarios.tabular.read import read_sheets


def read(path: Path, options: ReadOptions) -> Problem:
    """Reads a stop list. The depots become the first rows, and the other stops keep their order."""
    fleet = FleetFile(options.fleet) if options.fleet else None
    given = replace(options, columns=_mapped(options, fleet))
    options = with_fleets_defaults(given, fleet.ways) if fleet else given
    header, loads = _header_and_loads(path, options, fleet)
    to_collect = [column for column in map(column_for, loads) if column in header.positions]
    table = stop_table(header)
    with errors_at(header.sheet.name):
        check_size(len(table.rows) - 1)
    table, depots = depots_first(table, options.depot, [*loads, *to_collect], several=fleet is not None)
    table = without_hidden(table, depots)
    check_unused(table, options.columns)
    note_unobeyed(table, options.columns)

    points = columns.coordinates(table)
    times, units = _times(table, depots, by_clock=fleet is not None and fleet.clock_times)
    marks = pickups(table)
    carried = _loads(table, depots, loads, marks)
    clear_depots(table, depots, {column: times[column] for column in ("service", "release")})
    units |= {column: table.load_unit(column) for column in (*loads, *to_collect)}
    if marks_none(table) and header.positions["depot"] not in marks:
        del header.positions["depot"]  # it describes the stops, then, as an address does
    reading = table_summary(table, units, marks)
    others = other_columns(table)
    fields: dict[str, Any] = {
        **times,
        **carried,
        "name": path.stem,
        "stop_names": _names(table, depots),
        "stop_details": stop_details(table, others),
        "data": data_columns(table, others, depots),
        "vehicles": len(table.rows) - 1 if options.vehicles is None else options.vehicles,
        "capacity": math.inf if options.capacity is None else options.capacity,
        "max_delay": options.max_delay,
        "depart": options.depart or "latest",
        "rounding": options.rounding,
        "geographic": columns.is_geographic(table),
        "reading": reading,
    }
    if fleet:
        fields |= _fleet_fields(fleet, depots, fields, [units[column] for column in loads])
        reading["fleet"] = fleet.summary(minutes=bool(fields["time_unit"]))
    fields |= stop_rules(table, depots, fields.get("fleet", ()), options.allow_unserved)
    _check_travel(path, options, fields, fleet.ways if fleet else ())
    problem, travel = _with_travel(table, points, options, fields)
    for kind, file in (("distance", given.distances), ("time", given.times)):
        if file:
            reading[f"{kind}s"] = travel.matrix(file, kind).summary
    if fleet:
        reading["fleet"]["matrices"] = travel.summary(problem.fleet, fleet.ways)
        own_legs = travel.own_legs(problem.fleet, fleet.ways)
        with errors_at(options.fleet):
            problem = replace(problem, **own_legs)
    stated = [load for load in loads if table.has(load) or to_collect]
    reading |= day_summary(problem, {load: units[load] for load in stated})
    note_implausible(table, problem)
    return problem


def _mapped(options: ReadOptions, fleet: FleetFile | None) -> dict[str, str]:
    """The columns that the user names. Spaces and underscores in our names for them make no difference."""

    def squeezed(column: str) -> str:
        return re.sub("[ _]", "", column)

    ours = {squeezed(column): column for column in known_columns(fleet.loads if fleet else ())}
    return {ours.get(squeezed(column), column): header for column, header in options.columns.items()}


def _loads(table: StopTable, depots: int, loads: list[str], marks: dict[int, np.ndarray]) -> dict[str, Any]:
    """The fields of `Problem` on what is carried, and where to. `marks` has the pickups that each column marks."""
    amounts = {load: columns.loads(table, load) for load in loads}
    collected = {load: collected_amounts(table, load) for load in loads}
    clear_depots(table, depots, amounts | {column_for(load): values for load, values in collected.items()})
    is_pickup = np.any([np.zeros(len(table.rows), bool), *marks.values()], axis=0)
    deliver_to = deliveries(table, depots, is_pickup)
    share_amounts(table, deliver_to, amounts, collected)
    demand, *more = amounts.values()
    return {
        "demand": demand,
        "more_loads": np.transpose(more) if more else None,
        "pickup": is_pickup,
        "collect": np.transpose(list(collected.values())),
        "deliver_to": deliver_to,
    }


def _times(table: StopTable, depots: int, *, by_clock: bool) -> tuple[dict[str, Any], dict[str, str]]:
    """The fields of `Problem` on time, and their columns' units. `by_clock` is for a fleet with times of day."""
    geographic = columns.is_geographic(table)
    found = windows(table, minutes=geographic or by_clock, depots=depots)
    minutes = geographic or by_clock or found.clock
    unit = columns.duration_unit(table, "service", "s" if _all_in_seconds(table, found) else "min")
    fields = {
        "ready": found.ready,
        "due": found.due,
        "windows": found.several,
        "release": found.release,
        "service": columns.durations(table, "service", minutes=minutes, unit=unit),
        "clock_times": found.clock or by_clock,
        "time_unit": "min" if minutes else "",
    }
    return fields, found.units | ({"service": unit} if minutes else {})


def _all_in_seconds(table: StopTable, found: Windows) -> bool:
    """Beside windows in seconds, service times are in seconds too, unless one is too short for that."""
    if not {SECONDS.name, "s"} & {*found.units.values()}:
        return False
    service = columns.durations(table, "service", minutes=True)
    return bool((service[service > 0] >= 60).all() and service.max() > 120)


def _fleet_fields(fleet: FleetFile, depots: int, fields: dict[str, Any], units: list[str]) -> dict[str, Any]:
    names = fields["stop_names"] or ["depot" if depots == 1 else "0", *map(str, range(1, len(fields["demand"])))]
    day = np.array([fields["ready"][:depots].min(), fields["due"][:depots].max()])
    return {
        "fleet": fleet.types(names, depots, units, minutes=bool(fields["time_unit"]), day=day),
        "drivers": fleet.drivers(),
        "depots": depots,
        "load_names": [name.replace("capacity", "demand") for name in fleet.loads],
    }


def _check_travel(path: Path, options: ReadOptions, fields: dict[str, Any], ways: Sequence[OwnTravel]) -> None:
    if options.distances and options.rounding != "exact":
        raise InputError(f"{path}: rounding applies to straight lines, not to a matrix of distances")
    in_km = fields["geographic"] or options.distances
    if fields["time_unit"] and in_km and options.speed is None and options.times is None:
        lacking = [way.place for way in ways if not (way.speed or way.times)]
        also = f", since the vehicle of {lacking[0]} has no speed of its own" if lacking else ""
        raise InputError(f"{path}: travel times need --speed in km/h, or a matrix of minutes with --times{also}")


def _header_and_loads(path: Path, options: ReadOptions, fleet: FleetFile | None) -> tuple[Header, list[str]]:
    """Also gives the columns of the loads. The first is `demand`, which stands for a fleet's first limit."""
    limited = [load for load in fleet.loads if load != "capacity"] if fleet else []
    mapped = dict(options.columns)
    extra = ({load: [load] for load in limited} | ON_REQUEST) if fleet else {}
    if stands_in := bool(fleet and limited and "capacity" not in fleet.loads):
        mapped = ({limited[0]: mapped["demand"]} if mapped.get("demand") else {}) | mapped | {"demand": ""}
    located = options.distances is None and options.times is None
    header, *others = find_headers(read_sheets(path), mapped, located=located, extra=extra)
    if others and path != options.fleet:
        note(f"{header.sheet.name} was read; to read another sheet, save the workbook with that one open")
    loads = limited if stands_in else ["demand", *limited]
    find_collections(header, loads, mapped)
    for limit in fleet.loads if fleet else ():
        load = "demand" if limit == "capacity" else limit
        if fleet and not header.positions.keys() & {load, column_for(load)}:
            raise fleet.lacking(limit, header.sheet.name)
    for at, text in enumerate(header.row.cells if limited else ()):
        if at not in header.positions.values() and split_unit(text)[0] in COLUMNS["demand"]:
            place = header.sheet.place(header.row, at)
            note(f"{place}: {text!r} was not used, since the fleet has no limit of that name")
    if stands_in and limited[0] in header.positions:
        header.positions["demand"] = header.positions[limited[0]]
    return header, loads


def _with_travel(
    table: StopTable, points: np.ndarray | None, options: ReadOptions, fields: dict[str, Any]
) -> tuple[Problem, Travel]:
    """The problem, with the planner's matrices where there are some and straight lines otherwise."""
    minutes = bool(fields["time_unit"])
    geographic = fields["geographic"]
    names = partial(_matrix_names, table, points)
    straight = None
    if points is not None:
        pace = (
            1.0 if options.speed is None else (60 if minutes else 1) / options.speed
        )  # Beside minutes, it is per hour.
        with errors_at(table.header.sheet.name):
            straight = Problem.from_coordinates(
                points, speed=(options.speed or 60) if geographic else 1 / pace, **fields
            )
    travel = Travel(options, names, straight.distance if straight else None, geographic, minutes)
    if straight and options.distances is None and options.times is None:
        return straight, travel
    distance, time = travel.legs(options.distances, options.times)
    with errors_at(table.header.sheet.name):
        problem = Problem(
            distance=distance,
            time=time,
            coordinates=points,
            straight_lines=straight is not None and not options.distances,
            distance_unit="km" if geographic else "" if straight or options.distances else fields["time_unit"],
            **fields,
        )
    return problem, travel


def _names(table: StopTable, depots: int) -> tuple[str, ...] | None:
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
    return columns.distinct_names(table)


def _matrix_names(table: StopTable, points: np.ndarray | None) -> list[str]:
    cells = table.cells("name")
    first: dict[str, int] = {}
    if not cells[0].text:
        raise InputError(f"{table.header.sheet.name} has no names to match a matrix by; try --column name=HEADER")
    for at, cell in enumerate(cells):
        if points is not None and (points[first.setdefault(cell.text, at)] != points[at]).any():
            raise table.error(cell, "also names a stop elsewhere, so a matrix cannot tell them apart")
    return [cell.text for cell in cells]
