"""How a plan stands to the limits of `--at-most`, and to the problem's constraints."""

from collections.abc import Iterator, Mapping, Sequence

from momgrasp.engine.model.evaluator.evaluation import as_route, is_over, measure, timetable_rule
from momgrasp.engine.model.evaluator.timetables import Timetable, TimetableRule
from momgrasp.engine.model.objectives import Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.route import ROUNDING_AMOUNT
from momgrasp.runner.solving.descriptions import written
from momgrasp.scenarios.experiments.limits import Limits


def timetable_rule_for(objectives: Sequence[Objective], limits: Limits) -> TimetableRule:
    return timetable_rule([each.name for each in objectives], {each.name: limit for each, limit in limits.items()})


def broken_limits(problem: Problem, limits: Limits, values: Mapping[Objective, float]) -> Iterator[str]:
    """A sentence for each limit that a plan's values exceed."""
    for objective, limit in limits.items():
        if is_over(values[objective], limit):
            value, most = written(problem, objective, [values[objective], limit], 2, trim=True)
            yield f"{objective.name} is {value}, over the limit of {most}"


def excess(limits: Limits, values: Mapping[Objective, float]) -> float:
    """The shares by which a plan's values exceed their limits, added up."""
    return sum(max(0.0, values[each] - limit) / (abs(limit) or 1) for each, limit in limits.items())


def breaches(problem: Problem, constraint: Objective, timetables: Sequence[Timetable]) -> list[tuple[float, Timetable]]:
    """The amount and the timetable of each route that breaks a constraint. The worst comes first."""
    broken = []
    for timetable in timetables:
        amount = measure(constraint, as_route(problem, timetable), problem)
        if amount > ROUNDING_AMOUNT:
            broken.append((amount, timetable))
    return sorted(broken, key=lambda breach: -breach[0])
