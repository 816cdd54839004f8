"""Finding a position for one customer among the target routes. This is the engine's inner loop.

A position is named by the node before it, and 0 means that none is feasible.
"""

from typing import NamedTuple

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
from momgrasp.engine.schedule import clamp, delay_from, head, travel
from momgrasp.engine.solution import empty_route, insert, is_free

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
def best_position(plan: Plan, customer: int, blink: float) -> tuple[int, float]:
    """The feasible position where the weighted objectives are least. Each is overlooked with probability `blink`.

    Also returns its cost: the change in the objectives that are sums, plus the new values of the others.
    """
    weights, stop = plan.weights, plan.stops[customer]
    balanced = weights[TIME_VARIANCE] + weights[MAKESPAN] + weights[DISTANCE_IMBALANCE] + weights[LOAD_IMBALANCE] > 0
    timed = balanced or weights[TOTAL_TIME] + weights[WAITING] > 0
    delay_weight = weights[DELAY] if plan.soft else 0.0
    spread = _spread(plan, plan.span if balanced else 0)
    row = customer * plan.rows
    distance_from, distance_to = floats_at(plan.distance_from), floats_at(plan.distance_to)
    time_from, time_to = floats_at(plan.time_from), floats_at(plan.time_to)
    earliest_leave = stop.ready + stop.service

    best, least, scored = 0, NEVER, 0
    for index in range(plan.target_count):
        route = plan.routes[plan.targets[index]]
        if route.load + stop.demand > plan.capacity:
            continue
        opened = route.size == 0
        share = 1 / (plan.used + opened)
        base = weights[VEHICLES] * opened + weights[LOAD_IMBALANCE] * (
            max(_without(spread.heaviest, route.load, opened), route.load + stop.demand)
            + max(_without(spread.lightest, -route.load, opened), -route.load - stop.demand)
        )
        makespan = _without(spread.duration, route.duration, opened)
        longest = _without(spread.longest, route.distance, opened)
        shortest = _without(spread.shortest, -route.distance, opened)
        squares = spread.squares - route.duration**2

        b = plan.visits[head(plan, plan.targets[index])]
        for _ in range(route.size + 1):
            a, b = b, plan.visits[b.next]
            scored += 1
            if a.leave > stop.limit:
                break
            if b.latest < earliest_leave:
                continue
            time_in, time_out = time_to[row + a.row], time_from[row + b.row]
            arrival = a.leave + time_in
            onward = max(arrival, stop.ready) + stop.service + time_out
            detour = distance_to[row + a.row] + distance_from[row + b.row] - a.leg_distance
            cost = base + weights[DISTANCE] * detour
            if timed:
                departure = _departure(plan, a, b, stop, time_in, time_out) if plan.depart_latest else plan.opening
                duration = max(onward + b.busy_after, b.earliest_end) - departure
                longer, busier = duration - route.duration, time_in + stop.service + time_out - a.leg_time
                cost += weights[TOTAL_TIME] * longer + weights[WAITING] * (longer - busier)
                if balanced:
                    length, mean = route.distance + detour, (spread.time + longer) * share
                    cost += weights[TIME_VARIANCE] * ((squares + duration**2) * share - mean**2)
                    cost += weights[MAKESPAN] * max(makespan, duration)
                    cost += weights[DISTANCE_IMBALANCE] * (max(longest, length) + max(shortest, -length))
            # Only a shortcut can lessen the delay, so most positions are beaten without walking the route.
            shortcut = delay_weight > 0 and onward < a.leave + a.leg_time
            if ((cost < least) | shortcut) & (arrival <= stop.limit) & (onward <= b.latest):
                if delay_weight > 0:
                    delay = a.delay + max(0.0, arrival - stop.due) + delay_from(plan, a.next, onward)
                    cost += delay_weight * (delay - route.delay)
                if cost < least and uniform(plan) >= blink:
                    best, least = b.prev, cost
    plan.scored += scored
    plan.work += scored + 2 * plan.target_count + 10
    return best, least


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
    a, b, stop = plan.visits[before], plan.visits[after], plan.stops[customer]
    arrival = a.leave + travel(plan, a.row, customer)
    onward = max(arrival, stop.ready) + stop.service + travel(plan, customer, b.row)
    return arrival <= stop.limit and onward <= b.latest


@inline
def has_room(plan: Plan, route: int, customer: int) -> bool:
    return plan.routes[route].load + plan.stops[customer].demand <= plan.capacity


@kernel
def any_position(plan: Plan, customer: int, at_random: bool) -> int:
    """The first feasible position, or one drawn evenly from all."""
    chosen = seen = 0
    for index in range(plan.target_count):
        route = plan.targets[index]
        if has_room(plan, route, customer):
            node = head(plan, route)
            plan.work += plan.routes[route].size + 1
            for _ in range(plan.routes[route].size + 1):
                if fits_between(plan, customer, node, plan.visits[node].next):
                    if not at_random:
                        return node
                    seen += 1
                    if below(plan, seen) == 0:
                        chosen = node
                node = plan.visits[node].next
    return chosen


@kernel
def insert_loose(plan: Plan, barred: int, may_open: bool) -> bool:
    """Puts each loose customer at its best position in a free route other than `barred`. False if one has none.

    With `may_open`, a customer that fits nowhere gets a route of its own.
    """
    target_free_routes(plan, barred)
    for index in range(plan.loose_count):
        customer = plan.loose[index]
        position, _ = best_position(plan, customer, 0.0)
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
