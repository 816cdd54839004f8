"""A planner's list of stops, as CSV or xlsx."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import errors_at
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.validation import check_size
from momgrasp.scenarios.instances.fleets.reader import FleetFile
from momgrasp.scenarios.instances.hours.clock import Clock, shared_clock
from momgrasp.scenarios.instances.hours.window_cells import WINDOW
from momgrasp.scenarios.instances.hours.windows import windows
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.stop_list import checks
from momgrasp.scenarios.instances.stop_list.data_columns import data_columns
from momgrasp.scenarios.instances.stop_list.depot import clear_depots, depots_first, marks_none
from momgrasp.scenarios.instances.stop_list.headers import stop_header
from momgrasp.scenarios.instances.stop_list.loads import Carried, load_columns
from momgrasp.scenarios.instances.stop_list.positions import coordinates, is_geographic, plane_unit
from momgrasp.scenarios.instances.stop_list.stop_rules import pickups, stop_rules
from momgrasp.scenarios.instances.stop_list.to_collect import column_for, holds_amounts
from momgrasp.scenarios.instances.stop_list.unused import refuse_unobeyed
from momgrasp.scenarios.instances.tables.choices import STOP_LIST
from momgrasp.scenarios.instances.tables.identities import Places, columns_of_depots, distinct_names, ids_in, tags_of
from momgrasp.scenarios.instances.tables.refusals import doubt, note, refuse, stop_if_refused
from momgrasp.scenarios.instances.tables.rows import table_below, without_hidden
from momgrasp.scenarios.instances.tables.table import InputTable
from momgrasp.scenarios.instances.travel.legs import OwnTravel, Travel, shared_travel
from momgrasp.scenarios.instances.travel.roads import check_reach
from momgrasp.scenarios.tabular.read import read_sheets
from momgrasp.scenarios.tabular.units import KM_IN, short_unit


def read(path: Path, options: ReadOptions) -> Problem:
    """Reads a stop list. The depots become the first rows, and the other stops keep their order."""
    fleet = FleetFile(options) if options.fleet else None
    ways = fleet.ways if fleet else []
    loads = load_columns(fleet.limits if fleet else None)
    table, depots = _table(path, options, fleet, loads)

    # Every cell is read before anything is built, so that all faults are told at once.
    clock = shared_clock((table, WINDOW), fleet.spans if fleet else (), geographic=is_geographic(table))
    places = _places(table, depots, clock)
    times, units = _times(table, depots, clock, fleet)
    is_pickup = pickups(table, depots)
    carried = Carried(table, depots, loads, is_pickup)
    units |= {column: table.load_unit(column) for load in loads for column in (load, column_for(load))}
    refuse_unobeyed(table.header, fleet.marks if fleet else None, has_pickups=bool(is_pickup.any()))
    _check_loads(table, options, fleet, carried)
    _check_travel(table, options, clock, ways)
    fields = _fleet_fields(fleet, places, clock, times, [units[load] for load in loads]) if fleet else {}
    fields |= stop_rules(table, depots, fields.get("fleet", ()), options.allow_unserved)
    stop_if_refused()

    clear_depots(table, depots, {column: times[column] for column in ("service", "release")})
    if marks_none(table) and not is_pickup.any():
        del table.header.positions["depot"]  # It describes the stops, then, as an address does.
    for at in columns_of_depots(table, places):
        remedy = "give each depot's vehicles a skill, and name that skill beside its stops"
        table.header.refuse(at, "ties stops to depots, and would not be used", remedy)
    reading = table.summary(units)
    fields |= times | carried.fields()
    fields |= {
        "name": path.stem,
        "stop_names": places.keys[0] if any(cell.text for cell in table.cells("name")) else None,
        "stop_details": table.details(),
        "data": data_columns(table, depots),
        "vehicles": len(table.rows) - 1 if options.vehicles is None else options.vehicles,
        "capacity": math.inf if options.capacity is None else options.capacity,
        "max_delay": options.max_delay,
        "allow_unserved": options.allow_unserved,
        "depart": options.depart or "latest",
        "reading": reading,
    }
    problem, travel = _with_travel(table, places, options, ways, fields)
    if fleet:
        reading["fleet"] = fleet.summary() | {"matrices": travel.own_matrices(problem.fleet)}
        own_legs = travel.own_legs(problem.fleet)
        with errors_at(options.fleet):
            problem = replace(problem, **own_legs)
    stated = [load for load in loads if table.has(load) or problem.collect is not None]
    reading |= travel.summary() | day_summary(problem, {load: units[load] for load in stated})
    stop_if_refused()
    checks.check_day(table, problem)
    if options.roads:
        check_reach(problem)
    return problem


def _table(path: Path, options: ReadOptions, fleet: FleetFile | None, loads: list[str]) -> tuple[InputTable, int]:
    """The stops with the depots on top, and the number of those."""
    shared = shared_travel(options, fleet.ways if fleet else ())
    located = bool(options.roads) or not (shared.distances or shared.times)
    limits = fleet.limits if fleet else None
    table = table_below(stop_header(read_sheets(path), options.choices(STOP_LIST), limits, located=located))
    with errors_at(table.name):
        check_size(len(table.rows) - 1)
    of_fleet = fleet.named_places() if fleet else None
    table, depots = depots_first(table, options.depot, [*loads, *map(column_for, loads)], of_fleet)
    table = without_hidden(table, depots)
    table.header.sample = table.rows  # What is left out has no say in what a column holds.
    return table, depots


def _places(table: InputTable, depots: int, clock: Clock) -> Places:
    """The stops' names and positions. Beside minutes, x and y with a unit become km, as speeds are in km/h."""
    points = coordinates(table)
    geographic = is_geographic(table)
    if points is not None and not geographic:
        checks.check_plane(table, points, minutes=clock.minutes)
        points = points * KM_IN.get(plane_unit(table) if clock.minutes else "", 1.0)
    typed = [cell.text for cell in table.cells("name")]
    details = table.details()
    names = ("depot" if depots == 1 else "0", *map(str, range(1, len(typed))))
    if any(typed):
        _check_names(table, depots)
        names = distinct_names(table, tags_of(details, points, geographic=geographic))
    in_file = np.argsort(np.argsort([row.number for row in table.rows]))
    return Places([names, *ids_in(details), typed], depots, in_file.tolist(), points, geographic)


