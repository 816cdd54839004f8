"""Attempts to serve every customer: from nothing, which is how molns builds a plan, or with one route fewer.

A plan with one route fewer than any on the front can dominate much of that front.
"""

import math
from collections.abc import Callable

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.algorithms.molns.absences import ATTEMPT, FROM_NOTHING, FROM_TOUR, SEARCHING, serve_all
from momgrasp.engine.algorithms.molns.bursts import Annealer
from momgrasp.engine.model.own_code.own_operators import ALL_RUINS
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.operators.reinsertion import ORDER_COUNT
from momgrasp.engine.operators.roulette import set_up_roulette
from momgrasp.engine.operators.table import numbers_in
from momgrasp.engine.pareto.archive import offer
from momgrasp.engine.solution.giant_tour import count_routes, new_tours
from momgrasp.engine.solution.records import STEP_WORK, Record, State, new_record

PATIENCE = 100 * STEP_WORK  # An attempt gets this much work, and as much again as the run's attempts had before it.

# This anneals from a tour, without opening more than so many routes.
FollowUp = Callable[[np.ndarray, int], Steps]


class Attempt:
    """A search for a plan that serves everyone, which goes on a step at a time. It needs a state to itself."""

    def __init__(self, context: Context, state: State, ruins: str = ALL_RUINS) -> None:
        self.state = state
        self.tour = new_tours(context.problem, 1)[0]  # The plan, once it is found.
        self.running = False
        self._rng = context.rng
        self._record: Record = new_record(ATTEMPT)
        choices = numbers_in(ruins, context.problem, context.goals.operators)
        set_up_roulette(self._record["ruins"], choices, adaptive=False)

    @property
    def max_routes(self) -> int:
        return int(self._record["max_routes"])

    @property
    def left_over(self) -> tuple[int, ...]:
        """The customers that have found no place. One that has not yet been tried is not among them."""
        count = self._record["count"] if self._record["stage"] == SEARCHING else 0
        listed = self._record["unserved"][:count]
        partners = self.state["problem"]["shipments"]["partners"][listed]
        return tuple(sorted([*listed.tolist(), *partners[partners > 0].tolist()]))

    def start_from_nothing(self, order: int | None = None) -> None:
        """Greedy insertion, in one of the ORDERS. By default that is a random one."""
        self._record["stage"] = FROM_NOTHING
        self._record["order"] = self._rng.integers(ORDER_COUNT) if order is None else order
        self.running = True

    def start_with_one_fewer(self, tour: np.ndarray) -> None:
        self._record["stage"] = FROM_TOUR
        self.tour[:] = tour
        self.running = True

    def advance(self) -> bool:
        """Works for about a step, on a new construction if none is running. True when the state holds a whole plan."""
        if not self.running:
            self.start_from_nothing()
        self.running = not serve_all(self.state, self._record, self.tour)
        return not self.running


def fewest_routes(problem: Problem) -> int:
    """No plan with fewer routes is sought. The stops need so many, or so many vehicles are under way."""
    under_way = sum(bool(each and each.stops) for each in problem.earlier.progress) if problem.earlier else 0
    most_carried = problem.capacity * max(each.trips for each in problem.types)
    most_stops = max(each.max_stops for each in problem.types)
    needed = max(problem.least_carried() / most_carried, (problem.customers - problem.optional.sum()) / most_stops)
    return max(1, under_way, math.ceil(needed - 1e-9))


class FleetMinimiser:
    """Works in turns, on a state of its own."""

    def __init__(self, annealer: Annealer) -> None:
        self._annealer = annealer
        self._context = context = annealer.context
        self._attempt = Attempt(context, context.new_state(), annealer.parameters.ruins)
        self._deadline = 0  # The work of its state at which the present attempt is given up.
        self._fewest_routes = fewest_routes(context.problem)
        self._found: np.ndarray | None = None  # Its last plan, as far as that has been annealed.

    def turn(self, follow_up: FollowUp) -> Steps:
        """Seeks a plan with fewer routes. A new one is poor, so each turn anneals it until the front takes it."""
        context = self._context
        routes = count_routes(context.problem, context.tours)
        if self._found is None or count_routes(context.problem, self._found) >= routes.min():
            self._found = None
            if routes.min() > self._fewest_routes:
                self._seek(routes)
                yield
        if self._found is not None:
            yield from follow_up(self._found, self._attempt.max_routes)
            self._found = self._annealer.best.copy()

    def _seek(self, routes: np.ndarray) -> None:
        """Continues the present attempt for a step, or begins another. `routes` counts those of each member."""
        context = self._context
        attempt = self._attempt
        work = attempt.state["search"]["work"]
        if not attempt.running or attempt.max_routes >= routes.min() or work > self._deadline:
            attempt.start_with_one_fewer(context.tour(context.rng.choice(np.flatnonzero(routes == routes.min()))))
            self._deadline = 2 * work + PATIENCE
        if attempt.advance():
            context.thin_if_full()
            offer(context.archive, attempt.state)
            self._found = attempt.tour.copy()
