"""How a direction and a run's limits become the one score that a burst anneals."""

from typing import NamedTuple

import numpy as np

from momgrasp.engine.algorithms.context import Context
from momgrasp.engine.algorithms.molns.score import HOPE
from momgrasp.engine.model.legs import drivable
from momgrasp.engine.model.objectives import Objective
from momgrasp.engine.model.parameters import Molns
from momgrasp.engine.solution.records import NEVER, OF_DISTANCE, Record

USUAL_RANGE = 0.3  # On a front, an objective's range is about this share of its value.
EXCESS_UNIT = 30.0  # At a factor of 1, this is the penalty for a value that is twice its limit.
TIE = 1e-3  # Distance always counts this much, in the weight of the time that it takes.
PRESSING = 0.75  # Where an objective is a plateau, this share of the bursts presses on all the routes near an extreme.
MOST_PRESSURE = 2.5  # The pressure is up to so many times that objective's weight,
MOST_NARROWING = 0.4  # and reaches in from the start's extremes by up to this share of the front's range.
MOST_TIMELY = 0.55  # The more time counts beside distance, the less a good partner or position need be a near one.
MOST_NEARBY = 0.97


class _Rates(NamedTuple):
    """How an objective follows the routes. All but the last are for one more unit of distance."""

    certain: float = 0.0  # What that is sure to add.
    by_distance: float = 0.0  # What it may add as distance,
    by_time: float = 0.0  # as time,
    by_spread: float = 0.0  # and as a difference between routes.
    waiting_credit: float = 0.0  # What an exchange may gain for each unit of a route's waiting.


def has_prices(context: Context) -> bool:
    """No price tells what an exchange, or an overload, does to the trips and the shipments of a route."""
    return not context.state["problem"]["scans_trips"]


class Scalariser:
    """Sets a burst's weights, and all that follows from them. The working plan must be a complete one when made."""

    def __init__(self, context: Context, burst: Record, parameters: Molns) -> None:
        problem = context.problem
        self._context = context
        self._burst = burst
        self._parameters = parameters
        self._descends = parameters.descend and has_prices(context)
        self._objectives = context.goals.objectives
        reach = drivable(problem.distance[0]).sum() or problem.units.distance
        self._pace = (drivable(problem.time[0]).sum() or problem.units.time) / reach  # Time for a unit of distance.
        self._distance_per_load = reach / (problem.demand.sum() or 1.0)
        self._usual_distance = USUAL_RANGE * (context.route_total(OF_DISTANCE) or reach)
        self._rates = np.array([self._rates_of(each) for each in self._objectives]).T
        self._is_custom = np.array([each.is_compiled_apart for each in self._objectives])
        self._plateaus = [axis for axis, each in enumerate(context.goals.chosen) if each.combine in ("max", "range")]
        limited = (each for each in context.goals.limits if each.name != "vehicles" and not each.is_constraint)
        self._limited = list(map(self._objectives.index, limited))

    def _rates_of(self, objective: Objective) -> _Rates:
        types = self._context.problem.types
        measure = objective.measure
        is_sum = objective.combine == "sum"
        if measure == "cost":
            hourly = max(each.time_cost for each in types)
            return _Rates(
                certain=min(each.distance_cost + each.time_cost * self._pace for each in types),
                by_distance=max(each.distance_cost for each in types),
                by_time=hourly * self._pace,
                waiting_credit=hourly,
            )
        if measure == "distance":
            return _Rates(certain=1.0, by_distance=1.0) if is_sum else _Rates(by_spread=0.5)
        if measure == "duration" and is_sum:
            return _Rates(certain=self._pace, by_time=self._pace, waiting_credit=HOPE)
        if measure in ("duration", "waiting", "delay") and not objective.is_balance:
            return _Rates(by_time=self._pace, waiting_credit=HOPE if measure == "waiting" else 0.0)
        return _Rates()

    def aim(self, chosen: np.ndarray, ranges: np.ndarray, lean: float, shortness: float = 0.0) -> None:
        """Sets the burst's weights from the chosen objectives'. What is limited gets up to `lean` times theirs."""
        weights = np.zeros(len(self._objectives))
        shares = np.zeros_like(weights)  # The weights in units of the ranges.
        weights[: len(chosen)] = chosen
        shares[: len(chosen)] = chosen * ranges
        if lean and self._limited:
            self._lean_on_limits(weights, shares, lean)
        rates = _Rates(*(self._rates * weights).sum(axis=1).tolist())
        # Until a position is settled, the shorter is taken to be the better for a custom objective too.
        stand_in = shares[self._is_custom].sum() / self._usual_distance
        travel = rates.by_time + rates.by_spread + stand_in + TIE / self._usual_distance
        shortness = max(shortness, TIE) * travel
        farness = (rates.by_time + stand_in) / (rates.by_time + stand_in + rates.by_distance + shortness)

        burst = self._burst
        burst["weights"][: len(weights)] = weights
        burst["shortness"] = shortness
        burst["travel"] = travel
        burst["stand_in"] = stand_in
        burst["per_distance"] = rates.certain + shortness
        burst["waiting_credit"] = rates.waiting_credit
        burst["timely"] = MOST_TIMELY * farness
        burst["nearby"] = MOST_NEARBY * (1 - farness) * self._parameters.granular
        burst["descents"] = (1 - farness) * self._descends
        unit = rates.by_distance + shortness + travel
        burst["penalties"]["units"] = unit / self._pace, unit * self._distance_per_load, EXCESS_UNIT

    def draw_lean(self) -> float:
        """Half of the bursts keep away from the limits, and the others go right up to them."""
        if not self._limited or self._context.over_limits:
            return 1.0
        return max(0.0, 2 * self._context.rng.random() - 1) ** 2

    def draw_pressure(self, ranges: np.ndarray) -> None:
        """Chooses a plateau to press on, or none."""
        rng = self._context.rng
        pressure = self._burst["pressure"]
        pressure["weight"] = 0.0
        if self._plateaus and self._parameters.press and rng.random() < PRESSING:
            axis = self._plateaus[rng.integers(len(self._plateaus))]
            objective = self._objectives[axis]
            strength, reach, side = rng.random(3)
            narrowing = MOST_NARROWING * reach * ranges[axis]
            pressure["weight"] = MOST_PRESSURE * strength * self._burst["weights"][axis]
            pressure["measure"] = self._context.goals.measure_of(objective)
            pressure["raising"] = narrowing * side if objective.is_balance else -2 * NEVER
            pressure["lowering"] = narrowing * (1 - side) if objective.is_balance else narrowing

    def _lean_on_limits(self, weights: np.ndarray, shares: np.ndarray, most: float) -> None:
        """A half-built plan is within a limit on a sum, so only a weight makes insertion heed that."""
        context = self._context
        limit_scales = context.state["goals"]["objectives"]["limit_scale"]
        for number in self._limited:
            share = most * context.rng.random()
            scale = max(limit_scales[number], abs(context.plan["values"][number]))
            shares[number] += share
            weights[number] += share / (USUAL_RANGE * scale)