def _check_names(table: InputTable, depots: int) -> None:
    cells = table.cells("name")
    of_depots = Counter(cell.text for cell in cells[:depots])
    for at, cell in enumerate(cells):
        if not cell.text:
            table.refuse(cell, "is empty; give the stop a name, or delete the row")
        elif of_depots[cell.text] > (at < depots):
            table.refuse(cell, "is the depot's name; list the depot once, since every route returns to it")


def _times(
    table: InputTable, depots: int, clock: Clock, fleet: FleetFile | None
) -> tuple[dict[str, Any], dict[str, str]]:
    """The fields of `Problem` on time, and their columns' units."""
    found = windows(table, WINDOW, clock, depots=depots, day=fleet.working_day(clock) if fleet else None)
    service = np.array(clock.durations(table, "service"))
    units = found.units
    if clock.minutes:
        units["service"] = clock.duration_unit(table, "service")
        checks.check_service(table, service, depots)
    fields = {
        "ready": found.ready,
        "due": found.due,
        "windows": found.several,
        "release": found.release,
        "service": service,
        "clock_times": found.clock or clock.has_times_of_day,
        "time_unit": "min" if clock.minutes else "",
    }
    return fields, units


def _check_loads(table: InputTable, options: ReadOptions, fleet: FleetFile | None, carried: Carried) -> None:
    """A limit with no load to set against it would be passed over."""
    header = table.header
    limits = fleet.limits if fleet else {}
    lacking = {
        limit: load
        for limit, load in zip(limits, load_columns(limits), strict=False)
        if not (table.has(load) or table.has(column_for(load)))
    }
    for limit, load in lacking.items():
        assert fleet is not None
        fleet.refuse_limit(
            limit, f"{table.name} has no column for {load}", f"add {header.choices.flag(load, 'HEADER')}"
        )
    if (limits or options.capacity is not None) and carried.is_nothing() and not lacking:
        unused = [header.title(at) for at in header.free if holds_amounts(header, at)]
        remedy = f"name their column as in {header.choices.flag('demand', (unused or ['HEADER'])[0])}"
        others = f", and {listed(map(repr, unused))} would not be used" if unused else ""
        doubt("no-loads", f"{table.name}: the vehicles have a capacity, but no stop has a load{others}; {remedy}")


