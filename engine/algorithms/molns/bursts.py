"""Setting up and running bursts of annealing."""

from collections.abc import Callable

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.algorithms.molns.annealing import anneal
from momgrasp.engine.algorithms.molns.directions import Direction, DirectionSampler
from momgrasp.engine.algorithms.molns.penalties import EXCESS, FIRST_FACTOR, MOST_FACTOR
from momgrasp.engine.algorithms.molns.scalarisation import USUAL_RANGE, Scalariser, has_prices
from momgrasp.engine.algorithms.molns.score import AS_WEIGHTED, BURST, NO_TIMES, NOISY, ONLY_SUMS, SHORT
from momgrasp.engine.model.parameters import Molns
from momgrasp.engine.operators.reinsertion import ORDERS
from momgrasp.engine.operators.roulette import set_up_roulette
from momgrasp.engine.operators.table import numbers_in
from momgrasp.engine.solution.giant_tour import new_tours
from momgrasp.engine.solution.records import ROWS, new_record

GUIDES = (AS_WEIGHTED, ONLY_SUMS, SHORT, SHORT + ONLY_SUMS, SHORT + ONLY_SUMS + NO_TIMES, NOISY)
MATES = 60  # A recombination tries up to so many members of the front, and the best child is annealed.
LEAN_WHEN_OVER = 10.0  # For a user's plan that is over a limit, that weighs so many times more than the objectives.


class Annealer:
    """Runs bursts on the working plan. What the wheels and the penalties learn carries over from one to the next."""

    def __init__(self, context: Context, parameters: Molns) -> None:
        self.context = context
        self.parameters = parameters
        self.directions = DirectionSampler(context)
        self.best = new_tours(context.problem, 1)[0]  # The best plan of the last burst.
        # Objectives that are no sums tie the parts of a plan together, so they need larger regions.
        region = parameters.region // (2 if all(each.combine == "sum" for each in context.goals.chosen) else 1)
        self.regions = max(1.0, context.problem.customers / region)

        self._no_mates = new_tours(context.problem, 0)
        self._burst = burst = new_record(BURST)
        burst["region"] = region
        burst["offers"] = True
        self._has_prices = has_prices(context)
        burst["exchanges"] = parameters.exchanges * self._has_prices
        burst["max_routes"] = ROWS
        burst["penalties"]["factors"] = FIRST_FACTOR
        ruins = numbers_in(parameters.ruins, context.problem, context.goals.operators)
        for wheel, choices in {"ruins": ruins, "orders": ORDERS, "guides": GUIDES}.items():
            set_up_roulette(burst[wheel], choices, adaptive=parameters.adaptive)
        self._scalariser = Scalariser(context, burst, parameters)

    def burst(
        self,
        direction: Direction,
        length: float,
        heat: float,
        *,
        recombines: bool = False,
        relaxed: bool = False,
        max_routes: int = ROWS,
    ) -> Steps:
        """Anneals for `length` units of work."""
        ranges = self.directions.ranges()
        weights = direction.weights * (not self.context.over_limits)  # Until a plan keeps the limits, only they count.
        self._scalariser.aim(weights, ranges, self._scalariser.draw_lean(), direction.shortness)
        self._scalariser.draw_pressure(ranges)
        burst = self._burst
        burst["tchebycheff_weight"] = direction.tchebycheff_weight
        burst["length"] = length
        burst["heat"] = heat * self.parameters.heat
        burst["max_routes"] = max_routes
        burst["penalties"]["relaxed"] = relaxed and self.parameters.relax and self._has_prices
        mates = self._draw_mates() if recombines else self._no_mates
        return self._anneal(direction.start, mates, self.context.thin_if_full)

    def burst_of_moves(
        self,
        start: np.ndarray,
        weights: np.ndarray,
        moves: int,
        heat: float,
        offers: bool,
        make_room: Callable[[], None],
    ) -> Steps:
        """A burst for a user's algorithm, from the working plan. Its weights hold as given, but limits come first."""
        ranges = np.maximum(USUAL_RANGE * abs(self.context.values()), self.directions.least_ranges)
        lean = LEAN_WHEN_OVER if self.context.plan["excess"] else 0.0
        self._scalariser.aim(weights / (weights * ranges).sum(), ranges, lean)
        burst = self._burst
        burst["penalties"]["factors"][EXCESS] = MOST_FACTOR
        burst["length"] = moves
        burst["counts_moves"] = True
        burst["heat"] = heat
        burst["offers"] = offers
        return self._anneal(start, self._no_mates, make_room)

    def _draw_mates(self) -> np.ndarray:
        archive = self.context.archive
        return archive.tours[archive.slots[self.context.rng.permutation(archive.size[0])[:MATES]]]

    def _anneal(self, start: np.ndarray, mates: np.ndarray, make_room: Callable[[], None]) -> Steps:
        self.best[:] = start
        self._burst["started"] = False
        ended = False
        while not ended:
            make_room()
            ended = anneal(self.context.state, self._burst, self.context.archive, self.best, mates)
            yield
