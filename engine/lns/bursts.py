"""Setting up and running bursts of annealing, and remembering where they ended."""

import numpy as np

from momgrasp.engine.front import keep_only
from momgrasp.engine.layout import new_record
from momgrasp.engine.lns.annealing import BURST, GUIDES, anneal, begin, recombine
from momgrasp.engine.lns.directions import Compass, Direction
from momgrasp.engine.objectives import DELAY, DISTANCE, DISTANCE_IMBALANCE, MAKESPAN, OBJECTIVES, TOTAL_TIME, WAITING
from momgrasp.engine.operators.recreate import ORDERS
from momgrasp.engine.operators.ruin import RUINS
from momgrasp.engine.run import Run, Steps
from momgrasp.engine.tours import load_tour, new_tours

REGION = 150  # about how many customers one burst may move
ELITES = 12
GRAFTS = 6  # tried before a burst, of which the best is annealed


class Annealer:
    """Runs bursts on a run's working plan. What the roulette wheels learn carries over from one to the next."""

    def __init__(self, run: Run) -> None:
        self.run, self.compass = run, Compass(run)
        self.regions = max(1.0, run.problem.customers / REGION)
        self.elites: list[tuple[tuple[float, ...], np.ndarray]] = []  # good plans, though perhaps dominated
        self._best = new_tours(run.plan, 1)[0]
        self._burst = burst = new_record(BURST)
        burst.ruins["arms"], burst.orders["arms"], burst.guides["arms"] = RUINS, ORDERS, GUIDES
        self._pace = (run.problem.time[0].sum() + 1e-9) / (run.problem.distance[0].sum() + 1e-9)

    def burst(
        self, direction: Direction, length: float, heat: float, mates: np.ndarray | None = None, fleet: int = 0
    ) -> Steps:
        """Anneals for `length` units of work. With `mates`, it starts from a recombination with one of them."""
        plan, burst = self.run.plan, self._burst
        self._aim(direction)
        burst["length"], burst["heat"], burst["fleet"] = length, heat, fleet or plan["slots"]
        self._best[:] = direction.start
        if mates is not None:
            recombine(plan, burst, mates, self._best, GRAFTS)
        begin(plan, burst, self._best, REGION)
        ended = False
        while not ended:
            self.make_room()
            ended = anneal(plan, burst, self.run.pool, self._best)
            yield

    def make_room(self) -> None:
        """Halves a full archive."""
        points = self.run.points
        if len(points) == len(self.run.pool.slots):
            keep_only(self.run.pool, self.run.quick_cut(points, len(points) // 2))

    def remember(self) -> tuple[float, ...]:
        """Makes the last burst's best plan an elite, and returns its point.

        The oldest elite gives way or, where a single objective puts them in order, the worst.
        """
        load_tour(self.run.plan, self._best)
        point = tuple(self.run.plan["point"][: len(self.run.chosen)].tolist())
        if all(point != other for other, _ in self.elites):
            self.elites.append((point, self._best.copy()))
            if len(point) == 1:
                self.elites.sort(key=lambda elite: elite[0], reverse=True)
            del self.elites[:-ELITES]
        return point

    def random_elite(self) -> np.ndarray:
        """An elite's tour or, until there is one, that of a member of the front."""
        return self.elites[self.run.rng.integers(len(self.elites))][1] if self.elites else self.run.tour(0)

    def _aim(self, direction: Direction) -> None:
        run, burst = self.run, self._burst
        weights = np.zeros(len(OBJECTIVES))
        weights[run.chosen] = direction.weights
        timed = weights[TOTAL_TIME] + weights[WAITING] + weights[MAKESPAN] + weights[DELAY]
        burst["travel"] = timed * self._pace + weights[DISTANCE_IMBALANCE] / 2 + 1e-6 * direction.weights.min()
        weights[DISTANCE] += 1e-3 * burst["travel"]  # breaks ties
        burst["weights"], burst["corner"] = weights, direction.corner

        # The makespan falls only when all the longest routes do, so half of the bursts press on each of them.
        run.plan["pressure"] = 0.0
        if weights[MAKESPAN] and run.rng.random() < 0.5:
            run.plan["pressure"] = weights[MAKESPAN] * run.rng.random()
            burst["lowering"] = run.rng.random() * self.compass.ranges()[run.objectives.index("makespan")] / 2
