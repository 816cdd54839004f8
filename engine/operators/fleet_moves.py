"""What only an extended problem lets a move do: change a route's vehicle, and take up stops that were left out."""

import math

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.edit import remove, set_type
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import head, is_customer, tail
from momgrasp.engine.solution.select import is_free, random_customer
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, State
from momgrasp.engine.solution.vehicles import can_take, is_available, price

MOST_TAKEN_UP = 12


@kernel
def random_type(state: State, customer: int) -> int:
    """A type with a vehicle left, and if possible one that may serve a customer."""
    best, most = 0, -1.0
    for kind in range(state.type_count):
        merit = uniform(state) + state.allowed[customer, kind] + 2 * is_available(state, kind)
        if merit > most:
            best, most = kind, merit
    return best


@kernel
def change_vehicle(state: State, customer: int) -> bool:
    """Gives a customer's route another type: a free one, or that of a nearby route, which gets this one's."""
    route = state.visits[customer].route
    old = state.routes[route].kind
    if state.type_count < 2:
        return False
    new, other = (old + 1 + random_below(state, state.type_count - 1)) % state.type_count, NO_ROUTE
    if not is_available(state, new) or uniform(state) < 0.3:
        other = _route_of_type(state, customer, new)
        if other == NO_ROUTE and not is_available(state, new):
            return False
    set_type(state, route, new)
    if other != NO_ROUTE:
        set_type(state, other, old)
        shed(state, other)
    shed(state, route)
    return True


@inline
def _route_of_type(state: State, customer: int, kind: int) -> int:
    for rank in range(state.neighbour_count if uniform(state) < 0.7 else 0):
        route = state.visits[state.neighbours[customer, rank]].route
        if route != NO_ROUTE and is_free(state, route) and state.routes[route].kind == kind:
            return route
    start = random_below(state, state.span)
    for step in range(state.span):
        route = (start + step) % state.span
        if is_free(state, route) and state.routes[route].kind == kind:
            return route
    return NO_ROUTE


@kernel
def shed(state: State, number: int) -> None:
    """Removes the stops that a route's vehicle may not serve, and then others until the route is feasible."""
    route, node = state.routes[number], state.visits[head(state, number)].next
    while state.restricted and is_customer(state, node):
        customer, node = node, state.visits[node].next
        if not state.allowed[customer, route.kind]:
            remove(state, customer, 1)
    node, backward = 0, uniform(state) < 0.5
    while not route.feasible:
        late = state.visits[tail(state, number)].warp > 0
        if not node or not is_customer(state, node):
            node = _first_late(state, number) if late else random_customer(state, number)
        customer, node = node, 0 if late else int(state.visits[node].prev if backward else state.visits[node].next)
        remove(state, customer, 1)


@inline
def _first_late(state: State, route: int) -> int:
    node = state.visits[head(state, route)].next
    while state.visits[node].warp <= 0 and is_customer(state, state.visits[node].next):
        node = state.visits[node].next
    return node


@kernel
def refit(state: State) -> None:
    """Gives each changed route the cheapest free type that keeps the same hours and can take it."""
    for index in range(state.touched_count if state.type_count > 1 else 0):
        number = state.touched[index]
        route = state.routes[number]
        best, least = route.kind, NEVER
        if can_take(state, number, best):
            least = price(state.types[best], route.distance, route.duration)
        for kind in range(state.type_count if route.size else 0):
            vehicle = state.types[kind]
            if vehicle.timing == state.types[route.kind].timing and is_available(state, kind):
                cost = price(vehicle, route.distance, route.duration)
                if cost < least and can_take(state, number, kind):
                    best, least = kind, cost
        if best != route.kind:
            set_type(state, number, best)
        state.work += state.type_count


@kernel
def take_up_near(state: State, seed: int) -> None:
    """Lists as unassigned some optional stops near a seed that the plan leaves out. Call it before removing any."""
    wanted = 1 + random_below(state, MOST_TAKEN_UP)
    for rank in range(-1, state.neighbour_count):
        customer = seed if rank < 0 else state.neighbours[seed, rank]
        if state.visits[customer].route == NO_ROUTE and state.may_skip[customer] and (rank < 0 or uniform(state) < 0.7):
            state.unassigned[state.unassigned_count] = customer
            state.unassigned_count += 1
            wanted -= 1
            if not wanted:
                break
    state.work += state.neighbour_count // 4


@inline
def draw_optimism(state: State) -> None:
    """Stops that pay only together are never taken up one by one, so some moves overrate each, and a few underrate."""
    draw = uniform(state)
    state.optimism = 1.0 if draw < 0.3 else math.exp(2 * uniform(state) - 0.4) if draw < 0.92 else math.inf
    if draw > 0.98:
        state.optimism = 0.0
    if state.limited and state.total_priority:
        state.reluctance = max(0.0, 1.5 * uniform(state) - 0.5) ** 2
