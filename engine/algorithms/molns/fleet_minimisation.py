"""The search for a plan with one route fewer than any on the front, which can dominate much of it."""

import math

import numpy as np

from momgrasp.engine.algorithms.context import Steps
from momgrasp.engine.algorithms.molns.absences import ATTEMPT, serve_all, start_with_one_fewer
from momgrasp.engine.algorithms.molns.bursts import Annealer
from momgrasp.engine.algorithms.molns.directions import Direction
from momgrasp.engine.pareto.archive import offer
from momgrasp.engine.solution.giant_tour import count_routes, new_tours, store_tour
from momgrasp.engine.solution.state import STEP_WORK, new_record

TURN = 10  # steps
LEAST_PATIENCE, PATIENCE_GROWTH = 100 * STEP_WORK, 1 / 20  # an attempt's work, and what it adds of the work so far
FOLLOW_UP_GROWTH, FOLLOW_UP_HEAT = 1 / 30, 2.0  # a new plan is poor, so its burst is a long one
LEAST_WEIGHT = 0.1  # of an objective in that burst, beside a mean of 1

NEARLY = 3  # unserved customers
FADING, FADING_NEARLY = 0.9, 0.99  # what is left of the promise after a turn in vain
LEAST_PROMISE, NO_PROMISE = 0.15, 0.01
COUNTED_PROMISE = 3.5  # over the number of objectives, where one of them is the vehicles. It does not fade


class FleetMinimiser:
    """Works in turns, on a state of its own. `promise` is the factor on its share of the work."""

    def __init__(self, annealer: Annealer) -> None:
        self._annealer, self._context = annealer, annealer.context
        self.state, self.promise = self._context.new_state(), 1.0
        self._attempt, self._started = new_record(ATTEMPT), 0
        self._tour = new_tours(self.state, 1)[0]
        self._least = (
            COUNTED_PROMISE / len(self._context.chosen) if "vehicles" in self._context.objectives else LEAST_PROMISE
        )
        problem = self._context.problem
        under_way = sum(bool(each and each.stops) for each in problem.earlier.progress) if problem.earlier else 0
        self._lower_bound = max(1, under_way, math.ceil(problem.least_carried() / problem.capacity - 1e-9))

    def turn(self, work: float) -> Steps:
        """Continues the present attempt, or begins another. Patience grows with the `work` that the run has done."""
        context, attempt, patience = self._context, self._attempt, LEAST_PATIENCE + PATIENCE_GROWTH * work
        fleets = count_routes(self.state, context.archive.tours[context.archive.slots[: len(context.points)]])
        if fleets.min() <= self._lower_bound:
            self.promise = NO_PROMISE
            yield
            return
        if not attempt["count"] or attempt["fleet"] >= fleets.min() or self.state["work"] > self._started + patience:
            member = context.rng.choice(np.flatnonzero(fleets == fleets.min()))
            start_with_one_fewer(self.state, attempt, context.tour(member))
            self._started = self.state.work

        for _ in range(TURN):
            if serve_all(self.state, attempt):
                yield from self._follow_up(STEP_WORK + FOLLOW_UP_GROWTH * work)
                return
            yield
        self.promise = max(self._least, self.promise * (FADING_NEARLY if attempt["count"] <= NEARLY else FADING))

    def _follow_up(self, length: float) -> Steps:
        """Anneals the new plan within its fleet. If the front still beats it, fewer routes are worth less effort."""
        context, tour = self._context, self._tour
        store_tour(self.state, tour)
        context.thin_if_full()
        offer(context.archive, self.state)
        weights = (
            context.rng.exponential(size=len(context.chosen)) + LEAST_WEIGHT
        ) / self._annealer.directions.ranges()
        yield from self._annealer.burst(Direction(weights, tour), length, FOLLOW_UP_HEAT, fleet=self._attempt.fleet)
        beaten = (context.points < self._annealer.remember()).all(axis=1).any()
        self.promise = max(self._least, self.promise / 2 if beaten else 1.0)
