"""LSMOVRPTW (Zhou and Wang, 2015): one local search for each objective, from random members of a box archive."""

import math

import numpy as np

from momgrasp.engine.boxes import BOXES, offer_boxed
from momgrasp.engine.chance import below
from momgrasp.engine.construction import construct_by_insertion
from momgrasp.engine.front import Pool, copy_row, is_full
from momgrasp.engine.insertion import any_position, target_free_routes
from momgrasp.engine.jit import entry, kernel
from momgrasp.engine.layout import STEP_WORK, Plan, Record, new_record, record
from momgrasp.engine.objectives import VEHICLES
from momgrasp.engine.operators.choice import apply_operator, random_operator
from momgrasp.engine.parameters import OPERATOR_SETS, Lsmovrptw
from momgrasp.engine.picking import smallest_route
from momgrasp.engine.run import Run, Steps
from momgrasp.engine.solution import commit, insert, is_sound, measure, rollback, vacate
from momgrasp.engine.tours import load_tour, new_tours

# `axis` is the objective being searched, `left` its remaining moves, and `value` its value so far.
STATE = record(operators=np.int64, depth=np.int64, axis=np.int64, left=np.int64, value=float, boxes=BOXES)


def search(run: Run, parameters: Lsmovrptw) -> Steps:
    state, member = new_record(STATE), new_tours(run.plan, 1)[0]
    state.operators, state.depth = OPERATOR_SETS.index(parameters.operators), parameters.depth
    state.axis = len(run.objectives) - 1
    state.boxes["side"] = math.log1p(parameters.epsilon)
    corners = np.zeros_like(run.pool.points)

    for _ in range(parameters.starts):
        yield from run.construct(construct_by_insertion)
        corners = _make_room(run, corners)
        offer_boxed(run.pool, corners, state.boxes, run.plan)
        yield
    while True:
        corners = _make_room(run, corners)
        local_searches(run.plan, run.pool, corners, state, member)
        yield


def _make_room(run: Run, corners: np.ndarray) -> np.ndarray:
    """Enlarges a full archive, and returns the corners with a row for each of its slots."""
    run.make_room()
    missing = len(run.pool.slots) - len(corners)
    return np.pad(corners, ((0, missing), (0, 0))) if missing else corners


@entry
def local_searches(plan: Plan, pool: Pool, corners: np.ndarray, state: Record, member: np.ndarray) -> None:
    """Draws a member, searches from it for each objective in turn, and so on for a step's work."""
    pause = plan.work + STEP_WORK
    while plan.work < pause and not is_full(pool):
        if state.left == 0:
            state.axis = (state.axis + 1) % plan.width
            if state.axis == 0:
                copy_row(pool.tours[pool.slots[below(plan, pool.size[0])]], member, len(member))
            load_tour(plan, member)
            state.left, state.value = state.depth, plan.point[state.axis]

        if plan.objectives[state.axis] == VEHICLES:
            state.left = 0
            moved = eliminate_route(plan)
        else:
            state.left -= 1
            moved = apply_operator(plan, state.operators, random_operator(plan, state.operators), state.axis)

        if moved:
            offer_boxed(pool, corners, state.boxes, plan)
        if moved and plan.point[state.axis] < state.value:
            state.value = plan.point[state.axis]
            commit(plan)
        else:
            rollback(plan)


@kernel
def eliminate_route(plan: Plan) -> bool:
    """Moves each customer of the route with the fewest to its first feasible position elsewhere."""
    route = smallest_route(plan)
    vacate(plan, route)
    target_free_routes(plan, route)
    for index in range(plan.loose_count):
        position = any_position(plan, plan.loose[index], False)
        if not position:
            return False
        insert(plan, plan.loose[index], position)
    measure(plan)
    return is_sound(plan)
