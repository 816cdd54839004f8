"""Setting up and running bursts of annealing, and remembering where they ended."""

from collections.abc import Callable

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.algorithms.molns.annealing import BURST, GUIDES, anneal, begin, cross_with_mates
from momgrasp.engine.algorithms.molns.directions import Direction, DirectionSampler
from momgrasp.engine.algorithms.molns.scalarisation import USUAL_RANGE, Scalariser
from momgrasp.engine.operators.recreate import ORDERS
from momgrasp.engine.operators.ruin import RUINS
from momgrasp.engine.solution.giant_tour import load_tour, new_tours
from momgrasp.engine.solution.insertion import OVERRIDING
from momgrasp.engine.solution.state import new_record

REGION = 150  # about how many customers one burst may move
ELITES = 12
CROSSOVER_TRIES = 6  # tried before a burst, of which the best is annealed


class Annealer:
    """Runs bursts on a run's working plan. What the roulette wheels learn carries over from one to the next."""

    def __init__(self, context: Context) -> None:
        self.context, self.directions = context, DirectionSampler(context)
        self.regions = max(1.0, context.problem.customers / REGION)
        self.elites: list[tuple[tuple[float, ...], np.ndarray]] = []  # good plans, though perhaps dominated
        self.best = new_tours(context.state, 1)[0]  # of the last burst
        self._burst = burst = new_record(BURST)
        burst.ruins["choices"], burst.orders["choices"], burst.guides["choices"] = RUINS, ORDERS, GUIDES
        burst.ruins["choices"] += len(context.problem.types) > 1
        burst["offers"] = True
        self._scalariser = Scalariser(context, burst)

    def burst(
        self, direction: Direction, length: float, heat: float, mates: np.ndarray | None = None, fleet: int = 0
    ) -> Steps:
        """Anneals for `length` units of work. With `mates`, it starts from a recombination with one of them."""
        context, burst, limits_first = self.context, self._burst, self.context.over_limits
        weights = direction.weights * (not limits_first)  # the ranges then mean nothing
        self._scalariser.aim(weights, direction.corner, self.directions.ranges, self._scalariser.draw_lean())
        self._scalariser.vary(self.directions.ranges)
        burst["length"], burst["heat"], burst["fleet"] = length, heat, fleet or context.state["slots"]
        self.best[:] = direction.start
        if mates is not None:
            cross_with_mates(context.state, burst, mates, self.best, CROSSOVER_TRIES)
        yield from self._anneal(self.make_room)
        if not limits_first:
            self._scalariser.adapt_penalty()

    def burst_of_moves(
        self,
        start: np.ndarray,
        weights: np.ndarray,
        moves: int,
        heat: float,
        offers: bool,
        make_room: Callable[[], None],
    ) -> Steps:
        """For a user's algorithm, from the working plan. The weights hold as given, and the limits override them."""
        state, burst = self.context.state, self._burst
        ranges = np.maximum(USUAL_RANGE * abs(self.context.values()), self.directions.least_ranges)
        self._scalariser.aim(weights / (weights @ ranges), 0.0, lambda: ranges, 10.0 * (state["excess"] > 0))
        state["penalty"] = OVERRIDING
        burst["length"], burst["heat"], burst["fleet"] = moves, heat, state["slots"]
        burst["by_moves"], burst["offers"] = True, offers
        self.best[:] = start
        return self._anneal(make_room)

    def _anneal(self, make_room: Callable[[], None]) -> Steps:
        begin(self.context.state, self._burst, self.best, REGION)
        ended = False
        while not ended:
            make_room()
            ended = anneal(self.context.state, self._burst, self.context.archive, self.best)
            yield

    def make_room(self) -> None:
        if len(self.context.points) == len(self.context.archive.slots):
            self.context.thin()

    def remember(self) -> tuple[float, ...]:
        """Makes the last burst's best plan an elite, and returns its point.

        The oldest elite gives way or, where a single objective puts them in order, the worst.
        """
        load_tour(self.context.state, self.best)
        point = tuple(self.context.state["point"][: len(self.context.chosen)].tolist())
        if all(point != other for other, _ in self.elites):
            self.elites.append((point, self.best.copy()))
            if len(point) == 1:
                self.elites.sort(key=lambda elite: elite[0], reverse=True)
            del self.elites[:-ELITES]
        return point

    def random_elite(self) -> np.ndarray:
        """An elite's tour or, until there is one, that of a member of the front."""
        return self.elites[self.context.rng.integers(len(self.elites))][1] if self.elites else self.context.tour(0)
