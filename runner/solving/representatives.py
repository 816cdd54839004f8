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

FEWEST, MOST = 3, 5
STEEPEST = 4  # how many hundredths of the other objectives' ranges a hundredth of a balance's range is worth
COMPROMISE, GIVEN = "best compromise", "your plan"
ALTERNATIVES = ("alternative 1", "alternative 2")
OTHER_LABELS = (COMPROMISE, *ALTERNATIVES, GIVEN)  # beside each objective's own


@dataclass(frozen=True)
class LabelledPlan:
    """Routes, their values, and what they are best at, if anything."""

    routes: Routes
    timetables: tuple[Timetable, ...]
    values: dict[Objective, float]  # the usual ones, those that the problem calls for, and any asked for
    labels: tuple[str, ...] = ()
    violations: tuple[str, ...] = ()
    unserved: Mapping[int, str] = field(default_factory=dict)  # the optional stops left out, each with its cause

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
        usual += ["cost"] * (problem.penalty is not None or any(each.has_costs for each in problem.fleet))
        usual += ["unserved"] * bool(problem.optional.any())
        usual += ["changes"] * bool(problem.earlier)
        values = {each: scored.objectives[each.name] for each in (*(BUILT_IN[name] for name in usual), *asked)}
        return cls(
            scored.plan, scored.routes, values, tuple(labels), scored.violations, causes.of(scored) if causes else {}
        )

    @property
    def named_values(self) -> dict[str, float]:
        return {each.name: value for each, value in self.values.items()}


def labelled_plans(request: Request, front: Front, *, whole_front: bool = False) -> list[LabelledPlan]:
    """The labelled plans of a front, followed by the others if the `whole_front` is wanted."""
    labels = label_front(front.values, request.objectives)
    rest = [index for index in range(len(front)) if whole_front and index not in labels]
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
    remoteness = np.linalg.norm(scaled, axis=1)
    compromise = int(remoteness.argmin())
    picks: dict[int, int] = {}
    for column, objective in enumerate(objectives):
        score = _with_its_price(values, column, objective) if objective.is_balance else scaled[:, column]
        best = int(np.lexsort((remoteness, score.round(9)))[0])
        if len({*picks.values(), best, compromise}) <= MOST:
            picks[column] = best
    labels: dict[int, list[str]] = {}
    for column, pick in picks.items():
        # No plan that stands beside a knee may be more even than it.
        best = min((pick, compromise, *picks.values()), key=scaled[:, column].round(9).item)
        labels.setdefault(best, []).append(objectives[column].best)
    if len(objectives) > 1:
        labels.setdefault(compromise, []).append(COMPROMISE)
    for label in ALTERNATIVES[: max(0, min(FEWEST, len(values)) - len(labels))]:
        gaps = np.linalg.norm(scaled[:, None] - scaled[list(labels)], axis=2).min(axis=1)
        gaps[list(labels)] = -1
        labels[int(gaps.argmax())] = [label]
    return labels


def _scaled(values: np.ndarray) -> np.ndarray:
    spread = np.ptp(values, axis=0)
    return (values - values.min(axis=0)) / np.where(spread > 0, spread, np.inf)


def _with_its_price(values: np.ndarray, column: int, balance: Objective) -> np.ndarray:
    """A score that is least at the knee, past which evenness costs more than `STEEPEST` times what it gains.

    Detours can always even routes out a little more. A variance counts by its root, which is what drivers feel.
    """
    unevenness = np.sqrt(values[:, column].clip(0)) if balance.combine == "variance" else values[:, column]
    price = np.linalg.norm(_scaled(np.delete(values, column, axis=1)), axis=1)
    return _scaled(unevenness) + price / STEEPEST
