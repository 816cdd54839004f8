"""The kernels behind `Search` and `Solution`. They check no bounds, so nothing unchecked may reach them."""

import math
import threading
from collections.abc import Callable, Sequence
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from momgrasp.engine.algorithms.context import Context
from momgrasp.engine.algorithms.molns.absences import ATTEMPT, serve_all, start_afresh, start_with_one_fewer
from momgrasp.engine.algorithms.molns.bursts import Annealer
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.evaluation import evaluate
from momgrasp.engine.model.parameters import Molns, Momgrasp
from momgrasp.engine.model.result import Front, Routes
from momgrasp.engine.operators.construction import RETRY_WORK, construct_grasp
from momgrasp.engine.operators.crossover import cross
from momgrasp.engine.operators.descent import descend
from momgrasp.engine.operators.recreate import ORDERS
from momgrasp.engine.operators.sets import mutate
from momgrasp.engine.search.faults import check_functions
from momgrasp.engine.solution.giant_tour import count_routes, load_tour, new_tours, routes_of, store_tour, tour_of
from momgrasp.engine.solution.state import new_record

FIRST_OFFERS = 20  # stand for the initial plans of an algorithm that uses none of our constructions
MOST_INITIAL = 100

Method = TypeVar("Method", bound=Callable[..., Any])


class StoredPlan(NamedTuple):
    """A feasible plan. It never changes, so solutions can share it."""

    tour: np.ndarray
    values: np.ndarray
    excess: float
    shortfall: int


def _alone(method: Method) -> Method:
    """An algorithm's threads take turns, since there is only one working plan. None gets a turn too late."""

    @wraps(method)
    def locked(editor: "PlanEditor", *arguments: Any) -> Any:
        with editor.lock:
            editor.check_time()
            return method(editor, *arguments)

    return cast("Method", locked)


