"""What a stop list came to, as JSON's types, for `Problem.reading`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.tabular.units import short_unit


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
