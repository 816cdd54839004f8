"""The part of a large plan that a burst works on. A sum is improved part by part, and small parts do so sooner."""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.records import NEVER, NO_ROUTE, Record, State
from momgrasp.engine.solution.routes import column_of, distance, is_served

FEWEST_ROUTES = 8  # Long routes change only together with their neighbours.


@kernel
def mark_region(state: State, burst: Record) -> None:
    """Preserves all routes but those nearest to the burst's centre, and lists the customers of the region as seeds."""
    problem = state.problem
    plan = state.plan
    preserved = state.search.preserved
    apart = state.search.keys  # How near each route comes to the centre.
    for route in range(plan.span):
        preserved[route] = True
        apart[route] = NEVER
    for customer in range(problem.depots, problem.rows):
        if is_served(state, customer):
            route = plan.visits[customer].route
            apart[route] = min(apart[route], distance(state, burst.centre, column_of(state, customer)))

    routes = customers = 0
    nearest = _nearest_preserved(state)
    while nearest != NO_ROUTE and (customers < burst.region or routes < FEWEST_ROUTES):
        preserved[nearest] = False
        routes += 1
        customers += plan.routes[nearest].size
        nearest = _nearest_preserved(state)

    reach = NEVER if nearest == NO_ROUTE else apart[nearest]  # Stops that are left out belong to the region up to here.
    burst.seed_count = 0
    for customer in range(problem.depots, problem.rows):
        burst.seeds[burst.seed_count] = customer
        if is_served(state, customer):
            burst.seed_count += not preserved[plan.visits[customer].route]
        else:
            burst.seed_count += distance(state, burst.centre, column_of(state, customer)) <= reach


@inline
def _nearest_preserved(state: State) -> int:
    apart = state.search.keys
    best = NO_ROUTE
    for route in range(state.plan.span):
        if state.search.preserved[route] and (best == NO_ROUTE or apart[route] < apart[best]):
            best = route
    return best
