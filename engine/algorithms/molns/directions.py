"""Where on the front the next burst aims."""

from typing import NamedTuple

import numpy as np

from momgrasp.engine.algorithms.context import Context
from momgrasp.engine.pareto.rays import farthest_along, random_rays
from momgrasp.engine.pareto.truncation import NEGLIGIBLE, REFERENCE, extent
from momgrasp.engine.solution.objective_ids import DISTANCE, FIRST_FUNCTION, TOTAL_TIME, VEHICLES

LEAST_WEIGHT = 1e-3  # so that an extreme plan is not needlessly bad at the other objectives
CORNER = 0.3  # of a burst along a ray
UNEVENNESS = 3  # the power of the random factor on the weights of evenness, in a long burst
PURE = 0.15  # the share of long bursts that serve one objective alone


class Direction(NamedTuple):
    weights: np.ndarray  # of the chosen objectives
    start: np.ndarray  # a tour
    corner: float = 0.0  # how far the score leans from the weighted sum toward the worst weighted loss
    shortness: float = 0.0  # how much distance counts besides, as a share of the weight of the time that it takes


class DirectionSampler:
    """Draws directions for a run whose working plan is a complete one."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._evenness = context.goals.having("range", "variance")[context.chosen]
        self.least_ranges = np.array([_least_range(context, objective) for objective in context.chosen])

    def ranges(self) -> np.ndarray:
        """The unit of each objective."""
        return np.maximum(extent(self._context.points)[1], self.least_ranges)

    def along_weights(self) -> Direction:
        """Random weights, and the member that is best for them."""
        return self._from_best(self._random_weights())

    def toward_efficiency(self) -> Direction:
        """Weights for a long search. Evenness counts little, since any good plan can be evened out afterwards."""
        rng, weights = self._context.rng, self._random_weights()
        weights[self._evenness] *= rng.random() ** UNEVENNESS
        if rng.random() < PURE:
            weights = np.where(weights == weights.max(), 1.0, LEAST_WEIGHT)
        return self._from_best(weights)

    def along_a_ray(self) -> Direction:
        """The member that bounds the dominated volume along a random ray from the reference point.

        Members are thus drawn as they matter to the hypervolume, in concave parts of the front too. The score leans
        toward a Tchebycheff distance, so that the burst stays near the member.
        """
        context, (low, ranges) = self._context, extent(self._context.points)
        reference = low + REFERENCE * ranges
        member = farthest_along(context.points, reference, 1 / (random_rays(context.rng, len(low)) * ranges))
        slopes = ranges / (reference - context.points[member])  # of the volume that it dominates
        return Direction(self._scaled(slopes * np.sqrt(self._random_weights())), context.tour(member), CORNER)

    def _random_weights(self) -> np.ndarray:
        return self._context.rng.exponential(size=len(self._context.chosen)) + LEAST_WEIGHT

    def _scaled(self, weights: np.ndarray) -> np.ndarray:
        return weights / weights.sum() / self.ranges()

    def _from_best(self, weights: np.ndarray) -> Direction:
        weights = self._scaled(weights)
        return Direction(weights, self._context.tour(best_member(self._context.points, weights)))


def best_member(points: np.ndarray, weights: np.ndarray) -> int:
    """By column, since a matrix product would round as the processor's library likes."""
    return int(np.argmin(sum(weight * column for weight, column in zip(weights, points.T, strict=True))))


def _least_range(context: Context, objective: int) -> float:
    """An objective that is zero all over the front has no range of its own, so an average route lends it one."""
    state, row = context.state, context.goals.rows[objective]
    values, least = state["values"], 0.0
    if row.combine in ("range", "variance") or row.measure in ("waiting", "delay"):
        if objective >= FIRST_FUNCTION:
            total = abs(
                state["amounts"][: state["span"], objective - FIRST_FUNCTION] @ state["counted"][: state["span"]]
            )
        else:
            totals = {"distance": values[DISTANCE], "load": context.problem.demand.sum()}
            total = totals.get(str(row.measure), values[TOTAL_TIME])
        least = (NEGLIGIBLE * total / max(values[VEHICLES], 1)) ** (2 if row.combine == "variance" else 1)
    return least or abs(values[objective]) * NEGLIGIBLE**2 or 1.0
