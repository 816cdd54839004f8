"""Route-based crossover."""

import numpy as np

from momgrasp.engine.chance import shuffle_loose, uniform
from momgrasp.engine.construction import finish
from momgrasp.engine.insertion import aim_at, gather_loose, insert_loose
from momgrasp.engine.jit import entry, kernel
from momgrasp.engine.layout import NO_ROUTE, Plan
from momgrasp.engine.objectives import DISTANCE
from momgrasp.engine.solution import clear
from momgrasp.engine.tours import copy_route, load_tour


@entry
def cross(plan: Plan, parent: np.ndarray, mate: np.ndarray) -> None:
    """Makes the working plan a child of two tours, or the parent itself where the child does not fit the fleet.

    The child has each of the parent's routes with probability 1/2, and the mate's routes that share no customer
    with those. The other customers go to their cheapest positions, in random order.
    """
    clear(plan)
    _inherit(plan, parent, 0.5)
    _inherit(plan, mate, 1.0)
    gather_loose(plan)
    shuffle_loose(plan)
    aim_at(plan, DISTANCE)
    if not (insert_loose(plan, NO_ROUTE, True) and finish(plan)):
        load_tour(plan, parent)


@kernel
def _inherit(plan: Plan, tour: np.ndarray, probability: float) -> None:
    start = 0
    while tour[start]:
        end, disjoint = start, True
        while tour[end]:
            disjoint &= plan.visits[tour[end]].route == NO_ROUTE
            end += 1
        if disjoint and plan.used < plan.slots and uniform(plan) < probability:
            copy_route(plan, tour, start)
        start = end + 1
