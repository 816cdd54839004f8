"""How a direction and a run's limits become the one score that a burst anneals."""

from collections.abc import Callable

import numpy as np

from momgrasp.engine.algorithms.context import Context
from momgrasp.engine.algorithms.molns.score import SAME
from momgrasp.engine.model.parameters import Molns
from momgrasp.engine.solution.objective_ids import (
    COST,
    DISTANCE,
    DISTANCE_IMBALANCE,
    FIRST_FUNCTION,
    LOAD_IMBALANCE,
    MAKESPAN,
    TOTAL_TIME,
    VEHICLES,
)
from momgrasp.engine.solution.state import Record

USUAL_RANGE = 0.3  # of an objective on a front, as a share of its value

# The penalty for each unit of excess rises after a burst whose best plan is over a limit, and falls after the others.
# It so settles where most bursts end within the limits, and yet can cross the ground beyond them.
FIRST_PENALTY, LEAST_PENALTY, MOST_PENALTY = 100.0, 1.0, 1e12
RISE, FALL = 2.0, 0.93

LEAST_SHORTNESS = 1e-3  # of a direction, which breaks ties
PRESSING = 0.75  # the share of bursts that press on all the routes near an extreme, where an objective is one
MOST_PRESSURE = 2.5  # in weights of that objective
MOST_NARROWING = 0.5  # how far the pressure reaches in from the start's extremes, in ranges of the front

# The more time counts beside distance, the less a good position or partner need be a near one.
LEAST_TIMELY, MOST_TIMELY, MOST_GRANULAR = 0.15, 0.55, 0.9

Ranges = Callable[[], np.ndarray]  # of the chosen objectives. They take time to find, and few bursts need them


class Scalariser:
    def __init__(self, context: Context, burst: Record, parameters: Molns) -> None:
        self._context, self._burst, self._penalty = context, burst, FIRST_PENALTY
        self._granular, self._pressing = MOST_GRANULAR * parameters.granular, PRESSING * parameters.press
        self._pace = (context.problem.time[0].sum() + 1e-9) / (context.problem.distance[0].sum() + 1e-9)
        self._reach = context.problem.distance[0].sum()  # stands for the distance of a plan that has no route
        self._per_load = self._reach / (context.problem.demand.sum() + 1e-9)
        self._hourly = max(kind.time_cost for kind in context.problem.types)
        self._by_distance = max(kind.distance_cost for kind in context.problem.types)
        rows = context.goals.rows
        timed = [each.measure in ("duration", "waiting", "delay") and each.combine in ("sum", "max") for each in rows]
        self._timed = np.flatnonzero(timed).tolist()
        self._spreads = [at for at, each in enumerate(rows) if (each.measure, each.combine) == ("distance", "range")]
        self._imbalances = np.flatnonzero(np.isin(context.chosen, (DISTANCE_IMBALANCE, LOAD_IMBALANCE))).tolist()
        self._limited = context.goals.numbers([each for each in context.goals.limits if each.name != "vehicles"])

    def aim(self, chosen: np.ndarray, corner: float, ranges: Ranges, lean: float, shortness: float = 0.0) -> None:
        """Sets the burst's weights from the chosen objectives'. What is limited gets up to `lean` times theirs."""
        context, burst, state = self._context, self._burst, self._context.state
        weights = np.zeros(state["value_count"])
        weights[context.chosen] = chosen
        shares = np.zeros_like(weights)  # the weights in units of the ranges, where they are needed
        if len(weights) > FIRST_FUNCTION:
            shares[context.chosen] = chosen * ranges()
        if lean:
            self._lean_on_limits(weights, shares, lean)
        # Until a position is walked, the shorter is taken to be the better for a function too.
        burst["stand_in"] = shares[FIRST_FUNCTION:].sum() / (
            USUAL_RANGE * (state["values"][DISTANCE] or self._reach) + 1e-9
        )
        driving = (sum(weights[at] for at in self._timed) + weights[COST] * self._hourly) * self._pace
        travel = driving + sum(weights[at] for at in self._spreads) / 2 + burst["stand_in"] + 1e-6 * chosen.min()
        weights[DISTANCE] += max(shortness, LEAST_SHORTNESS) * travel
        burst["weights"][: len(weights)], burst["corner"], burst["travel"] = weights, corner, travel
        burst["per_distance"] = weights[DISTANCE] + weights[TOTAL_TIME] * self._pace + SAME
        burst["only_distance"] = np.count_nonzero(weights) == 1 + bool(weights[VEHICLES])
        unit = weights[DISTANCE] + travel
        burst["penalties"]["units"] = unit / self._pace, unit * self._per_load
        far = driving + burst["stand_in"]
        far /= far + weights[DISTANCE] + weights[COST] * self._by_distance + SAME
        burst["timely"], burst["granular"] = max(LEAST_TIMELY, MOST_TIMELY * far), self._granular * (1 - far)
        state["pressure"], state["penalty"] = 0.0, self._penalty

    def draw_lean(self) -> float:
        """Half of the bursts keep away from the limits, and the others go right up to them."""
        if not self._limited or self._context.over_limits:
            return 1.0
        return max(0.0, 2 * self._context.rng.random() - 1) ** 2

    def vary(self, ranges: Ranges) -> None:
        """The makespan falls only when all the longest routes do, so some bursts press on each. So for an imbalance."""
        context, burst = self._context, self._burst
        if "makespan" in context.objectives and not context.over_limits and context.rng.random() < self._pressing:
            context.state["pressure"] = burst["weights"][MAKESPAN] * MOST_PRESSURE * context.rng.random()
            burst["lowering"] = MOST_NARROWING * context.rng.random() * ranges()[context.objectives.index("makespan")]
        band = burst["band"]
        band["pressure"] = 0.0
        if self._imbalances and not context.over_limits and context.rng.random() < self._pressing:
            axis = self._imbalances[context.rng.integers(len(self._imbalances))]
            objective, (strength, reach, side) = context.chosen[axis], context.rng.random(3)
            band["pressure"], band["of_load"] = (
                burst["weights"][objective] * strength * MOST_PRESSURE,
                objective == LOAD_IMBALANCE,
            )
            narrowing = reach * ranges()[axis] * MOST_NARROWING
            band["raising"], band["lowering"] = narrowing * side, narrowing * (1 - side)

    def adapt_penalty(self) -> None:
        if self._limited:
            factor = RISE if self._burst["best_excess"] else FALL
            self._penalty = min(max(self._penalty * factor, LEAST_PENALTY), MOST_PENALTY)

    def _lean_on_limits(self, weights: np.ndarray, shares: np.ndarray, most: float) -> None:
        """A half-built plan is within a limit on a sum, so only a weight makes insertion heed that."""
        state = self._context.state
        for objective in self._limited:
            shares[objective] += (share := most * self._context.rng.random())
            scale = max(state["limit_scales"][objective], abs(state["values"][objective]))
            weights[objective] += share / (USUAL_RANGE * scale)
