"""The one loop that puts unassigned customers back. `search.repair` says where it looks, and how it chooses."""

import math

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.operators.putting_back import put_back_begun
from momgrasp.engine.solution.edit import remove, unassign
from momgrasp.engine.solution.moves.insertion import any_position, best_in_trips, cheapest_position, goes_over_limit
from momgrasp.engine.solution.moves.screening import (
    insert_at,
    list_nearby,
    node_of,
    screen_position,
    screen_routes,
    screen_vacant,
)
from momgrasp.engine.solution.records import NEVER, NO_ROUTE, ROWS, State
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.routes import column_of, distance, is_free, is_served, spend, tail, vacant_route
from momgrasp.engine.solution.rules.optional_stops import is_worth, may_skip
from momgrasp.engine.solution.rules.shipments import follows_pickup, partner_of
from momgrasp.engine.solution.select import near, shuffle_unassigned, sort_unassigned

# Where a position is sought. NEARBY takes the cheapest, and if it is patient looks further when it finds none.
ALL_ROUTES, NEARBY, OTHER_ROUTES, OWN_ROUTE, ROUTE_ENDS, NO_ROUTES = range(6)
# When a route is opened: never, for a customer that fits nowhere or only over a limit, or wherever it is cheapest.
NEVER_OPEN, IF_NEEDED, FREELY = range(3)
# Which position is taken. The last ignores the windows, since a route may be feasible though no part of it is.
CHEAPEST, FIRST_FEASIBLE, ANY_FEASIBLE, ANY_AT_ALL = range(4)
# In what order the customers are put back.
SHUFFLED, FARTHEST, TIGHTEST, HEAVIEST = ORDERS = range(4)
ORDER_COUNT = len(ORDERS)

MOST_TAKEN_UP = 12  # A move tries up to so many of the optional stops that are left out.


@inline
def reset_repair(state: State, scope: int, route: int, opening: int) -> None:
    """The next repair puts each customer at its cheapest position, and fails if one has none."""
    repair = state.search.repair
    repair.scope = scope
    repair.route = route
    repair.opening = opening
    repair.choice = CHEAPEST
    repair.blink = 0.0
    repair.patience = 0
    repair.shortlist = 2 * ROWS


@kernel
def reinsert(state: State) -> bool:
    """Inserts the unassigned customers in their order. False if more fit nowhere than the repair has patience for.

    An optional stop that fits nowhere, or is not worth its place, is left out. Required ones stay unassigned.
    """
    plan = state.plan
    repair = state.search.repair
    if state.problem.earlier.stop_count:
        put_back_begun(state)
    if state.problem.shipments.exist:
        gather_shipments(state)
    left = 0
    for index in range(plan.unassigned_count):
        customer = plan.unassigned[index]
        position, cost = _find_position(state, customer)
        if may_skip(state, customer) and not (position and is_worth(state, customer, cost)):
            continue
        if position:
            insert_at(state, customer, position)
        elif left == repair.patience:
            return False
        else:
            plan.unassigned[left] = customer
            left += 1
    plan.unassigned_count = left
    return True


@kernel
def gather_shipments(state: State) -> None:
    """Removes the other end of each shipment that has lost one. Only the pickup then stays listed, for both."""
    plan = state.plan
    for index in range(plan.unassigned_count):
        partner = partner_of(state, plan.unassigned[index])
        if partner and is_served(state, partner):
            remove(state, partner, 1)
    count = 0
    for index in range(plan.unassigned_count):
        plan.unassigned[count] = customer = plan.unassigned[index]
        count += not follows_pickup(state, customer)
    plan.unassigned_count = count


@inline
def _find_position(state: State, customer: int) -> tuple[int, float]:
    """Looks in the repair's scope, and then further if that has no good position and the repair allows it."""
    repair = state.search.repair
    may_open = state.plan.used < state.search.max_routes
    position, cost = _position_in(state, customer, repair.scope, may_open and repair.opening == FREELY)
    if repair.scope == NEARBY and repair.patience and not state.problem.scans_trips:
        if not position or state.plan.visits[node_of(position)].route >= vacant_route(state, 0):
            return _position_in(state, customer, ALL_ROUTES, may_open)
    elif may_open and repair.opening == IF_NEEDED and (not position or goes_over_limit(state, customer, position)):
        alone, cost_alone = _position_in(state, customer, NO_ROUTES, True)
        if alone:
            return alone, cost_alone
    return position, cost


@kernel
def _position_in(state: State, customer: int, scope: int, or_new_route: bool) -> tuple[int, float]:
    repair = state.search.repair
    span = state.plan.span
    if repair.choice == ANY_AT_ALL:
        state.search.costs.warp_room = NEVER
    first = repair.route if scope == OWN_ROUTE else 0
    end = first + 1 if scope == OWN_ROUTE else 0 if scope == NO_ROUTES else span
    barred = repair.route if scope == OTHER_ROUTES else NO_ROUTE
    if state.problem.scans_trips:
        state.search.scan.at_random = repair.choice != CHEAPEST
        return best_in_trips(state, customer, first, end, barred, or_new_route, repair.choice == ANY_AT_ALL)

    count = unscreened = 0
    if scope == NEARBY:
        count = unscreened = list_nearby(state, customer)
    elif scope == ROUTE_ENDS:
        for route in range(span):
            if is_free(state, route):
                count = screen_position(state, customer, state.plan.visits[tail(state, route)].prev, count)
        spend(state, span)
    else:
        count = screen_routes(state, customer, first, end, barred)
    if or_new_route:
        count = screen_vacant(state, customer, count)

    if not count:
        return 0, math.inf
    if repair.choice == CHEAPEST:
        return cheapest_position(state, customer, count, unscreened)
    if repair.choice == ANY_AT_ALL:
        return state.search.positions[random_below(state, count)], 0.0
    return any_position(state, customer, count, repair.choice == ANY_FEASIBLE)


@kernel
def order_unassigned(state: State, order: int) -> None:
    """Puts the unassigned customers in one of the ORDERS, with ties at random."""
    if state.problem.shipments.exist:
        gather_shipments(state)
    shuffle_unassigned(state)
    if order == SHUFFLED:
        return
    keys = state.search.keys
    for index in range(state.plan.unassigned_count):
        customer = state.plan.unassigned[index]
        stop = state.problem.stops[customer]
        if order == FARTHEST:
            keys[customer] = -distance(state, 0, column_of(state, customer))
        elif order == TIGHTEST:
            keys[customer] = stop.due - stop.ready
        else:
            keys[customer] = -stop.demand
    sort_unassigned(state)


@kernel
def take_up_near(state: State, seed: int) -> None:
    """Makes some stops near a seed unassigned that the plan leaves out. Call it before any customer is removed."""
    if not state.problem.optional.exist or state.plan.served == state.problem.rows - state.problem.depots:
        return
    wanted = 1 + random_below(state, MOST_TAKEN_UP)
    for rank in range(-1, state.problem.neighbour_count):
        customer = near(state, seed, rank)
        if not is_served(state, customer) and may_skip(state, customer) and (rank < 0 or random_below(state, 3)):
            unassign(state, customer)
            if state.plan.unassigned_count == wanted:
                break
    spend(state, state.problem.neighbour_count // 4)


@kernel
def list_unserved(state: State) -> None:
    """Makes exactly the customers unassigned that are in no route."""
    state.plan.unassigned_count = 0
    for customer in range(state.problem.depots, state.problem.rows):
        if not is_served(state, customer):
            unassign(state, customer)
