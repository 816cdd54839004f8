"""Finding a position for one customer among the target routes. This is the engine's inner loop.

A position is named by the node before it, and 0 means that none is feasible.
"""

import numpy as np

from momgrasp.engine.jit import floats_at, inline, kernel
from momgrasp.engine.solution.balance import balance_with, route_spread, weighs_balance
from momgrasp.engine.solution.objective_ids import (
    DELAY,
    DISTANCE,
    FIRST_FUNCTION,
    NO_OBJECTIVE,
    TOTAL_TIME,
    VEHICLES,
    WAITING,
)
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import delay_from, head
from momgrasp.engine.solution.state import NO_ROUTE, ROWS, TRIAL, Record, State
from momgrasp.engine.solution.timing import clamp, delay_at, departure_time, end_time, leave_time
from momgrasp.engine.solution.walking import added_excess, trial_cost, update_amounts, walk

FLOAT_BYTES = 8
TIE_BREAK = 1e-7  # the weight that sends ties to the shorter distance
OVERRIDING = 1e9  # a penalty that no objective outweighs
EVERY_POSITION = 2 * ROWS
MOST_SORTED = 24  # positions that are walked cheapest first, before the others are taken as they come


@kernel
def weigh_only(state: State, objective: int) -> None:
    """From now on, the best position is the best for this objective."""
    for each in range(state.value_count):
        state.weights[each] = each == objective
    state.weights[DISTANCE] += TIE_BREAK
    state.pressure, state.penalty, state.shortlist, state.stand_in = 0.0, OVERRIDING, EVERY_POSITION, 0.0
    state.optimism, state.relaxed = 1.0, False


@inline
def aim(state: State, axis: int) -> int:
    """The objective that an operator works on: a chosen one, unless the plan last measured was over a limit."""
    return state.objectives[axis] if state.breached == NO_OBJECTIVE else state.breached


@kernel
def list_positions(state: State, customer: int) -> int:
    """Lists a customer's feasible positions in the target routes, and returns their number."""
    # Read once, since the compiler must assume that a write to the list changes the rest of the plan. Unsigned
    # indices spare the check for negative ones.
    stop, row = state.stops[customer], FLOAT_BYTES * customer * state.stride
    ready, limit, service, room = stop.ready, stop.limit, stop.service, state.capacity - stop.demand
    time_to, time_from = floats_at(state.time_to + row), floats_at(state.time_from + row)
    count, seen = np.uint64(0), 0
    for index in range(state.target_count):
        route = state.targets[index]
        if state.routes[np.uint64(route)].load <= room:
            node = np.uint64(head(state, route))
            a = state.visits[node]
            while True:
                b = state.visits[a.next]
                arrival = a.leave + time_to[a.row]
                onward = leave_time(arrival, ready, service) + time_from[b.row]
                state.positions[count] = node
                count += np.uint64((arrival <= limit) & (onward <= b.latest))
                seen += 1
                if (b.row == 0) | (b.leave > limit):
                    break
                node, a = np.uint64(a.next), b
    state.scored += seen
    state.work += seen + 3 * state.target_count
    return int(np.int64(count))


@inline
def best_position(state: State, customer: int) -> int:
    """The feasible position in the target routes where the weighted objectives are least."""
    return cheapest(state, customer, list_positions(state, customer), 0.0)[0]


@inline
def cheapest(state: State, customer: int, count: int, blink: float) -> tuple[int, float]:
    """The best of the `count` listed positions. Each is overlooked with probability `blink`.

    Also returns its cost: the change in the objectives that are sums, plus the new values of the others.
    """
    if state.columns:
        return _cheapest_walked(state, customer, count, blink)
    return _cheapest_tracked(state, customer, count, blink)


@kernel
def _cheapest_walked(state: State, customer: int, count: int, blink: float) -> tuple[int, float]:
    """Walks the positions that are cheapest in O(1), until a shortlist of them have kept to the limits."""
    weighted = False
    for objective in range(FIRST_FUNCTION, state.value_count):
        weighted |= state.weights[objective] > 0
    wanted = max(state.shortlist if weighted else 0, int(state.route_limits))
    weight = state.weights[DISTANCE]
    state.weights[DISTANCE] += state.stand_in if wanted < count else 0.0
    best, least = _cheapest_tracked(state, customer, count, 1.0 if wanted else blink)  # 1 only lists the costs
    stand_in, state.weights[DISTANCE] = state.weights[DISTANCE] - weight, weight
    if not wanted:
        return best, least
    update_amounts(state)
    for index in range(count):
        if wanted < count - index and index < MOST_SORTED:
            cheapest_first(state, index, count)
        node = state.positions[index]
        a = state.visits[node]
        if uniform(state) >= blink:
            walk(state, TRIAL, node, customer, 1, a.next)
            cost = state.costs[index] + trial_cost(state, a.route, NO_ROUTE)
            cost -= stand_in * detour_of(state, customer, a, state.visits[a.next])
            if cost < least or not best:
                best, least = node, cost
            wanted -= not state.route_limits or added_excess(state, a.route, NO_ROUTE) <= 0
            if not wanted:
                break
    return best, least


