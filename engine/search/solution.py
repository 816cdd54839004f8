"""A plan in the kernels' own form, for a user's algorithm. The type is public, so this imports no kernel."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.own_code.own_operators import OPERATOR_SETS
from momgrasp.engine.model.result import Routes

if TYPE_CHECKING:
    from momgrasp.engine.search.plan_editor import PlanEditor, StoredPlan

MOST_MOVES = 10**9


class Solution:
    """A feasible plan of one run, which comes from `Search.solution`.

    `copy` and `crossover` make a new solution. The other operators change this one and return it, so calls can be
    chained. Weights have an entry for each objective, none negative, and apply to the values as they are, unscaled.
    The best plan is the one nearest to the run's limits, and then least in the weighted sum of its values.

    Example:
        >>> from momgrasp.runner import solve
        >>> def memetic(search):
        ...     while not (parent := search.solution()):
        ...         yield
        ...     while True:
        ...         weights = search.rng.random(2) / (parent.values + 1)
        ...         mate = parent.copy().mutate().reinsert([1, 2, 3], weights).remove_route(steps=1)
        ...         child = parent.crossover(mate).ruin_and_recreate(weights, moves=100, heat=0.3)
        ...         parent = child.local_search(weights, moves=100)
        ...         search.offer(parent.routes())
        ...         yield
        >>> len(solve("R101", objectives="distance,waiting", algorithm=memetic, steps=5).front) > 0
        True
    """

    __slots__ = ("_editor", "_plan")
    _plan: "StoredPlan"
    _editor: "PlanEditor"

    def __init__(self, *_: object, **__: object) -> None:
        raise InputError("a Solution comes from search.solution(), search.solution(routes) or another's copy()")

    def __repr__(self) -> str:
        return f"<Solution with the values {self._plan.values.tolist()}>"

    def __deepcopy__(self, _: object = None) -> "Solution":
        return self.copy()

    __copy__ = __deepcopy__

    @property
    def values(self) -> np.ndarray:
        """The plan's values, in the order of the run's objectives."""
        return self._plan.values.copy()

    @property
    def excess(self) -> float:
        """The shares by which the plan exceeds the run's limits, added up. It is 0 within them."""
        return self._plan.excess

    @property
    def shortfall(self) -> int:
        """How far the plan falls short of serving the stops that come before any objective.

        It is 0 unless the plan leaves out stops that no objective counts. Less is better, whatever the values.
        """
        return self._plan.shortfall

    def routes(self) -> Routes:
        """Converts the plan to lists.

        Returns:
            A list of rows for each route, with a depot's row for each reload. Where vehicles differ, route k is
            vehicle k's.
        """
        return self._editor.routes(self._plan)

    def copy(self) -> "Solution":
        """Copies the solution, which costs next to nothing.

        Returns:
            Another solution with the same plan.
        """
        return solution_of(self._editor, self._plan)

    def mutate(self, objective: str | None = None, operators: str = "momgrasp") -> Self:
        """Applies one random operator, whether or not that improves the plan.

        Args:
            objective: The name of the objective at which the operator aims. By default it is a random one.
            operators: The set of operators: "momgrasp", "lsmovrptw" or "mmoeasa".

        Returns:
            This solution, which is unchanged if the operator found no feasible move.
        """
        context = self._editor.context
        _check_operator_set(operators)
        if objective is not None and not (isinstance(objective, str) and objective in context.objectives):
            raise InputError(unknown_name("objective of this run", str(objective), context.objectives))
        axis = context.objectives.index(objective) if objective else int(context.rng.integers(len(context.objectives)))
        self._plan = self._editor.mutate(self._plan, operators, axis)
        return self

    def crossover(self, other: "Solution") -> "Solution":
        """Recombines two solutions as `mmoeasa` does, and changes neither.

        Args:
            other: Another solution of the same run.

        Returns:
            A new solution, with about half of this one's routes, and the other's routes that share no stop with them.
        """
        return solution_of(self._editor, self._editor.cross(self._plan, plan_of(self._editor, other)))

    def ruin_and_recreate(self, weights: ArrayLike, moves: int = 1, heat: float = 0.0, offer: bool = True) -> Self:
        """Makes moves of `molns`, which are ruins, descents and exchanges, and keeps the best plan that it meets.

        Args:
            weights: The weight of each objective.
            moves: How many moves to make. A call costs about as much as 25 moves, so make a hundred or more.
            heat: Above 0, some worse plans are accepted on the way; 0.3 is a good value to start from. It is the first
                temperature, as a multiple of a typical worsening. With `math.inf`, every feasible move is taken, and
                the last plan is kept.
            offer: Whether each plan on the way is offered to the front.

        Returns:
            This solution.
        """
        if not (isinstance(heat, Real) and float(heat) >= 0):
            raise InputError(f"heat must be a number of at least 0, not {heat!r:.60}")
        arguments = self._weights(weights), _count("moves", moves), float(heat), bool(offer)
        self._plan = self._editor.anneal(self._plan, *arguments)
        return self

    def reinsert(self, customers: ArrayLike, weights: ArrayLike, offer: bool = True) -> Self:
        """Removes some customers, and puts each in turn where it adds least to the weighted values.

        The new plan is kept even if it is worse.

        Args:
            customers: Their rows, in the order of insertion. The other end of a shipment is removed too.
            weights: The weight of each objective.
            offer: Whether the new plan is offered to the front.

        Returns:
            This solution, which is unchanged if one of the customers fits nowhere.
        """
        self._plan = self._editor.reinsert(self._plan, self._customers(customers), self._weights(weights), bool(offer))
        return self

    def local_search(
        self, weights: ArrayLike, moves: int = 1000, operators: str = "lsmovrptw", offer: bool = True
    ) -> Self:
        """Tries random operators, and keeps each move that improves the plan.

        Args:
            weights: The weight of each objective.
            moves: How many moves to try.
            operators: The set of operators: "momgrasp", "lsmovrptw" or "mmoeasa".
            offer: Whether each plan on the way is offered to the front.

        Returns:
            This solution.
        """
        _check_operator_set(operators)
        arguments = self._weights(weights), operators, _count("moves", moves), bool(offer)
        self._plan = self._editor.descend(self._plan, *arguments)
        return self

    def remove_route(self, steps: int = 10) -> Self:
        """Empties the smallest route, and seeks places for its stops as `molns` does.

        Args:
            steps: How long to seek. A step takes about a millisecond.

        Returns:
            This solution, which is unchanged if some stop found no place.
        """
        self._plan = self._editor.remove_route(self._plan, _count("steps", steps))
        return self

    def _customers(self, given: Any) -> np.ndarray:
        """Each once, in the order given."""
        problem = self._editor.context.problem
        rows = problem.customer_rows
        if not isinstance(given, Iterable):
            raise InputError(f"give a list of customers' rows, not {given!r:.60}")
        customers: list[Any] = []
        for row in given:
            if isinstance(row, bool) or not (isinstance(row, Integral) and row in rows):
                raise InputError(f"{row!r:.60} is no customer's row; those run from {rows[0]} to {rows[-1]}")
            customers += [row, problem.partners[row]] if problem.partners[row] else [row]
        return np.array(list(dict.fromkeys(map(int, customers))), np.int64)

    def _weights(self, given: ArrayLike) -> np.ndarray:
        """Scaled to a largest of 1."""
        try:
            weights = np.array(given, np.float64)
        except (TypeError, ValueError, OverflowError):
            weights = np.empty(0)
        if weights.shape != self._plan.values.shape or not (weights.min() >= 0 and 0 < weights.max() < math.inf):
            names = ", ".join(self._editor.context.objectives)
            raise InputError(
                f"give a finite weight for each of {names}, none negative and not all 0; not {given!r:.80}"
            )
        return weights / weights.max()


def solution_of(editor: "PlanEditor", plan: "StoredPlan") -> Solution:
    solution = object.__new__(Solution)
    solution._editor = editor
    solution._plan = plan
    return solution


def plan_of(editor: "PlanEditor", solution: Solution) -> "StoredPlan":
    if not isinstance(solution, Solution):
        raise InputError(f"expected a Solution, not {solution!r:.60}; search.solution(routes) makes one")
    if solution._editor is not editor:
        raise InputError("this Solution is of another run; search.solution(it.routes()) makes one for this")
    return solution._plan


def _check_operator_set(name: str) -> None:
    if not (isinstance(name, str) and name in OPERATOR_SETS):
        raise InputError(unknown_name("operator set", str(name), OPERATOR_SETS))


def _count(name: str, value: int) -> int:
    if not (isinstance(value, Integral) and 0 <= value <= MOST_MOVES):
        raise InputError(f"{name} must be a whole number from 0 to {MOST_MOVES:,}, not {value!r:.60}")
    return int(value)
