"""The vehicles of a VRPLIB file, in PyVRP's dialect: a key gives a value for all, and a section one for each."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.common.errors import errors_at
from momgrasp.engine.model.fleet import MOST_VEHICLES, VehicleType
from momgrasp.scenarios.instances.formats.lines import Line
from momgrasp.scenarios.instances.formats.vehicle_classes import with_classes
from momgrasp.scenarios.instances.formats.vrplib_parts import Parts
from momgrasp.scenarios.instances.options import ReadOptions

_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_DEPOT": "start",
    "DISTANCE": "max_work",
}
_ALLOWED = "VEHICLES_ALLOWED_CLIENTS"
_RELOAD_DEPOT = "VEHICLES_RELOAD_DEPOT"
_MAX_RELOADS = "VEHICLES_MAX_RELOADS"
_KEYS = (*_FIELDS, _RELOAD_DEPOT, _MAX_RELOADS)
_SECTIONS = tuple(f"{key}_SECTION" for key in (*_KEYS, _ALLOWED) if key != "DISTANCE")
FLEET_KEYWORDS = ("VEHICLES", *_KEYS, *_SECTIONS)


class _Entry(NamedTuple):
    """What a key or a line of a section says of a vehicle."""

    line: Line
    words: list[str]


def read_vehicles(parts: Parts, order: np.ndarray, depots: int, options: ReadOptions) -> dict[str, Any]:
    """The fields of `Problem` that describe the vehicles. `order` has each row's node, as the file numbers it."""
    rows = {int(node): row for row, node in enumerate(order)}
    if sections := [name for name in _SECTIONS if name in parts]:
        options.refuse(("vehicles", "capacity"), parts.path, f"{sections[0]} describes each vehicle")
    if "VEHICLES" in parts:
        size = parts.whole("VEHICLES")
    elif sections:
        size = len(parts[sections[0]].rows)
    else:
        size = len(order) - depots  # Each customer may have its own vehicle.
    rules = options.rules(size, parts.number("CAPACITY", math.inf))
    _check_reloads_have_depot(parts)
    shared = {key: _Entry(parts[key].line, parts[key].value.split()) for key in _KEYS if key in parts}
    if not sections:
        fields = _fields(shared, rows, depots) | {"capacity": rules["capacity"]}
        if fields.keys() == {"capacity"}:
            return rules
        with errors_at(parts.path):
            return rules | {"depots": depots, "fleet": [VehicleType(count=int(rules["vehicles"]), **fields)]}

    if size > MOST_VEHICLES:
        raise parts[sections[0]].line.error(f"there are {size:,} vehicles, and the limit is {MOST_VEHICLES:,}")
    entries = [dict(shared) for _ in range(size)]
    for section in sections:
        key = section.removesuffix("_SECTION")
        if key in parts:
            raise parts[key].line.error(f"give {key} or {section}, not both")
        for vehicle, line, words in _by_vehicle(parts, section, size):
            if len(words) != 1 and key not in (_ALLOWED, _RELOAD_DEPOT):
                raise line.error(f"expected 2 values (vehicle, {key}), but found {len(words) + 1}")
            entries[vehicle][key] = _Entry(line, words)
    vehicles = [{"capacity": rules["capacity"]} | _fields(each, rows, depots) for each in entries]
    with errors_at(parts.path):
        # Consecutive vehicles that are equal form one type.
        types = [fields | {"count": len(list(equal))} for fields, equal in groupby(vehicles)]
        return rules | with_classes(types, len(order), depots)


def _check_reloads_have_depot(parts: Parts) -> None:
    if not parts.keys() & {_RELOAD_DEPOT, f"{_RELOAD_DEPOT}_SECTION"}:
        for name in parts.keys() & {_MAX_RELOADS, f"{_MAX_RELOADS}_SECTION"}:
            if parts[name].value != "0":
                raise parts[name].line.error(f"{name} allows reloads with no depot; add {_RELOAD_DEPOT}_SECTION")


def _fields(entries: dict[str, _Entry], rows: dict[int, int], depots: int) -> dict[str, Any]:
    """The fields of one vehicle's `VehicleType`, and the rows that it is `allowed` to serve."""

    def depot(line: Line, word: str, key: str) -> int:
        row = rows.get(line.whole(word, key))
        if row is None or row >= depots:
            raise line.error(f"node {word} is not in DEPOT_SECTION")
        return row

    fields: dict[str, Any] = {}
    for key, (line, words) in entries.items():
        if key == _ALLOWED:
            fields["allowed"] = frozenset(_row(line, word, rows) for word in words)
        elif key == "VEHICLES_DEPOT":
            fields["start"] = depot(line, " ".join(words), key)
        elif key in _FIELDS:
            fields[_FIELDS[key]] = line.number(" ".join(words), key)
    if fields.get("max_work") == 0:  # A DISTANCE of 0 means that there is no limit.
        del fields["max_work"]

    trips = math.inf
    if limit := entries.get(_MAX_RELOADS):
        trips = 1 + limit.line.whole(" ".join(limit.words), _MAX_RELOADS)
    if reloads := entries.get(_RELOAD_DEPOT):
        for word in reloads.words:
            if depot(reloads.line, word, _RELOAD_DEPOT) != fields.get("start", 0):
                raise reloads.line.error(
                    f"the vehicle does not start at node {word}, and can reload only where it does"
                )
        if reloads.words and trips > 1:
            fields |= {"reload": 0.0, "max_trips": trips}
    return fields


def _by_vehicle(parts: Parts, section: str, size: int) -> Iterator[tuple[int, Line, list[str]]]:
    """Each line of a section, with its vehicle counted from 0 and its other words. Each vehicle must have one line."""
    missing = set(range(1, size + 1))
    for line in parts[section].rows:
        first, *words = line.text.split()
        number = line.whole(first, "the vehicle")
        if number not in missing:
            cause = f"is in {section} twice" if 1 <= number <= size else f"is not among the {size} VEHICLES"
            raise line.error(f"vehicle {number} {cause}")
        missing.remove(number)
        yield number - 1, line, words
    if missing:
        raise parts[section].line.error(f"{section} lacks vehicle {min(missing)}, and VEHICLES is {size}")


def _row(line: Line, word: str, rows: dict[int, int]) -> int:
    node = line.whole(word, "a node")
    if node not in rows:
        raise line.error(f"there is no node {node}: nodes are numbered {min(rows)} to {max(rows)}")
    return rows[node]
