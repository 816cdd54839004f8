"""Choosing among the positions that have passed the screen. Each choice returns a position, and what it costs."""

import math

import numpy as np

from momgrasp.engine.jit import floats_at, inline, kernel
from momgrasp.engine.solution.edit import is_acceptable, set_ends
from momgrasp.engine.solution.moves.pricing import (
    NO_SPLICE,
    Splice,
    adds_excess,
    append_copies,
    copy_at,
    cost_of_trials,
    make_copy,
    move_cost,
    prepare_terms,
    price_join,
    priced_change,
    settle_trial,
)
from momgrasp.engine.solution.moves.screening import delivery_node_of, link_at, node_of, row_of, screened, type_of
from momgrasp.engine.solution.moves.trip_scan import scan_trips
from momgrasp.engine.solution.records import (
    NO_ROUTE,
    OF_CHANGES,
    OF_COST,
    OF_DELAY,
    OF_DISTANCE,
    State,
)
from momgrasp.engine.solution.rng import random_below, swap, uniform
from momgrasp.engine.solution.routes import head, link, spend, tail, trial_route
from momgrasp.engine.solution.rules import earlier_plan, shipments, windows
from momgrasp.engine.solution.timing import added_delay, prefix_of, step, stop_of

MOST_SORTED = 24  # So many positions are settled cheapest first, and any others as they come.


@kernel
def insertion_cost(state: State, customer: int, position: int) -> float:
    """The exact cost of a position, or infinity if it is not acceptable."""
    if state.problem.scans_trips:
        return _cost_in_trips(state, customer, position)
    before = node_of(position)
    after = np.int64(state.plan.visits[before].next)
    insertion = Splice(before, customer, 1, after, type_of(position), False)  # type: ignore[arg-type]
    return move_cost(state, insertion, NO_SPLICE, math.inf)


@kernel
def _cost_in_trips(state: State, customer: int, position: int) -> float:
    """Makes the insertion on a copy of the route, and settles that."""
    visits = state.plan.visits
    before = visits[node_of(position)]
    size = state.plan.routes[before.route].size
    trial = trial_route(state, 0)
    set_ends(state, trial, type_of(position))
    last = append_copies(state, head(state, trial), visits[head(state, before.route)].next, size)
    link(state, last, tail(state, trial))

    copy = copy_at(state, size + 1)
    make_copy(state, customer, copy)
    delivery = delivery_after = 0
    if shipments.partner_of(state, customer):
        delivery = copy + 1
        make_copy(state, shipments.partner_of(state, customer), delivery)
    if delivery_node_of(position):
        delivery_after = copy_at(state, visits[delivery_node_of(position)].place)
    node = copy_at(state, before.place) if before.place else head(state, trial)
    link_at(state, position, copy, node, delivery, delivery_after)

    prepare_terms(state, NO_ROUTE)
    settle_trial(state, trial, before.route)
    if not is_acceptable(state, state.plan.routes[trial]):
        return math.inf
    return cost_of_trials(state, before.route, NO_ROUTE, True)


@kernel
def best_in_trips(
    state: State, customer: int, first: int, end: int, barred: int, or_new_route: bool, unchecked: bool
) -> tuple[int, float]:
    """The best position that `scan_trips` finds. An `unchecked` one may leave its route infeasible."""
    search = state.search
    count = scan_trips(state, customer, first, end, barred, or_new_route)
    if not count:
        return 0, math.inf
    if unchecked:
        return search.positions[random_below(state, count)], 0.0
    if search.scan.at_random:
        return any_position(state, customer, count, True)
    if search.scan.is_exact:
        return search.positions[0], search.position_costs[0]
    return _cheapest_settled(state, customer, count)


@kernel
def goes_over_limit(state: State, customer: int, position: int) -> bool:
    """Whether a customer would take a route that has others further over a limit on single routes."""
    route = state.plan.visits[node_of(position)].route
    if not (state.search.keeps_route_limits and state.plan.routes[route].size):
        return False
    return insertion_cost(state, customer, position) == math.inf or adds_excess(state, route)


@kernel
def any_position(state: State, customer: int, count: int, at_random: bool) -> tuple[int, float]:
    """The first acceptable position, or one drawn evenly from all that are."""
    positions = state.search.positions
    for index in range(count):
        if at_random:
            swap(positions, index, index + random_below(state, count - index))
        cost = insertion_cost(state, customer, positions[index])
        if cost < math.inf:
            return positions[index], cost
    return 0, math.inf


