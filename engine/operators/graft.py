"""Recombination for large neighbourhood search: some neighbouring routes of another plan replace their rivals."""

import numpy as np

from momgrasp.engine.chance import below
from momgrasp.engine.jit import kernel
from momgrasp.engine.layout import NO_ROUTE, Plan
from momgrasp.engine.solution import remove, vacate
from momgrasp.engine.tours import copy_route

MOST_GRAFTED = 5


@kernel
def graft(plan: Plan, mate: np.ndarray, seed: int, fleet: int) -> bool:
    """Takes over the mate's routes around a seed customer. A route that thereby loses most customers loses all.

    The displaced customers are left loose. False if that changes nothing, or exceeds the fleet.
    """
    start = 0
    for place in range(len(mate)):  # marks each customer with where its route starts in the mate
        plan.marks[mate[place]] = start
        if not mate[place]:
            start = place + 1
    wanted, starts, count = 1 + below(plan, min(MOST_GRAFTED, 1 + plan.used // 2)), plan.targets, 0
    for rank in range(-1, plan.neighbour_count):
        start = plan.marks[seed if rank < 0 else plan.neighbours[seed, rank]]
        if count < wanted and plan.visits[mate[start]].route != NO_ROUTE:
            starts[count] = start
            count += 1
            while mate[start]:
                remove(plan, mate[start], 1)
                start += 1
    plan.loose_count = 0

    for index in range(plan.touched_count):
        route = plan.touched[index]
        if 0 < 2 * plan.routes[route].size < plan.saved_routes[route].size:
            vacate(plan, route)
    if plan.used + count > fleet:
        return False
    for index in range(count):
        copy_route(plan, mate, starts[index])
    plan.work += len(mate)
    return True
