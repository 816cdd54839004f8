"""What a search minimises and what it limits, as the state holds that."""

from collections.abc import Mapping, Sequence

import numpy as np

from momgrasp.engine.functions import compile_objective
from momgrasp.engine.model.objectives import BUILT_IN, COMBINES, IN_KERNELS, TRACKED, Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.objective_ids import COST, DISTANCE, FIRST_FUNCTION, NO_OBJECTIVE, OF_FUNCTION
from momgrasp.engine.solution.state import State

LEEWAY = 5e-7  # by which a value may exceed its limit, for rounding


class Goals:
    """`rows` has the objective of each of a state's values. Making this compiles the functions among them."""

    def __init__(self, problem: Problem, chosen: Sequence[Objective], limits: Mapping[Objective, float]) -> None:
        self._problem = problem
        self.chosen, self.limits = tuple(chosen), dict(limits)
        self.rows = list(dict.fromkeys([*(BUILT_IN[name] for name in IN_KERNELS), *chosen, *limits]))
        self._per_route = [each for each in limits if each.combine == "max"]
        self._walked = list(dict.fromkeys([*self.rows[FIRST_FUNCTION:], *self._per_route]))
        self._addresses = [compile_objective(each) if callable(each.measure) else 0 for each in self._walked]

    def numbers(self, objectives: Sequence[Objective]) -> list[int]:
        """Their places among a state's values. Unless the problem is extended, the cost is the distance."""
        places = [self.rows.index(each) for each in objectives]
        return places if self._problem.extensions else [DISTANCE if place == COST else place for place in places]

    def having(self, *combines: str) -> np.ndarray:
        """Which values combine their routes in one of these ways."""
        return np.array([each.combine in combines for each in self.rows])

    def set(self, state: State) -> None:
        count, columns = len(self.rows), len(self._walked)
        state.width, state.value_count, state.columns = len(self.chosen), count, columns
        state.objectives[: state.width] = self.numbers(self.chosen)
        state.measures[:count] = [
            OF_FUNCTION if callable(each.measure) else TRACKED.index(each.measure) for each in self.rows
        ]
        state.combines[:count] = [COMBINES.index(each.combine) for each in self.rows]
        state.column_objectives[:columns], state.addresses[:columns] = self.numbers(self._walked), self._addresses

        state.limited, state.breached = bool(self.limits), NO_OBJECTIVE
        state.route_limits = state.strict = bool(self._per_route)
        state.limits[:count], state.limit_scales[:count] = np.inf, 1
        for number, limit in sorted(
            zip(self.numbers(list(self.limits)), self.limits.values(), strict=True), reverse=True
        ):
            state.limits[number], state.limit_scales[number] = limit + LEEWAY, abs(limit) or 1
        priorities = self._problem.priorities([each.name for each in self.chosen])
        state.priorities[: len(priorities)], state.total_priority = priorities, priorities.sum()
        # Operators keep to a limit on the vehicles as they do to the fleet.
        state.slots = state.fleet = min(state.slots, self.limits.get(BUILT_IN["vehicles"], np.inf))
