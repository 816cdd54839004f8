"""MMOEASA's ten operators. A random choice is made among the feasible ones."""

from momgrasp.engine.chance import below, uniform
from momgrasp.engine.insertion import (
    any_position,
    best_position,
    fits_between,
    insert_loose,
    target_free_routes,
    target_route,
)
from momgrasp.engine.jit import kernel
from momgrasp.engine.layout import NEVER, NO_ROUTE, Plan
from momgrasp.engine.picking import is_free, node_at, random_customer
from momgrasp.engine.schedule import head, link, refresh
from momgrasp.engine.solution import empty_route, exchange_tails, insert, remove, vacate
from momgrasp.engine.splice import cost_with, splice, totals_without

RANDOM, BEST, SIMILAR = range(3)


@kernel
def move(plan: Plan, route: int, within: bool, choice: int) -> bool:
    """Four operators: a random customer goes to a RANDOM or the BEST position, within its route or in another."""
    customer = random_customer(plan, route)
    remove(plan, customer, 1)
    if within:
        target_route(plan, route)
    else:
        target_free_routes(plan, route)
    position = best_position(plan, customer) if choice == BEST else any_position(plan, customer, True)
    if position:
        insert(plan, customer, position)
    return position != 0


@kernel
def swap(plan: Plan, route: int, choice: int) -> bool:
    """Three operators: a random customer changes places with one of another route.

    The partner is a RANDOM one, the BEST one, or the one whose window is most SIMILAR.
    """
    customer = random_customer(plan, route)
    mine, stop = plan.visits[customer], plan.stops[customer]
    best, least = 0, NEVER * 4
    others, totalled = totals_without(plan, route, NO_ROUTE), route
    for other in range(plan.span):
        if other == route or not is_free(plan, other):
            continue
        partner = head(plan, other)
        plan.work += plan.routes[other].size
        for _ in range(plan.routes[other].size):
            partner = plan.visits[partner].next
            theirs = plan.visits[partner]
            if not (
                fits_between(plan, partner, mine.prev, mine.next)
                and fits_between(plan, customer, theirs.prev, theirs.next)
            ):
                continue
            one = splice(plan, mine.prev, partner, 1, mine.next)
            two = splice(plan, theirs.prev, customer, 1, theirs.next)
            if not (one.feasible and two.feasible):
                continue
            if choice == BEST:
                if totalled != other:
                    others, totalled = totals_without(plan, route, other), other
                cost = cost_with(plan, others, one, two)
            elif choice == SIMILAR:
                cost = abs(plan.stops[partner].ready - stop.ready) + abs(plan.stops[partner].due - stop.due)
            else:
                cost = uniform(plan)
            if cost < least:
                best, least = partner, cost
    if best:
        before, after = plan.visits[best].prev, plan.visits[best].next
        _place(plan, best, mine.prev, mine.next)
        _place(plan, customer, before, after)
    return best != 0


@kernel
def _place(plan: Plan, customer: int, before: int, after: int) -> None:
    link(plan, before, customer)
    link(plan, customer, after)
    refresh(plan, before, after)


@kernel
def split_route(plan: Plan, route: int) -> bool:
    """The route is cut in two at a random place."""
    size = plan.routes[route].size
    if size < 2 or plan.used == plan.slots:
        return False
    exchange_tails(plan, node_at(plan, route, 1 + below(plan, size - 1)), head(plan, empty_route(plan)))
    return True


@kernel
def open_route(plan: Plan, route: int) -> bool:
    """A random customer gets a route of its own."""
    if plan.routes[route].size < 2 or plan.used == plan.slots:
        return False
    customer = random_customer(plan, route)
    remove(plan, customer, 1)
    insert(plan, customer, head(plan, empty_route(plan)))
    return True


@kernel
def dissolve_route(plan: Plan, route: int) -> bool:
    """Every customer of the route goes to its best position in the others."""
    vacate(plan, route)
    return insert_loose(plan, route, False)
