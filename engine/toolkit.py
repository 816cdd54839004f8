"""What a user's own algorithm works with. The type is public, so kernels are imported only when they are used."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from momgrasp.engine.errors import InputError, MomgraspError, unknown_name
from momgrasp.engine.evaluation import evaluate
from momgrasp.engine.parameters import OPERATOR_SETS, Momgrasp
from momgrasp.engine.problem import Problem
from momgrasp.engine.result import Front, to_routes, to_tour

if TYPE_CHECKING:
    from momgrasp.engine.run import Run

Routes = Sequence[Sequence[int]]
FIRST_OFFERS = 20  # stand for the initial plans of an algorithm that uses none of our constructions


class Search:
    """One run, as seen by a user's algorithm: a generator `f(search, **parameters)` that yields after each step.

    A plan is a list of routes, and a route is a list of row numbers without the depot.
    """

    problem: Problem
    objectives: tuple[str, ...]
    rng: np.random.Generator  # draw from this alone, and the run can be replayed

    def __init__(self, run: "Run", seconds_left: Callable[[], float]) -> None:
        from momgrasp.engine.tours import new_tours

        self.problem, self.objectives, self.rng = run.problem, run.objectives, run.rng
        self._run, self._seconds_left = run, seconds_left
        self._tour = new_tours(run.plan, 1)[0]
        self._constructed = False

    @property
    def front(self) -> Front:
        """The best plans offered so far, cut to the run's front size."""
        return self._run.front()

    def seconds_left(self) -> float:
        """CPU time left, or infinity under a budget in steps. A run that asks is marked as not replayable."""
        self._run.replayable = False
        return max(0.0, self._seconds_left())

    def construct(self) -> list[list[int]] | None:
        """A feasible plan from MOMGRASP's randomised constructions, or None if many tries did not fit the fleet."""
        from momgrasp.engine.construction import construct_grasp

        if not construct_grasp(self._run.plan, Momgrasp.pl, Momgrasp.rls):
            return None
        self._constructed = True
        if len(self._run.initial) < 100:
            self._run.note_initial()
        return self._routes()

    def mutate(self, routes: Routes, objective: str | None = None, operators: str = "momgrasp") -> list[list[int]]:
        """A feasible plan after one random operator of a set, aimed at an objective (by default a random one).

        Where the operator finds no feasible move, the plan comes back unchanged.
        """
        from momgrasp.engine.operators.choice import mutate

        if operators not in OPERATOR_SETS:
            raise InputError(unknown_name("operator set", operators, OPERATOR_SETS))
        if objective is not None and objective not in self.objectives:
            raise InputError(unknown_name("objective of this run", objective, self.objectives))
        axis = self.objectives.index(objective) if objective else int(self.rng.integers(len(self.objectives)))
        self._load(routes)
        mutate(self._run.plan, OPERATOR_SETS.index(operators), axis)
        return self._routes()

    def values(self, routes: Routes) -> np.ndarray:
        """A feasible plan's values, in the order of `objectives`."""
        self._load(routes)
        return self._run.plan.point[: len(self.objectives)].copy()

    def offer(self, routes: Routes) -> bool:
        """Offers a plan to the front, and says whether it got in. An infeasible plan fails the run."""
        self._load(routes)
        if not self._constructed and len(self._run.initial) < FIRST_OFFERS:
            self._run.note_initial()
        return self._run.offer()

    def _load(self, routes: Routes) -> None:
        """Makes a plan the working one. Kernels check no bounds, so nothing malformed may reach them."""
        from momgrasp.engine.tours import load_tour

        try:
            rows = np.array([row for route in routes for row in route])
            complete = rows.dtype.kind in "iu" and np.array_equal(np.sort(rows), np.arange(self.problem.customers) + 1)
        except (TypeError, ValueError):
            raise MomgraspError(f"a plan must be a list of lists of rows, not {routes!r:.60}") from None
        if complete and sum(len(route) > 0 for route in routes) <= self.problem.vehicles:
            tour, plan = to_tour(routes), self._run.plan
            self._tour[: len(tour)], self._tour[len(tour) :] = tour, 0
            load_tour(plan, self._tour)
            if plan["routes"]["feasible"][: plan["span"]].all():
                return
        reasons = evaluate(self.problem, routes).violations or ("it misses a limit by a rounding error",)
        raise MomgraspError("the algorithm gave an infeasible plan: " + "; ".join(reasons[:3]))

    def _routes(self) -> list[list[int]]:
        from momgrasp.engine.tours import store_tour

        store_tour(self._run.plan, self._tour)
        return to_routes(self._tour)


def user_steps(search: Search, algorithm: Callable[..., Any], parameters: Mapping[str, Any]) -> Iterator[None]:
    """The steps of a user's algorithm. What it does after its last yield, or without any, is one more step."""
    steps = algorithm(search, **parameters)
    if isinstance(steps, Iterator):
        yield from steps
    elif steps is not None:
        raise MomgraspError("an algorithm returns nothing: it gives its plans to search.offer()")
    yield
