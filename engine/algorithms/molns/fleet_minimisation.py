"""The search for a plan with one route fewer than any on the front, which can dominate much of it."""

from collections.abc import Callable

import numpy as np

from momgrasp.engine.algorithms.context import Steps
from momgrasp.engine.algorithms.molns.bursts import Annealer
from momgrasp.engine.algorithms.molns.construction import Attempt, fewest_routes
from momgrasp.engine.pareto.archive import offer
from momgrasp.engine.solution.giant_tour import count_routes
from momgrasp.engine.solution.records import STEP_WORK

PATIENCE = 100 * STEP_WORK  # An attempt gets this much work, and as much again as the run's attempts had before it.

# This anneals from a tour, without opening more than so many routes.
FollowUp = Callable[[np.ndarray, int], Steps]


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
