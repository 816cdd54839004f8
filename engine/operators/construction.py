"""The first plans of the paper's three algorithms. Each construction can fail, by running out of vehicles."""

import math

from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.operators.reinsertion import ALL_ROUTES, IF_NEEDED, reinsert, reset_repair
from momgrasp.engine.solution.costs import weigh_distance
from momgrasp.engine.solution.counters import take_evaluation
from momgrasp.engine.solution.edit import clear, commit, keeps_rules
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.moves.insertion import goes_over_limit, insertion_cost
from momgrasp.engine.solution.moves.screening import insert_at, screened
from momgrasp.engine.solution.records import NO_ROUTE, STEP_WORK, State
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import is_available, is_free, located, spend, tail, travel_time, vacant_route
from momgrasp.engine.solution.select import shuffle_unassigned, sort_unassigned

RETRY_WORK = 20 * STEP_WORK  # This much is spent on failed constructions before the driver can look at the clock.
KEEPING_LIMITS = 0.8  # After a failure, this share of the tries still keeps to the limits on single routes.


@entry_point
def construct_grasp(state: State, pl: float, rls: int, each_earliest: bool) -> bool:
    """MOMGRASP's InitializeRoutes, which is tried until it fits the fleet or the retries are used up."""
    last_try = state.search.work + RETRY_WORK
    while state.search.work < last_try:
        clear(state)
        if _note_outcome(state, complete_grasp(state, pl, rls, each_earliest)):
            return True
    return False


@entry_point
def construct_by_insertion(state: State, appending: bool) -> bool:
    """LSMOVRPTW's start, which puts customers in random order at their cheapest positions. It is retried likewise.

    With `appending`, each route first takes random customers at its end, until none fits. That often uses up the
    fleet, and only those who are left go to their cheapest positions.
    """
    weigh_distance(state, 1.0)
    reset_repair(state, ALL_ROUTES, NO_ROUTE, IF_NEEDED)
    last_try = state.search.work + RETRY_WORK
    while state.search.work < last_try:
        clear(state)
        if appending:
            _fill_routes(state, True)
        else:
            shuffle_unassigned(state)
        if _note_outcome(state, reinsert(state) and commit_if_feasible(state)):
            return True
    return False


@inline
def _note_outcome(state: State, success: bool) -> bool:
    """The limits on single routes may leave too few vehicles, so after a failure some tries ignore them."""
    state.search.keeps_route_limits = state.goals.has_route_limits and (success or uniform(state) < KEEPING_LIMITS)
    return success


@entry_point
def construct_by_time(state: State, by_ready: bool) -> bool:
    """MMOEASA's start, which fills one route at a time in order of due or ready time."""
    weigh_distance(state, 1.0)
    clear(state)
    _sort_by_time(state, by_ready)
    _fill_routes(state, False)
    return state.plan.unassigned_count == 0 and commit_if_feasible(state)


@kernel
def _sort_by_time(state: State, by_ready: bool) -> None:
    for customer in range(state.problem.depots, state.problem.rows):
        stop = state.problem.stops[customer]
        state.search.keys[customer] = stop.ready if by_ready else stop.due
    sort_unassigned(state)


@kernel
def _fill_routes(state: State, shuffled: bool) -> None:
    """Fills one route after another with the unassigned customers in turn, and skips those that do not fit."""
    plan = state.plan
    while plan.unassigned_count:
        if shuffled:
            shuffle_unassigned(state)
            spend(state, plan.unassigned_count)
        route = _vacant_route_for_anyone(state)
        if route == NO_ROUTE:
            return
        left = 0
        for index in range(plan.unassigned_count):
            customer = plan.unassigned[index]
            position = _position_at_end(state, route, customer)
            if position:
                insert_at(state, customer, position)
                route = plan.visits[customer].route
            else:
                plan.unassigned[left] = customer
                left += 1
        plan.unassigned_count = left


@kernel
def _vacant_route_for_anyone(state: State) -> int:
    """The vacant route of a random type that can serve some unassigned customer, or NO_ROUTE."""
    type_count = state.problem.type_count
    if state.plan.used < state.search.max_routes:
        first = random_below(state, type_count)
        for offset in range(type_count):
            vehicle_type = (first + offset) % type_count
            if is_available(state, vehicle_type) and _first_that_fits(state, vacant_route(state, vehicle_type)) >= 0:
                return vacant_route(state, vehicle_type)
    return NO_ROUTE


