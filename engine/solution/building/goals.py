"""What a search minimises and what it limits, as the state holds that."""

from collections.abc import Mapping, Sequence

from momgrasp.engine.functions.of_routes import compile_objective
from momgrasp.engine.model.objectives import BUILT_IN, COMBINES, Objective, check_names
from momgrasp.engine.model.own_code.own_operators import OwnOperator
from momgrasp.engine.model.precision import unit_for
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import BY_FUNCTION, FIRST_CUSTOM, MEASURES, NEVER, Record, fill


class Goals:
    """The chosen objectives, the limits, and the user's operators. Making this compiles the objectives' functions.

    The problem's own limits join those that are given, and each of its constraints is a limit of 0.
    """

    def __init__(
        self,
        problem: Problem,
        chosen: Sequence[Objective],
        limits: Mapping[Objective, float],
        operators: Sequence[OwnOperator] = (),
    ) -> None:
        self.chosen = tuple(chosen)
        self.limits = dict(limits)
        for objective, limit in problem.own_rules.limits.items():
            same = next(
                (
                    each
                    for each in (*chosen, *limits)
                    if each.measure is objective.measure and each.name == objective.name
                ),
                objective,
            )
            self.limits[same] = min(limit, self.limits.get(same, limit))
        self.limits |= dict.fromkeys(problem.own_rules.constraints, 0.0)
        self.objectives = list(dict.fromkeys([*chosen, *self.limits]))  # In the order of a plan's values.
        check_names([each.name for each in self.objectives], [each.code or each.measure for each in self.objectives])
        self.custom = [each for each in self.objectives if callable(each.measure)]
        self.operators = tuple(operators)
        self._compiled = {each: compile_objective(each, problem) for each in self.objectives if each.is_compiled_apart}

    @property
    def has_functions(self) -> bool:
        """Whether kernels call any code that could fail."""
        return bool(self._compiled or self.operators)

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
            has_limits=bool(self.limits),
            has_constraints=any(each.is_constraint for each in self.limits),
            has_route_limits=any(each.combine == "max" for each in self.limits),
            max_routes=int(min(problem.vehicles, problem.customers, limit_on["vehicles"])),
            earliest_end_first=BUILT_IN["finish"] in self.chosen,
            latest_end=limit_on["finish"] - time_origin,
            longest=limit_on["makespan"],
        )
        for entry, objective in zip(data["functions"], self.custom, strict=False):
            compiled = self._compiled[objective]
            fill(entry, address=compiled.measure, data=compiled.data.address, is_constraint=objective.is_constraint)
        for entry, objective in zip(data["objectives"], self.objectives, strict=False):
            limit = self.limits.get(objective)
            if isinstance(objective.measure, str):
                unit = problem.units.of_measure(objective.measure, objective.combine)
            else:  # This is a first guess. Measuring a plan gives a better one.
                unit = unit_for(abs(limit or 0))
            fill(
                entry,
                measure=self.measure_of(objective),
                combine=BY_FUNCTION if callable(objective.combine) else COMBINES.index(objective.combine),
                combine_address=self._compiled[objective].combine if callable(objective.combine) else 0,
                is_constraint=objective.is_constraint,
                unit=unit,
                limit=float("inf") if limit is None else limit,
                limit_scale=abs(limit or unit),
            )
