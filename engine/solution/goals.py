"""What a search minimises and what it limits, as the state holds that."""

from collections.abc import Mapping, Sequence

from momgrasp.engine.functions import compile_objective
from momgrasp.engine.model.objectives import BUILT_IN, COMBINES, Objective
from momgrasp.engine.model.precision import unit_for
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import FIRST_CUSTOM, MEASURES, NEVER, Record, fill


class Goals:
    """The chosen objectives, and the limits. Making this compiles the functions among them."""

    def __init__(self, chosen: Sequence[Objective], limits: Mapping[Objective, float]) -> None:
        self.chosen = tuple(chosen)
        self.limits = dict(limits)
        self.objectives = list(dict.fromkeys([*chosen, *limits]))  # In the order of a plan's values.
        self.custom = [each for each in self.objectives if callable(each.measure)]
        self._addresses = [compile_objective(each) for each in self.custom]

    def measure_of(self, objective: Objective) -> int:
        """The place of an objective's measure among a route's amounts."""
        if isinstance(objective.measure, str):
            return (*MEASURES, "unserved").index(objective.measure)
        return FIRST_CUSTOM + self.custom.index(objective)

    def set_up(self, data: Record, problem: Problem, time_origin: float) -> None:
        """Fills in a state's goals."""
        limit_on = {name: self.limits.get(BUILT_IN[name], NEVER) for name in ("vehicles", "finish", "makespan")}
        fill(
            data,
            width=len(self.chosen),
            count=len(self.objectives),
            custom_count=len(self.custom),
            custom_addresses=self._addresses,
            has_limits=bool(self.limits),
            has_route_limits=any(each.combine == "max" for each in self.limits),
            max_routes=int(min(problem.vehicles, problem.customers, limit_on["vehicles"])),
            earliest_end_first=BUILT_IN["finish"] in self.chosen,
            latest_end=limit_on["finish"] - time_origin,
            longest=limit_on["makespan"],
        )
        for entry, objective in zip(data["objectives"], self.objectives, strict=False):
            limit = self.limits.get(objective)
            if isinstance(objective.measure, str):
                unit = problem.units.of_measure(objective.measure, objective.combine)
            else:  # This is a first guess. Measuring a plan gives a better one.
                unit = unit_for(abs(limit or 0))
            fill(
                entry,
                measure=self.measure_of(objective),
                combine=COMBINES.index(objective.combine),
                unit=unit,
                limit=float("inf") if limit is None else limit,
                limit_scale=abs(limit or unit),
            )
