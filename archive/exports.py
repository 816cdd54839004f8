"""Runs as files that other programs read."""

from collections.abc import Mapping, Sequence

from momgrasp.archive.tables import safe_cell

__all__ = ["safe_cell", "sol_text"]


def sol_text(routes: Sequence[Sequence[int]], values: Mapping[str, float]) -> str:
    """A plan as a VRPLIB solution. Its `Cost` is the distance, where that is among the values."""
    lines = [f"Route #{number}: {' '.join(map(str, route))}" for number, route in enumerate(routes, 1)]
    fields = ({"Cost": values["distance"]} if "distance" in values else {}) | dict(values)
    return "\n".join([*lines, *(f"{name} {value:.12g}" for name, value in fields.items()), ""])
