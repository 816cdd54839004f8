"""Setting up and running bursts of annealing, and remembering where they ended."""

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.algorithms.molns.annealing import BURST, GUIDES, anneal, begin, cross_with_mates
from momgrasp.engine.algorithms.molns.directions import Direction, DirectionSampler
from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.engine.operators.recreate import ORDERS
from momgrasp.engine.operators.ruin import RUINS
from momgrasp.engine.pareto.archive import keep_only
from momgrasp.engine.solution.giant_tour import load_tour, new_tours
from momgrasp.engine.solution.objective_ids import DELAY, DISTANCE, DISTANCE_IMBALANCE, MAKESPAN, TOTAL_TIME, WAITING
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
        self._best = new_tours(context.state, 1)[0]
        self._burst = burst = new_record(BURST)
        burst.ruins["choices"], burst.orders["choices"], burst.guides["choices"] = RUINS, ORDERS, GUIDES
        self._pace = (context.problem.time[0].sum() + 1e-9) / (context.problem.distance[0].sum() + 1e-9)

    def burst(
        self, direction: Direction, length: float, heat: float, mates: np.ndarray | None = None, fleet: int = 0
    ) -> Steps:
        """Anneals for `length` units of work. With `mates`, it starts from a recombination with one of them."""
        state, burst = self.context.state, self._burst
        self._set_weights(direction)
        burst["length"], burst["heat"], burst["fleet"] = length, heat, fleet or state["slots"]
        self._best[:] = direction.start
        if mates is not None:
            cross_with_mates(state, burst, mates, self._best, CROSSOVER_TRIES)
        begin(state, burst, self._best, REGION)
        ended = False
        while not ended:
            self.make_room()
            ended = anneal(state, burst, self.context.archive, self._best)
            yield

    def make_room(self) -> None:
        """Halves a full archive."""
        points = self.context.points
        if len(points) == len(self.context.archive.slots):
            keep_only(self.context.archive, self.context.truncate_quickly(points, len(points) // 2))

    def remember(self) -> tuple[float, ...]:
        """Makes the last burst's best plan an elite, and returns its point.

        The oldest elite gives way or, where a single objective puts them in order, the worst.
        """
        load_tour(self.context.state, self._best)
        point = tuple(self.context.state["point"][: len(self.context.chosen)].tolist())
        if all(point != other for other, _ in self.elites):
            self.elites.append((point, self._best.copy()))
            if len(point) == 1:
                self.elites.sort(key=lambda elite: elite[0], reverse=True)
            del self.elites[:-ELITES]
        return point

    def random_elite(self) -> np.ndarray:
        """An elite's tour or, until there is one, that of a member of the front."""
        return self.elites[self.context.rng.integers(len(self.elites))][1] if self.elites else self.context.tour(0)

    def _set_weights(self, direction: Direction) -> None:
        context, burst = self.context, self._burst
        weights = np.zeros(len(OBJECTIVES))
        weights[context.chosen] = direction.weights
        timed = weights[TOTAL_TIME] + weights[WAITING] + weights[MAKESPAN] + weights[DELAY]
        burst["travel"] = timed * self._pace + weights[DISTANCE_IMBALANCE] / 2 + 1e-6 * direction.weights.min()
        weights[DISTANCE] += 1e-3 * burst["travel"]  # breaks ties
        burst["weights"], burst["corner"] = weights, direction.corner

        # The makespan falls only when all the longest routes do, so half of the bursts press on each of them.
        context.state["pressure"] = 0.0
        if weights[MAKESPAN] and context.rng.random() < 0.5:
            context.state["pressure"] = weights[MAKESPAN] * context.rng.random()
            unit = self.directions.ranges()[context.objectives.index("makespan")]
            burst["lowering"] = context.rng.random() * unit / 2
