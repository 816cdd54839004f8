"""MOMGRASP, as in Figures 1 to 3 of Molano, Lagos and Cobos (2022)."""

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.jit import entry_point, inline
from momgrasp.engine.model.objectives import MOST_OBJECTIVES
from momgrasp.engine.model.parameters import ACCEPTANCES, Momgrasp
from momgrasp.engine.operators.construction import complete_grasp, construct_grasp
from momgrasp.engine.operators.moves import OPERATOR_SET, new_operator_set, try_move
from momgrasp.engine.operators.roulette import credit
from momgrasp.engine.pareto.archive import (
    ParetoArchive,
    copy_row,
    covers,
    dominates,
    is_full,
    keep_only,
    offer,
    random_slot,
)
from momgrasp.engine.pareto.truncation import by_crowding
from momgrasp.engine.solution.counters import note_acceptance
from momgrasp.engine.solution.edit import clear_route, commit, rollback
from momgrasp.engine.solution.giant_tour import load_tour
from momgrasp.engine.solution.records import NO_ROUTE, STEP_WORK, Record, State, new_record, record
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.routes import is_free
from momgrasp.engine.solution.select import random_route

DOMINATING, UNDOMINATED, OPERATION, DESCENT = range(4)  # These are in the order of `parameters.ACCEPTANCES`.

OPTIMIZER = record(
    operators=OPERATOR_SET,
    accept=np.int64,
    offers_neighbours=bool,
    axis=np.int64,  # The objective that is aimed at.
    best=(float, MOST_OBJECTIVES),  # The point of the committed plan.
)


def search(context: Context, parameters: Momgrasp) -> Steps:
    """Figure 1. The population is the run's archive, and the driver does line 12."""
    optimizer = new_record(OPTIMIZER)
    optimizer["operators"] = new_operator_set(
        context.problem, parameters.operators, context.goals.operators, adaptive=parameters.adaptive
    )
    optimizer["accept"] = ACCEPTANCES.index(parameters.accept)
    optimizer["offers_neighbours"] = parameters.offer == "neighbours"
    context.search["most_moved"] = parameters.most_moved
    construction = parameters.pl, parameters.rls, parameters.earliest == "each"

    for _ in range(parameters.population):  # Lines 1 to 3.
        yield from context.construct(construct_grasp, *construction)
        yield from single_state_grasp(context, parameters, optimizer)
    keep_only(context.archive, context.members(by_crowding))  # Line 4.

    while True:  # Lines 5 to 11.
        select_and_preserve(context.state, context.archive, parameters.fcr)
        if parameters.rebuild and not rebuild(context.state, *construction):
            yield
            continue
        yield from single_state_grasp(context, parameters, optimizer)


def single_state_grasp(context: Context, parameters: Momgrasp, optimizer: Record) -> Steps:
    """Figure 2, lines 3 to 9. Line 6 applies the local optimizer's own test, so the rounds join into one descent.

    Where each move dominates, offering the plan at a pause changes nothing in the end. Otherwise that is done only
    while a run would else have no plan.
    """
    if parameters.accept == "descent":
        optimizer["axis"] = context.rng.integers(len(context.objectives))
    left = parameters.iterations * parameters.operations
    while left:
        context.make_room()
        left = local_optimizer(context.state, context.archive, optimizer, left)
        if not left or parameters.accept == "dominating" or not len(context.points):
            context.offer()
        yield


@entry_point
def local_optimizer(state: State, population: ParetoArchive, optimizer: Record, operations: int) -> int:
    """Figure 3. Pauses after a step's work, and returns how many operations are left."""
    width = state.goals.width
    pause = state.search.work + STEP_WORK
    copy_row(state.plan.point, optimizer.best, width)
    while operations and state.search.work < pause and not is_full(population):
        operations -= 1
        if optimizer.accept != DESCENT:
            optimizer.axis = random_below(state, width)
        moved = try_move(state, optimizer.operators, optimizer.axis)
        if moved and optimizer.offers_neighbours:
            offer(population, state)
        better = moved and _is_better(state, optimizer)
        if better:
            note_acceptance(state)
            commit(state)
            copy_row(state.plan.point, optimizer.best, width)
        else:
            rollback(state)
        credit(optimizer.operators.roulette, 1.0 if better else 0.0, 1.0)
    copy_row(optimizer.best, state.plan.point, width)
    return operations


@inline
def _is_better(state: State, optimizer: Record) -> bool:
    """Line 5 says "dominates", the text says "better", and section II.E speaks of one objective."""
    point = state.plan.point
    if optimizer.accept == DOMINATING:
        return dominates(point, optimizer.best, state.goals.width)
    if optimizer.accept == UNDOMINATED:
        return not covers(optimizer.best, point, state.goals.width)
    return point[optimizer.axis] < optimizer.best[optimizer.axis]


@entry_point
def select_and_preserve(state: State, population: ParetoArchive, fcr: float) -> None:
    """Figure 1, lines 6 to 9: loads a random member, and preserves floor(routes / fcr) of its routes."""
    load_tour(state, population.tours[random_slot(population, state)])
    for _ in range(min(int(state.plan.used / fcr), state.plan.used - 1)):
        state.search.preserved[random_route(state, NO_ROUTE)] = True


@entry_point
def rebuild(state: State, pl: float, rls: int, each_earliest: bool) -> bool:
    """Constructs the customers of the free routes anew. False if they no longer fit the fleet."""
    for route in range(state.plan.span):
        if is_free(state, route):
            clear_route(state, route)
    return complete_grasp(state, pl, rls, each_earliest)
