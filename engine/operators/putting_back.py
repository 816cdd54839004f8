"""Returning unassigned stops to where an earlier plan has them.

No ruin spares the stops that a vehicle has begun. Each repair puts them back first, and a route without them is
infeasible.
"""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.edit import insert, remove, spare_route
from momgrasp.engine.solution.routes import head, tail
from momgrasp.engine.solution.state import NO_ROUTE, State
from momgrasp.engine.solution.vehicles import position_of


@kernel
def put_back(state: State, all_that_fit: bool) -> None:
    """The begun stops and, with `all_that_fit`, each other one at the end of its old route if that stays feasible."""
    wanted = 0
    for index in range(state.unassigned_count):
        customer = state.unassigned[index]
        state.is_listed[customer] = all_that_fit or state.begun_places[customer] > 0
        wanted += state.is_listed[customer]
    for index in range(state.earlier_count if wanted else 0):
        customer = state.earlier_stops[index]
        if state.is_listed[customer] and state.begun_places[customer] > 1:
            before = state.earlier_stops[index - 1]
            if state.visits[before].route != NO_ROUTE:
                insert(state, customer, before)
        elif state.is_listed[customer] and state.owners[customer] < state.type_count:
            _return_to_vehicle(state, customer)
    count = 0
    for index in range(state.unassigned_count):
        state.unassigned[count] = customer = state.unassigned[index]
        state.is_listed[customer] = False
        count += state.visits[customer].route == NO_ROUTE
    state.unassigned_count = count
    state.work += state.earlier_count // 8 if wanted else 0


@inline
def _return_to_vehicle(state: State, customer: int) -> None:
    kind, begun, position = state.owners[customer], state.begun_places[customer] > 0, 0
    for route in range(state.span):
        if state.routes[route].size and state.routes[route].kind == kind:
            position = head(state, route) if begun else state.visits[tail(state, route)].prev
    if not position and state.used < (state.most_routes if begun else state.slots):
        position = position_of(head(state, spare_route(state)), kind)
    if position:
        insert(state, customer, position)
        if not (begun or state.routes[state.visits[customer].route].feasible):
            remove(state, customer, 1)
            state.unassigned_count -= 1  # it is listed already