def _check_travel(table: InputTable, options: ReadOptions, clock: Clock, ways: Sequence[OwnTravel]) -> None:
    shared = shared_travel(options, ways)
    if options.roads and not is_geographic(table):
        refuse(f"{table.name}: --roads needs latitudes and longitudes; name them with --column lat=Y --column lon=X")
    if options.roads and options.speed:
        note("--speed is not used, since the roads have their own times; a fleet's column speed overrides those")
    if shared.distances and options.rounding not in (None, "exact"):
        refuse(f"{table.name}: rounding applies to straight lines, not to a matrix of distances")
    in_km = is_geographic(table) or plane_unit(table) or shared.distances
    if clock.minutes and in_km and shared.speed is None and shared.times is None:
        lacking = [way.place for way in ways if not (way.speed or way.times)]
        also = f", since the vehicle of {lacking[0]} has no speed of its own" if lacking else ""
        refuse(f"{table.name}: travel times need --speed in km/h, or a matrix of minutes with --times{also}")


def _fleet_fields(
    fleet: FleetFile, places: Places, clock: Clock, times: dict[str, Any], units: list[str]
) -> dict[str, Any]:
    day = np.array([times["ready"][: places.depots].min(), times["due"][: places.depots].max()])
    drivers = fleet.drivers()
    return {
        "fleet": fleet.types(places, units, clock, day),
        "drivers": drivers,
        "depots": places.depots,
        "load_names": load_columns(fleet.limits) if fleet.limits else [],
    }


def _with_travel(
    table: InputTable, places: Places, options: ReadOptions, ways: Sequence[OwnTravel], fields: dict[str, Any]
) -> tuple[Problem, Travel]:
    """The problem, with the planner's matrices where there are some and straight lines otherwise."""
    minutes = bool(fields["time_unit"])
    in_km = places.geographic or bool(minutes and plane_unit(table))
    fields = fields | {"geographic": places.geographic, "rounding": options.rounding or "exact"}
    shared = shared_travel(options, ways)
    straight = None
    if places.points is not None:
        speed = shared.speed or (60 if minutes else 1)
        pace = (60 if minutes else 1) / speed  # Beside minutes, a speed is per hour.
        with errors_at(table.name):
            straight = Problem.from_coordinates(
                places.points, speed=speed if places.geographic else 1 / pace, distance_unit="km" * in_km, **fields
            )
    travel = Travel(options, ways, places, straight.distance if straight else None, in_km, minutes)
    if straight and shared.distances is None and shared.times is None:
        return straight, travel
    distance, time = travel.legs(shared.distances, shared.times)
    with errors_at(table.name):
        problem = Problem(
            distance=distance,
            time=time,
            coordinates=places.points,
            straight_lines=straight is not None and not shared.distances,
            distance_unit="km" if in_km else "" if straight or shared.distances else fields["time_unit"],
            **fields,
        )
    return problem, travel


def day_summary(problem: Problem, loads: Mapping[str, str]) -> dict[str, Any]:
    """`loads` has the unit of each kind of load that the list gives, by its name."""
    totals = []
    for dimension, (name, unit) in enumerate(loads.items()):
        collected = problem.collections[:, dimension]
        shipped = np.maximum(problem.shipped[:, dimension], 0)
        total = _sum([*problem.deliveries[:, dimension], *collected, *shipped])
        totals.append({"name": name, "unit": short_unit(unit), "total": total, "collected": _sum(collected)})
    forbidden = np.any([np.isinf(legs.distance) for legs in problem.ways_to_drive.values()], axis=0)
    return {
        "depots": [problem.stop_name(row) for row in range(problem.depots)],
        "stops": problem.customers,
        "depot_hours": _span(problem.ready[: problem.depots], problem.due[: problem.depots]),
        "windows": _span(problem.ready[problem.depots :], problem.due[problem.depots :]),
        "loads": totals,
        "shipments": int(np.count_nonzero(problem.partners)) // 2,
        "several_windows": sum(map(bool, problem.windows or ())),
        "releases": 0 if problem.release is None else int(np.count_nonzero(problem.release)),
        "forbidden_legs": int(forbidden.sum()),
    }


def _span(ready: np.ndarray, due: np.ndarray) -> dict[str, Any] | None:
    """How many rows have a window, the first time at which one opens, and the last at which one closes."""
    given = (ready > 0) | np.isfinite(due)
    opening, closing = ready[ready > 0], due[np.isfinite(due)]
    ends = float(opening.min()) if opening.size else None, float(closing.max()) if closing.size else None
    return {"count": int(given.sum()), "from": ends[0], "to": ends[1]} if given.any() else None


def _sum(values: Sequence[float] | np.ndarray) -> float:
    return round(math.fsum(values), 7)
