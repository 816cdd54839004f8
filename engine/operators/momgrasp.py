"""MOMGRASP's three operators (section II.E). Each moves customers out of a route, and none opens one."""

from momgrasp.engine.chance import below
from momgrasp.engine.insertion import insert_loose
from momgrasp.engine.jit import kernel
from momgrasp.engine.layout import NEVER, NO_ROUTE, Plan
from momgrasp.engine.picking import is_free, node_at, random_customer
from momgrasp.engine.schedule import head, link, refresh
from momgrasp.engine.solution import remove
from momgrasp.engine.splice import EMPTY, cost_with, splice, totals_without

MOST_MOVED = 5


@kernel
def relocate_one(plan: Plan, route: int) -> bool:
    """Operator 1: a random customer goes to its best position in another route."""
    remove(plan, random_customer(plan, route), 1)
    return insert_loose(plan, route, False)


@kernel
def relocate_several(plan: Plan, route: int) -> bool:
    """Operator 2: one to five random customers go, each to its best position in other routes."""
    for _ in range(1 + below(plan, min(MOST_MOVED, plan.routes[route].size))):
        remove(plan, random_customer(plan, route), 1)
    return insert_loose(plan, route, False)


@kernel
def relocate_run(plan: Plan, route: int) -> bool:
    """Operator 3: one to five consecutive customers go, in order, to their best position in another route."""
    size = plan.routes[route].size
    count = 1 + below(plan, min(MOST_MOVED, size))
    first, load = node_at(plan, route, 1 + below(plan, size - count + 1)), plan.routes[route].load
    remove(plan, first, count)
    before = _best_position_of_run(plan, first, count, load - plan.routes[route].load, route)
    if not before:
        return False
    after = plan.visits[before].next
    link(plan, before, first)
    link(plan, plan.loose[count - 1], after)
    refresh(plan, before, after)
    return True


@kernel
def _best_position_of_run(plan: Plan, first: int, count: int, load: float, barred: int) -> int:
    best, least = 0, NEVER
    others, totalled = totals_without(plan, barred, NO_ROUTE), barred
    for route in range(plan.span):
        if route == barred or not is_free(plan, route) or plan.routes[route].load + load > plan.capacity:
            continue
        node = head(plan, route)
        for _ in range(plan.routes[route].size + 1):
            if plan.visits[node].leave > plan.stops[first].limit:
                break
            outline = splice(plan, node, first, count, plan.visits[node].next)
            if outline.feasible:
                if totalled != route:
                    others, totalled = totals_without(plan, route, NO_ROUTE), route
                cost = cost_with(plan, others, outline, EMPTY)
                if cost < least:
                    best, least = node, cost
            node = plan.visits[node].next
    return best
