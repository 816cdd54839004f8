"""Giant tours, in which plans are stored: each route's rows, a 0 after each route, and zeros to the end."""

import numpy as np

from momgrasp.engine.jit import entry, kernel
from momgrasp.engine.layout import Plan
from momgrasp.engine.schedule import head, link, refresh, tail
from momgrasp.engine.solution import clear, commit, empty_route, measure


def new_tours(plan: Plan, count: int) -> np.ndarray:
    """Room for some giant tours."""
    return np.zeros((count, plan.rows + plan.slots), np.uint16)


def count_routes(tours: np.ndarray) -> np.ndarray:
    """The number of routes in a tour, or in each of several."""
    return ((tours[..., :-1] > 0) & (tours[..., 1:] == 0)).sum(axis=-1)


@entry
def load_tour(plan: Plan, tour: np.ndarray) -> None:
    """Makes a giant tour the committed plan, and measures it."""
    clear(plan)
    start = 0
    while start < len(tour) and tour[start]:
        start = copy_route(plan, tour, start)
    commit(plan)
    measure(plan)


@kernel
def copy_route(plan: Plan, tour: np.ndarray, start: int) -> int:
    """Adds the route that starts at a place in a tour. Returns where the next one starts."""
    route = empty_route(plan)
    node = head(plan, route)
    while start < len(tour) and tour[start]:
        link(plan, node, tour[start])
        node = tour[start]
        start += 1
    link(plan, node, tail(plan, route))
    refresh(plan, head(plan, route), tail(plan, route))
    return start + 1


@entry
def store_tour(plan: Plan, tour: np.ndarray) -> None:
    """Writes the plan as a giant tour, padded with zeros."""
    place = 0
    for route in range(plan.span):
        node = head(plan, route)
        if plan.routes[route].size:
            for _ in range(plan.routes[route].size + 1):
                node = plan.visits[node].next
                tour[place] = plan.visits[node].row
                place += 1
    for rest in range(place, len(tour)):
        tour[rest] = 0
    plan.work += place
