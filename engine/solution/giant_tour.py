"""Giant tours, in which plans are stored: each route's rows, a 0 after each route, and zeros to the end."""

import numpy as np

from momgrasp.engine.jit import entry_point, kernel
from momgrasp.engine.solution.edit import clear, commit, spare_route
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.routes import head, link, refresh, tail
from momgrasp.engine.solution.state import State


def new_tours(state: State, count: int) -> np.ndarray:
    """Room for some giant tours."""
    return np.zeros((count, state.rows + state.most_routes), np.uint16)


def count_routes(tours: np.ndarray) -> np.ndarray:
    """The number of routes in a tour, or in each of several."""
    return ((tours[..., :-1] > 0) & (tours[..., 1:] == 0)).sum(axis=-1)


@entry_point
def load_tour(state: State, tour: np.ndarray) -> None:
    """Makes a giant tour the committed plan, and measures it."""
    clear(state)
    start = 0
    while start < len(tour) and tour[start]:
        start = copy_route(state, tour, start)
    commit(state)
    measure(state)


@kernel
def copy_route(state: State, tour: np.ndarray, start: int) -> int:
    """Adds the route that starts at a place in a tour. Returns where the next one starts."""
    route = spare_route(state)
    node = head(state, route)
    while start < len(tour) and tour[start]:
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
            for _ in range(state.routes[route].size + 1):
                node = state.visits[node].next
                tour[place] = state.visits[node].row
                place += 1
    for rest in range(place, len(tour)):
        tour[rest] = 0
    state.work += place