@kernel
def complete_grasp(state: State, pl: float, rls: int, each_earliest: bool) -> bool:
    """Routes the unassigned customers in new routes: sequentially with probability `pl`, or else in parallel."""
    weigh_distance(state, 1.0)
    _sort_by_time(state, True)
    spend(state, state.plan.unassigned_count * (10 + state.plan.unassigned_count // 16))
    routed = _sequential(state, rls, each_earliest) if uniform(state) < pl else _parallel(state, rls)
    return routed and commit_if_feasible(state)


@kernel
def commit_if_feasible(state: State) -> bool:
    """Commits and measures a complete plan, if it is feasible."""
    if not (keeps_rules(state) and take_evaluation(state)):
        return False
    commit(state)
    measure(state)
    return True


@kernel
def _sequential(state: State, rls: int, each_earliest: bool) -> bool:
    """Fills one route after another. The first, or each, starts with the earliest customer."""
    plan = state.plan
    starts_with_earliest = True
    while plan.unassigned_count:
        route = _vacant_route_for_anyone(state)
        if route == NO_ROUTE:
            return False
        index = _first_that_fits(state, route) if starts_with_earliest else _among_soonest(state, route, rls)
        while index >= 0:
            customer = plan.unassigned[index]
            insert_at(state, customer, _position_at_end(state, route, customer))
            route = plan.visits[customer].route
            plan.unassigned_count -= 1
            for later in range(index, plan.unassigned_count):
                plan.unassigned[later] = plan.unassigned[later + 1]
            index = _among_soonest(state, route, rls)
        starts_with_earliest = each_earliest
    return True


@kernel
def _first_that_fits(state: State, route: int) -> int:
    """The place of the first unassigned customer that a route can take at its end, or -1."""
    for index in range(state.plan.unassigned_count):
        if _position_at_end(state, route, state.plan.unassigned[index]):
            return index
    return -1


@kernel
def _among_soonest(state: State, route: int, rls: int) -> int:
    """The place of a random one of the `rls` unassigned customers that a route can serve soonest, or -1."""
    last = state.plan.visits[_last_node(state, route)]
    listed = 0
    for index in range(state.plan.unassigned_count):
        customer = state.plan.unassigned[index]
        drive = travel_time(state, last.row, located(state, last, customer))
        soon = max(drive, state.problem.stops[customer].ready - last.leave)
        if (listed < rls or soon < state.search.keys[rls - 1]) and _position_at_end(state, route, customer):
            listed = _offer_to_list(state, listed, rls, index, soon)
    spend(state, state.plan.unassigned_count)
    return state.search.marks[random_below(state, listed)] if listed else -1


@kernel
def _parallel(state: State, rls: int) -> bool:
    """Appends each customer, earliest first, to one of the routes that end nearest. Each unused vehicle counts."""
    plan = state.plan
    for index in range(plan.unassigned_count):
        customer = plan.unassigned[index]
        listed = 0
        for route in range(plan.span):
            if is_free(state, route):
                listed = _offer_route(state, listed, rls, customer, route, 1)
        for vehicle_type in range(state.problem.type_count):
            unused = state.problem.types[vehicle_type].count - plan.in_use[vehicle_type]
            copies = min(rls, unused, state.search.max_routes - plan.used)
            listed = _offer_route(state, listed, rls, customer, vacant_route(state, vehicle_type), copies)
        spend(state, plan.span + rls)
        if not listed:
            return False
        insert_at(state, customer, state.search.marks[random_below(state, listed)])
    return True


@inline
def _offer_route(state: State, listed: int, size: int, customer: int, route: int, copies: int) -> int:
    """Offers the end of a route to the restricted list, some number of times. Returns the list's length."""
    position = _position_at_end(state, route, customer)
    if position:
        last = state.plan.visits[_last_node(state, route)]
        apart = travel_time(state, last.row, located(state, last, customer))
        for _ in range(copies):
            listed = _offer_to_list(state, listed, size, position, apart)
    return listed


@inline
def _offer_to_list(state: State, listed: int, size: int, candidate: int, key: float) -> int:
    """Offers a candidate to the restricted list in `search.marks`, of the `size` least keys. Returns its length."""
    keys = state.search.keys
    candidates = state.search.marks
    if listed == size and key >= keys[size - 1]:
        return listed
    place = min(listed, size - 1)
    while place > 0 and keys[place - 1] > key:
        keys[place] = keys[place - 1]
        candidates[place] = candidates[place - 1]
        place -= 1
    keys[place] = key
    candidates[place] = candidate
    return min(listed + 1, size)


@inline
def _last_node(state: State, route: int) -> int:
    return state.plan.visits[tail(state, route)].prev


@inline
def _position_at_end(state: State, route: int, customer: int) -> int:
    """The position at the end of a route if a customer is feasible there, or else 0."""
    position = screened(state, customer, _last_node(state, route))
    if not position:
        return 0
    if not state.problem.screen_is_exact and insertion_cost(state, customer, position) == math.inf:
        return 0
    return 0 if state.search.keeps_route_limits and goes_over_limit(state, customer, position) else position
