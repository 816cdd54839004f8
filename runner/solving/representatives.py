"""The few plans of a front that are worth a name."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from momgrasp.engine.model.evaluation import evaluate
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Result

FEWEST, MOST = 3, 5
COMPROMISE, GIVEN = "best compromise", "your plan"
BEST_IN = {
    "total_time": "least time",
    "waiting": "least waiting",
    "time_variance": "most even",
    "vehicles": "fewest vehicles",
    "distance": "least distance",
    "makespan": "shortest day",
    "delay": "least delay",
    "distance_imbalance": "most even distances",
    "load_imbalance": "most even loads",
}
ALTERNATIVES = ("alternative 1", "alternative 2")
LABELS = (*BEST_IN.values(), COMPROMISE, *ALTERNATIVES, GIVEN)


@dataclass(frozen=True)
class LabelledPlan:
    """Routes, all nine of their values, and what they are best at, if anything."""

    routes: list[list[int]]
    values: dict[str, float]
    labels: tuple[str, ...] = ()
    violations: tuple[str, ...] = ()

    @classmethod
    def of(cls, problem: Problem, routes: list[list[int]], labels: Sequence[str] = ()) -> "LabelledPlan":
        scored = evaluate(problem, routes)
        return cls(routes, scored.objectives, tuple(labels), scored.violations)


def labelled_plans(problem: Problem, result: Result, *, whole_front: bool = False) -> list[LabelledPlan]:
    """The labelled plans of a front, followed by the others if the `whole_front` is wanted."""
    labels = label_front(result.front.values, result.objectives)
    rest = [index for index in range(len(result.front)) if whole_front and index not in labels]
    return [LabelledPlan.of(problem, result.front.routes(index), labels.get(index, ())) for index in (*labels, *rest)]


def label_front(values: np.ndarray, objectives: Sequence[str]) -> dict[int, list[str]]:
    """The labels of three to five plans, by their rows in `values`; fewer only if the front has fewer.

    They are the best in each objective and the best compromise, which is the plan nearest to the ideal point once
    each objective's range is scaled to 1. One plan may earn several labels.
    """
    if not len(values):
        return {}
    spread = np.ptp(values, axis=0)
    scaled = (values - values.min(axis=0)) / np.where(spread > 1e-9, spread, np.inf)
    remoteness = np.linalg.norm(scaled, axis=1)
    compromise = int(remoteness.argmin())
    labels: dict[int, list[str]] = {}
    for column, name in enumerate(objectives):
        best = int(np.lexsort((remoteness, scaled[:, column].round(9)))[0])
        if len({*labels, best, compromise}) <= MOST:
            labels.setdefault(best, []).append(BEST_IN[name])
    if len(objectives) > 1:
        labels.setdefault(compromise, []).append(COMPROMISE)
    for label in ALTERNATIVES[: max(0, min(FEWEST, len(values)) - len(labels))]:
        gaps = np.linalg.norm(scaled[:, None] - scaled[list(labels)], axis=2).min(axis=1)
        gaps[list(labels)] = -1
        labels[int(gaps.argmax())] = [label]
    return labels
