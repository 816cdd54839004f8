"""Choosing the vehicle of a route, and making a route fit the one that it has."""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.edit import remove, set_type
from momgrasp.engine.solution.records import NEVER, NO_ROUTE, State
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import head, is_available, is_customer, is_free, spend, tail
from momgrasp.engine.solution.rules import shipments, skills
from momgrasp.engine.solution.rules.stages import suits, vehicle_cost
from momgrasp.engine.solution.select import node_at, random_customer, random_stop


@kernel
def random_type(state: State, customer: int) -> int:
    """A type with a vehicle left, and if possible one that may serve a customer."""
    best = 0
    most = -1.0
    for candidate in range(state.problem.type_count):
        merit = uniform(state) + skills.screen(state, customer, candidate) + 2 * is_available(state, candidate)
        if merit > most:
            best = candidate
            most = merit
    return best


@kernel
def change_vehicle(state: State, seed: int) -> bool:
    """Gives the seed's route another type: an unused one, or that of a nearby route, which gets this one's."""
    type_count = state.problem.type_count
    route = state.plan.visits[seed].route
    old = state.plan.routes[route].vehicle_type
    new = (old + 1 + random_below(state, type_count - 1)) % type_count
    if not is_available(state, new) or not random_below(state, 3):
        other = _route_with_type(state, seed if random_below(state, 3) else random_stop(state), new)
        if other != NO_ROUTE:
            set_type(state, other, old)
            eject_until_feasible(state, other)
        elif not is_available(state, new):
            return False
    set_type(state, route, new)
    eject_until_feasible(state, route)
    return True


@inline
def _route_with_type(state: State, customer: int, vehicle_type: int) -> int:
    """The free route of a type that is nearest to a customer, or NO_ROUTE."""
    for rank in range(state.problem.neighbour_count):
        route = state.plan.visits[state.problem.neighbours[customer, rank]].route
        if is_free(state, route) and state.plan.routes[route].vehicle_type == vehicle_type:
            return route
    return NO_ROUTE


@kernel
def eject_until_feasible(state: State, number: int) -> None:
    """Removes the stops that do not belong on a route, then those where it is late, and then a string."""
    visits = state.plan.visits
    route = state.plan.routes[number]
    node = visits[head(state, number)].next
    while not route.keeps_hard_rules and is_customer(state, node):
        customer = node
        node = visits[node].next
        if shipments.is_split(state, customer) or not skills.screen(state, customer, route.vehicle_type):
            remove(state, customer, 1)
    place = visits[random_customer(state, number)].place
    while not route.feasible:
        if visits[tail(state, number)].warp:
            remove(state, _first_late(state, number), 1)
        else:
            remove(state, node_at(state, number, min(place, route.size)), 1)


@inline
def _first_late(state: State, route: int) -> int:
    """The first customer with time warp, or the last one if only the depot is reached too late."""
    visits = state.plan.visits
    node = visits[head(state, route)].next
    while not visits[node].warp and is_customer(state, visits[node].next):
        node = visits[node].next
    return node


@kernel
def take_cheapest_types(state: State) -> None:
    """Gives each changed route the cheapest available type that keeps the same hours, and suits it."""
    types = state.problem.types
    for index in range(state.plan.touched_count):
        number = state.plan.touched[index]
        route = state.plan.routes[number]
        if not (route.size and types[route.vehicle_type].has_peers):
            continue
        best = route.vehicle_type
        least = NEVER
        for candidate in range(state.problem.type_count):
            is_peer = types[candidate].same_hours == types[route.vehicle_type].same_hours
            if candidate == route.vehicle_type or (is_peer and is_available(state, candidate)):
                cost = vehicle_cost(types[candidate], route.distance, route.duration)
                is_cheaper = cost < least or (cost == least and candidate == route.vehicle_type)
                if is_cheaper and suits(state, number, candidate):
                    best = candidate
                    least = cost
        if best != route.vehicle_type:
            set_type(state, number, best)
        spend(state, state.problem.type_count)
