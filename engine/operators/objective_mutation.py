"""One mutation for each objective: the customers that cost most in it are removed, and reinserted for it."""

from momgrasp.engine.jit import kernel
from momgrasp.engine.operators.construction import commit_if_feasible
from momgrasp.engine.operators.fleet_moves import change_vehicle, draw_optimism, refit, take_up_near
from momgrasp.engine.operators.recreate import insert_unassigned
from momgrasp.engine.solution.edit import clear_route, remove, rollback
from momgrasp.engine.solution.insertion import weigh_only
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.moves import splice
from momgrasp.engine.solution.objective_ids import (
    COST,
    FIRST_FUNCTION,
    OF_COST,
    OF_DELAY,
    OF_DISTANCE,
    OF_FUNCTION,
    OF_WAITING,
    SUM,
    VEHICLES,
)
from momgrasp.engine.solution.rng import random_below, shuffle_unassigned, uniform
from momgrasp.engine.solution.routes import distance, random_stop
from momgrasp.engine.solution.select import extreme_route, random_customer, smallest_route
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, TRIAL, State
from momgrasp.engine.solution.walking import update_amounts, walk

TOURNAMENT = 4  # customers drawn, of which the costliest is removed
OTHER_VEHICLE = 0.15  # the share of mutations that change a route's type, where there are several


@kernel
def mutate_for(state: State, objective: int, most: int) -> None:
    """Moves up to `most` customers, or a whole route for `vehicles`. Where they do not fit, nothing changes."""
    state.moves += 1
    count = 1 + random_below(state, min(most, state.rows - state.depots))
    seed = random_stop(state) if state.extended else 0
    if state.optional:
        take_up_near(state, seed)
    if state.type_count > 1 and state.visits[seed].route != NO_ROUTE and uniform(state) < OTHER_VEHICLE:
        change_vehicle(state, seed)
    elif objective == VEHICLES and state.used:
        route = smallest_route(state)
        clear_route(state, route)
    elif state.combines[objective] == SUM:
        for _ in range(count):
            customer = _costly_customer(state, objective)
            if customer:
                remove(state, customer, 1)
    else:  # the objectives that the extreme routes decide
        for _ in range(count):
            route = extreme_route(state, objective, 1.0 if uniform(state) < 0.75 else -1.0)
            if route != NO_ROUTE:
                remove(state, random_customer(state, route), 1)
    shuffle_unassigned(state)
    weigh_only(state, objective)
    if state.extended:
        draw_optimism(state)
    if objective == COST:
        refit(state)
    if not (insert_unassigned(state, NO_ROUTE, True) and commit_if_feasible(state)):
        rollback(state)
        measure(state)


@kernel
def _costly_customer(state: State, objective: int) -> int:
    worst, most = 0, -NEVER
    for _ in range(TOURNAMENT):
        customer = random_stop(state)
        visit = state.visits[customer]
        if visit.route == NO_ROUTE:
            continue
        before, after = state.visits[visit.prev], state.visits[visit.next]
        measure = state.measures[objective]
        if measure == OF_FUNCTION:
            cost = _saving(state, customer, objective - FIRST_FUNCTION)
        elif measure in (OF_DISTANCE, OF_COST):
            cost = before.leg_distance + visit.leg_distance - distance(state, before.row, after.row)
        elif measure == OF_DELAY:
            cost = after.delay - before.delay
        elif measure == OF_WAITING:
            cost = (visit.leave - visit.busy) - (before.leave - before.busy)
        else:
            cost = visit.leave - state.stops[customer].service - before.leave + visit.leg_time
        if cost > most:
            worst, most = customer, cost
    return worst


@kernel
def _saving(state: State, customer: int, column: int) -> float:
    """How much less a function gives for a customer's route without it."""
    visit = state.visits[customer]
    if not (state.routes[visit.route].feasible and splice(state, visit.prev, 0, 0, visit.next).feasible):
        return 0.0
    update_amounts(state)
    walk(state, TRIAL, visit.prev, 0, 0, visit.next)
    return state.amounts[visit.route, column] - state.counted[TRIAL] * state.amounts[TRIAL, column]
