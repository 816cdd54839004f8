"""What was taken for what in a planner's files, as JSON's types, for `Problem.reading`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.stop_list.columns import StopTable
from momgrasp.scenarios.tabular.units import measure_of, symbol


def table_summary(table: StopTable, units: Mapping[str, str], pickups: Iterable[int] = ()) -> dict[str, Any]:
    """`units` are by column, for those that have one. `pickups` are the positions of the columns that mark some."""
    header = table.header
    positions = dict(header.positions)
    if [*positions.values()].count(positions.get("demand", -1)) > 1:
        del positions["demand"]  # it only stands for a fleet's first limit
    for at in sorted(set(pickups) - {*positions.values()})[:1]:
        positions["pickup"] = at
    columns = {
        column: {"header": str(header.row.cells[at]), "unit": _short(units.get(column, ""))}
        for column, at in sorted(positions.items(), key=lambda each: each[1])
    }
    unused = [str(text) for at, text in enumerate(header.row.cells) if text and at not in positions.values()]
    return {"file": header.sheet.name, "columns": columns, "unused": unused, "skipped_rows": sorted(table.dropped)}


def day_summary(problem: Problem, loads: Mapping[str, str]) -> dict[str, Any]:
    """`loads` has the unit of each kind of load that the list gives, by its name."""
    totals = []
    for dimension, (name, unit) in enumerate(loads.items()):
        collected = problem.collections[:, dimension]
        shipped = np.maximum(problem.shipped[:, dimension], 0)
        total = _sum([*problem.deliveries[:, dimension], *collected, *shipped])
        totals.append({"name": name, "unit": _short(unit), "total": total, "collected": _sum(collected)})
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


def _short(unit: str) -> str:
    return unit if unit == "m" else symbol(unit, measure_of(unit))


def _sum(values: Sequence[float] | np.ndarray) -> float:
    return round(math.fsum(values), 7)
