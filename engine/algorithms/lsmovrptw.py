"""LSMOVRPTW (Zhou and Wang, 2015): one local search for each objective, from random members of a box archive."""

import math

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.jit import entry_point, kernel
from momgrasp.engine.model.parameters import Lsmovrptw
from momgrasp.engine.operators.construction import construct_by_insertion
from momgrasp.engine.operators.moves import OPERATOR_SET, new_operator_set, try_move
from momgrasp.engine.operators.reinsertion import FIRST_FEASIBLE, NEVER_OPEN, OTHER_ROUTES, reinsert, reset_repair
from momgrasp.engine.pareto.archive import ParetoArchive, copy_row, is_full, random_slot
from momgrasp.engine.pareto.epsilon_archive import GRID, offer_to_grid
from momgrasp.engine.solution.costs import weigh_distance
from momgrasp.engine.solution.counters import ELIMINATE_ROUTE, note_acceptance, note_call, take_evaluation
from momgrasp.engine.solution.edit import clear_route, commit, keeps_rules, rollback
from momgrasp.engine.solution.giant_tour import load_tour, new_tours
from momgrasp.engine.solution.measuring import aim, measure
from momgrasp.engine.solution.records import OF_VEHICLE, STEP_WORK, Record, State, new_record, record
from momgrasp.engine.solution.select import smallest_route

DESCENT = record(
    operators=OPERATOR_SET,
    depth=np.int64,
    axis=np.int64,  # The objective that is being searched.
    left=np.int64,  # The moves that remain for it.
    value=float,  # Its value so far.
    grid=GRID,
)


def search(context: Context, parameters: Lsmovrptw) -> Steps:
    descent = new_record(DESCENT)
    descent["operators"] = new_operator_set(context.problem, parameters.operators, context.goals.operators)
    descent["depth"] = parameters.depth
    descent["axis"] = len(context.objectives) - 1
    descent["grid"]["side"] = math.log1p(parameters.epsilon)
    descent["grid"]["keeps_incumbent"] = parameters.box_keeps == "incumbent"
    context.search["most_moved"] = parameters.most_moved
    member = new_tours(context.problem, 1)[0]
    corners = np.zeros_like(context.archive.points)

    for _ in range(parameters.starts):
        yield from context.construct(construct_by_insertion, parameters.start == "appending")
        corners = _make_room(context, corners)
        offer_to_grid(context.archive, corners, descent["grid"], context.state)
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
    point = state.plan.point
    pause = state.search.work + STEP_WORK
    while state.search.work < pause and not is_full(archive):
        if descent.left == 0:
            descent.axis = (descent.axis + 1) % state.goals.width
            if descent.axis == 0:
                copy_row(archive.tours[random_slot(archive, state)], member, len(member))
            load_tour(state, member)
            descent.left = descent.depth
            descent.value = point[descent.axis]

        if state.goals.objectives[aim(state, descent.axis)].measure == OF_VEHICLE:
            descent.left = 0
            moved = eliminate_route(state)
        else:
            descent.left -= 1
            moved = try_move(state, descent.operators, descent.axis)

        if moved:
            offer_to_grid(archive, corners, descent.grid, state)
        if moved and point[descent.axis] < descent.value:
            descent.value = point[descent.axis]
            note_acceptance(state)
            commit(state)
        else:
            rollback(state)


@kernel
def eliminate_route(state: State) -> bool:
    """Moves each customer of the route with the fewest to its first feasible position elsewhere."""
    note_call(state, ELIMINATE_ROUTE)
    route = smallest_route(state)
    clear_route(state, route)
    weigh_distance(state, 1.0)
    reset_repair(state, OTHER_ROUTES, route, NEVER_OPEN)
    state.search.repair.choice = FIRST_FEASIBLE
    if not (reinsert(state) and keeps_rules(state) and take_evaluation(state)):
        return False
    measure(state)
    return True
