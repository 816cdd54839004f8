"""Picking a route or a customer of the working plan."""

from momgrasp.engine.chance import below
from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.layout import NEVER, NO_ROUTE, Plan
from momgrasp.engine.objectives import DELAY, DISTANCE, DISTANCE_IMBALANCE, LOAD_IMBALANCE, VEHICLES, WAITING
from momgrasp.engine.schedule import head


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
