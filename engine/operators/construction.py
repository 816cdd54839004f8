"""Ways to build a first plan. Each can fail, by running out of vehicles."""

from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.operators.recreate import insert_unassigned
from momgrasp.engine.solution.edit import clear, commit, insert, is_feasible, spare_route
from momgrasp.engine.solution.insertion import fits_between, has_room, weigh_only
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.objective_ids import DISTANCE
from momgrasp.engine.solution.rng import random_below, shuffle_unassigned, sort_unassigned, uniform
from momgrasp.engine.solution.routes import tail, travel
from momgrasp.engine.solution.state import NO_ROUTE, STEP_WORK, State
from momgrasp.engine.solution.walking import goes_over_limit

RETRY_WORK = 20 * STEP_WORK  # spent on failed constructions before the driver gets to look at the clock


@entry_point
def construct_grasp(state: State, pl: float, rls: int, each_earliest: bool) -> bool:
    """MOMGRASP's InitializeRoutes, tried until it fits the fleet or the retries are used up."""
    stop = state.work + RETRY_WORK
    while state.work < stop:
        clear(state)
        if _succeeds(state, complete_grasp(state, pl, rls, each_earliest)):
            return True
    return False


@entry_point
def construct_by_insertion(state: State, appending: bool) -> bool:
    """LSMOVRPTW's start: customers in random order, each at its cheapest position. Retried likewise.

    With `appending`, each route first takes random customers at its end, until none fits. That often uses up the
    fleet, and only those who are left go to their cheapest positions.
    """
    weigh_only(state, DISTANCE)
    stop = state.work + RETRY_WORK
    while state.work < stop:
        clear(state)
        if appending:
            _fill_routes(state, True)
        else:
            shuffle_unassigned(state)
        if _succeeds(state, insert_unassigned(state, NO_ROUTE, True) and commit_if_feasible(state)):
            return True
    return False


@inline
def _succeeds(state: State, success: bool) -> bool:
    """The limits on each route may leave too few vehicles, so after a failure some tries ignore them."""
    state.strict = state.route_limits and (success or uniform(state) < 0.8)
    return success


@entry_point
def construct_by_time(state: State, by_ready: bool) -> bool:
    """MMOEASA's start: fills one route at a time in order of due or ready time."""
    clear(state)
    for customer in range(1, state.rows):
        state.keys[customer] = state.stops[customer].ready if by_ready else state.stops[customer].due
    sort_unassigned(state)
    _fill_routes(state, False)
    return state.unassigned_count == 0 and commit_if_feasible(state)


@kernel
def _fill_routes(state: State, shuffled: bool) -> None:
    """Fills one empty route after another with the unassigned customers in turn, skipping those that do not fit."""
    while state.unassigned_count and state.used < state.slots:
        if shuffled:
            shuffle_unassigned(state)
            state.work += state.unassigned_count
        route, left = spare_route(state), 0
        for index in range(state.unassigned_count):
            if _can_append(state, route, state.unassigned[index]):
                insert(state, state.unassigned[index], _last(state, route))
            else:
                state.unassigned[left] = state.unassigned[index]
                left += 1
        if left == state.unassigned_count:
            return
        state.unassigned_count = left


@kernel
def append_unassigned(state: State) -> bool:
    """Puts each unassigned customer at the end of the first route that can take it there, or else in a new one."""
    for index in range(state.unassigned_count):
        customer, route = state.unassigned[index], 0
        while route < state.span and not (state.routes[route].size and _can_append(state, route, customer)):
            route += 1
        state.work += route
        if route == state.span:
            if state.used == state.slots:
                return False
            route = spare_route(state)
        insert(state, customer, _last(state, route))
    return True


@kernel
def complete_grasp(state: State, pl: float, rls: int, each_earliest: bool) -> bool:
    """Routes the unassigned customers in new routes: sequentially with probability `pl`, or else in parallel."""
    for customer in range(1, state.rows):
        state.keys[customer] = state.stops[customer].ready
    sort_unassigned(state)
    state.work += state.unassigned_count * (10 + state.unassigned_count // 16)
    routed = _sequential(state, rls, each_earliest) if uniform(state) < pl else _parallel(state, rls)
    return routed and commit_if_feasible(state)


@kernel
def commit_if_feasible(state: State) -> bool:
    """Commits and measures a complete plan, if it is feasible."""
    if not is_feasible(state):
        return False
    commit(state)
    measure(state)
    return True


@kernel
def _sequential(state: State, rls: int, each_earliest: bool) -> bool:
    """Fills one route after another. The first, or each, starts with the earliest customer."""
    earliest = True
    while state.unassigned_count:
        if state.used == state.slots:
            return False
        route = spare_route(state)
        index = _first_that_fits(state, route) if earliest else _among_soonest(state, route, rls)
        if index < 0:
            return False
        while index >= 0:
            insert(state, state.unassigned[index], _last(state, route))
            state.unassigned_count -= 1
            for later in range(index, state.unassigned_count):
                state.unassigned[later] = state.unassigned[later + 1]
            index = _among_soonest(state, route, rls)
        earliest = each_earliest
    return True


@inline
def _first_that_fits(state: State, route: int) -> int:
    """Its place among the unassigned customers, or -1."""
    for index in range(state.unassigned_count):
        if _can_append(state, route, state.unassigned[index]):
            return index
    return -1


@kernel
def _among_soonest(state: State, route: int, rls: int) -> int:
    """The place of a random one of the `rls` unassigned customers that a route can serve soonest, or -1."""
    last, listed = state.visits[_last(state, route)], 0
    for candidate in range(state.unassigned_count):
        customer = state.unassigned[candidate]
        soon = max(travel(state, last.row, customer), state.stops[customer].ready - last.leave)
        if (listed < rls or soon < state.keys[rls - 1]) and _can_append(state, route, customer):
            listed = _shortlist(state, listed, rls, candidate, soon)
    state.work += state.unassigned_count
    return state.marks[random_below(state, listed)] if listed else -1


@kernel
def _parallel(state: State, rls: int) -> bool:
    """Appends each customer, earliest first, to one of the routes that end nearest. Each empty route counts."""
    for index in range(state.unassigned_count):
        customer, listed = state.unassigned[index], 0
        routes = min(state.slots, state.span + rls)  # more empty routes than that would not make the list
        for route in range(routes):
            if not state.preserved[route] and _can_append(state, route, customer):
                apart = travel(state, state.visits[_last(state, route)].row, customer)
                listed = _shortlist(state, listed, rls, route, apart)
        state.work += routes
        if not listed:
            return False
        insert(state, customer, _last(state, state.marks[random_below(state, listed)]))
    return True


@inline
def _shortlist(state: State, listed: int, size: int, candidate: int, key: float) -> int:
    """Offers a candidate to the restricted list in `state.marks`, of the `size` least keys. Returns its length."""
    if listed == size and key >= state.keys[size - 1]:
        return listed
    place = min(listed, size - 1)
    while place > 0 and state.keys[place - 1] > key:
        state.keys[place], state.marks[place] = state.keys[place - 1], state.marks[place - 1]
        place -= 1
    state.keys[place], state.marks[place] = key, candidate
    return min(listed + 1, size)


@inline
def _last(state: State, route: int) -> int:
    return state.visits[tail(state, route)].prev


@inline
def _can_append(state: State, route: int, customer: int) -> bool:
    last = _last(state, route)
    fits = has_room(state, route, customer) and fits_between(state, customer, last, tail(state, route))
    return fits and not (state.strict and goes_over_limit(state, customer, last))
