"""Picking a route or a customer of the working plan."""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.objective_ids import (
    FIRST_FUNCTION,
    OF_DELAY,
    OF_DISTANCE,
    OF_DURATION,
    OF_FUNCTION,
    OF_WAITING,
)
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.routes import head
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, State
from momgrasp.engine.solution.walking import update_amounts


@inline
def is_free(state: State, route: int) -> bool:
    """Whether operators may take from a route and add to it."""
    return state.routes[route].size > 0 and not state.preserved[route]


@kernel
def random_route(state: State, barred: int) -> int:
    """A free route other than `barred`, or NO_ROUTE if there is none."""
    count = 0
    for route in range(state.span):
        state.marks[count] = route
        count += is_free(state, route) and route != barred
    return state.marks[random_below(state, count)] if count else NO_ROUTE


@kernel
def smallest_route(state: State) -> int:
    """The free route with the fewest customers."""
    best = random_route(state, NO_ROUTE)
    for route in range(state.span):
        if is_free(state, route) and state.routes[route].size < state.routes[best].size:
            best = route
    return best


@kernel
def extreme_route(state: State, objective: int, sign: float) -> int:
    """The free route with the most (sign 1) or the least (sign -1) of what an objective measures."""
    best, most = NO_ROUTE, -NEVER
    if state.columns:
        update_amounts(state)
    for number in range(state.span):
        amount = sign * _amount(state, number, objective)
        if is_free(state, number) and amount > most:
            best, most = number, amount
    return best


@inline
def _amount(state: State, number: int, objective: int) -> float:
    """Every route takes one vehicle, so for that the load decides."""
    route, measure = state.routes[number], state.measures[objective]
    if measure == OF_FUNCTION:
        return state.amounts[number, objective - FIRST_FUNCTION]
    if measure == OF_DISTANCE:
        return route.distance
    if measure == OF_DURATION:
        return route.duration
    if measure == OF_WAITING:
        return route.waiting
    return route.delay if measure == OF_DELAY else route.load


@kernel
def node_at(state: State, route: int, place: int) -> int:
    """A route's head (place 0), or one of its customers."""
    node = head(state, route)
    for _ in range(place):
        node = state.visits[node].next
    return node


@kernel
def random_customer(state: State, route: int) -> int:
    return node_at(state, route, 1 + random_below(state, state.routes[route].size))
