"""The three operator sets, behind one call."""

from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.operators.fleet_moves import change_vehicle, draw_optimism, take_up_near
from momgrasp.engine.operators.lsmovrptw import exchange_best_tails, reinsert_one, reinsert_several
from momgrasp.engine.operators.mmoeasa import BEST, RANDOM, SIMILAR, dissolve_route, move, open_route, split_route, swap
from momgrasp.engine.operators.momgrasp import relocate_one, relocate_segment, relocate_several
from momgrasp.engine.operators.recreate import insert_unassigned
from momgrasp.engine.solution.edit import commit, is_feasible, remove, rollback
from momgrasp.engine.solution.insertion import aim, weigh_only
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.objective_ids import MAX
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.routes import random_stop
from momgrasp.engine.solution.select import extreme_route, random_route
from momgrasp.engine.solution.state import NO_ROUTE, State

MOMGRASP, LSMOVRPTW, MMOEASA = range(3)  # in the order of parameters.OPERATOR_SETS
SET_SIZES = (3, 3, 10)


@kernel
def apply_operator(state: State, operators: int, operator: int, axis: int) -> bool:
    """Applies one operator of a set, aimed at one of the chosen objectives, and measures the feasible result.

    The caller then commits or rolls back. After False, it must roll back.
    """
    objective = aim(state, axis)
    weigh_only(state, objective)
    return apply_as_weighted(state, operators, operator, objective)


@kernel
def apply_as_weighted(state: State, operators: int, operator: int, objective: int) -> bool:
    """The same under the state's own weights. Where one route decides `objective`, LSMOVRPTW starts from that."""
    state.work += state.span + 20
    state.moves += 1
    if operators == LSMOVRPTW and state.combines[objective] == MAX:
        route = extreme_route(state, objective, 1.0)
    else:
        route = random_route(state, NO_ROUTE)

    if state.extended and (operator == 2 or route == NO_ROUTE):  # the third of each set knows no vehicles
        moved = _for_fleet(state)
    elif operators == MOMGRASP:
        moved = _momgrasp(state, operator, route)
    elif operators == LSMOVRPTW:
        moved = _lsmovrptw(state, operator, route)
    else:
        moved = _mmoeasa(state, operator, route)
    if not (moved and is_feasible(state)):
        return False
    measure(state)
    return True


@kernel
def _for_fleet(state: State) -> bool:
    """Takes up some stops that were left out, or gives a random stop's route another vehicle, or both."""
    seed = random_stop(state)
    if state.optional:
        take_up_near(state, seed)
        draw_optimism(state)
    if state.visits[seed].route != NO_ROUTE and not change_vehicle(state, seed):
        remove(state, seed, 1)
    return insert_unassigned(state, NO_ROUTE, True)


@inline
def random_operator(state: State, operators: int) -> int:
    return random_below(state, SET_SIZES[operators])


@entry_point
def mutate(state: State, operators: int, axis: int) -> None:
    """Applies a random operator, and keeps whatever feasible plan it makes. The plan is left measured."""
    if apply_operator(state, operators, random_operator(state, operators), axis):
        commit(state)
    else:
        rollback(state)
        measure(state)


@inline
def _momgrasp(state: State, operator: int, route: int) -> bool:
    if operator == 0:
        return relocate_one(state, route)
    return relocate_several(state, route) if operator == 1 else relocate_segment(state, route)


@inline
def _lsmovrptw(state: State, operator: int, route: int) -> bool:
    if operator == 0:
        return reinsert_one(state, route)
    return reinsert_several(state, route) if operator == 1 else exchange_best_tails(state, route)


@inline
def _mmoeasa(state: State, operator: int, route: int) -> bool:
    if operator < 4:
        return move(state, route, operator < 2, BEST if operator % 2 else RANDOM)
    if operator < 7:
        return swap(state, route, (RANDOM, BEST, SIMILAR)[operator - 4])
    if operator == 7:
        return split_route(state, route)
    return open_route(state, route) if operator == 8 else dissolve_route(state, route)
