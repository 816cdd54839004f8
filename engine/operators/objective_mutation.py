"""One mutation for each objective: the customers that cost most in it are removed, and reinserted for it."""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.operators.construction import commit_if_feasible
from momgrasp.engine.operators.reinsertion import (
    ALL_ROUTES,
    ANY_FEASIBLE,
    FREELY,
    IF_NEEDED,
    reinsert,
    reset_repair,
    take_up_near,
)
from momgrasp.engine.operators.vehicle_types import change_vehicle, take_cheapest_types
from momgrasp.engine.solution.costs import weigh_only
from momgrasp.engine.solution.counters import MUTATION, note_call
from momgrasp.engine.solution.edit import clear_route, remove, rollback
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.moves.pricing import NO_SPLICE, move_cost, splice
from momgrasp.engine.solution.records import (
    FIRST_CUSTOM,
    NEVER,
    NO_ROUTE,
    OF_COST,
    OF_DELAY,
    OF_DISTANCE,
    OF_VEHICLE,
    OF_WAITING,
    SUM,
    State,
)
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import distance, is_served
from momgrasp.engine.solution.rules.optional_stops import draw_choices
from momgrasp.engine.solution.select import (
    extreme_route,
    random_customer,
    random_stop,
    shuffle_unassigned,
    smallest_route,
)

TOURNAMENT = 4  # So many customers are drawn, and the costliest of them is removed.
FROM_LARGEST = 0.75  # For an objective that the extreme routes decide, this share of the removals is from the largest.
OTHER_VEHICLE = 0.15  # This share of the mutations changes a route's type, where there are several.
AT_RANDOM = 0.05  # This share reinserts at random, since greed alone leaves some plans out of reach.


@kernel
def mutate_for(state: State, objective: int, most: int) -> None:
    """Moves up to `most` customers, or a whole route for `vehicles`. Where they do not fit, nothing changes."""
    problem = state.problem
    state.search.moves += 1
    note_call(state, MUTATION)
    weigh_only(state, objective)
    # Where vehicles differ, an unused one may be the best place even for a customer that fits elsewhere.
    reset_repair(state, ALL_ROUTES, NO_ROUTE, FREELY if problem.type_count > 1 else IF_NEEDED)
    if uniform(state) < AT_RANDOM:
        state.search.repair.choice = ANY_FEASIBLE
        state.search.repair.opening = FREELY
    seed = random_stop(state)
    if problem.optional.exist:
        draw_choices(state)
        take_up_near(state, seed)

    if problem.type_count > 1 and is_served(state, seed) and uniform(state) < OTHER_VEHICLE:
        change_vehicle(state, seed)
    else:
        _remove_costly(state, objective, 1 + random_below(state, min(most, problem.rows - problem.depots)))
    shuffle_unassigned(state)
    if state.goals.objectives[objective].measure == OF_COST:
        take_cheapest_types(state)
    if not (reinsert(state) and commit_if_feasible(state)):
        rollback(state)
        measure(state)


@inline
def _remove_costly(state: State, number: int, count: int) -> None:
    objective = state.goals.objectives[number]
    if objective.measure == OF_VEHICLE:
        if state.plan.used:
            clear_route(state, smallest_route(state))
        return
    for _ in range(count):
        if objective.combine == SUM:
            customer = _costly_customer(state, objective.measure)
        else:
            route = extreme_route(state, number, 1.0 if uniform(state) < FROM_LARGEST else -1.0)
            customer = 0 if route == NO_ROUTE else random_customer(state, route)
        if customer:
            remove(state, customer, 1)


@kernel
def _costly_customer(state: State, measure: int) -> int:
    """The winner of a tournament, or 0 if none of those drawn is in a route."""
    worst = 0
    most = -NEVER
    for _ in range(TOURNAMENT):
        customer = random_stop(state)
        if is_served(state, customer):
            cost = _cost_of_serving(state, customer, measure)
            if cost > most:
                worst = customer
                most = cost
    return worst


@inline
def _cost_of_serving(state: State, customer: int, measure: int) -> float:
    """About what a customer adds to a measure of its route."""
    visit = state.plan.visits[customer]
    before = state.plan.visits[visit.prev]
    after = state.plan.visits[visit.next]
    if measure >= FIRST_CUSTOM:
        return max(0.0, -move_cost(state, splice(state, visit.prev, 0, 0, visit.next), NO_SPLICE, NEVER))
    if measure in (OF_DISTANCE, OF_COST):
        return before.leg_distance + visit.leg_distance - distance(state, before.row, after.location)
    if measure == OF_DELAY:
        return after.delay - before.delay
    if measure == OF_WAITING:
        return (visit.leave - visit.busy) - (before.leave - before.busy)
    return visit.leave - state.problem.stops[customer].service - before.leave + visit.leg_time
