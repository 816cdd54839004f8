"""The search for a plan with one route fewer than any on the front, which can dominate much of it."""

import math

import numpy as np

from momgrasp.engine.front import offer
from momgrasp.engine.layout import STEP_WORK, new_record
from momgrasp.engine.lns.bursts import Annealer
from momgrasp.engine.lns.directions import Direction
from momgrasp.engine.lns.fleet import SQUEEZE, serve_all, start_with_one_fewer
from momgrasp.engine.run import Steps
from momgrasp.engine.tours import count_routes, new_tours, store_tour

TURN = 10  # steps
LEAST_PROMISE = 0.1
NEARLY = 3  # unserved customers


class Shrinker:
    """Works in turns, on a plan of its own. `promise`, from 0 to 1, says how much effort it deserves."""

    def __init__(self, annealer: Annealer) -> None:
        self._annealer, self._run = annealer, annealer.run
        self.plan, self.promise = self._run.new_plan(), 1.0
        self._squeeze, self._started = new_record(SQUEEZE), 0
        self._tour = new_tours(self.plan, 1)[0]
        problem = self._run.problem
        self._lower_bound = max(1, math.ceil(problem.demand.sum() / problem.capacity - 1e-9))

    def turn(self, work: float) -> Steps:
        """Continues the present attempt, or begins another. Patience grows with the `work` that the run has done."""
        run, squeeze, patience = self._run, self._squeeze, 100 * STEP_WORK + work / 20
        fleets = count_routes(run.pool.tours[run.pool.slots[: len(run.points)]])
        if fleets.min() <= self._lower_bound:
            self.promise = LEAST_PROMISE**2
            return
        if not squeeze.count or squeeze.fleet >= fleets.min() or self.plan.work > self._started + patience:
            start_with_one_fewer(self.plan, squeeze, run.tour(run.rng.choice(np.flatnonzero(fleets == fleets.min()))))
            self._started = self.plan.work

        for _ in range(TURN):
            if serve_all(self.plan, squeeze):
                yield from self._follow_up(STEP_WORK + work / 100)
                return
            yield
        self.promise = max(LEAST_PROMISE, self.promise * (0.99 if squeeze.count <= NEARLY else 0.9))

    def _follow_up(self, length: float) -> Steps:
        """Anneals the new plan within its fleet. If the front still beats it, fewer routes are worth less effort."""
        run, tour = self._run, self._tour
        store_tour(self.plan, tour)
        self._annealer.make_room()
        offer(run.pool, self.plan)
        weights = (run.rng.exponential(size=len(run.chosen)) + 0.1) / self._annealer.compass.ranges()
        yield from self._annealer.burst(Direction(weights, tour), length, 0.5, fleet=self._squeeze.fleet)
        beaten = (run.points < self._annealer.remember()).all(axis=1).any()
        self.promise = max(LEAST_PROMISE, self.promise / 2) if beaten else 1.0
