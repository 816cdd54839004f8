"""Changing a working plan, undoing the change, measuring it, and turning it to and from a giant tour."""

import numpy as np

from momgrasp.engine.chance import below
from momgrasp.engine.jit import entry, inline, kernel
from momgrasp.engine.layout import NEVER, NO_ROUTE, Plan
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
from momgrasp.engine.schedule import head, is_customer, link, refresh, tail

# Points are rounded to seven decimals. Sums taken in another order then compare equal, and dominance needs no
# tolerance.
PRECISION = 1e7


@kernel
def clear(plan: Plan) -> None:
    """Empties every route, and makes every customer loose."""
    for route in range(plan.span):
        first, last = plan.visits[head(plan, route)], plan.visits[tail(plan, route)]
        first.route, first.leave, first.depart_low, first.depart_high = route, plan.opening, -NEVER, NEVER
        last.latest, last.earliest_end, last.harmless = plan.stops[0].limit, plan.opening, -NEVER
        link(plan, head(plan, route), tail(plan, route))
        refresh(plan, head(plan, route), tail(plan, route))
        plan.preserved[route] = False
    commit(plan)
    for customer in range(1, plan.rows):
        plan.visits[customer].route = NO_ROUTE
        plan.loose[customer - 1] = customer
    plan.loose_count = plan.rows - 1
    plan.span = plan.spare = 0


@kernel
def insert(plan: Plan, customer: int, before: int) -> None:
    """Puts a customer after the node `before`."""
    after = plan.visits[before].next
    link(plan, before, customer)
    link(plan, customer, after)
    refresh(plan, before, after)


@kernel
def remove(plan: Plan, first: int, count: int) -> None:
    """Makes `count` consecutive customers loose. They stay linked to each other."""
    before, node = plan.visits[first].prev, first
    for _ in range(count):
        plan.loose[plan.loose_count] = node
        plan.loose_count += 1
        plan.visits[node].route = NO_ROUTE
        node = plan.visits[node].next
    link(plan, before, node)
    refresh(plan, before, node)


@kernel
def exchange_tails(plan: Plan, one: int, other: int) -> None:
    """What follows the node `one` comes to follow `other`, of another route, and the other way round."""
    one_end, other_end = tail(plan, plan.visits[one].route), tail(plan, plan.visits[other].route)
    one_first, one_last = plan.visits[one].next, plan.visits[one_end].prev
    other_first, other_last = plan.visits[other].next, plan.visits[other_end].prev
    _attach(plan, one, other_first, other_last, one_end)
    _attach(plan, other, one_first, one_last, other_end)


@kernel
def _attach(plan: Plan, before: int, first: int, last: int, end: int) -> None:
    if is_customer(plan, first):
        link(plan, before, first)
        link(plan, last, end)
    else:
        link(plan, before, end)
    refresh(plan, before, end)


@kernel
def is_sound(plan: Plan) -> bool:
    """Whether every changed route is feasible. Even a removal can make one late, where detours are faster."""
    sound = True
    for index in range(plan.touched_count):
        sound &= plan.routes[plan.touched[index]].feasible
    return sound


@kernel
def commit(plan: Plan) -> None:
    """Keeps the changes."""
    _copy_touched(plan, plan.visits, plan.routes, plan.saved_visits, plan.saved_routes)
    plan.saved_used = plan.used


@kernel
def rollback(plan: Plan) -> None:
    """Undoes the changes since the last commit."""
    _copy_touched(plan, plan.saved_visits, plan.saved_routes, plan.visits, plan.routes)
    plan.used = plan.saved_used


@inline
def _copy_touched(
    plan: Plan, visits: np.ndarray, routes: np.ndarray, to_visits: np.ndarray, to_routes: np.ndarray
) -> None:
    for index in range(plan.touched_count):
        route = plan.touched[index]
        plan.is_touched[route] = False
        to_routes[route] = routes[route]
        node = head(plan, route)
        for _ in range(routes[route].size + 2):
            to_visits[node] = visits[node]
            node = visits[node].next
        plan.work += routes[route].size + 2
    plan.touched_count = plan.loose_count = 0


