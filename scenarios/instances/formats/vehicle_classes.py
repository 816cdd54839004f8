"""A benchmark's types of vehicle, which have no names, and may each have a list of the stops that they serve."""

from collections.abc import Sequence
from typing import Any

from momgrasp.engine.model.fleet import VehicleType
from momgrasp.scenarios.tabular.sheet import column_letters


def with_classes(types: Sequence[dict[str, Any]], rows: int, depots: int) -> dict[str, Any]:
    """The fields `fleet`, `depots` and `skills` of a `Problem` with so many rows.

    Each of `types` holds the fields of a `VehicleType`, and may list the rows that it serves under `allowed`.
    Stops that allow the same types form a class, and ask for the skill of that name.
    """
    # A stop's pattern says, for each type, whether that may serve it.
    patterns = [
        tuple("allowed" not in fields or row in fields["allowed"] for fields in types) for row in range(depots, rows)
    ]
    restricted = dict.fromkeys(pattern for pattern in patterns if not all(pattern))
    classes = {pattern: f"class {number}" for number, pattern in enumerate(restricted, 1)}
    fleet = [
        VehicleType(
            name=f"type {column_letters(place)}" if len(types) > 1 else VehicleType.name,
            skills=[name for pattern, name in classes.items() if pattern[place]],
            **{name: value for name, value in fields.items() if name != "allowed"},
        )
        for place, fields in enumerate(types)
    ]
    skills = [""] * depots + [classes.get(pattern, "") for pattern in patterns]
    return {"fleet": fleet, "depots": depots, "skills": skills}
