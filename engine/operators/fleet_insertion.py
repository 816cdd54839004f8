"""Finding a position for one customer in an extended problem.

Positions are screened in O(1), which is exact unless the vehicle takes a break or the run has functions. Then the
best few are walked. A position may come with another type of vehicle: any for an empty route, and for a full one a
larger type that keeps the same hours.
"""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.balance import RouteSpread, balance_with, route_spread, weighs_balance
from momgrasp.engine.solution.insertion import MOST_SORTED, between, cheapest_first, departure_with, detour_of
from momgrasp.engine.solution.objective_ids import (
    CHANGES,
    COST,
    DELAY,
    DISTANCE,
    FIRST_FUNCTION,
    SUM,
    TOTAL_TIME,
    UNSERVED,
    VEHICLES,
    WAITING,
)
from momgrasp.engine.solution.rng import uniform
from momgrasp.engine.solution.routes import delay_from, distance, head, tail
from momgrasp.engine.solution.schedule import list_trip, schedule
from momgrasp.engine.solution.select import node_at
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, NO_TYPE, SLACK, TRIAL, Record, State
from momgrasp.engine.solution.timing import delay_at, end_time, leave_time
from momgrasp.engine.solution.vehicles import (
    can_take,
    duration_without_break,
    has_room_after,
    is_available,
    is_change,
    node_of,
    position_of,
    price,
    type_at,
)
from momgrasp.engine.solution.walking import added_excess, combined, trial_cost, update_amounts, walk

PRIORITY = 1e6  # in a score, the weight of a unit of shortfall
BREAKS_WALKED = 2  # positions for which a break is placed, besides those that have no time for one
CHEAPER_VEHICLE = 1e-9  # the weight that sends ties to it


@kernel
def fleet_position(state: State, customer: int, blink: float, most: float) -> int:
    """The best position in the target routes, or 0 if there is none, or if an optional stop is better left out.

    Each is overlooked with probability `blink`, unless all are. No route is opened whose price weighs over `most`.
    """
    spread, count = route_spread(state, state.span if weighs_balance(state) else 0), 0
    for index in range(state.target_count):
        route = state.targets[index]
        if state.routes[route].size:
            count = _list_in_route(state, spread, customer, route, count)
        else:
            count = _list_vehicles(state, customer, route, count, spread, most)
    state.work += 10 + 3 * state.target_count + 3 * count
    position, cost = _choose(state, spread, customer, count, blink)
    if position and state.may_skip[customer] and not _is_worth(state, customer, cost - _present(state, spread)):
        return 0
    return position


@inline
def _cost(
    state: State, spread: RouteSpread, route: Record, kind: int, length: float, duration: float, load: float
) -> float:
    """Of giving a route these figures, but for its waiting and delay."""
    weights, used = state.weights, route.size > 0
    dearer = price(state.types[kind], length, duration) - used * price(
        state.types[route.kind], route.distance, route.duration
    )
    cost = (weights[COST] + CHEAPER_VEHICLE * weights[DISTANCE]) * dearer + weights[VEHICLES] * (not used)
    cost += weights[DISTANCE] * (length - route.distance) + weights[TOTAL_TIME] * (duration - route.duration)
    cost += state.pressure * (max(duration, state.ceiling) - max(route.duration, state.ceiling))
    return cost + balance_with(state, spread, route, duration, length, load) if weighs_balance(state) else cost


@kernel
def _list_in_route(state: State, spread: RouteSpread, customer: int, number: int, count: int) -> int:
    route, stop, node, last = state.routes[number], state.stops[customer], head(state, number), tail(state, number)
    own = route.kind if state.allowed[customer, route.kind] else NO_TYPE
    larger = NO_TYPE
    if own == NO_TYPE or not _has_room_anywhere(state, number, customer, own):
        larger = _larger_type(state, number, customer)
        end = state.visits[last].prev if state.pickup[customer] else node  # where the fewest legs carry its load
        if larger == NO_TYPE and (own == NO_TYPE or not has_room_after(state, end, customer, own)):
            return count
    vehicle, plain, busy = state.types[route.kind], duration_without_break(state, number), state.visits[last].busy
    node = node_at(state, number, min(vehicle.begun, route.size))
    while node != last:
        a = state.visits[node]
        b = state.visits[a.next]
        time_in, time_out = between(state, state.time_to, customer, a), between(state, state.time_from, customer, b)
        arrival = a.leave + time_in
        onward = leave_time(arrival, stop.ready, stop.service) + time_out
        if arrival <= stop.limit and onward <= b.latest:
            kind = own if own != NO_TYPE and has_room_after(state, node, customer, own) else larger
            detour, busier = detour_of(state, customer, a, b), time_in + stop.service + time_out - a.leg_time
            longer = end_time(b, onward) - departure_with(state, a, b, stop, time_in, time_out) - plain
            overrun = max(plain + longer - vehicle.max_duration, busy + busier - vehicle.max_work)
            if kind != NO_TYPE and max(overrun, route.distance + detour - vehicle.max_distance) <= SLACK:
                figures = route.distance + detour, route.duration + longer, route.load + stop.demand
                cost = _cost(state, spread, route, kind, figures[0], figures[1], figures[2])
                cost += state.weights[WAITING] * (longer - busier) + state.stand_in * detour
                cost += state.weights[CHANGES] * is_change(state, customer, kind)
                if state.soft and state.weights[DELAY] > 0:
                    delay = a.delay + delay_at(stop, arrival) + delay_from(state, a.next, onward)
                    cost += state.weights[DELAY] * (delay - state.visits[last].delay)
                state.positions[count] = node if kind == route.kind else position_of(node, kind)
                state.costs[count] = cost
                count += 1
        state.work += 1
        if b.leave > stop.limit:
            break
        node = a.next
    return count