@kernel
def cheapest_position(state: State, customer: int, count: int, unscreened: int) -> tuple[int, float]:
    """The cheapest of the listed positions. Each may be overlooked, with the repair's chance.

    The first `unscreened` of the list are mere nodes, which are screened here if their detour leaves them a chance.
    """
    problem = state.problem
    search = state.search
    prices = search.costs.prices
    stop = problem.stops[customer]
    # Where the cheapest position may not stand once it is settled, the others need their prices too.
    settles_all = search.costs.has_custom_terms or problem.loads.has_pickups
    follows_detour = search.costs.follows_detour and not settles_all
    has_one_price = problem.type_count == 1 and not (search.costs.term_count or search.costs.relaxed)
    is_detour_alone = follows_detour and has_one_price and problem.screen_is_exact
    blink = search.repair.blink
    weighs_delay = problem.soft_windows and prices[OF_DELAY] > 0
    per_distance = search.costs.stand_in + prices[OF_DISTANCE] + prices[OF_COST] * problem.least_distance_cost
    distances_in = floats_at(row_of(state, problem.distance_to, customer))
    distances_out = floats_at(row_of(state, problem.distance_from, customer))
    times_in = floats_at(row_of(state, problem.time_to, customer))
    times_out = floats_at(row_of(state, problem.time_from, customer))
    prepare_terms(state, NO_ROUTE)

    best = priced = 0
    least = longest_detour = math.inf
    is_exact = True
    for index in range(count):
        position = search.positions[index]
        before = state.plan.visits[node_of(position)]
        after = state.plan.visits[before.next]
        distance_in = distances_in[before.location]
        distance_out = distances_out[after.location]
        detour = distance_in + distance_out - before.leg_distance
        search.position_costs[index] = math.inf
        if detour > longest_detour:
            continue
        if index < unscreened:
            search.positions[index] = position = screened(state, customer, position)
            if not position:
                continue

        vehicle_type = type_of(position)
        route = state.plan.routes[before.route]
        allowed = exact = True
        if is_detour_alone and route.size:
            cost = per_distance * detour
        else:
            priced += 1
            prefix = step(prefix_of(before), times_in[before.location], distance_in, stop)
            time_out = times_out[after.location]
            if problem.windows.exist:
                arrival = before.leave + times_in[before.location]
                start = windows.met(state, customer, stop_of(stop), arrival).ready
                if start + stop.service + time_out > after.latest_arrival + search.costs.warp_room:
                    continue
            figures = price_join(state, vehicle_type, prefix, time_out, distance_out, after, 0.0)
            allowed = figures.keeps_hard_rules
            exact = figures.exact
            cost = priced_change(state, route, figures, detour)
            # Only a shortcut can lessen the delay further on, so most positions are beaten without following it.
            if weighs_delay and (cost < least or prefix.leave + time_out < before.leave + before.leg_time):
                cost += prices[OF_DELAY] * added_delay(state, before.next, prefix.leave + time_out)
            if problem.earlier.stop_count:
                cost += prices[OF_CHANGES] * earlier_plan.is_change(state, customer, vehicle_type)
                allowed &= earlier_plan.is_ahead(state, before, vehicle_type)
        if cost < least and (not allowed or (blink and uniform(state) < blink)):
            cost = math.inf
        search.position_costs[index] = cost
        if cost < least:
            best = position
            least = cost
            is_exact = exact
            if follows_detour and is_exact and per_distance:
                longest_detour = least / per_distance
    spend(state, 10 + count + 3 * priced)

    if best and (settles_all or not is_exact):
        return _cheapest_settled(state, customer, count)
    return best, least


@kernel
def _cheapest_settled(state: State, customer: int, count: int) -> tuple[int, float]:
    """Settles the priced positions, the cheapest first, until a shortlist of them have kept to the limits."""
    search = state.search
    wanted = search.repair.shortlist
    best = 0
    least = math.inf
    for index in range(count):
        if index < MOST_SORTED:
            _bring_cheapest_to(state, index, count)
        position = search.positions[index]
        if search.position_costs[index] >= (math.inf if search.costs.has_custom_gains else least):
            if index < MOST_SORTED:  # The others cost at least as much.
                break
            continue
        cost = insertion_cost(state, customer, position)
        if cost == math.inf:
            continue
        if cost < least:
            best = position
            least = cost
        if not (state.goals.has_route_limits and adds_excess(state, state.plan.visits[node_of(position)].route)):
            wanted -= 1
            if not wanted:
                break
    return best, least


@inline
def _bring_cheapest_to(state: State, first: int, count: int) -> None:
    costs = state.search.position_costs
    best = first
    for index in range(first + 1, count):
        best = index if costs[np.uint64(index)] < costs[np.uint64(best)] else best
    swap(costs, first, best)
    swap(state.search.positions, first, best)
    spend(state, (count - first) // 4)
