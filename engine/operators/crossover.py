"""Recombination: route-based crossover, and the exchange of some neighbouring routes for those of another plan."""

import numpy as np

from momgrasp.engine.jit import entry_point, kernel
from momgrasp.engine.operators.construction import commit_if_feasible
from momgrasp.engine.solution.edit import clear, clear_route, remove
from momgrasp.engine.solution.giant_tour import copy_route, load_tour
from momgrasp.engine.solution.insertion import gather_unassigned, insert_unassigned, weigh_only
from momgrasp.engine.solution.objective_ids import DISTANCE
from momgrasp.engine.solution.rng import random_below, shuffle_unassigned, uniform
from momgrasp.engine.solution.state import NO_ROUTE, State


@entry_point
def cross(state: State, parent: np.ndarray, mate: np.ndarray) -> None:
    """Makes the working plan a child of two tours, or the parent itself where the child does not fit the fleet.

    The child has each of the parent's routes with probability 1/2, and the mate's routes that share no customer
    with those. The other customers go to their cheapest positions, in random order.
    """
    clear(state)
    _inherit(state, parent, 0.5)
    _inherit(state, mate, 1.0)
    gather_unassigned(state)
    shuffle_unassigned(state)
    weigh_only(state, DISTANCE)
    if not (insert_unassigned(state, NO_ROUTE, True) and commit_if_feasible(state)):
        load_tour(state, parent)


@kernel
def _inherit(state: State, tour: np.ndarray, probability: float) -> None:
    start = 0
    while tour[start]:
        end, disjoint = start, True
        while tour[end]:
            disjoint &= state.visits[tour[end]].route == NO_ROUTE
            end += 1
        if disjoint and state.used < state.slots and uniform(state) < probability:
            copy_route(state, tour, start)
        start = end + 1


MOST_EXCHANGED = 5


@kernel
def exchange_routes(state: State, mate: np.ndarray, seed: int, fleet: int) -> bool:
    """Takes over the mate's routes around a seed customer. A route that thereby loses most customers loses all.

    The displaced customers are left unassigned. False if that changes nothing, or exceeds the fleet.
    """
    start = 0
    for place in range(len(mate)):  # marks each customer with where its route starts in the mate
        state.marks[mate[place]] = start
        if not mate[place]:
            start = place + 1
    wanted, starts, count = 1 + random_below(state, min(MOST_EXCHANGED, 1 + state.used // 2)), state.targets, 0
    for rank in range(-1, state.neighbour_count):
        start = state.marks[seed if rank < 0 else state.neighbours[seed, rank]]
        if count < wanted and state.visits[mate[start]].route != NO_ROUTE:
            starts[count] = start
            count += 1
            while mate[start]:
                remove(state, mate[start], 1)
                start += 1
    state.unassigned_count = 0

    for index in range(state.touched_count):
        route = state.touched[index]
        if 0 < 2 * state.routes[route].size < state.saved_routes[route].size:
            clear_route(state, route)
    if state.used + count > fleet:
        return False
    for index in range(count):
        copy_route(state, mate, starts[index])
    state.work += len(mate)
    return True
