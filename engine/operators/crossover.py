"""Recombination: route-based crossover, and the exchange of some neighbouring routes for those of another plan."""

import numpy as np

from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.operators.construction import commit_if_feasible
from momgrasp.engine.operators.reinsertion import (
    ALL_ROUTES,
    FIRST_FEASIBLE,
    IF_NEEDED,
    ROUTE_ENDS,
    list_unserved,
    reinsert,
    reset_repair,
)
from momgrasp.engine.solution.costs import weigh_distance
from momgrasp.engine.solution.counters import CROSSOVER, EXCHANGE_ROUTES, note_call
from momgrasp.engine.solution.edit import clear, clear_route, remove
from momgrasp.engine.solution.giant_tour import copy_route, customer_in, holds_customer, load_tour, type_in
from momgrasp.engine.solution.records import NO_ROUTE, State
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import is_available, is_served, spend
from momgrasp.engine.solution.rules.optional_stops import take_all_that_fit
from momgrasp.engine.solution.select import near, shuffle_unassigned

MOST_EXCHANGED = 5  # A plan takes over up to so many routes of another.
LEFT_OUT = -1  # This marks a customer that a tour does not serve.


@entry_point
def cross(state: State, parent: np.ndarray, mate: np.ndarray, append: bool) -> None:
    """Makes the working plan a child of two tours, or the parent itself where the child does not fit the fleet.

    The child has each of the parent's routes with probability 1/2, and the mate's routes that share no customer
    with those. The other customers go in random order to their cheapest positions, or with `append` to the ends of
    routes.
    """
    clear(state)
    note_call(state, CROSSOVER)
    _inherit(state, parent, 0.5)
    _inherit(state, mate, 1.0)
    list_unserved(state)
    shuffle_unassigned(state)
    if state.problem.optional.exist:
        _keep_to_stops_of(state, parent)
    weigh_distance(state, 1.0)
    reset_repair(state, ROUTE_ENDS if append else ALL_ROUTES, NO_ROUTE, IF_NEEDED)
    if append:
        state.search.repair.choice = FIRST_FEASIBLE
    if not (reinsert(state) and commit_if_feasible(state)):
        load_tour(state, parent)


@kernel
def _inherit(state: State, tour: np.ndarray, probability: float) -> None:
    """Copies each route of a tour with a probability, if it has a vehicle and none of its customers is served yet."""
    start = 0
    while tour[start]:
        end = start + 1
        disjoint = True
        while holds_customer(state, tour, end):
            disjoint &= not is_served(state, customer_in(tour, end))
            end += 1
        has_vehicle = state.plan.used < state.search.max_routes and is_available(state, type_in(state, tour, start))
        if disjoint and has_vehicle and uniform(state) < probability:
            copy_route(state, tour, start)
        start = end


@kernel
def _keep_to_stops_of(state: State, parent: np.ndarray) -> None:
    """A child serves the optional stops of its first parent where it can, and leaves out the others."""
    plan = state.plan
    _mark_starts(state, parent)
    take_all_that_fit(state)
    count = 0
    for index in range(plan.unassigned_count):
        plan.unassigned[count] = customer = plan.unassigned[index]
        count += state.search.marks[customer] != LEFT_OUT or state.problem.optional.priorities[customer] > 0
    plan.unassigned_count = count


@inline
def _mark_starts(state: State, tour: np.ndarray) -> None:
    """Marks each customer with the place where its route starts in a tour."""
    marks = state.search.marks
    for customer in range(state.problem.rows):
        marks[customer] = LEFT_OUT
    start = 0
    for place in range(len(tour)):
        if holds_customer(state, tour, place):
            marks[customer_in(tour, place)] = start
        else:
            start = place
    spend(state, len(tour))


@kernel
def exchange_routes(state: State, mate: np.ndarray, seed: int) -> bool:
    """Takes over the mate's routes around a seed customer. A route that thereby loses most customers loses all.

    The displaced customers are left unassigned. False if the fleet has no vehicles for those routes.
    """
    plan = state.plan
    marks = state.search.marks
    starts = state.search.positions
    note_call(state, EXCHANGE_ROUTES)
    _mark_starts(state, mate)
    wanted = 1 + random_below(state, min(MOST_EXCHANGED, 1 + plan.used // 2))
    count = 0
    for rank in range(-1, state.problem.neighbour_count):
        start = marks[near(state, seed, rank)]
        if count < wanted and start != LEFT_OUT:
            starts[count] = start
            count += 1
            place = start + 1
            while holds_customer(state, mate, place):
                customer = customer_in(mate, place)
                marks[customer] = LEFT_OUT
                if is_served(state, customer):
                    remove(state, customer, 1)
                place += 1
    plan.unassigned_count = 0

    touched_count = plan.touched_count
    for index in range(touched_count):
        route = plan.touched[index]
        if 0 < 2 * plan.routes[route].size < state.committed.routes[route].size:
            clear_route(state, route)
    if plan.used + count > state.search.max_routes:
        return False
    for index in range(count):
        if not _free_a_vehicle(state, type_in(state, mate, starts[index]), touched_count):
            return False
        copy_route(state, mate, starts[index])
    return True


@inline
def _free_a_vehicle(state: State, vehicle_type: int, touched_count: int) -> bool:
    """If a type has no vehicle left, empties the smallest of the first touched routes that has one."""
    if is_available(state, vehicle_type):
        return True
    routes = state.plan.routes
    best = NO_ROUTE
    for index in range(touched_count):
        route = routes[state.plan.touched[index]]
        if route.size and route.vehicle_type == vehicle_type and (best == NO_ROUTE or route.size < routes[best].size):
            best = state.plan.touched[index]
    if best != NO_ROUTE:
        clear_route(state, best)
    return best != NO_ROUTE
