"""Giant tours, in which kernels store plans.

Each route is a mark, followed by its customers' rows. The mark is the number of rows plus the route's type of vehicle.
Zeros fill the rest, and there is at least one. In a result's giant tours, the marks have become zeros too.
"""

from collections.abc import Sequence
from itertools import count

import numpy as np

from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front, Routes, by_vehicle
from momgrasp.engine.solution.edit import clear, commit, refresh, spare_route
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.records import State
from momgrasp.engine.solution.routes import head, link, spend, tail


def new_tours(problem: Problem, number: int) -> np.ndarray:
    """Room for some giant tours."""
    return np.zeros((number, problem.customers + min(problem.vehicles, problem.customers) + 1), np.uint16)


def count_routes(problem: Problem, tours: np.ndarray) -> np.ndarray:
    """The number of routes in a tour, or in each of several."""
    return (tours >= len(problem.demand)).sum(axis=-1)


def routes_of(problem: Problem, tour: np.ndarray) -> Routes:
    """A tour as lists. In a fleet, the routes of each type go to its first vehicles."""
    rows = len(problem.demand)
    unused = [count(first) for first in problem.first_vehicles]
    routes: Routes = []
    vehicles = []
    for item in tour[tour > 0].tolist():
        if item >= rows:
            routes.append([])
            vehicles.append(next(unused[item - rows]))
        else:
            routes[-1].append(item)
    return by_vehicle(routes, vehicles)


def tour_of(problem: Problem, routes: Sequence[Sequence[int]]) -> np.ndarray:
    """The inverse of `routes_of`, for routes that the fleet can drive."""
    items = []
    for vehicle, route in enumerate(routes):
        if len(route):
            items += [len(problem.demand) + problem.type_number(vehicle), *route]
    tour = new_tours(problem, 1)[0]
    tour[: len(items)] = items
    return tour


def front_of(problem: Problem, points: np.ndarray, tours: np.ndarray) -> Front:
    """Some stored plans as a result holds them."""
    if problem.names_vehicles:
        return Front.from_routes(points, [routes_of(problem, tour) for tour in tours], fleet=True)
    length = np.flatnonzero(tours.any(axis=0)).max(initial=0) + 1
    items = tours[:, 1:length].astype(np.int32)
    return Front(points, np.where(items < len(problem.demand), items, 0))


@inline
def holds_customer(state: State, tour: np.ndarray, place: int) -> bool:
    return 0 < tour[place] < state.problem.rows


@inline
def type_in(state: State, tour: np.ndarray, start: int) -> int:
    """The type of vehicle of the route whose mark is at a place in a tour."""
    return tour[start] - state.problem.rows


@entry_point
def load_tour(state: State, tour: np.ndarray) -> None:
    """Makes a giant tour the committed plan, and measures it."""
    clear(state)
    start = 0
    while tour[start]:
        start = copy_route(state, tour, start)
    state.search.max_routes = max(state.search.max_routes, state.plan.used)  # A user's plan may be over the limit.
    commit(state)
    measure(state)


@kernel
def copy_route(state: State, tour: np.ndarray, start: int) -> int:
    """Adds the route whose mark is at a place in a tour. Returns the place after it."""
    route = spare_route(state, type_in(state, tour, start))
    node = head(state, route)
    place = start + 1
    while holds_customer(state, tour, place):
        link(state, node, tour[place])
        node = tour[place]
        place += 1
    link(state, node, tail(state, route))
    refresh(state, head(state, route), tail(state, route))
    return place


@entry_point
def store_tour(state: State, tour: np.ndarray) -> None:
    """Writes the working plan as a giant tour."""
    plan = state.plan
    place = 0
    for route in range(plan.span):
        if plan.routes[route].size:
            node = head(state, route)
            for _ in range(plan.routes[route].size + 1):
                tour[place] = plan.visits[node].stop  # The head's stop is the mark.
                node = plan.visits[node].next
                place += 1
    for rest in range(place, len(tour)):
        tour[rest] = 0
    spend(state, place)