class PlanEditor:
    """Does each thing on the run's one working plan, and returns what that has become."""

    def __init__(self, context: Context, check_time: Callable[[], None]) -> None:
        self.context = context
        self.check_time = check_time  # raises once the run is out of time
        self._state = context.state
        self._held: StoredPlan | None = None  # what the working plan is, while that is known
        self._attempt = new_record(ATTEMPT)
        self._constructed = False
        self.lock = threading.RLock()

    @_alone
    def read(self, routes: Sequence[Sequence[int]]) -> StoredPlan:
        problem = self.context.problem
        try:
            rows = np.array([row for route in routes for row in route])
            used = [vehicle for vehicle, route in enumerate(routes) if len(route)]
            known = not len(rows) or (
                rows.dtype.kind in "iu"
                and rows.ndim == 1
                and problem.depots <= rows.min() <= rows.max() < len(problem.demand)
            )
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"a plan must be a Solution or a list of lists of rows, not {routes!r:.60}") from None
        visits = np.bincount(rows.astype(int), minlength=len(problem.demand))[problem.depots :] if known else None
        driven = (max(used, default=0) + 1 if problem.vehicles_differ else len(used)) <= problem.vehicles
        if (
            visits is not None
            and driven
            and ((visits == 1) | ((visits == 0) & problem.optional[problem.depots :])).all()
        ):
            self._load(tour_of(self._state, problem, routes))
            if self._state["routes"]["feasible"][: self._state["span"]].all():
                return self._take()
        reasons = evaluate(problem, routes).violations or ("it misses a limit by a rounding error",)
        raise InputError("the algorithm gave an infeasible plan: " + "; ".join(reasons[:3]))

    def routes(self, plan: StoredPlan) -> Routes:
        return routes_of(self.context.problem, plan.tour)

    @_alone
    def construct_by_grasp(self) -> StoredPlan | None:
        if self.context.problem.extensions:
            return self.construct_by_insertion()
        self._forget()
        return self._take_initial() if construct_grasp(self._state, Momgrasp.pl, Momgrasp.rls, True) else None

    @_alone
    def construct_by_insertion(self) -> StoredPlan | None:
        """A try that has not yet served everyone goes on at the next call, unless the working plan has changed."""
        state = self._state
        if self._held is not None or not self._attempt["count"]:
            self._forget()
            start_afresh(state, self._attempt, int(self.context.rng.integers(ORDERS)))
        stop = state["work"] + RETRY_WORK
        while state["work"] < stop:
            if serve_all(state, self._attempt):
                return self._take_initial()
        return None

    @_alone
    def front(self) -> Front:
        return self.context.front()

    @_alone
    def nearest(self) -> StoredPlan:
        """The archive's one plan, while none is within the limits."""
        self._load(self.context.tour(0))
        return self._take()

    @_alone
    def offer(self, plan: StoredPlan) -> bool:
        self._hold(plan)
        if not self._constructed and len(self.context.initial) < FIRST_OFFERS:
            self.context.note_initial()
        return self.context.offer()

    @_alone
    def mutate(self, plan: StoredPlan, operators: int, axis: int) -> StoredPlan:
        self._hold(plan)
        self._held = None
        mutate(self._state, operators, axis)
        return self._take()

    @_alone
    def cross(self, plan: StoredPlan, mate: StoredPlan) -> StoredPlan:
        self._forget()
        cross(self._state, plan.tour, mate.tour, False)
        return self._take()

    @_alone
    def descend(self, plan: StoredPlan, weights: np.ndarray, operators: int, moves: int, offers: bool) -> StoredPlan:
        self._hold(plan)
        self._held = None
        while moves and not self._state["fault"]:
            self.check_time()
            self._make_room()
            moves = descend(self._state, self.context.archive, weights, operators, moves, offers)
        return self._take()

    @_alone
    def anneal(self, plan: StoredPlan, weights: np.ndarray, moves: int, heat: float, offers: bool) -> StoredPlan:
        """With infinite heat, it ends with its last plan and not its best."""
        self._hold(plan)
        self._held, annealer = None, self._annealer
        for _ in annealer.burst_of_moves(plan.tour, weights, moves, heat, offers, self._make_room):
            self.check_time()
            if self._state["fault"]:
                break
        if heat == math.inf:
            store_tour(self._state, annealer.best)
        self._load(annealer.best)
        return self._take()

    @_alone
    def remove_route(self, plan: StoredPlan, steps: int) -> StoredPlan:
        state = self._state
        if count_routes(state, plan.tour) < 2:
            return plan
        self._forget()
        start_with_one_fewer(state, self._attempt, plan.tour)
        served = any(serve_all(state, self._attempt) or state["fault"] for _ in range(steps))
        state["may_skip"] = state["dispensable"]
        self._forget()
        return self._take() if served else plan

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self.context, Molns(exchanges=0.0))

    def _make_room(self) -> None:
        """Offering every move would let the archive grow until it took all the time, so it is thinned as in molns."""
        size = len(self.context.points)
        if size == len(self.context.archive.slots) and size >= max(Molns.archive, 2 * self.context.front_size):
            self.context.thin()
        self.context.make_room()

    def _hold(self, plan: StoredPlan) -> None:
        if self._held is not plan:
            self._load(plan.tour)
            self._held = plan

    def _forget(self) -> None:
        self._held, self._attempt["count"], self._state["slots"] = None, 0, self._state["fleet"]

    def _load(self, tour: np.ndarray) -> None:
        self._forget()
        load_tour(state := self._state, tour)
        state["slots"] = max(state["fleet"], state["used"])

    def _take(self) -> StoredPlan:
        context, state = self.context, self._state
        if state["columns"]:
            check_functions(context)
        state["slots"] = max(state["fleet"], state["used"])
        store_tour(state, tour := new_tours(state, 1)[0])
        self._held = StoredPlan(tour, context.values(), float(state["excess"]), int(state["shortfall"]))
        return self._held

    def _take_initial(self) -> StoredPlan:
        self._constructed = True
        if len(self.context.initial) < MOST_INITIAL:
            self.context.note_initial()
        return self._take()
