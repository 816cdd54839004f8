"""A benchmark's types of vehicle, which have no names, and may each have a list of the stops that they serve."""

from collections.abc import Sequence
from typing import Any

from momgrasp.engine.model.fleet import VehicleType
from momgrasp.scenarios.tabular.sheet import column_letters


def with_classes(types: Sequence[dict[str, Any]], rows: int, depots: int) -> dict[str, Any]:
    """Fields of `Problem`, from those of each VehicleType and its rows `allowed`.

    Stops that allow the same types form a class, and ask for the skill of that name.
    """
    able = [tuple(row in each.get("allowed", (row,)) for each in types) for row in range(depots, rows)]
    restricted = dict.fromkeys(each for each in able if not all(each))
    classes = {each: f"class {number}" for number, each in enumerate(restricted, 1)}
    fleet = [
        VehicleType(
            name=f"type {column_letters(at)}" if len(types) > 1 else VehicleType.name,
            skills=[name for allows, name in classes.items() if allows[at]],
            **{name: value for name, value in fields.items() if name != "allowed"},
        )
        for at, fields in enumerate(types)
    ]
    return {"fleet": fleet, "depots": depots, "skills": [""] * depots + [classes.get(each, "") for each in able]}
