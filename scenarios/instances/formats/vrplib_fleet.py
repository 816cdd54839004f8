"""The vehicles of a VRPLIB file, in PyVRP's dialect: a key gives a value for all, and a section one for each."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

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
_ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
_SECTIONS = (*(f"{key}_SECTION" for key in _FIELDS if key != "DISTANCE"), _ALLOWED)
FLEET_KEYWORDS = ("VEHICLES", *_FIELDS, *_SECTIONS)


def read_vehicles(parts: Parts, order: np.ndarray, depots: int, options: ReadOptions) -> dict[str, Any]:
    """Fields of `Problem`. `order` has the node of each row, by its number in the file."""
    rows = {int(node): row for row, node in enumerate(order)}
    if sections := [name for name in _SECTIONS if name in parts]:
        options.refuse(("vehicles", "capacity"), parts.path, f"{sections[0]} describes each vehicle")
    size = parts.whole("VEHICLES") if "VEHICLES" in parts else len(parts[sections[0]].rows) if sections else 0
    rules = options.rules(
        size if "VEHICLES" in parts or sections else len(order) - depots, parts.number("CAPACITY", math.inf)
    )

    def value(key: str, line: Line, word: str) -> float:
        if key != "VEHICLES_DEPOT":
            return line.number(word, key)
        if (row := rows.get(line.whole(word, key), depots)) >= depots:
            raise line.error(f"node {word} is not in DEPOT_SECTION")
        return row

    shared: dict[str, Any] = {
        _FIELDS[key]: value(key, parts[key].line, parts[key].value) for key in _FIELDS if key in parts
    }
    shared = {name: amount for name, amount in shared.items() if amount or name != "max_work"}  # 0 is no limit
    if not (sections or shared.keys() - {"capacity"}):
        return rules
    shared["capacity"] = rules["capacity"]
    if not sections:
        with errors_at(parts.path):
            return rules | {"depots": depots, "fleet": [VehicleType(count=int(rules["vehicles"]), **shared)]}

    if size > MOST_VEHICLES:
        raise parts[sections[0]].line.error(f"there are {size:,} vehicles, and the limit is {MOST_VEHICLES:,}")
    vehicles: list[dict[str, Any]] = [dict(shared) for _ in range(size)]
    for section in sections:
        if (key := section.removesuffix("_SECTION")) in parts:
            raise parts[key].line.error(f"give {key} or {section}, not both")
        for vehicle, line, words in _by_vehicle(parts, section, size):
            if section == _ALLOWED:
                vehicles[vehicle]["allowed"] = frozenset(_row(line, word, rows) for word in words)
            elif len(words) == 1:
                vehicles[vehicle][_FIELDS[key]] = value(key, line, words[0])
            else:
                raise line.error(f"expected 2 values (vehicle, {key}), but found {len(words) + 1}")
    with errors_at(parts.path):
        types = [fields | {"count": len(list(equal))} for fields, equal in groupby(vehicles)]
        return rules | with_classes(types, len(order), depots)


def _by_vehicle(parts: Parts, section: str, size: int) -> Iterator[tuple[int, Line, list[str]]]:
    missing = set(range(1, size + 1))
    for line in parts[section].rows:
        first, *words = line.text.split()
        if (number := line.whole(first, "the vehicle")) not in missing:
            cause = f"is in {section} twice" if 1 <= number <= size else f"is not among the {size} VEHICLES"
            raise line.error(f"vehicle {number} {cause}")
        missing.remove(number)
        yield number - 1, line, words
    if missing:
        raise parts[section].line.error(f"{section} lacks vehicle {min(missing)}, and VEHICLES is {size}")


def _row(line: Line, word: str, rows: dict[int, int]) -> int:
    if (node := line.whole(word, "a node")) not in rows:
        raise line.error(f"there is no node {node}: nodes are numbered {min(rows)} to {max(rows)}")
    return rows[node]
