"""A front as JSON, and a plan as a VRPLIB solution."""

from collections.abc import Mapping, Sequence
from typing import Any

from momgrasp.engine.model.result import Front


def front_json(front: Front) -> list[dict[str, Any]]:
    return [{"values": values, "routes": front.routes(plan)} for plan, values in enumerate(front.values.tolist())]


def sol_text(routes: Sequence[Sequence[int]], values: Mapping[str, float]) -> str:
    """A plan as a VRPLIB solution. Its `Cost` is the distance, where that is among the values."""
    lines = [f"Route #{number}: {' '.join(map(str, route))}" for number, route in enumerate(routes, 1)]
    fields = ({"Cost": values["distance"]} if "distance" in values else {}) | dict(values)
    return "\n".join([*lines, *(f"{name} {value:.12g}" for name, value in fields.items()), ""])
