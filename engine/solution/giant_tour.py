"""Giant tours, in which kernels store plans.

Each route is a mark, followed by its customers' rows. The mark is the number of rows plus the route's type of vehicle.
A customer that follows a reload has RELOADED added to its row. Zeros fill the rest, and there is at least one.
In a result's giant tours, the marks have become zeros too, and the reloads are items of their own.
"""

from collections.abc import Sequence
from itertools import count

import numpy as np

from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.model.evaluator.itinerary import trips_of
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front, Routes, by_vehicle
from momgrasp.engine.solution.edit import clear, commit, refresh, spare_route
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.records import State
from momgrasp.engine.solution.routes import head, link, spend, tail

RELOADED = 1 << 15
ROW_BITS = RELOADED - 1


def new_tours(problem: Problem, number: int) -> np.ndarray:
    """Room for some giant tours."""
    return np.zeros((number, problem.customers + min(problem.vehicles, problem.customers) + 1), np.uint16)


def count_routes(problem: Problem, tours: np.ndarray) -> np.ndarray:
    """The number of routes in a tour, or in each of several."""
    return are_marks(problem, tours).sum(axis=-1)


def are_marks(problem: Problem, tours: np.ndarray) -> np.ndarray:
    """Which items of some tours start a route."""
    return tours & ROW_BITS >= len(problem.demand)


def routes_of(problem: Problem, tour: np.ndarray) -> Routes:
    """A tour as lists. In a fleet, the routes of each type go to its first vehicles."""
    rows = len(problem.demand)
    unused = [count(first) for first in problem.first_vehicles]
    routes: Routes = []
    vehicles: list[int] = []
    for item in tour[tour > 0].tolist():
        if item >= RELOADED:
            routes[-1] += [problem.type_of(vehicles[-1]).start, item - RELOADED]
        elif item >= rows:
            routes.append([])
            vehicles.append(next(unused[item - rows]))
        else:
            routes[-1].append(item)
    return by_vehicle(routes, vehicles)


def tour_of(problem: Problem, routes: Sequence[Sequence[int]]) -> np.ndarray:
    """The inverse of `routes_of`, for routes that the fleet can drive."""
    items = []
    for vehicle, route in enumerate(routes):
        if trips := [trip for trip in trips_of(problem, route) if trip]:
            items += [len(problem.demand) + problem.type_number(vehicle), *trips[0]]
            for trip in trips[1:]:
                items += [RELOADED + int(trip[0]), *trip[1:]]
    tour = new_tours(problem, 1)[0]
    tour[: len(items)] = items
    return tour


def front_of(problem: Problem, points: np.ndarray, tours: np.ndarray) -> Front:
    """Some stored plans as a result holds them."""
    if problem.names_vehicles:
        plans = [routes_of(problem, tour) for tour in tours]
        return Front.from_routes(points, plans, fleet=True, depots=problem.depots)
    length = np.flatnonzero(tours.any(axis=0)).max(initial=0) + 1
    items = tours[:, 1:length].astype(np.int32)
    return Front(points, np.where(items < len(problem.demand), items, 0))


@inline
def holds_customer(state: State, tour: np.ndarray, place: int) -> bool:
    return 0 < customer_in(tour, place) < state.problem.rows


@inline
def customer_in(tour: np.ndarray, place: int) -> int:
    return tour[place] & ROW_BITS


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
        link(state, node, customer_in(tour, place))
        node = customer_in(tour, place)
        if state.problem.trips.has_reloads:
            state.plan.in_trip[node].starts_trip = tour[place] >= RELOADED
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
            visit = plan.visits[head(state, route)]
            reloads = False
            for _ in range(plan.routes[route].size + 1):
                tour[place] = visit.stop + RELOADED * reloads  # The head's stop is the mark.
                reloads = visit.onward != visit.next
                visit = plan.visits[visit.next]
                place += 1
    for rest in range(place, len(tour)):
        tour[rest] = 0
    spend(state, place)
