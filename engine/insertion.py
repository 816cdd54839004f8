"""Finding a position for one customer among the target routes. This is the engine's inner loop.

A position is named by the node before it, and 0 means that none is feasible.
"""

from typing import NamedTuple

import numpy as np

from momgrasp.engine.chance import below, uniform
from momgrasp.engine.jit import floats_at, inline, kernel
from momgrasp.engine.layout import NEVER, NO_ROUTE, Plan, Record
from momgrasp.engine.objectives import (
    DELAY,
    DISTANCE,
    DISTANCE_IMBALANCE,
    LOAD_IMBALANCE,
    MAKESPAN,
    TIME_VARIANCE,
    TOTAL_TIME,
    VEHICLES,
    WAITING,
)
from momgrasp.engine.picking import is_free
from momgrasp.engine.schedule import clamp, delay_from, head
from momgrasp.engine.solution import empty_route, insert

FLOAT_BYTES = 8
TIE_BREAK = 1e-7  # the weight that sends ties to the shorter distance


class Top(NamedTuple):
    """The two largest of some amounts."""

    first: float
    second: float


class Spread(NamedTuple):
    """What the objectives that are not sums need to know of all routes. The least amounts are negated."""

    time: float
    squares: float
    duration: Top
    longest: Top
    shortest: Top
    heaviest: Top
    lightest: Top


@kernel
def aim_at(plan: Plan, objective: int) -> None:
    """From now on, the best position is the best for this objective."""
    for each in range(len(plan.weights)):
        plan.weights[each] = each == objective
    plan.weights[DISTANCE] += TIE_BREAK
    plan.pressure = 0.0


@kernel
def target_free_routes(plan: Plan, barred: int) -> None:
    count = 0
    for route in range(plan.span):
        plan.targets[count] = route
        count += is_free(plan, route) and route != barred
    plan.target_count = count


@inline
def target_route(plan: Plan, route: int) -> None:
    plan.targets[0], plan.target_count = route, 1


@inline
def add_empty_target(plan: Plan, fleet: int) -> None:
    """Lets the search open a route, unless `fleet` routes are in use."""
    if plan.used < fleet:
        plan.targets[plan.target_count] = empty_route(plan)
        plan.target_count += 1


@kernel
def list_positions(plan: Plan, customer: int) -> int:
    """Lists a customer's feasible positions in the target routes, and returns their number."""
    # Read once, since the compiler must assume that a write to the list changes the rest of the plan. Unsigned
    # indices spare the check for negative ones.
    stop, row = plan.stops[customer], FLOAT_BYTES * customer * plan.rows
    ready, limit, service, room = stop.ready, stop.limit, stop.service, plan.capacity - stop.demand
    time_to, time_from = floats_at(plan.time_to + row), floats_at(plan.time_from + row)
    count, seen = np.uint64(0), 0
    for index in range(plan.target_count):
        route = plan.targets[index]
        if plan.routes[np.uint64(route)].load <= room:
            node = np.uint64(head(plan, route))
            a = plan.visits[node]
            while True:
                b = plan.visits[a.next]
                arrival = a.leave + time_to[a.row]
                onward = max(arrival, ready) + service + time_from[b.row]
                plan.positions[count] = node
                count += np.uint64((arrival <= limit) & (onward <= b.latest))
                seen += 1
                if (b.row == 0) | (b.leave > limit):
                    break
                node, a = np.uint64(a.next), b
    plan.scored += seen
    plan.work += seen + 3 * plan.target_count
    return int(np.int64(count))


@inline
def best_position(plan: Plan, customer: int) -> int:
    """The feasible position in the target routes where the weighted objectives are least."""
    return cheapest(plan, customer, list_positions(plan, customer), 0.0)[0]


@kernel
def cheapest(plan: Plan, customer: int, count: int, blink: float) -> tuple[int, float]:
    """The best of the `count` listed positions. Each is overlooked with probability `blink`.

    Also returns its cost: the change in the objectives that are sums, plus the new values of the others.
    """
    weights, stop = plan.weights, plan.stops[customer]
    balanced = weights[TIME_VARIANCE] + weights[MAKESPAN] + weights[DISTANCE_IMBALANCE] + weights[LOAD_IMBALANCE] > 0
    delay_weight = weights[DELAY] if plan.soft else 0.0
    timed = balanced or weights[TOTAL_TIME] + weights[WAITING] + delay_weight + plan.pressure > 0
    spread = _spread(plan, plan.span if balanced and count else 0)
    plan.work += 10 + count * (1 + timed + balanced)

    best, least = 0, NEVER
    for index in range(count):
        a = plan.visits[np.uint64(plan.positions[index])]
        b, route = plan.visits[a.next], plan.routes[np.uint64(a.route)]
        detour = _into(plan, plan.distance_to, customer, a) + _into(plan, plan.distance_from, customer, b)
        detour -= a.leg_distance
        cost = weights[DISTANCE] * detour + weights[VEHICLES] * (route.size == 0)
        if timed:
            time_in, time_out = _into(plan, plan.time_to, customer, a), _into(plan, plan.time_from, customer, b)
            arrival = a.leave + time_in
            onward = max(arrival, stop.ready) + stop.service + time_out
            departure = _departure(plan, a, b, stop, time_in, time_out) if plan.depart_latest else plan.opening
            duration = max(onward + b.busy_after, b.earliest_end) - departure
            longer, busier = duration - route.duration, time_in + stop.service + time_out - a.leg_time
            cost += weights[TOTAL_TIME] * longer + weights[WAITING] * (longer - busier)
            cost += plan.pressure * (max(duration, plan.ceiling) - max(route.duration, plan.ceiling))
            if balanced:
                cost += _balance(plan, spread, route, duration, route.distance + detour, route.load + stop.demand)
            # Only a shortcut can lessen the delay, so most positions are beaten without walking the route.
            if delay_weight > 0 and (cost < least or onward < a.leave + a.leg_time):
                delay = a.delay + max(0.0, arrival - stop.due) + delay_from(plan, a.next, onward)
                cost += delay_weight * (delay - route.delay)
        if cost < least and uniform(plan) >= blink:
            best, least = plan.positions[index], cost
    return best, least


