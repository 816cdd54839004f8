"""The kernels behind `Search` and `Solution`. They check no bounds, so nothing unchecked may reach them."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from momgrasp.engine.algorithms.context import Context
from momgrasp.engine.algorithms.molns.bursts import Annealer
from momgrasp.engine.algorithms.molns.construction import Attempt, fewest_routes
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.evaluator.evaluation import evaluate
from momgrasp.engine.model.evaluator.itinerary import without_empty_trips
from momgrasp.engine.model.own_code.own_operators import OPERATOR_SETS
from momgrasp.engine.model.parameters import Molns, Momgrasp, beyond_the_paper
from momgrasp.engine.model.result import Front, Routes
from momgrasp.engine.operators.construction import RETRY_WORK, construct_grasp
from momgrasp.engine.operators.crossover import cross
from momgrasp.engine.operators.descent import descend, reinsert_given
from momgrasp.engine.operators.moves import mutate, new_operator_set
from momgrasp.engine.search.faults import check_functions
from momgrasp.engine.search.timing import OutOfBudget
from momgrasp.engine.solution.giant_tour import count_routes, load_tour, new_tours, routes_of, store_tour, tour_of

FIRST_OFFERS = 20  # These stand for the initial plans of an algorithm that uses none of our constructions.
MOST_INITIAL = 100
MENDING_MOVES = 500  # A new plan that breaks a constraint is annealed for so many moves at a time.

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


def _evaluating(method: Method) -> Method:
    """The algorithm is ended if it asks for a new plan when the budget has no evaluation left."""

    @_alone
    @wraps(method)
    def checked(editor: "PlanEditor", *arguments: Any) -> Any:
        if not editor.context.may_evaluate:
            raise OutOfBudget
        return method(editor, *arguments)

    return cast("Method", checked)


class PlanEditor:
    """Does each thing on the run's one working plan, and returns what that has become."""

    def __init__(self, context: Context, check_time: Callable[[], None]) -> None:
        self.context = context
        self.check_time = check_time  # This raises once the run is out of time.
        self.lock = threading.RLock()
        self._state = context.state
        self._held: StoredPlan | None = None  # What the working plan is, while that is known.
        self._attempt = Attempt(context, context.state)
        self._operator_sets = {name: new_operator_set(context.problem, name) for name in OPERATOR_SETS}
        self._constructed = False
        self._unmended: np.ndarray | None = None  # A new plan that still breaks a constraint.
        self._constraints = [number for number, each in enumerate(context.goals.objectives) if each.is_constraint]

    @_alone
    def read(self, routes: Sequence[Sequence[int]]) -> StoredPlan:
        """Checks a user's routes, and makes a plan of them."""
        problem = self.context.problem
        if isinstance(routes, Iterator):  # They are read more than once.
            routes = list(routes)
        if self._can_be_loaded(routes):
            tour = tour_of(problem, routes)
            if self._held and np.array_equal(tour, self._held.tour) and self._keeps_constraints:
                return self._held  # Offering a plan that has just been made, or valued, is no second evaluation.
            if not self.context.may_evaluate:
                raise OutOfBudget
            self.context.count_evaluation()
            self._load(tour)
            plan = self.context.plan
            if plan["routes"]["feasible"][: plan["span"]].all() and self._keeps_constraints:
                return self._take()
        reasons = evaluate(problem, routes).violations or ("it misses a limit by a rounding error",)
        raise InputError("the algorithm gave an infeasible plan: " + "; ".join(reasons[:3]))

    def _can_be_loaded(self, routes: Sequence[Sequence[int]]) -> bool:
        """Whether the fleet has a vehicle for each route, and each stop is served as often as it must be."""
        problem = self.context.problem
        try:
            rows = np.array([row for route in routes for row in route])
            used = [vehicle for vehicle, route in enumerate(routes) if len(route)]
            if len(rows) and not (rows.dtype.kind in "iu" and rows.ndim == 1):
                return False
            least = 0 if problem.has_reloads else problem.depots
            if len(rows) and not least <= rows.min() <= rows.max() < len(problem.demand):
                return False
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"a plan must be a Solution or a list of lists of rows, not {routes!r:.60}") from None
        vehicles_needed = max(used, default=0) + 1 if problem.vehicles_differ else len(used)
        visits = np.bincount(rows.astype(int), minlength=len(problem.demand))[problem.depots :]
        rightly_served = (visits == 1) | ((visits == 0) & problem.optional[problem.depots :])
        if vehicles_needed > problem.vehicles or not rightly_served.all():
            return False
        return not problem.has_reloads or all(self._may_reload(vehicle, routes[vehicle]) for vehicle in used)

    def _may_reload(self, vehicle: int, route: Sequence[int]) -> bool:
        """Whether a vehicle can make the reloads of a route, however many they are."""
        problem = self.context.problem
        vehicle_type = problem.type_of(vehicle)
        depots = {row for row in without_empty_trips(problem, route) if row < problem.depots}
        return not depots or (vehicle_type.trips > 1 and depots == {vehicle_type.start})

    def routes(self, plan: StoredPlan) -> Routes:
        return routes_of(self.context.problem, plan.tour)

    @_evaluating
    def construct_by_grasp(self) -> StoredPlan | None:
        """MOMGRASP's constructions. Where they do not apply, or fail on a fleet, greedy insertion takes over."""
        problem = self.context.problem
        is_mending = self._unmended is not None
        if not (beyond_the_paper(problem) or (problem.extensions and self._attempt.running) or is_mending):
            self._forget()
            if construct_grasp(self._state, Momgrasp.pl, Momgrasp.rls, True):
                return self._take_initial()
        return self.construct_by_insertion() if problem.extensions or is_mending else None

    @_evaluating
    def construct_by_insertion(self) -> StoredPlan | None:
        """A try that has not yet served everyone goes on at the next call, unless the working plan has changed."""
        self._held = None
        if self._unmended is not None:
            self._load(self._unmended)
            return self._take_initial()
        last_try = self.context.work + RETRY_WORK
        while self.context.work < last_try:
            if self._attempt.advance():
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

    @_evaluating
    def mutate(self, plan: StoredPlan, operators: str, axis: int) -> StoredPlan:
        self._hold(plan)
        self._held = None
        mutate(self._state, self._operator_sets[operators], axis)
        return self._take_or_keep(plan)

    @_evaluating
    def cross(self, plan: StoredPlan, mate: StoredPlan) -> StoredPlan:
        self._forget()
        cross(self._state, plan.tour, mate.tour, False)
        return self._take_or_keep(plan)

    @_evaluating
    def reinsert(self, plan: StoredPlan, customers: np.ndarray, weights: np.ndarray, offers: bool) -> StoredPlan:
        self._hold(plan)
        self._held = None
        if reinsert_given(self._state, weights, customers) and offers:
            self._make_room()
            self.context.offer()
        return self._take_or_keep(plan)

    @_evaluating
    def descend(self, plan: StoredPlan, weights: np.ndarray, operators: str, moves: int, offers: bool) -> StoredPlan:
        self._hold(plan)
        self._held = None
        while moves and self.context.may_evaluate and not self._has_failed:
            self.check_time()
            self._make_room()
            moves = descend(self._state, self.context.archive, weights, self._operator_sets[operators], moves, offers)
        return self._take_or_keep(plan)

    @_evaluating
    def anneal(self, plan: StoredPlan, weights: np.ndarray, moves: int, heat: float, offers: bool) -> StoredPlan:
        """With infinite heat, it ends with its last plan and not its best."""
        self._hold(plan)
        self._held = None
        annealer = self._annealer
        for _ in annealer.burst_of_moves(plan.tour, weights, moves, heat, offers, self._make_room):
            self.check_time()
            if self._has_failed or not self.context.may_evaluate:
                break
        if heat == math.inf:
            store_tour(self._state, annealer.best)
        self._load(annealer.best)
        return self._take_or_keep(plan)

    @_evaluating
    def remove_route(self, plan: StoredPlan, steps: int) -> StoredPlan:
        if count_routes(self.context.problem, plan.tour) <= fewest_routes(self.context.problem):
            return plan
        self._forget()
        self._attempt.start_with_one_fewer(plan.tour)
        served = any(self._attempt.advance() or self._has_failed for _ in range(steps))
        self.context.search["optional"]["insisted"] = False
        self._forget()
        return self._take_or_keep(plan) if served else plan

    @property
    def _has_failed(self) -> bool:
        """Whether a user's function has failed."""
        return bool(self.context.search["fault"]["kind"])

    @property
    def _keeps_constraints(self) -> bool:
        """Whether the measured working plan does."""
        return not (self._constraints and self.context.plan["values"][self._constraints].any())

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self.context, Molns())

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
        """The working plan is about to change."""
        self._held = None
        self._attempt.running = False

    def _load(self, tour: np.ndarray) -> None:
        self._forget()
        load_tour(self._state, tour)

    def _take(self) -> StoredPlan:
        """Stores the working plan, which is measured."""
        context = self.context
        if context.goals.has_functions:
            check_functions(context)
        context.search["max_routes"] = max(self._state["goals"]["max_routes"], context.plan["used"])
        tour = new_tours(context.problem, 1)[0]
        store_tour(self._state, tour)
        self._held = StoredPlan(tour, context.values(), float(context.plan["excess"]), int(context.plan["shortfall"]))
        return self._held

    def _take_or_keep(self, before: StoredPlan) -> StoredPlan:
        """Kernels may cross plans that break a constraint, but no `Solution` holds one."""
        after = self._take()
        return after if self._keeps_constraints else before

    def _take_initial(self) -> StoredPlan | None:
        """The new working plan. If it breaks a constraint, and a short search does not mend that, there is none yet."""
        last_try = self.context.work + RETRY_WORK
        while not self._keeps_constraints:
            self._unmended = self._take().tour
            if self.context.work > last_try:
                return None
            weights = np.ones(len(self.context.objectives))
            for _ in self._annealer.burst_of_moves(self._unmended, weights, MENDING_MOVES, 1.0, False, self._make_room):
                self.check_time()
            self._load(self._annealer.best)
        self._unmended = None
        self._constructed = True
        if len(self.context.initial) < MOST_INITIAL:
            self.context.note_initial()
        return self._take()
