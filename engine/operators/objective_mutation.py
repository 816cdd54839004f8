"""One mutation for each objective: the customers that cost most in it are removed, and reinserted for it."""

from momgrasp.engine.jit import kernel
from momgrasp.engine.operators.construction import commit_if_feasible
from momgrasp.engine.solution.edit import clear_route, measure, remove, rollback
from momgrasp.engine.solution.insertion import insert_unassigned, weigh_only
from momgrasp.engine.solution.objective_ids import DELAY, DISTANCE, TOTAL_TIME, VEHICLES, WAITING
from momgrasp.engine.solution.rng import random_below, shuffle_unassigned, uniform
from momgrasp.engine.solution.routes import distance
from momgrasp.engine.solution.select import extreme_route, random_customer, smallest_route
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, State

TOURNAMENT = 4  # customers drawn, of which the costliest is removed


@kernel
def mutate_for(state: State, objective: int, most: int) -> None:
    """Moves up to `most` customers, or a whole route for `vehicles`. Where they do not fit, nothing changes."""
    state.moves += 1
    count = 1 + random_below(state, min(most, state.rows - 1))
    if objective == VEHICLES:
        route = smallest_route(state)
        clear_route(state, route)
    elif objective in (DISTANCE, TOTAL_TIME, WAITING, DELAY):
        for _ in range(count):
            customer = _costly_customer(state, objective)
            if customer:
                remove(state, customer, 1)
    else:  # the objectives that the extreme routes decide
        for _ in range(count):
            route = extreme_route(state, objective, 1.0 if uniform(state) < 0.75 else -1.0)
            remove(state, random_customer(state, route), 1)
    shuffle_unassigned(state)
    weigh_only(state, objective)
    if not (insert_unassigned(state, NO_ROUTE, True) and commit_if_feasible(state)):
        rollback(state)
        measure(state)


@kernel
def _costly_customer(state: State, objective: int) -> int:
    worst, most = 0, -NEVER
    for _ in range(TOURNAMENT):
        customer = 1 + random_below(state, state.rows - 1)
        visit = state.visits[customer]
        if visit.route == NO_ROUTE:
            continue
        before, after = state.visits[visit.prev], state.visits[visit.next]
        if objective == DISTANCE:
            cost = before.leg_distance + visit.leg_distance - distance(state, before.row, after.row)
        elif objective == DELAY:
            cost = after.delay - before.delay
        elif objective == WAITING:
            cost = (visit.leave - visit.busy) - (before.leave - before.busy)
        else:
            cost = visit.leave - state.stops[customer].service - before.leave + visit.leg_time
        if cost > most:
            worst, most = customer, cost
    return worst
