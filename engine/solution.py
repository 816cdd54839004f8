"""Changing a working plan, and then measuring and keeping the change, or undoing it."""

import numpy as np

from momgrasp.engine.jit import inline, kernel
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


@inline
def vacate(plan: Plan, route: int) -> None:
    """Makes all of a route's customers loose."""
    remove(plan, plan.visits[head(plan, route)].next, plan.routes[route].size)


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


@kernel
def empty_route(plan: Plan) -> int:
    """An empty route. There must be a vehicle left."""
    if plan.routes[plan.spare].size:
        plan.spare = 0
        while plan.routes[plan.spare].size:
            plan.spare += 1
    return plan.spare