@inline
def _has_room_anywhere(state: State, route: int, customer: int, kind: int) -> bool:
    room = True
    for dimension in range(state.load_count):
        peak = state.peak_after[head(state, route), dimension]
        room &= peak + state.loads[customer, dimension] <= state.types[kind].capacity[dimension]
    return room


@inline
def _larger_type(state: State, number: int, customer: int) -> int:
    """The cheapest type with a route's hours that is free, and can take the route and a customer besides."""
    route, best, least = state.routes[number], NO_TYPE, NEVER
    for kind in range(state.type_count):
        vehicle = state.types[kind]
        if (
            vehicle.timing == state.types[route.kind].timing
            and is_available(state, kind)
            and state.allowed[customer, kind]
        ):
            cost = price(vehicle, route.distance, route.duration)
            if cost < least and _has_room_anywhere(state, number, customer, kind) and can_take(state, number, kind):
                best, least = kind, cost
    state.work += state.type_count
    return best


@kernel
def _list_vehicles(state: State, customer: int, route: int, count: int, spread: RouteSpread, most: float) -> int:
    """Lists a route of its own on each type of vehicle that can drive one."""
    node = head(state, route)
    for kind in range(state.type_count):
        vehicle = state.types[kind]
        length = distance(state, vehicle.start, customer) + distance(state, customer, vehicle.end)
        if state.weights[COST] * price(vehicle, length, 0.0) > most:
            continue
        if is_available(state, kind) and state.allowed[customer, kind] and has_room_after(state, node, customer, kind):
            cost, length = _exact_cost(state, spread, customer, position_of(node, kind))
            if cost < np.inf:
                state.positions[count], state.costs[count] = position_of(node, kind), cost + state.stand_in * length
                count += 1
    return count


@kernel
def _exact_cost(state: State, spread: RouteSpread, customer: int, position: int) -> tuple[float, float]:
    """By the tracked objectives, or infinity if the route cannot be driven. Also returns the detour."""
    before, kind = state.visits[node_of(position)], type_at(state, position)
    route = state.routes[before.route]
    last, length = list_trip(state, kind, node_of(position), customer, 1, before.next)
    timed = schedule(state, kind, last)
    if not timed.feasible or length > state.types[kind].max_distance + SLACK:
        return np.inf, 0.0
    cost = _cost(state, spread, route, kind, length, timed.duration, route.load + state.stops[customer].demand)
    cost += state.weights[WAITING] * (timed.waiting - route.waiting)
    cost += state.weights[DELAY] * (timed.delay - route.delay)
    cost += state.weights[CHANGES] * is_change(state, customer, kind)
    return cost, length - route.distance


@kernel
def _choose(state: State, spread: RouteSpread, customer: int, count: int, blink: float) -> tuple[int, float]:
    """Goes through the listed positions, the cheapest first, until enough have been found feasible."""
    wanted = max(1, min(state.shortlist, MOST_SORTED)) if state.columns else BREAKS_WALKED
    best, least, overlooked, its_cost = 0, np.inf, 0, np.inf
    if state.columns:
        update_amounts(state)
    for index in range(count if blink >= 1 else 0):
        state.costs[index] = uniform(state)
    for index in range(count):
        if index < MOST_SORTED:
            cheapest_first(state, index, count)
        position, cost = state.positions[index], state.costs[index]
        if best and cost >= least and not state.columns:
            break
        before, exact = state.visits[node_of(position)], not state.columns and blink < 1
        if not exact or state.types[type_at(state, position)].break_duration:
            cost, exact = _exact_cost(state, spread, customer, position)[0], False
            if cost == np.inf:
                continue
        within = True
        if state.columns:
            walk(state, TRIAL, position, customer, 1, before.next)
            cost += trial_cost(state, before.route, NO_ROUTE)
            within = not state.route_limits or added_excess(state, before.route, NO_ROUTE) <= 0
        if blink >= 1:
            return position, cost
        if uniform(state) < blink:
            overlooked, its_cost = (overlooked, its_cost) if overlooked else (position, cost)
            continue
        if cost < least or not best:
            best, least = position, cost
        wanted -= within
        if exact or not wanted:
            break
    return (best, least) if best else (overlooked, its_cost)


@kernel
def _present(state: State, spread: RouteSpread) -> float:
    """What the objectives that are not sums weigh now, since a position's cost holds their new values."""
    total = 0.0
    for number in range(state.span if weighs_balance(state) else 0):
        route = state.routes[number]
        if route.size:
            total = balance_with(state, spread, route, route.duration, route.distance, route.load)
            break
    for objective in range(FIRST_FUNCTION, state.value_count):
        if state.weights[objective] and state.combines[objective] != SUM:
            total += state.weights[objective] * combined(state, objective - FIRST_FUNCTION, NO_ROUTE, NO_ROUTE)
    return total


@inline
def _is_worth(state: State, customer: int, cost: float) -> bool:
    """A stop that has priority is served unless a limit stands against that."""
    if state.priorities[customer]:
        over = state.route_limits and cost > PRIORITY * state.priorities[customer]
        return not (over or (state.limited and uniform(state) < state.reluctance))
    gain = state.weights[COST] * state.prices[customer] + state.weights[UNSERVED]
    return state.optimism == np.inf or cost <= state.optimism * gain
