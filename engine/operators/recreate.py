"""Putting loose customers back, in one of several orders, each at its best position."""

from momgrasp.engine.chance import below, shuffle_loose, sort_loose
from momgrasp.engine.insertion import add_empty_target, cheapest, list_positions, target_free_routes
from momgrasp.engine.jit import kernel
from momgrasp.engine.layout import NO_ROUTE, Plan
from momgrasp.engine.picking import is_free, node_at
from momgrasp.engine.schedule import distance
from momgrasp.engine.solution import insert

RANDOM, FARTHEST, TIGHTEST, HEAVIEST, EARLIEST, LATEST = range(6)
ORDERS = 6

NEARBY = 24  # neighbours whose routes count as near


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
def recreate(plan: Plan, fleet: int, blink: float, patience: int, nearby: bool) -> bool:
    """Inserts the loose customers, in at most `fleet` routes. Those that fit nowhere stay loose.

    Gives up, and returns False, when they are more than `patience`. From a `blink` of 1 on, positions are random.
    With `nearby`, distant routes are tried only for a customer that fits in no near one.
    """
    left, targeted = 0, -1  # the number of routes when the targets were listed
    for index in range(plan.loose_count):
        customer, count = plan.loose[index], 0
        if nearby:
            _target_nearby_routes(plan, customer)
            add_empty_target(plan, fleet)
            count, targeted = list_positions(plan, customer), -1
        if count <= (plan.used < fleet):
            if targeted != plan.used:
                target_free_routes(plan, NO_ROUTE)
                add_empty_target(plan, fleet)
            count, targeted = list_positions(plan, customer), plan.used
        if count:
            position = cheapest(plan, customer, count, blink)[0] if blink < 1 else 0
            insert(plan, customer, position or plan.positions[below(plan, count)])
        elif left == patience:
            return False
        else:
            plan.loose[left] = customer
            left += 1
    plan.loose_count = left
    return True


@kernel
def scatter(plan: Plan, fleet: int) -> None:
    """Inserts the loose customers anywhere at all.

    Where detours can be faster, a route may be feasible though no part of it is, and only luck can build it.
    """
    for index in range(plan.loose_count):
        target_free_routes(plan, NO_ROUTE)
        add_empty_target(plan, fleet)
        route = plan.targets[below(plan, plan.target_count)]
        insert(plan, plan.loose[index], node_at(plan, route, below(plan, plan.routes[route].size + 1)))
    plan.loose_count = 0


@kernel
def _target_nearby_routes(plan: Plan, customer: int) -> None:
    """The routes of the nearest neighbours, and those last touched, which have gaps."""
    stamp, count = -plan.work, 0  # a mark that no earlier call has left
    for index in range(-min(plan.touched_count, 8), NEARBY):
        if index < 0:
            route = plan.touched[plan.touched_count + index]
        else:
            route = plan.visits[plan.neighbours[customer, index]].route
        if route != NO_ROUTE and plan.marks[route] != stamp and is_free(plan, route):
            plan.marks[route] = stamp
            plan.targets[count] = route
            count += 1
    plan.target_count = count
    plan.work += NEARBY
