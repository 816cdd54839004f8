"""Setting up and running bursts of annealing, and remembering where they ended."""

from collections.abc import Callable

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.algorithms.molns.annealing import anneal, begin
from momgrasp.engine.algorithms.molns.directions import Direction, DirectionSampler
from momgrasp.engine.algorithms.molns.local_search import explore_members
from momgrasp.engine.algorithms.molns.penalties import FIRST_FACTOR
from momgrasp.engine.algorithms.molns.recombination import cross_with_mates, merge
from momgrasp.engine.algorithms.molns.repair import GUIDES
from momgrasp.engine.algorithms.molns.scalarisation import USUAL_RANGE, Scalariser
from momgrasp.engine.algorithms.molns.score import BURST
from momgrasp.engine.model.parameters import Molns
from momgrasp.engine.operators.recreate import ORDERS
from momgrasp.engine.operators.ruin import RUINS
from momgrasp.engine.solution.giant_tour import load_tour, new_tours
from momgrasp.engine.solution.insertion import OVERRIDING
from momgrasp.engine.solution.state import STEP_WORK, new_record

ELITES = 12
CROSSOVER_TRIES = 6  # tried before a burst, of which the best is annealed
MERGED_MEMBERS = 6  # tried after a burst, besides the elites
LEAN_WHEN_OVER = 10.0  # how much more than the objectives the limits weigh, for a user's plan that is over one


class Annealer:
    """Runs bursts on a working plan. What the roulette wheels learn carries over from one to the next."""

    def __init__(self, context: Context, parameters: Molns) -> None:
        self.context, self.parameters, self.directions = context, parameters, DirectionSampler(context)
        # A sum is improved part by part, and the sooner the smaller the parts are. Other objectives tie them together.
        self._region = parameters.region // (2 if context.goals.having("sum")[context.chosen].all() else 1)
        self.regions = max(1.0, context.problem.customers / self._region)
        self.elites: list[tuple[tuple[float, ...], np.ndarray]] = []  # good plans, though perhaps dominated
        self.best = new_tours(state := context.state, 1)[0]  # of the last burst
        self._burst = burst = new_record(BURST)
        burst.ruins["choices"], burst.orders["choices"], burst.guides["choices"] = RUINS, ORDERS, GUIDES
        burst.ruins["choices"] += len(context.problem.types) > 1
        burst["offers"], burst["penalties"]["factors"] = True, FIRST_FACTOR
        # Each of these needs to know what a move costs before it is made.
        walked = state["extended"] or state["columns"]
        unbounded = state["optional"] or state["columns"] or state["earlier_count"]
        burst["exchanges"], burst["gives_up"] = (
            parameters.exchanges * (not walked),
            parameters.give_up and not unbounded,
        )
        self.may_relax = parameters.relax and not walked
        self._scalariser = Scalariser(context, burst, parameters)

    def burst(
        self,
        direction: Direction,
        length: float,
        heat: float,
        mates: np.ndarray | None = None,
        fleet: int = 0,
        relaxed: bool = False,
    ) -> Steps:
        """Anneals for `length` units of work. With `mates`, it starts from a recombination with one of them."""
        context, burst, limits_first = self.context, self._burst, self.context.over_limits
        weights, ranges = direction.weights * (not limits_first), self.directions.ranges  # which then mean nothing
        self._scalariser.aim(weights, direction.corner, ranges, self._scalariser.draw_lean(), direction.shortness)
        self._scalariser.vary(ranges)
        burst["length"], burst["heat"] = length, heat * self.parameters.heat
        burst["fleet"], burst["relaxed"] = fleet or context.state["slots"], relaxed and self.may_relax
        self.best[:] = direction.start
        if mates is not None:
            cross_with_mates(context.state, burst, mates, self.best, CROSSOVER_TRIES)
        yield from self._anneal(self.context.thin_if_full)
        if not limits_first:
            self._scalariser.adapt_penalty()
        if self.parameters.merge and length > STEP_WORK:
            merge(context.state, burst, context.archive, self.mates(MERGED_MEMBERS), self.best)

    def mates(self, members: int) -> np.ndarray:
        """The tours of the elites, and of some members of the front."""
        drawn = self.context.rng.permutation(len(self.context.points))[:members]
        return np.array([*(tour for _, tour in self.elites), *map(self.context.tour, drawn)])

    def explore_members(self) -> None:
        self.context.thin_if_full()
        explore_members(self.context.state, self._burst, self.context.archive, self.best)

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
        self._scalariser.aim(weights / (weights @ ranges), 0.0, lambda: ranges, LEAN_WHEN_OVER * (state["excess"] > 0))
        state["penalty"] = OVERRIDING
        burst["length"], burst["heat"], burst["fleet"] = moves, heat, state["slots"]
        burst["by_moves"], burst["offers"] = True, offers
        self.best[:] = start
        return self._anneal(make_room)

    def _anneal(self, make_room: Callable[[], None]) -> Steps:
        begin(self.context.state, self._burst, self.best, self._region)
        ended = False
        while not ended:
            make_room()
            ended = anneal(self.context.state, self._burst, self.context.archive, self.best)
            yield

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
