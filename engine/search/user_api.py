"""What a user's own algorithm works with. The type is public, so kernels are imported only when they are used."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front, Routes
from momgrasp.engine.search.solution import Solution, plan_of, solution_of
from momgrasp.engine.search.timing import OutOfBudget, Timing

if TYPE_CHECKING:
    from momgrasp.engine.algorithms.context import Context
    from momgrasp.engine.search.plan_editor import StoredPlan

Plan = Solution | Sequence[Sequence[int]]
TRUNCATIONS = ("crowding", "hypervolume")


class Search:
    """One run, as a user's algorithm sees it.

    An algorithm is a generator `f(search, **parameters)` that offers plans, and yields after each small step. A plan
    is a `Solution`, or a list of routes, each a list of rows. A depot's row within a route is a reload.

    Attributes:
        problem: The problem to solve.
        objectives: The names of the objectives, in the order of all values and weights.
        limits: The limits of `at_most`, by name. A plan over one of these is no error, but stays off the result.
        rng: A seeded generator. Draw from this alone, and the run can be replayed.

    Example:
        >>> from momgrasp.runner import solve
        >>> def climber(search):
        ...     search.cut_front_by("hypervolume")
        ...     while not (routes := search.construct()):
        ...         yield
        ...     search.offer(routes)
        ...     while search.seconds_left() > 0:
        ...         mutant = search.mutate(routes)
        ...         if search.values(mutant).sum() < search.values(routes).sum():
        ...             routes = mutant
        ...         search.offer(mutant)
        ...         yield
        >>> len(solve("R101", objectives="distance,waiting", algorithm=climber, steps=5).front) > 0
        True
    """

    problem: Problem
    objectives: tuple[str, ...]
    limits: dict[str, float]
    rng: np.random.Generator

    def __init__(self, context: "Context", timing: Timing) -> None:
        from momgrasp.engine.search.plan_editor import PlanEditor

        self.problem = context.problem
        self.objectives = context.objectives
        self.rng = context.rng
        self.limits = {each.name: limit for each, limit in context.goals.limits.items() if not each.is_constraint}
        if self.limits.get("vehicles", np.inf) < self.problem.vehicles:
            self.problem = replace(self.problem, vehicles=int(self.limits["vehicles"]))
        self._context = context
        self._timing = timing
        self._editor = PlanEditor(context, timing.check)

    @property
    def front(self) -> Front:
        """The best plans offered so far, cut to the run's front size. It is copied at each use.

        Until a plan is within the limits, it holds the one that is nearest to them.
        """
        from momgrasp.engine.solution.giant_tour import front_of

        if not self._context.over_limits:
            return self._editor.front()
        plan = self._editor.nearest()
        return front_of(self.problem, plan.values[np.newaxis], plan.tour[np.newaxis])

    def cut_front_by(self, rule: str) -> None:
        """Chooses how the front is cut to its size.

        Args:
            rule: "crowding", as at the start of a run, or "hypervolume", as in `molns`.
        """
        if not (isinstance(rule, str) and rule in TRUNCATIONS):
            raise InputError(unknown_name("rule", str(rule), TRUNCATIONS))
        self._editor.context.cut_by_hypervolume(rule == "hypervolume")

    def seconds_left(self) -> float:
        """Reads the clock. A run that does so is marked as not replayable.

        Returns:
            The CPU seconds that are left, or infinity under a budget in steps or evaluations.
        """
        self._context.replayable = False
        return max(0.0, self._timing.seconds_left())

    def construct(self) -> Routes | None:
        """Builds a plan by MOMGRASP's randomised constructions.

        With a fleet that those do not fit, optional stops or an earlier plan, it uses the construction of `molns`.

        Returns:
            The routes of a feasible plan, or None if many tries did not fit the fleet.
        """
        plan = self._editor.construct_by_grasp()
        return plan and self._editor.routes(plan)

    def solution(self, routes: Plan | None = None) -> Solution | None:
        """Makes a `Solution`, on which operators work without converting the plan each time.

        Args:
            routes: A feasible plan. Without one, a new plan is built as `molns` builds it.

        Returns:
            The solution. Building gives None while the stops do not fit the fleet or a constraint is still broken:
            yield, and ask again.

        Example:
            >>> from momgrasp.runner import solve
            >>> def first_plan(search):
            ...     while not (solution := search.solution()):
            ...         yield
            ...     search.offer(solution)
            >>> len(solve("R101", algorithm=first_plan, steps=5).front)
            1
        """
        plan = self._editor.construct_by_insertion() if routes is None else self._plan(routes)
        return plan and solution_of(self._editor, plan)

    def mutate(self, routes: Plan, objective: str | None = None, operators: str = "momgrasp") -> Any:
        """Applies one random operator to a copy of a plan.

        Args:
            routes: A feasible plan.
            objective: The name of the objective at which the operator aims. By default it is a random one.
            operators: The set of operators: "momgrasp", "lsmovrptw" or "mmoeasa".

        Returns:
            A feasible plan, which is the same if the operator found no feasible move. Lists give lists, and a
            `Solution` gives a new `Solution`.
        """
        mutant = solution_of(self._editor, self._plan(routes)).mutate(objective, operators)
        return mutant if isinstance(routes, Solution) else mutant.routes()

    def values(self, routes: Plan) -> np.ndarray:
        """Scores a plan without offering it.

        Args:
            routes: A feasible plan.

        Returns:
            Its values, in the order of `objectives`.
        """
        return self._plan(routes).values.copy()

    def offer(self, routes: Plan) -> bool:
        """Offers a plan to the front.

        Args:
            routes: A feasible plan. An infeasible one fails the run, so test doubtful ones with `evaluate` first.

        Returns:
            Whether the plan entered the front.
        """
        return self._editor.offer(self._plan(routes))

    def _plan(self, plan: Plan) -> "StoredPlan":
        return plan_of(self._editor, plan) if isinstance(plan, Solution) else self._editor.read(plan)


def off_the_clock(search: Search) -> AbstractContextManager[None]:
    """What this thread does within it is not the algorithm's time, and may go on after the deadline."""
    return search._timing.off_the_clock()


def user_steps(search: Search, algorithm: Callable[..., Any], parameters: Mapping[str, Any]) -> Iterator[None]:
    """The steps of a user's algorithm. What it does after its last yield, or without any, is one more step."""
    try:
        if inspect.isfunction(algorithm):
            inspect.signature(algorithm, follow_wrapped=False).bind(search, **parameters)
    except TypeError as error:
        raise InputError(
            f"{algorithm.__name__} cannot be called with the search and these parameters: {error}"
        ) from None
    with suppress(OutOfBudget):
        steps = algorithm(search, **parameters)
        if isinstance(steps, Iterator):
            yield from steps
        elif steps is not None:
            raise InputError("an algorithm returns nothing: it gives its plans to search.offer()")
    yield
