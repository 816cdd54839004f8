"""Calling a user's ruin or move, and checking all that it answers before any of it touches the plan."""

from momgrasp.engine.functions.layouts import RAISED
from momgrasp.engine.jit import call_at, inline, kernel
from momgrasp.engine.operators.vehicle_types import random_type
from momgrasp.engine.solution.counters import FIRST_OWN
from momgrasp.engine.solution.edit import refresh, remove, spare_route
from momgrasp.engine.solution.own_code import (
    ANSWER_TOO_LONG,
    CUSTOMER_LOST,
    CUSTOMER_TWICE,
    NO_CUSTOMER,
    NO_FAULT,
    NO_SUCH_ROUTE,
    NOT_TAKEN_OUT,
    OPERATOR_RAISED,
    ROUTE_TWICE,
    note_fault,
)
from momgrasp.engine.solution.records import State
from momgrasp.engine.solution.routes import head, is_free, link, spend, tail

CALL_WORK = 150  # No kernel knows how long a user's function takes, so a call counts as this much.


@kernel
def apply_own_ruin(state: State, number: int, seed: int) -> bool:
    """Removes the customers that a ruin names. It passes over those that are in no free route, or named again."""
    visits = state.plan.visits
    answer = state.search.own.answer
    count = _ask(state, number, seed)
    for index in range(count):
        if not _is_customer_row(state, answer[index]):
            note_fault(state, NO_CUSTOMER, number - FIRST_OWN, answer[index])
            return False

    unassigned_before = state.plan.unassigned_count
    index = 0
    while index < count:
        length = 1  # Customers that follow each other go at once, which updates their route only once.
        if is_free(state, visits[answer[index]].route):
            while index + length < count and answer[index + length] == visits[answer[index + length - 1]].next:
                length += 1
            remove(state, answer[index], length)
        index += length
    return state.plan.unassigned_count > unassigned_before


@kernel
def apply_own_move(state: State, number: int, seed: int) -> bool:
    """Makes the routes that a move proposes. False if it proposes none, changes a preserved one, or lacks a vehicle."""
    own = state.search.own
    count = _ask(state, number, seed)
    if not count:
        return False
    fault, culprit = _fault_in_move(state, count)
    if fault:
        note_fault(state, fault, number - FIRST_OWN, culprit)
        return False
    for shown in range(own.plan.routes):
        if own.route_named_in[shown] == own.checks and not own.plan.is_free[shown]:
            return False

    for opening in (False, True):  # New routes come last, since they may take the places of emptied ones.
        index = 0
        while index < count:
            shown = own.answer[index]
            size = own.answer[index + 1]
            if not opening and shown < own.plan.routes:
                _fill(state, own.routes[shown], index + 2, size)
            elif opening and shown == own.plan.routes and size:
                if state.plan.used >= state.search.max_routes:
                    return False
                _fill(state, spare_route(state, random_type(state, own.answer[index + 2])), index + 2, size)
            index += 2 + size
    return True


@kernel
def _fill(state: State, route: int, first: int, size: int) -> None:
    """Gives a route some customers of the answer, in place of its own."""
    node = head(state, route)
    for index in range(first, first + size):
        link(state, node, state.search.own.answer[index])
        node = state.search.own.answer[index]
    link(state, node, tail(state, route))
    refresh(state, head(state, route), tail(state, route))


@inline
def _fault_in_move(state: State, count: int) -> tuple[int, int]:
    """The new routes must have just the customers of those that they replace. Returns a fault and its culprit."""
    own = state.search.own
    view = own.plan
    own.checks += 1
    index = 0
    while index < count:
        shown = own.answer[index]
        if not 0 <= shown <= view.routes:
            return NO_SUCH_ROUTE, shown
        if shown < view.routes and own.route_named_in[shown] == own.checks:
            return ROUTE_TWICE, shown
        own.route_named_in[shown] = own.checks
        for place in range(index + 2, index + 2 + own.answer[index + 1]):
            row = own.answer[place]
            if not _is_customer_row(state, row):
                return NO_CUSTOMER, row
            if own.customer_named_in[row] == own.checks:
                return CUSTOMER_TWICE, row
            own.customer_named_in[row] = own.checks
        index += 2 + own.answer[index + 1]

    for row in range(state.problem.depots, state.problem.rows):
        is_taken_out = view.route_of[row] >= 0 and own.route_named_in[view.route_of[row]] == own.checks
        if is_taken_out != (own.customer_named_in[row] == own.checks):
            return CUSTOMER_LOST if is_taken_out else NOT_TAKEN_OUT, row
    spend(state, state.problem.rows // 2)
    return NO_FAULT, 0


@inline
def _is_customer_row(state: State, row: int) -> bool:
    return state.problem.depots <= row < state.problem.rows


@kernel
def _ask(state: State, number: int, seed: int) -> int:
    """Shows an operator the plan, which must be as it was committed. Returns the length of its answer."""
    own = state.search.own
    spend(state, CALL_WORK)
    if state.search.fault.kind:
        return 0
    if own.shown != state.committed.commits:
        _lay_out_plan(state)
    for shown in range(own.plan.routes):
        own.plan.is_free[shown] = not state.search.preserved[own.routes[shown]]
    own.seed = seed
    count = int(call_at(own.addresses[number - FIRST_OWN], own.arguments[number - FIRST_OWN], seed, 0))
    if count < 0:
        note_fault(state, OPERATOR_RAISED if count == RAISED else ANSWER_TOO_LONG, number - FIRST_OWN, 0)
    return max(count, 0)


@inline
def _lay_out_plan(state: State) -> None:
    problem = state.problem
    own = state.search.own
    view = own.plan
    own.shown = state.committed.commits
    all_served = state.plan.served == problem.rows - problem.depots
    for row in range(problem.depots if all_served else problem.rows):
        view.route_of[row] = view.place_of[row] = -1
        view.start[row] = 0.0
    shown = served = 0
    for number in range(state.plan.span):
        route = state.plan.routes[number]
        if not route.size:
            continue
        own.routes[shown] = number
        view.starts[shown] = served
        view.vehicle_type[shown] = problem.types[route.vehicle_type].place_in_fleet
        view.capacity[shown] = problem.types[route.vehicle_type].full_load
        view.length[shown] = route.distance
        view.duration[shown] = route.duration
        view.load[shown] = route.load
        visit = state.plan.visits[head(state, number)]
        for place in range(route.size):
            visit = state.plan.visits[visit.next]
            view.tour[served] = visit.row
            view.route_of[visit.row] = shown
            view.place_of[visit.row] = place
            view.start[visit.row] = visit.leave - problem.stops[visit.row].service + problem.time_origin
            served += 1
        shown += 1
    view.starts[shown] = view.served = served
    view.routes = shown
    view.start_count = shown + 1
    spend(state, problem.rows)
