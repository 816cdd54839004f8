"""Attempts to serve every customer: from nothing, which is how molns builds a plan, or with one route fewer."""

import math

import numpy as np

from momgrasp.engine.algorithms.context import Context
from momgrasp.engine.algorithms.molns.absences import ATTEMPT, FROM_NOTHING, FROM_TOUR, SEARCHING, serve_all
from momgrasp.engine.model.own_operators import ALL_RUINS
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.operators.reinsertion import ORDER_COUNT
from momgrasp.engine.operators.roulette import set_up_roulette
from momgrasp.engine.operators.table import numbers_in
from momgrasp.engine.solution.giant_tour import new_tours
from momgrasp.engine.solution.records import Record, State, new_record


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
