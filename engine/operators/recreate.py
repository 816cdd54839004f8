"""Putting loose customers back, in one of several orders, each at its best position."""

from momgrasp.engine.chance import shuffle_loose, sort_loose
from momgrasp.engine.insertion import add_empty_target, best_position, target_free_routes
from momgrasp.engine.jit import kernel
from momgrasp.engine.layout import NO_ROUTE, Plan
from momgrasp.engine.schedule import distance
from momgrasp.engine.solution import insert

RANDOM, FARTHEST, TIGHTEST, HEAVIEST, EARLIEST, LATEST = range(6)
ORDERS = 6

MANY_ROUTES = 12  # above this, only the routes of a customer's nearest neighbours are tried at first
NEARBY = 24


@kernel
def order_loose(plan: Plan, order: int) -> None:
    shuffle_loose(plan)
    if order == RANDOM:
        return
    for index in range(plan.loose_count):
        customer = plan.loose[index]
        stop = plan.stops[customer]
        if order == FARTHEST:
            plan.keys[customer] = -distance(plan, 0, customer)
        elif order == TIGHTEST:
            plan.keys[customer] = stop.due - stop.ready
        elif order == HEAVIEST:
            plan.keys[customer] = -stop.demand
        else:
            plan.keys[customer] = stop.ready if order == EARLIEST else -stop.due
    sort_loose(plan)


@kernel
def recreate(plan: Plan, fleet: int, blink: float, patience: int) -> bool:
    """Inserts the loose customers, in at most `fleet` routes. Those that fit nowhere stay loose.

    Gives up, and returns False, when they are more than `patience`.
    """
    left = 0
    for index in range(plan.loose_count):
        customer, position = plan.loose[index], 0
        if plan.rows > 150 and plan.used > MANY_ROUTES:
            _target_nearby_routes(plan, customer)
            add_empty_target(plan, fleet)
            position, _ = best_position(plan, customer, blink)
        if not position:
            target_free_routes(plan, NO_ROUTE)
            add_empty_target(plan, fleet)
            position, _ = best_position(plan, customer, blink)
        if position:
            insert(plan, customer, position)
        elif left == patience:
            return False
        else:
            plan.loose[left] = customer
            left += 1
    plan.loose_count = left
    return True


@kernel
def _target_nearby_routes(plan: Plan, customer: int) -> None:
    """The routes of the nearest neighbours, and those last touched, which have gaps."""
    stamp, count = -plan.work, 0
    for index in range(-min(plan.touched_count, 8), NEARBY):
        if index < 0:
            route = plan.touched[plan.touched_count + index]
        else:
            route = plan.visits[plan.neighbours[customer, index]].route
        if route != NO_ROUTE and plan.marks[route] != stamp and plan.routes[route].size:
            plan.marks[route] = stamp
            plan.targets[count] = route
            count += 1
    plan.target_count = count
    plan.work += NEARBY
