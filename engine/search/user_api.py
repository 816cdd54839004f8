"""What a user's own algorithm works with. The type is public, so kernels are imported only when they are used."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from momgrasp.engine.common.errors import InputError, MomgraspError, unknown_name
from momgrasp.engine.model.evaluation import evaluate
from momgrasp.engine.model.parameters import OPERATOR_SETS, Momgrasp
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front, Routes, to_routes, to_tour

if TYPE_CHECKING:
    from momgrasp.engine.algorithms.context import Context

FIRST_OFFERS = 20  # stand for the initial plans of an algorithm that uses none of our constructions


class Search:
    """One run, as seen by a user's algorithm: a generator `f(search, **parameters)` that yields after each step.

    A plan is a list of routes, and a route is a list of row numbers without the depot.
    """

    problem: Problem
    objectives: tuple[str, ...]
    rng: np.random.Generator  # draw from this alone, and the run can be replayed

    def __init__(self, context: "Context", seconds_left: Callable[[], float]) -> None:
        from momgrasp.engine.solution.giant_tour import new_tours

        self.problem, self.objectives, self.rng = context.problem, context.objectives, context.rng
        self._context, self._seconds_left = context, seconds_left
        self._tour = new_tours(context.state, 1)[0]
        self._constructed = False

    @property
    def front(self) -> Front:
        """The best plans offered so far, cut to the run's front size."""
        return self._context.front()

    def seconds_left(self) -> float:
        """CPU time left, or infinity under a budget in steps. A run that asks is marked as not replayable."""
        self._context.replayable = False
        return max(0.0, self._seconds_left())

    def construct(self) -> Routes | None:
        """A feasible plan from MOMGRASP's randomised constructions, or None if many tries did not fit the fleet."""
        from momgrasp.engine.operators.construction import construct_grasp

        if not construct_grasp(self._context.state, Momgrasp.pl, Momgrasp.rls):
            return None
        self._constructed = True
        if len(self._context.initial) < 100:
            self._context.note_initial()
        return self._routes()

    def mutate(
        self, routes: Sequence[Sequence[int]], objective: str | None = None, operators: str = "momgrasp"
    ) -> Routes:
        """A feasible plan after one random operator of a set, aimed at an objective (by default a random one).

        Where the operator finds no feasible move, the plan comes back unchanged.
        """
        from momgrasp.engine.operators.sets import mutate

        if operators not in OPERATOR_SETS:
            raise InputError(unknown_name("operator set", operators, OPERATOR_SETS))
        if objective is not None and objective not in self.objectives:
            raise InputError(unknown_name("objective of this run", objective, self.objectives))
        axis = self.objectives.index(objective) if objective else int(self.rng.integers(len(self.objectives)))
        self._load(routes)
        mutate(self._context.state, OPERATOR_SETS.index(operators), axis)
        return self._routes()

    def values(self, routes: Sequence[Sequence[int]]) -> np.ndarray:
        """A feasible plan's values, in the order of `objectives`."""
        self._load(routes)
        return self._context.state.point[: len(self.objectives)].copy()

    def offer(self, routes: Sequence[Sequence[int]]) -> bool:
        """Offers a plan to the front, and says whether it got in. An infeasible plan fails the run."""
        self._load(routes)
        if not self._constructed and len(self._context.initial) < FIRST_OFFERS:
            self._context.note_initial()
        return self._context.offer()

    def _load(self, routes: Sequence[Sequence[int]]) -> None:
        """Makes a plan the working one. Kernels check no bounds, so nothing malformed may reach them."""
        from momgrasp.engine.solution.giant_tour import load_tour

        try:
            rows = np.array([row for route in routes for row in route])
            complete = rows.dtype.kind in "iu" and np.array_equal(np.sort(rows), np.arange(self.problem.customers) + 1)
        except (TypeError, ValueError):
            raise MomgraspError(f"a plan must be a list of lists of rows, not {routes!r:.60}") from None
        if complete and sum(len(route) > 0 for route in routes) <= self.problem.vehicles:
            tour, state = to_tour(routes), self._context.state
            self._tour[: len(tour)], self._tour[len(tour) :] = tour, 0
            load_tour(state, self._tour)
            if state["routes"]["feasible"][: state["span"]].all():
                return
        reasons = evaluate(self.problem, routes).violations or ("it misses a limit by a rounding error",)
        raise MomgraspError("the algorithm gave an infeasible plan: " + "; ".join(reasons[:3]))

    def _routes(self) -> Routes:
        from momgrasp.engine.solution.giant_tour import store_tour

        store_tour(self._context.state, self._tour)
        return to_routes(self._tour)


def user_steps(search: Search, algorithm: Callable[..., Any], parameters: Mapping[str, Any]) -> Iterator[None]:
    """The steps of a user's algorithm. What it does after its last yield, or without any, is one more step."""
    steps = algorithm(search, **parameters)
    if isinstance(steps, Iterator):
        yield from steps
    elif steps is not None:
        raise MomgraspError("an algorithm returns nothing: it gives its plans to search.offer()")
    yield