@inline
def _into(plan: Plan, matrix: int, customer: int, visit: Record) -> float:
    return floats_at(matrix)[customer * plan.rows + visit.row]


@inline
def _balance(plan: Plan, spread: Spread, route: Record, duration: float, length: float, load: float) -> float:
    """The weighted objectives that are not sums, once a route has grown to these amounts."""
    weights, opened = plan.weights, route.size == 0
    share = 1 / (plan.used + opened)
    mean = (spread.time + duration - route.duration) * share
    cost = weights[TIME_VARIANCE] * ((spread.squares + duration**2 - route.duration**2) * share - mean**2)
    if weights[MAKESPAN] > 0:
        cost += weights[MAKESPAN] * max(_without(spread.duration, route.duration, opened), duration)
    if weights[DISTANCE_IMBALANCE] > 0:
        longest = max(_without(spread.longest, route.distance, opened), length)
        cost += weights[DISTANCE_IMBALANCE] * (
            longest + max(_without(spread.shortest, -route.distance, opened), -length)
        )
    if weights[LOAD_IMBALANCE] > 0:
        heaviest = max(_without(spread.heaviest, route.load, opened), load)
        cost += weights[LOAD_IMBALANCE] * (heaviest + max(_without(spread.lightest, -route.load, opened), -load))
    return cost


@inline
def _departure(plan: Plan, a: Record, b: Record, stop: Record, time_in: float, time_out: float) -> float:
    """The latest harmless departure, with a stop between the visits a and b."""
    harmless = clamp(b.harmless - time_out - stop.service, stop.ready, stop.due)
    return max(plan.opening, clamp(harmless - time_in - a.busy, a.depart_low, a.depart_high))


@inline
def _spread(plan: Plan, routes: int) -> Spread:
    time = squares = 0.0
    duration = longest = shortest = heaviest = lightest = Top(-NEVER, -NEVER)
    for number in range(routes):
        route = plan.routes[number]
        if route.size:
            time += route.duration
            squares += route.duration**2
            duration = _with(duration, route.duration)
            longest, shortest = _with(longest, route.distance), _with(shortest, -route.distance)
            heaviest, lightest = _with(heaviest, route.load), _with(lightest, -route.load)
    plan.work += routes
    return Spread(time, squares, duration, longest, shortest, heaviest, lightest)


@inline
def _with(top: Top, amount: float) -> Top:
    return Top(max(top.first, amount), max(top.second, min(top.first, amount)))


@inline
def _without(top: Top, amount: float, absent: bool) -> float:
    """The largest amount among the other routes."""
    return top.second if amount == top.first and not absent else top.first


@inline
def fits_between(plan: Plan, customer: int, before: int, after: int) -> bool:
    """Whether the windows allow a customer between two nodes of a route. The load is not checked."""
    a, b, stop = plan.visits[np.uint64(before)], plan.visits[np.uint64(after)], plan.stops[customer]
    arrival = a.leave + _into(plan, plan.time_to, customer, a)
    onward = max(arrival, stop.ready) + stop.service + _into(plan, plan.time_from, customer, b)
    return (arrival <= stop.limit) & (onward <= b.latest)


@inline
def has_room(plan: Plan, route: int, customer: int) -> bool:
    return plan.routes[route].load + plan.stops[customer].demand <= plan.capacity


@kernel
def any_position(plan: Plan, customer: int, at_random: bool) -> int:
    """The first feasible position in the target routes, or one drawn evenly from all."""
    count = list_positions(plan, customer)
    return plan.positions[below(plan, count) if at_random else 0] if count else 0


@kernel
def insert_loose(plan: Plan, barred: int, may_open: bool) -> bool:
    """Puts each loose customer at its best position in a free route other than `barred`. False if one has none.

    With `may_open`, a customer that fits nowhere gets a route of its own.
    """
    target_free_routes(plan, barred)
    for index in range(plan.loose_count):
        customer = plan.loose[index]
        position = best_position(plan, customer)
        if not position:
            if not may_open or plan.used == plan.slots:
                return False
            position = head(plan, empty_route(plan))
            if not fits_between(plan, customer, position, position + 1):
                return False
            add_empty_target(plan, plan.slots)
        insert(plan, customer, position)
    plan.loose_count = 0
    return True


@kernel
def gather_loose(plan: Plan) -> None:
    """Lists as loose exactly the customers that are in no route."""
    plan.loose_count = 0
    for customer in range(1, plan.rows):
        plan.loose[plan.loose_count] = customer
        plan.loose_count += plan.visits[customer].route == NO_ROUTE
