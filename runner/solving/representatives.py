"""The few plans of a front that are worth a name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from momgrasp.engine.model.evaluator.evaluation import score_plan
from momgrasp.engine.model.evaluator.timetables import SHORTEST_DAY, Timetable, TimetableRule
from momgrasp.engine.model.objectives import BUILT_IN, FIRST_NINE, Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front, Routes
from momgrasp.runner.solving.request import Request
from momgrasp.runner.solving.unserved import Causes

FEWEST_PLANS = 3
MOST_PLANS = 5
STEEPEST = 4  # A hundredth of a balance's range is worth so many hundredths of the other objectives' ranges.
COMPROMISE = "best compromise"
GIVEN = "your plan"
ALTERNATIVES = ("alternative 1", "alternative 2")
OTHER_LABELS = (COMPROMISE, *ALTERNATIVES, GIVEN)  # Each objective has its own label besides.


@dataclass(frozen=True)
class LabelledPlan:
    """Routes, their values, and what they are best at, if anything."""

    routes: Routes
    timetables: tuple[Timetable, ...]
    values: dict[Objective, float]  # It has the usual ones, those that the problem calls for, and any asked for.
    labels: tuple[str, ...] = ()
    violations: tuple[str, ...] = ()
    unserved: Mapping[int, str] = field(default_factory=dict)  # Each optional stop that is left out has its cause here.

    @classmethod
    def of(
        cls,
        problem: Problem,
        routes: Routes,
        asked: Sequence[Objective],
        labels: Sequence[str] = (),
        causes: Causes | None = None,
        rule: TimetableRule = SHORTEST_DAY,
    ) -> Self:
        scored = score_plan(problem, routes, asked, rule)
        usual = [*FIRST_NINE, "finish"]
        if problem.penalty is not None or any(each.has_costs for each in problem.fleet):
            usual.append("cost")
        if problem.optional.any():
            usual.append("unserved")
        if problem.earlier:
            usual.append("changes")
        objectives = [BUILT_IN[name] for name in usual] + list(asked)
        values = {each: scored.objectives[each.name] for each in objectives}
        unserved = causes.of(scored) if causes else {}
        return cls(scored.plan, scored.routes, values, tuple(labels), scored.violations, unserved)

    @property
    def named_values(self) -> dict[str, float]:
        return {each.name: value for each, value in self.values.items()}


def labelled_plans(request: Request, front: Front, *, whole_front: bool = False) -> list[LabelledPlan]:
    """The labelled plans of a front, followed by the others if the `whole_front` is wanted."""
    labels = label_front(front.values, request.objectives)
    rest = [index for index in range(len(front)) if index not in labels] if whole_front else []
    causes = Causes(request.problem, request.objectives, bool(request.limits))
    rule = request.timetable_rule
    return [
        LabelledPlan.of(request.problem, front.routes(index), request.concerns, labels.get(index, ()), causes, rule)
        for index in (*labels, *rest)
    ]


def label_front(values: np.ndarray, objectives: Sequence[Objective]) -> dict[int, list[str]]:
    """The labels of three to five plans, by their rows in `values`; fewer only if the front has fewer.

    They are the best in each objective, or the knee of a balance, and the best compromise, which is the plan nearest
    to the ideal point once each objective's range is scaled to 1. One plan may earn several labels.
    """
    if not len(values):
        return {}
    scaled = _scaled(values)
    distance_to_ideal = np.linalg.norm(scaled, axis=1)
    compromise = int(distance_to_ideal.argmin())

    picks: dict[int, int] = {}  # This maps an objective's column to the row of its best plan.
    for column, objective in enumerate(objectives):
        score = _knee_score(values, column, objective) if objective.is_balance else scaled[:, column]
        best = int(np.lexsort((distance_to_ideal, score.round(9)))[0])  # The distance breaks ties.
        if len({*picks.values(), best, compromise}) <= MOST_PLANS:
            picks[column] = best

    labels: dict[int, list[str]] = {}
    for column, pick in picks.items():
        # No plan that stands beside a knee may be more even than it.
        best = min((pick, compromise, *picks.values()), key=scaled[:, column].round(9).item)
        labels.setdefault(best, []).append(objectives[column].best)
    if len(objectives) > 1:
        labels.setdefault(compromise, []).append(COMPROMISE)

    # While there are too few, the plan that is farthest from all labelled ones is added.
    missing = max(0, min(FEWEST_PLANS, len(values)) - len(labels))
    for label in ALTERNATIVES[:missing]:
        gaps = np.linalg.norm(scaled[:, None] - scaled[list(labels)], axis=2).min(axis=1)
        gaps[list(labels)] = -1
        labels[int(gaps.argmax())] = [label]
    return labels


def _scaled(values: np.ndarray) -> np.ndarray:
    """Each column scaled to run from 0 to 1. A column of equal values becomes 0."""
    spread = np.ptp(values, axis=0)
    return (values - values.min(axis=0)) / np.where(spread > 0, spread, np.inf)


def _knee_score(values: np.ndarray, column: int, balance: Objective) -> np.ndarray:
    """A score that is least at the knee, past which evenness costs more than `STEEPEST` times what it gains.

    Detours can always even routes out a little more. A variance counts by its root, which is what drivers feel.
    """
    unevenness = np.sqrt(values[:, column].clip(0)) if balance.combine == "variance" else values[:, column]
    price = np.linalg.norm(_scaled(np.delete(values, column, axis=1)), axis=1)
    return _scaled(unevenness) + price / STEEPEST
