"""Recombination: route-based crossover, and the exchange of some neighbouring routes for those of another plan."""

import numpy as np

from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.operators.construction import append_unassigned, commit_if_feasible
from momgrasp.engine.operators.recreate import gather_unassigned, insert_unassigned
from momgrasp.engine.solution.edit import clear, clear_route, remove
from momgrasp.engine.solution.giant_tour import copy_route, load_tour, rows_in, type_in
from momgrasp.engine.solution.insertion import weigh_only
from momgrasp.engine.solution.objective_ids import DISTANCE
from momgrasp.engine.solution.rng import random_below, shuffle_unassigned, uniform
from momgrasp.engine.solution.routes import head, is_customer
from momgrasp.engine.solution.state import NO_ROUTE, State
from momgrasp.engine.solution.vehicles import is_available


@entry_point
def cross(state: State, parent: np.ndarray, mate: np.ndarray, append: bool) -> None:
    """Makes the working plan a child of two tours, or the parent itself where the child does not fit the fleet.

    The child has each of the parent's routes with probability 1/2, and the mate's routes that share no customer
    with those. The other customers go in random order to their cheapest positions, or with `append` to the ends of
    routes.
    """
    clear(state)
    _inherit(state, parent, 0.5)
    _inherit(state, mate, 1.0)
    gather_unassigned(state)
    shuffle_unassigned(state)
    weigh_only(state, DISTANCE)
    if state.optional:
        _keep_to_stops_of(state, parent)
    routed = append_unassigned(state) if append else insert_unassigned(state, NO_ROUTE, True)
    if not (routed and commit_if_feasible(state)):
        load_tour(state, parent)


@kernel
def _keep_to_stops_of(state: State, parent: np.ndarray) -> None:
    """A child serves the optional stops of its first parent where it can, and leaves out the others."""
    mark_starts(state, parent)
    count, state.optimism, state.reluctance = 0, np.inf, 0.0
    for index in range(state.unassigned_count):
        customer = state.unassigned[count] = state.unassigned[index]
        count += state.marks[customer] >= 0 or state.priorities[customer] > 0
    state.unassigned_count = count


@inline
def mark_starts(state: State, tour: np.ndarray) -> None:
    """Marks each customer with where its route starts in a tour, or with -1 if that leaves it out."""
    for customer in range(state.rows if state.optional else 0):
        state.marks[customer] = -1
    start = 0
    for place in range(rows_in(state)):
        state.marks[tour[place]] = start
        if not tour[place]:
            start = place + 1


@kernel
def _inherit(state: State, tour: np.ndarray, probability: float) -> None:
    start = 0
    while tour[start]:
        end, disjoint = start, True
        while tour[end]:
            disjoint &= state.visits[tour[end]].route == NO_ROUTE
            end += 1
        free = state.used < state.slots and is_available(state, type_in(state, tour, start))
        if disjoint and free and uniform(state) < probability:
            copy_route(state, tour, start)
        start = end + 1


MOST_EXCHANGED = 5


@kernel
def exchange_routes(state: State, mate: np.ndarray, seed: int, fleet: int) -> bool:
    """Takes over the mate's routes around a seed customer. A route that thereby loses most customers loses all.

    The displaced customers are left unassigned. False if that changes nothing, or exceeds the fleet.
    """
    mark_starts(state, mate)
    wanted, starts, count = 1 + random_below(state, min(MOST_EXCHANGED, 1 + state.used // 2)), state.targets, 0
    for rank in range(-1, state.neighbour_count):
        start = state.marks[seed if rank < 0 else state.neighbours[seed, rank]]
        if count < wanted and start >= 0 and state.marks[mate[start]] == start:
            starts[count] = start
            count += 1
            while mate[start]:
                state.marks[mate[start]] = -1
                if state.visits[mate[start]].route != NO_ROUTE:
                    remove(state, mate[start], 1)
                start += 1
    state.unassigned_count = 0

    for index in range(state.touched_count):
        route = state.touched[index]
        if 0 < 2 * state.routes[route].size < state.saved_routes[route].size:
            clear_route(state, route)
    if state.used + count > fleet:
        return False
    touched = state.touched_count
    for index in range(count):
        if state.extended and not _free_a_vehicle(state, type_in(state, mate, starts[index]), touched):
            return False
        copy_route(state, mate, starts[index])
    state.work += rows_in(state)
    return True


@inline
def _free_a_vehicle(state: State, kind: int, touched: int) -> bool:
    """If a type has none left, empties the smallest of the first touched routes that has one."""
    best = NO_ROUTE
    for index in range(0 if is_available(state, kind) else touched):
        route = state.routes[state.touched[index]]
        if route.size and route.kind == kind and (best == NO_ROUTE or route.size < state.routes[best].size):
            best = state.touched[index]
    if best != NO_ROUTE:
        clear_route(state, best)
    return is_available(state, kind)


@inline
def has_route(state: State, mate: np.ndarray, start: int) -> bool:
    """Whether the working plan has the route that starts at a place in a mate."""
    route = state.visits[mate[start]].route
    if route == NO_ROUTE or state.routes[route].kind != type_in(state, mate, start):
        return False
    node = state.visits[head(state, route)].next
    while node == mate[start]:
        node, start = state.visits[node].next, start + 1
    return not (mate[start] or is_customer(state, node))


@kernel
def take_component(state: State, mate: np.ndarray, start: int) -> bool:
    """Takes over the mate's route at a place, and the fewest others with it that leave nobody to be reinserted.

    Such a *component* serves the same customers in both plans. The starts must be marked, and its own are unmarked.
    False if it exceeds the fleet.
    """
    starts, count, index = state.targets, 0, 0
    state.unassigned[0], state.unassigned_count = mate[start], 1
    while index < state.unassigned_count:
        place, index = state.marks[state.unassigned[index]], index + 1
        if place >= 0:
            starts[count], count = place, count + 1
            while mate[place]:
                state.marks[mate[place]] = -1
                if state.visits[mate[place]].route != NO_ROUTE:
                    clear_route(state, state.visits[mate[place]].route)
                place += 1
    if state.used + count > state.slots:
        return False
    for index in range(count):
        copy_route(state, mate, starts[index])
    return True
