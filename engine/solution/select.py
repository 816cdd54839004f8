"""Picking routes and customers of the working plan, and ordering those that are unassigned."""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.custom_objectives import update_custom_amounts
from momgrasp.engine.solution.records import NEVER, NO_ROUTE, OF_LOAD, OF_VEHICLE, State
from momgrasp.engine.solution.rng import random_below, swap
from momgrasp.engine.solution.routes import head, is_free


@inline
def random_stop(state: State) -> int:
    """Any customer, whether it is in a route or not."""
    return state.problem.depots + random_below(state, state.problem.rows - state.problem.depots)


@kernel
def random_route(state: State, barred: int) -> int:
    """A free route other than `barred`, or NO_ROUTE if there is none."""
    routes = state.search.marks
    count = 0
    for route in range(state.plan.span):
        routes[count] = route
        count += is_free(state, route) & (route != barred)
    return routes[random_below(state, count)] if count else NO_ROUTE


@kernel
def smallest_route(state: State) -> int:
    """The free route with the fewest customers."""
    routes = state.plan.routes
    best = random_route(state, NO_ROUTE)
    for route in range(state.plan.span):
        if is_free(state, route) and routes[route].size < routes[best].size:
            best = route
    return best


@kernel
def extreme_route(state: State, objective: int, sign: float) -> int:
    """The free route with the most (sign 1) or the least (sign -1) of what an objective measures."""
    update_custom_amounts(state)
    measure = state.goals.objectives[objective].measure
    if measure == OF_VEHICLE:  # Every route takes one, so the load decides.
        measure = OF_LOAD
    best = NO_ROUTE
    most = -NEVER
    for route in range(state.plan.span):
        amount = sign * state.plan.routes[route].amounts[measure]
        if is_free(state, route) and amount > most:
            best = route
            most = amount
    return best


@kernel
def node_at(state: State, route: int, place: int) -> int:
    """A route's head (place 0), or one of its customers."""
    node = head(state, route)
    for _ in range(place):
        node = state.plan.visits[node].next
    return node


@kernel
def random_customer(state: State, route: int) -> int:
    return node_at(state, route, 1 + random_below(state, state.plan.routes[route].size))


@kernel
def nearest_free(state: State, customer: int) -> int:
    """The customer itself if it is in a free route, or else its nearest neighbour that is. It is 0 if none is."""
    for rank in range(-1, state.problem.neighbour_count):
        candidate = near(state, customer, rank)
        if is_free(state, state.plan.visits[candidate].route):
            return candidate
    return 0


@inline
def near(state: State, customer: int, rank: int) -> int:
    """A customer's neighbour, from rank 0 for the nearest. Rank -1 is the customer itself."""
    return customer if rank < 0 else state.problem.neighbours[customer, rank]


@kernel
def shuffle_unassigned(state: State) -> None:
    for last in range(state.plan.unassigned_count - 1, 0, -1):
        swap(state.plan.unassigned, last, random_below(state, last + 1))


@kernel
def sort_unassigned(state: State) -> None:
    """Sorts the unassigned customers by their `search.keys`. Equal ones keep their order."""
    unassigned = state.plan.unassigned
    keys = state.search.keys
    for index in range(1, state.plan.unassigned_count):
        customer = unassigned[index]
        place = index
        while place > 0 and keys[unassigned[place - 1]] > keys[customer]:
            unassigned[place] = unassigned[place - 1]
            place -= 1
        unassigned[place] = customer
