"""Fitting all customers into a given number of routes (after Christiaens and Vanden Berghe, 2020).

The plan may leave customers unserved. A neighbour is accepted if it leaves out fewer, or ones that have been left
out less often, so the hard customers get their places first.
"""

import numpy as np

from momgrasp.engine.chance import below, uniform
from momgrasp.engine.front import copy_row
from momgrasp.engine.insertion import aim_at
from momgrasp.engine.jit import entry, kernel
from momgrasp.engine.layout import NO_ROUTE, ROWS, STEP_WORK, Plan, Record, record
from momgrasp.engine.objectives import DISTANCE
from momgrasp.engine.operators.recreate import ORDERS, order_loose, recreate, scatter
from momgrasp.engine.operators.ruin import LONGEST_STRING, MEAN_REMOVED, TAILS, remove_nearby_strings, ruin
from momgrasp.engine.picking import smallest_route
from momgrasp.engine.solution import clear, commit, is_sound, measure, rollback, vacate
from momgrasp.engine.tours import load_tour

SQUEEZE = record(fleet=np.int64, count=np.int64, unserved=(np.int64, ROWS), absences=(np.int64, ROWS))
LARGE = 150  # rows, above which insertion looks at nearby routes first
MOST_RETRIED = 12  # unserved customers tried in one move


@entry
def start_afresh(plan: Plan, squeeze: Record, order: int) -> None:
    """Inserts as many customers as the whole fleet takes, each at its cheapest position."""
    clear(plan)
    aim_at(plan, DISTANCE)
    order_loose(plan, order)
    recreate(plan, plan.slots, 0.0, plan.rows, plan.rows > LARGE)
    if not is_sound(plan):
        clear(plan)
    _start(plan, squeeze, plan.slots)


@entry
def start_with_one_fewer(plan: Plan, squeeze: Record, tour: np.ndarray) -> None:
    """Leaves the customers of a tour's smallest route unserved."""
    load_tour(plan, tour)
    route = smallest_route(plan)
    vacate(plan, route)
    _start(plan, squeeze, plan.used)


@kernel
def _start(plan: Plan, squeeze: Record, fleet: int) -> None:
    squeeze.fleet, squeeze.count = fleet, plan.loose_count
    copy_row(plan.loose, squeeze.unserved, plan.loose_count)
    for customer in range(plan.rows):
        squeeze.absences[customer] = 1
    commit(plan)


@entry
def serve_all(plan: Plan, squeeze: Record) -> bool:
    """Searches for at most a step's work. True when nobody is left out, and the plan is then measured."""
    aim_at(plan, DISTANCE)
    pause = plan.work + STEP_WORK
    while squeeze.count and plan.work < pause:
        _move(plan, squeeze)
        for index in range(squeeze.count):
            squeeze.absences[squeeze.unserved[index]] += 1
        plan.work += 60 + squeeze.count
    if squeeze.count == 0:
        measure(plan)
    return squeeze.count == 0


@kernel
def _move(plan: Plan, squeeze: Record) -> None:
    unserved, retried = squeeze.unserved, min(squeeze.count, MOST_RETRIED)
    waiting = squeeze.count - retried
    for last in range(squeeze.count - 1, waiting - 1, -1):  # draws those to retry, as the last of the list
        other = below(plan, last + 1)
        unserved[last], unserved[other] = unserved[other], unserved[last]

    seed = unserved[waiting] if uniform(plan) < 0.3 else 1 + below(plan, plan.rows - 1)
    ruined, kind = True, uniform(plan)
    if plan.visits[seed].route != NO_ROUTE and kind < 0.15:
        ruined = ruin(plan, TAILS, seed, squeeze.fleet)
    elif kind < 0.99:
        remove_nearby_strings(plan, seed, LONGEST_STRING, MEAN_REMOVED)
    absences = 0
    for index in range(waiting, squeeze.count):
        plan.loose[plan.loose_count] = unserved[index]
        plan.loose_count += 1
        absences += squeeze.absences[unserved[index]]
    order_loose(plan, below(plan, ORDERS))
    if kind > 0.98:
        scatter(plan, squeeze.fleet)

    if ruined and recreate(plan, squeeze.fleet, 0.01, retried + 2, plan.rows > LARGE) and is_sound(plan):
        for index in range(plan.loose_count):
            absences -= squeeze.absences[plan.loose[index]]
        if plan.loose_count < retried or absences >= 0:
            squeeze.count = waiting + plan.loose_count
            copy_row(plan.loose, unserved[waiting:], plan.loose_count)
            commit(plan)
            return
    rollback(plan)
    for index in range(waiting, squeeze.count):
        plan.visits[unserved[index]].route = NO_ROUTE
