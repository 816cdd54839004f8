"""Giant tours, in which plans are stored: each route's rows, a 0 after each route, and zeros to the end.

For an extended problem, a second half follows, which has each route's type of vehicle where the first has its start.
"""

from collections.abc import Sequence
from itertools import accumulate, count

import numpy as np

from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Routes, by_vehicle, to_routes
from momgrasp.engine.solution.edit import clear, commit, refresh, set_type, spare_route
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.routes import head, link, tail
from momgrasp.engine.solution.state import State


def new_tours(state: State, number: int) -> np.ndarray:
    """Room for some giant tours."""
    return np.zeros((number, (state["rows"] + state["most_routes"]) * (1 + state["extended"])), np.uint16)


def count_routes(state: State, tours: np.ndarray) -> np.ndarray:
    """The number of routes in a tour, or in each of several."""
    rows = tours[..., : state["rows"] + state["most_routes"]]
    return ((rows[..., :-1] > 0) & (rows[..., 1:] == 0)).sum(axis=-1)


def routes_of(problem: Problem, tour: np.ndarray) -> Routes:
    """A tour as lists. In a fleet, the routes of each type go to its first vehicles."""
    if not problem.extensions:
        return to_routes(tour)
    rows, kinds = np.split(tour, 2)
    routes, free = to_routes(rows), [count(first) for first in problem.first_vehicles]
    starts = [0, *accumulate(len(route) + 1 for route in routes)][:-1]
    return by_vehicle(routes, [next(free[kinds[start]]) for start in starts])


def tour_of(state: State, problem: Problem, routes: Sequence[Sequence[int]]) -> np.ndarray:
    """The inverse of `routes_of`, for routes that the fleet can drive."""
    tour, start = new_tours(state, 1)[0], 0
    for vehicle, route in enumerate(routes):
        if len(route):
            tour[start : start + len(route)] = route
            if problem.extensions:
                tour[len(tour) // 2 + start] = problem.type_number(vehicle)
            start += len(route) + 1
    return tour


@inline
def rows_in(state: State) -> int:
    """The length of the part of a tour that holds rows."""
    return state.rows + state.most_routes


@inline
def type_in(state: State, tour: np.ndarray, start: int) -> int:
    """The type of vehicle of the route that starts at a place in a tour."""
    return int(tour[rows_in(state) + start]) if state.extended else 0


@entry_point
def load_tour(state: State, tour: np.ndarray) -> None:
    """Makes a giant tour the committed plan, and measures it."""
    clear(state)
    start = 0
    while start < rows_in(state) and tour[start]:
        start = copy_route(state, tour, start)
    commit(state)
    measure(state)


@kernel
def copy_route(state: State, tour: np.ndarray, start: int) -> int:
    """Adds the route that starts at a place in a tour. Returns where the next one starts."""
    route = spare_route(state)
    node = head(state, route)
    if state.extended:
        set_type(state, route, type_in(state, tour, start))
    while start < rows_in(state) and tour[start]:
        link(state, node, tour[start])
        node = tour[start]
        start += 1
    link(state, node, tail(state, route))
    refresh(state, head(state, route), tail(state, route))
    return start + 1


@entry_point
def store_tour(state: State, tour: np.ndarray) -> None:
    """Writes the plan as a giant tour, padded with zeros."""
    place = 0
    for route in range(state.span):
        node = head(state, route)
        if state.routes[route].size:
            if state.extended:
                tour[rows_in(state) + place] = state.routes[route].kind
            for _ in range(state.routes[route].size):
                tour[place] = node = state.visits[node].next
                place += 1
            tour[place] = 0
            place += 1
    for rest in range(place, rows_in(state)):
        tour[rest] = 0
    state.work += place
