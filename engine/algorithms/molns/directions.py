"""Where on the front the next burst aims."""

from typing import NamedTuple

import numpy as np

from momgrasp.engine.algorithms.context import Context
from momgrasp.engine.model.objectives import Objective
from momgrasp.engine.pareto.truncation import NEGLIGIBLE, REFERENCE, extent
from momgrasp.engine.solution.records import OF_DURATION

LEAST_WEIGHT = 1e-3  # So an extreme plan is not needlessly bad at the other objectives.
TCHEBYCHEFF_WEIGHT = 0.3  # This is for a burst along a ray.
UNEVENNESS = 3  # In a long burst, the weights of evenness are scaled by a random share to this power.


class Direction(NamedTuple):
    weights: np.ndarray  # There is one for each chosen objective.
    start: np.ndarray  # The tour to start from.
    tchebycheff_weight: float = 0.0  # How far the score leans from the weighted sum toward the worst weighted loss.
    shortness: float = 0.0  # How much distance counts besides, as a share of the weight of the time that it takes.


class DirectionSampler:
    """Draws directions for a run. Its working plan must be a complete one when this is made."""

    def __init__(self, context: Context) -> None:
        self._context = context
        chosen = context.goals.chosen
        self._of_evenness = np.array([each.is_balance for each in chosen])
        self.least_ranges = np.array([_least_range(context, axis, each) for axis, each in enumerate(chosen)])

    def ranges(self) -> np.ndarray:
        """The unit in which each objective is weighted."""
        if self._context.over_limits:  # The archive's one point then says nothing about the values.
            return self.least_ranges / NEGLIGIBLE
        return extent(self._context.points, self.least_ranges)[1]

    def along_weights(self) -> Direction:
        """Random weights, and the member that is best for them."""
        return self._from_best(self._random_weights())

    def toward_efficiency(self) -> Direction:
        """Weights for a long search. Evenness counts little, since any good plan can be evened out afterwards."""
        weights = self._random_weights()
        weights[self._of_evenness] *= self._context.rng.random() ** UNEVENNESS
        return self._from_best(weights)

    def along_a_ray(self) -> Direction:
        """The member that bounds the dominated volume along a random ray from the reference point.

        Members are thus drawn as they matter to the hypervolume (Deng and Zhang, 2019), in concave parts of the front
        too. The score leans toward a Tchebycheff distance, so that the burst stays near the member.
        """
        context = self._context
        low, ranges = extent(context.points, self.least_ranges)
        room = REFERENCE - (np.ascontiguousarray(context.points.T) - low[:, np.newaxis]) / ranges[:, np.newaxis]
        ray = abs(context.rng.normal(size=(len(low), 1))) + LEAST_WEIGHT
        member = int((room / ray).min(axis=0).argmax())
        weights = np.sqrt(self._random_weights()) / room[:, member]
        return Direction(self._scaled(weights), context.tour(member), TCHEBYCHEFF_WEIGHT)

    def _random_weights(self) -> np.ndarray:
        return self._context.rng.exponential(size=len(self.least_ranges)) + LEAST_WEIGHT

    def _scaled(self, weights: np.ndarray) -> np.ndarray:
        return weights / weights.sum() / self.ranges()

    def _from_best(self, weights: np.ndarray) -> Direction:
        weights = self._scaled(weights)
        return Direction(weights, self._context.tour(best_member(self._context.points, weights)))


def best_member(points: np.ndarray, weights: np.ndarray) -> int:
    """It adds column by column, since a matrix product would round as the processor's library likes."""
    return int(np.argmin(sum(weight * column for weight, column in zip(weights, points.T, strict=True))))


def _least_range(context: Context, axis: int, objective: Objective) -> float:
    """An objective that is zero all over the front has no range of its own, so an average route lends it one."""
    least = 0.0
    is_idle_time = objective.measure in ("waiting", "delay")
    if objective.is_balance or is_idle_time:
        total = context.route_total(OF_DURATION if is_idle_time else context.goals.measure_of(objective))
        least = NEGLIGIBLE * abs(total) / max(context.plan["used"], 1)
        if objective.combine == "variance":
            least **= 2
        elif objective.name == "time_gini":  # It is a share of the mean already.
            least = NEGLIGIBLE
    return least or abs(context.plan["values"][axis]) * NEGLIGIBLE**2 or context.units[axis]
