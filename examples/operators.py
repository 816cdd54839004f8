"""A ruin for molns, which ruin.toml tests, and a move for the paper's algorithms, which move.toml tests."""

import numpy as np

from momgrasp.engine import Plan

MOST_REMOVED = 12


def detour(plan: Plan, customer: int) -> float:
    """How much longer its route is for a customer."""
    route = plan.route(plan.route_of[customer])
    place = plan.place_of[customer]
    before = route[place - 1] if place else 0
    after = route[place + 1] if place + 1 < len(route) else 0
    return plan.distance[before, customer] + plan.distance[customer, after] - plan.distance[before, after]


def costly_neighbours(plan: Plan, seed: int) -> list[int]:
    """Removes the seed, and those of its neighbours that take a longer detour than it does."""
    wanted = np.random.randint(2, MOST_REMOVED + 1)
    least = detour(plan, seed)
    removed = [seed]
    for neighbour in plan.neighbours[seed]:
        if plan.route_of[neighbour] >= 0 and detour(plan, neighbour) >= least:
            removed.append(neighbour)
            if len(removed) == wanted:
                break
    return removed


def reverse_segment(plan: Plan, seed: int) -> list[tuple[int, np.ndarray]] | None:
    """The move 2-opt, which drives the part of a route between the seed and a random customer backward."""
    number = plan.route_of[seed]
    route = plan.route(number)
    other_place = np.random.randint(len(route))
    first = min(plan.place_of[seed], other_place)
    last = max(plan.place_of[seed], other_place)
    if first == last:
        return None
    changed = route.copy()
    for place in range(first, last + 1):
        changed[place] = route[first + last - place]
    return [(number, changed)]
