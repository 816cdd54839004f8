"""Why a plan leaves a stop out."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from momgrasp.engine.model.evaluation import Evaluation
from momgrasp.engine.model.objectives import Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import TOLERANCE
from momgrasp.runner.solving.descriptions import number
from momgrasp.runner.solving.infeasibility import can_serve, obstacles
from momgrasp.runner.solving.reach import Reach


class Causes:
    """For the plans of one problem. `objectives` are those of the search that made them, if one did."""

    def __init__(self, problem: Problem, objectives: Sequence[Objective] = (), limited: bool = False) -> None:
        self._problem, self._searched, self._limited = problem, bool(objectives), limited
        self._priorities = problem.priorities([each.name for each in objectives])
        self._obstacles = obstacles(problem, np.flatnonzero(problem.optional).tolist())
        self._reach, self._able = Reach(problem, detours=False), cache(self._find_able)

    def of(self, plan: Evaluation) -> dict[int, str]:
        """A sentence for each optional stop that a plan leaves out, by row."""
        rows = [row for row in plan.unserved if self._problem.optional[row]]
        room = self._room(plan) if rows else ()
        return {row: self._cause(row, *room) for row in rows}

    def _room(self, plan: Evaluation) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each route and each idle type: the type, and what more it could deliver, and collect."""
        problem, types = self._problem, [self._problem.type_number(each.vehicle) for each in plan.routes]
        routes = [[visit.row for visit in each.visits] for each in plan.routes]
        idle = [at for at, kind in enumerate(problem.types) if types.count(at) < kind.count]
        types, routes = types + idle, routes + [[] for _ in idle]
        limits = np.array([list(map(problem.types[at].holds, range(problem.loads.shape[1]))) for at in types])
        collected = problem.loads * (False if problem.pickup is None else problem.pickup[:, None])
        spare = (
            limits - [loads[route].sum(axis=0) for route in routes] for loads in (problem.loads - collected, collected)
        )
        return np.array(types), next(spare), next(spare)

    def _find_able(self, row: int) -> np.ndarray:
        return np.array(list(can_serve(self._problem, self._reach, row)))

    def _cause(self, row: int, types: np.ndarray, to_deliver: np.ndarray, to_collect: np.ndarray) -> str:
        problem, name = self._problem, self._problem.label(row)
        if row in self._obstacles:
            return "; ".join(self._obstacles[row])
        spare = to_collect if problem.pickup is not None and problem.pickup[row] else to_deliver
        able, penalty = self._able(row)[types], number(problem.prices[row], 2)
        if self._limited and self._priorities[row]:
            return f"no place was found for {name} within the limits"
        if able.any() and not (able & (spare + TOLERANCE >= problem.loads[row]).all(axis=1)).any():
            return f"every vehicle that could serve {name} is full"
        if self._searched and self._priorities[row]:
            return f"no vehicle was found that has time for {name}"
        if problem.prices[row]:
            return f"{name} is left out for its penalty of {penalty}"
        return f"{name} is left out" + " for the sake of the other objectives" * self._searched


def causes_json(problem: Problem, causes: Mapping[int, str]) -> list[dict[str, Any]]:
    return [{"row": row, "name": problem.stop_name(row), "cause": cause} for row, cause in causes.items()]