@inline
def cheapest_first(state: State, first: int, count: int) -> None:
    costs, positions, best = state.costs, state.positions, first
    for index in range(first + 1, count):
        best = index if costs[index] < costs[best] else best
    costs[first], costs[best] = costs[best], costs[first]
    positions[first], positions[best] = positions[best], positions[first]
    state.work += (count - first) // 4


@kernel
def _cheapest_tracked(state: State, customer: int, count: int, blink: float) -> tuple[int, float]:
    """By the tracked objectives alone."""
    weights, stop = state.weights, state.stops[customer]
    balanced = weighs_balance(state)
    delay_weight = weights[DELAY] if state.soft else 0.0
    timed = balanced or weights[TOTAL_TIME] + weights[WAITING] + delay_weight + state.pressure > 0
    spread = route_spread(state, state.span if balanced and count else 0)
    state.work += 10 + count * (1 + timed + balanced)

    best, least = 0, np.inf
    for index in range(count):
        a = state.visits[np.uint64(state.positions[index])]
        b, route = state.visits[a.next], state.routes[np.uint64(a.route)]
        detour = detour_of(state, customer, a, b)
        cost = weights[DISTANCE] * detour + weights[VEHICLES] * (route.size == 0)
        if state.relaxed:
            cost += penalty_of(state, customer, a, b)
        if timed:
            time_in, time_out = between(state, state.time_to, customer, a), between(state, state.time_from, customer, b)
            arrival = a.leave + time_in
            onward = leave_time(min(arrival, stop.limit), stop.ready, stop.service) + time_out
            duration = end_time(b, min(onward, b.latest)) - departure_with(state, a, b, stop, time_in, time_out)
            longer, busier = duration - route.duration, time_in + stop.service + time_out - a.leg_time
            cost += weights[TOTAL_TIME] * longer + weights[WAITING] * (longer - busier)
            cost += state.pressure * (max(duration, state.ceiling) - max(route.duration, state.ceiling))
            if balanced:
                cost += balance_with(state, spread, route, duration, route.distance + detour, route.load + stop.demand)
            # Only a shortcut can lessen the delay, so most positions are beaten without walking the route.
            if delay_weight > 0 and (cost < least or onward < a.leave + a.leg_time):
                delay = a.delay + delay_at(stop, arrival) + delay_from(state, a.next, onward)
                cost += delay_weight * (delay - route.delay)
        if cost < least:
            state.costs[index] = cost
            if uniform(state) >= blink:
                best, least = state.positions[index], cost
    return best, least


@inline
def penalty_of(state: State, customer: int, a: Record, b: Record) -> float:
    """For the time warp and the excess load that a customer adds between two visits."""
    stop = state.stops[np.uint64(customer)]
    arrival = a.leave + between(state, state.time_to, customer, a)
    onward = leave_time(min(arrival, stop.limit), stop.ready, stop.service)
    onward += between(state, state.time_from, customer, b)
    warp = max(arrival - stop.limit, 0.0) + (max(onward, b.latest) - max(a.leave + a.leg_time, b.latest))
    excess = clamp(state.routes[np.uint64(a.route)].load + stop.demand - state.capacity, 0.0, stop.demand)
    return state.warp_penalty * warp + state.load_penalty * excess


@inline
def detour_of(state: State, customer: int, a: Record, b: Record) -> float:
    return (
        between(state, state.distance_to, customer, a)
        + between(state, state.distance_from, customer, b)
        - a.leg_distance
    )


@inline
def between(state: State, matrix: int, customer: int, visit: Record) -> float:
    return floats_at(matrix)[customer * state.stride + visit.row]


@inline
def departure_with(state: State, a: Record, b: Record, stop: Record, time_in: float, time_out: float) -> float:
    """The route's departure, with a stop between the visits a and b."""
    harmless = clamp(b.harmless - time_out - stop.service, stop.ready, stop.due)
    return departure_time(state, harmless - time_in - a.busy, a.depart_low, a.depart_high)


@inline
def fits_between(state: State, customer: int, before: int, after: int) -> bool:
    """Whether the windows allow a customer between two nodes of a route. The load is not checked."""
    a, b, stop = state.visits[np.uint64(before)], state.visits[np.uint64(after)], state.stops[customer]
    arrival = a.leave + between(state, state.time_to, customer, a)
    onward = leave_time(arrival, stop.ready, stop.service) + between(state, state.time_from, customer, b)
    return (arrival <= stop.limit) & (onward <= b.latest)


@inline
def has_room(state: State, route: int, customer: int) -> bool:
    return state.routes[route].load + state.stops[customer].demand <= state.capacity


@kernel
def any_position(state: State, customer: int, at_random: bool) -> int:
    """The first feasible position in the target routes, or one drawn evenly from all."""
    count = list_positions(state, customer)
    return state.positions[random_below(state, count) if at_random else 0] if count else 0
