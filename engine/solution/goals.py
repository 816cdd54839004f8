"""What a search minimises and what it limits, as the state holds that."""

from collections.abc import Mapping, Sequence

import numpy as np

from momgrasp.engine.functions import compile_objective
from momgrasp.engine.model.objectives import BUILT_IN, COMBINES, FIRST_NINE, TRACKED, Objective
from momgrasp.engine.solution.objective_ids import FIRST_FUNCTION, NO_OBJECTIVE, OF_FUNCTION
from momgrasp.engine.solution.state import State

LEEWAY = 5e-7  # by which a value may exceed its limit, for rounding


class Goals:
    """`rows` has the objective of each of a state's values. Making this compiles the functions among them."""

    def __init__(self, chosen: Sequence[Objective], limits: Mapping[Objective, float]) -> None:
        self.chosen, self.limits = tuple(chosen), dict(limits)
        self.rows = list(dict.fromkeys([*(BUILT_IN[name] for name in FIRST_NINE), *chosen, *limits]))
        self._per_route = [each for each in limits if each.combine == "max"]
        self._walked = list(dict.fromkeys([*self.rows[FIRST_FUNCTION:], *self._per_route]))
        self._addresses = [compile_objective(each) if callable(each.measure) else 0 for each in self._walked]

    def numbers(self, objectives: Sequence[Objective]) -> list[int]:
        return [self.rows.index(each) for each in objectives]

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
        state.limits[:count] = [self.limits.get(each, np.inf) + LEEWAY for each in self.rows]
        state.limit_scales[:count] = [abs(self.limits.get(each, 0)) or 1 for each in self.rows]
        # Operators keep to a limit on the vehicles as they do to the fleet.
        state.slots = state.fleet = min(state.slots, self.limits.get(BUILT_IN["vehicles"], np.inf))
