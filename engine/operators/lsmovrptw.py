"""LSMOVRPTW's three operators. A customer may return to its own route, or open one if it fits nowhere."""

from momgrasp.engine.chance import below
from momgrasp.engine.insertion import insert_loose
from momgrasp.engine.jit import kernel
from momgrasp.engine.layout import NEVER, NO_ROUTE, Plan
from momgrasp.engine.picking import random_customer, random_route
from momgrasp.engine.schedule import head
from momgrasp.engine.solution import exchange_tails, remove
from momgrasp.engine.splice import cost_with, splice, totals_without


@kernel
def reinsert_one(plan: Plan, route: int) -> bool:
    """A random customer goes to its best position."""
    remove(plan, random_customer(plan, route), 1)
    return insert_loose(plan, NO_ROUTE, True)


@kernel
def reinsert_several(plan: Plan, route: int) -> bool:
    """A random number of the route's customers go, each to its best position."""
    for _ in range(1 + below(plan, plan.routes[route].size)):
        remove(plan, random_customer(plan, route), 1)
    return insert_loose(plan, NO_ROUTE, True)


@kernel
def exchange_best_tails(plan: Plan, route: int) -> bool:
    """The route and a random other exchange their tails, at the best pair of cuts that changes something."""
    other = random_route(plan, route)
    if other == NO_ROUTE:
        return False
    size, other_size = plan.routes[route].size, plan.routes[other].size
    rest = totals_without(plan, route, other)
    best, best_other, least = 0, 0, NEVER
    cut = head(plan, route)
    for place in range(size + 1):
        other_cut, following = head(plan, other), plan.visits[cut].next
        for other_place in range(other_size + 1):
            if plan.visits[other_cut].leave > plan.visits[following].latest:
                break
            other_following = plan.visits[other_cut].next
            if 0 < place + other_place < size + other_size:
                one = splice(plan, cut, 0, 0, other_following)
                two = splice(plan, other_cut, 0, 0, following) if one.feasible else one
                cost = cost_with(plan, rest, one, two) if two.feasible else NEVER
                if cost < least:
                    best, best_other, least = cut, other_cut, cost
            other_cut = other_following
        cut = following
    if best:
        exchange_tails(plan, best, best_other)
    return best != 0
