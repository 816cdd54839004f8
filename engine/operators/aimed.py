"""One mutation for each objective: the customers that cost most in it are removed, and reinserted for it."""

from momgrasp.engine.chance import below, shuffle_loose, uniform
from momgrasp.engine.construction import finish
from momgrasp.engine.insertion import aim_at, insert_loose
from momgrasp.engine.jit import kernel
from momgrasp.engine.layout import NEVER, NO_ROUTE, Plan
from momgrasp.engine.objectives import DELAY, DISTANCE, TOTAL_TIME, VEHICLES, WAITING
from momgrasp.engine.picking import extreme_route, random_customer, smallest_route
from momgrasp.engine.schedule import distance
from momgrasp.engine.solution import measure, remove, rollback, vacate

TOURNAMENT = 4  # customers drawn, of which the costliest is removed


@kernel
def mutate_for(plan: Plan, objective: int, most: int) -> None:
    """Moves up to `most` customers, or a whole route for `vehicles`. Where they do not fit, nothing changes."""
    plan.moves += 1
    count = 1 + below(plan, min(most, plan.rows - 1))
    if objective == VEHICLES:
        route = smallest_route(plan)
        vacate(plan, route)
    elif objective in (DISTANCE, TOTAL_TIME, WAITING, DELAY):
        for _ in range(count):
            customer = _costly_customer(plan, objective)
            if customer:
                remove(plan, customer, 1)
    else:  # the objectives that the extreme routes decide
        for _ in range(count):
            route = extreme_route(plan, objective, 1.0 if uniform(plan) < 0.75 else -1.0)
            remove(plan, random_customer(plan, route), 1)
    shuffle_loose(plan)
    aim_at(plan, objective)
    if not (insert_loose(plan, NO_ROUTE, True) and finish(plan)):
        rollback(plan)
        measure(plan)


@kernel
def _costly_customer(plan: Plan, objective: int) -> int:
    worst, most = 0, -NEVER
    for _ in range(TOURNAMENT):
        customer = 1 + below(plan, plan.rows - 1)
        visit = plan.visits[customer]
        if visit.route == NO_ROUTE:
            continue
        before, after = plan.visits[visit.prev], plan.visits[visit.next]
        if objective == DISTANCE:
            cost = before.leg_distance + visit.leg_distance - distance(plan, before.row, after.row)
        elif objective == DELAY:
            cost = after.delay - before.delay
        elif objective == WAITING:
            cost = (visit.leave - visit.busy) - (before.leave - before.busy)
        else:
            cost = visit.leave - plan.stops[customer].service - before.leave + visit.leg_time
        if cost > most:
            worst, most = customer, cost
    return worst
