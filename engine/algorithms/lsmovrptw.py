"""LSMOVRPTW (Zhou and Wang, 2015): one local search for each objective, from random members of a box archive."""

import math

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.jit import entry_point, kernel
from momgrasp.engine.model.parameters import OPERATOR_SETS, Lsmovrptw
from momgrasp.engine.operators.construction import construct_by_insertion
from momgrasp.engine.operators.sets import apply_operator, random_operator
from momgrasp.engine.pareto.archive import ParetoArchive, copy_row, is_full
from momgrasp.engine.pareto.epsilon_archive import GRID, offer_to_grid
from momgrasp.engine.solution.edit import clear_route, commit, insert, is_feasible, rollback
from momgrasp.engine.solution.giant_tour import load_tour, new_tours
from momgrasp.engine.solution.insertion import aim, any_position
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.objective_ids import VEHICLES
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.select import smallest_route
from momgrasp.engine.solution.state import STEP_WORK, Record, State, new_record, record
from momgrasp.engine.solution.targets import target_free_routes

# `axis` is the objective being searched, `left` its remaining moves, and `value` its value so far.
DESCENT = record(operators=np.int64, depth=np.int64, axis=np.int64, left=np.int64, value=float, grid=GRID)


def search(context: Context, parameters: Lsmovrptw) -> Steps:
    descent, member = new_record(DESCENT), new_tours(context.state, 1)[0]
    descent.operators, descent.depth = OPERATOR_SETS.index(parameters.operators), parameters.depth
    descent.axis = len(context.objectives) - 1
    descent.grid["side"] = math.log1p(parameters.epsilon)
    descent.grid["keeps_incumbent"] = parameters.box_keeps == "incumbent"
    context.state.most_moved = parameters.most_moved
    corners = np.zeros_like(context.archive.points)

    for _ in range(parameters.starts):
        yield from context.construct(construct_by_insertion, parameters.start == "appending")
        corners = _make_room(context, corners)
        offer_to_grid(context.archive, corners, descent.grid, context.state)
        yield
    while True:
        corners = _make_room(context, corners)
        local_searches(context.state, context.archive, corners, descent, member)
        yield


def _make_room(context: Context, corners: np.ndarray) -> np.ndarray:
    """Enlarges a full archive, and returns the corners with a row for each of its slots."""
    context.make_room()
    missing = len(context.archive.slots) - len(corners)
    return np.pad(corners, ((0, missing), (0, 0))) if missing else corners


@entry_point
def local_searches(
    state: State, archive: ParetoArchive, corners: np.ndarray, descent: Record, member: np.ndarray
) -> None:
    """Draws a member, searches from it for each objective in turn, and so on for a step's work."""
    pause = state.work + STEP_WORK
    while state.work < pause and not is_full(archive):
        if descent.left == 0:
            descent.axis = (descent.axis + 1) % state.width
            if descent.axis == 0:
                copy_row(archive.tours[archive.slots[random_below(state, archive.size[0])]], member, len(member))
            load_tour(state, member)
            descent.left, descent.value = descent.depth, state.point[descent.axis]

        if aim(state, descent.axis) == VEHICLES:
            descent.left = 0
            moved = eliminate_route(state)
        else:
            descent.left -= 1
            moved = apply_operator(state, descent.operators, random_operator(state, descent.operators), descent.axis)

        if moved:
            offer_to_grid(archive, corners, descent.grid, state)
        if moved and state.point[descent.axis] < descent.value:
            descent.value = state.point[descent.axis]
            commit(state)
        else:
            rollback(state)


@kernel
def eliminate_route(state: State) -> bool:
    """Moves each customer of the route with the fewest to its first feasible position elsewhere."""
    route = smallest_route(state)
    clear_route(state, route)
    target_free_routes(state, route)
    for index in range(state.unassigned_count):
        position = any_position(state, state.unassigned[index], False)
        if not position:
            return False
        insert(state, state.unassigned[index], position)
    measure(state)
    return is_feasible(state)
