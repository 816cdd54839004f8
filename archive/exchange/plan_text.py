"""A front as JSON, and a plan as a VRPLIB solution."""

from collections.abc import Mapping, Sequence
from typing import Any

from momgrasp.engine.model.result import Front, Routes


def front_json(front: Front, vehicles: bool = True) -> list[dict[str, Any]]:
    form = plan_json if vehicles else lambda routes: {"routes": routes}
    return [{"values": values} | form(front.routes(plan)) for plan, values in enumerate(front.values.tolist())]


def plan_json(routes: Routes) -> dict[str, Any]:
    """The routes that are driven, and the vehicle of each."""
    return {"routes": list(filter(None, routes)), "vehicles": [at for at, route in enumerate(routes) if route]}


def sol_text(routes: Sequence[Sequence[int]], values: Mapping[str, float]) -> str:
    """A plan as a VRPLIB solution. Route k is vehicle k's, and `Cost` is the cost or else the distance."""
    lines = [f"Route #{number}: {' '.join(map(str, route))}" for number, route in enumerate(routes or [[]], 1)]
    cost = values.get("cost", values.get("distance"))
    fields = ({} if cost is None else {"Cost": cost}) | dict(values)
    return "\n".join([*lines, *(f"{name} {value:.12g}" for name, value in fields.items()), ""])