@kernel
def measure(plan: Plan) -> None:
    """Fills in the plan's nine values and its point."""
    time = waiting = length = delay = makespan = longest = heaviest = 0.0
    shortest = lightest = NEVER
    for number in range(plan.span):
        route = plan.routes[number]
        if route.size:
            time += route.duration
            waiting += route.waiting
            length += route.distance
            delay += route.delay
            makespan = max(makespan, route.duration)
            shortest, longest = min(shortest, route.distance), max(longest, route.distance)
            lightest, heaviest = min(lightest, route.load), max(heaviest, route.load)
    mean, squares = time / plan.used, 0.0
    for number in range(plan.span):
        if plan.routes[number].size:
            squares += (plan.routes[number].duration - mean) ** 2

    values = plan.values
    values[TOTAL_TIME], values[WAITING], values[TIME_VARIANCE] = time, waiting, squares / plan.used
    values[VEHICLES], values[DISTANCE], values[MAKESPAN], values[DELAY] = plan.used, length, makespan, delay
    values[DISTANCE_IMBALANCE], values[LOAD_IMBALANCE] = longest - shortest, heaviest - lightest
    for axis in range(plan.width):
        plan.point[axis] = np.rint(values[plan.objectives[axis]] * PRECISION) / PRECISION
    plan.work += plan.span + 10


@entry
def load_tour(plan: Plan, tour: np.ndarray) -> None:
    """Makes a giant tour the committed plan, and measures it."""
    clear(plan)
    start = 0
    while start < len(tour) and tour[start]:
        start = copy_route(plan, tour, start)
    commit(plan)
    measure(plan)


@kernel
def copy_route(plan: Plan, tour: np.ndarray, start: int) -> int:
    """Adds the route that starts at a place in a tour. Returns where the next one starts."""
    route = empty_route(plan)
    node = head(plan, route)
    while start < len(tour) and tour[start]:
        link(plan, node, tour[start])
        node = tour[start]
        start += 1
    link(plan, node, tail(plan, route))
    refresh(plan, head(plan, route), tail(plan, route))
    return start + 1


@entry
def store_tour(plan: Plan, tour: np.ndarray) -> None:
    """Writes the plan as a giant tour, padded with zeros."""
    place = 0
    for route in range(plan.span):
        node = head(plan, route)
        if plan.routes[route].size:
            for _ in range(plan.routes[route].size + 1):
                node = plan.visits[node].next
                tour[place] = plan.visits[node].row
                place += 1
    for rest in range(place, len(tour)):
        tour[rest] = 0
    plan.work += place


@kernel
def empty_route(plan: Plan) -> int:
    """An empty route. There must be a vehicle left."""
    if plan.routes[plan.spare].size:
        plan.spare = 0
        while plan.routes[plan.spare].size:
            plan.spare += 1
    return plan.spare


@inline
def is_free(plan: Plan, route: int) -> bool:
    """Whether operators may take from a route and add to it."""
    return plan.routes[route].size > 0 and not plan.preserved[route]


@kernel
def random_route(plan: Plan, barred: int) -> int:
    """A free route other than `barred`, or NO_ROUTE if there is none."""
    count = 0
    for route in range(plan.span):
        plan.marks[count] = route
        count += is_free(plan, route) and route != barred
    return plan.marks[below(plan, count)] if count else NO_ROUTE


@kernel
def smallest_route(plan: Plan) -> int:
    """The free route with the fewest customers."""
    best = random_route(plan, NO_ROUTE)
    for route in range(plan.span):
        if is_free(plan, route) and plan.routes[route].size < plan.routes[best].size:
            best = route
    return best


@kernel
def extreme_route(plan: Plan, objective: int, sign: float) -> int:
    """The free route with the most (sign 1) or the least (sign -1) of what an objective measures."""
    best, most = NO_ROUTE, -NEVER
    for number in range(plan.span):
        route = plan.routes[number]
        if objective in (DISTANCE, DISTANCE_IMBALANCE):
            amount = route.distance
        elif objective in (LOAD_IMBALANCE, VEHICLES):
            amount = route.load
        elif objective == WAITING:
            amount = route.waiting
        elif objective == DELAY:
            amount = route.delay
        else:
            amount = route.duration
        if is_free(plan, number) and sign * amount > most:
            best, most = number, sign * amount
    return best


@kernel
def node_at(plan: Plan, route: int, place: int) -> int:
    """A route's head (place 0), or one of its customers."""
    node = head(plan, route)
    for _ in range(place):
        node = plan.visits[node].next
    return node


@kernel
def random_customer(plan: Plan, route: int) -> int:
    return node_at(plan, route, 1 + below(plan, plan.routes[route].size))
