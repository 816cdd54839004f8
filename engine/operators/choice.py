"""The three operator sets, behind one call."""

from momgrasp.engine.chance import below
from momgrasp.engine.insertion import aim_at
from momgrasp.engine.jit import entry, inline, kernel
from momgrasp.engine.layout import NO_ROUTE, Plan
from momgrasp.engine.objectives import MAKESPAN
from momgrasp.engine.operators.lsmovrptw import exchange_best_tails, reinsert_one, reinsert_several
from momgrasp.engine.operators.mmoeasa import BEST, RANDOM, SIMILAR, dissolve_route, move, open_route, split_route, swap
from momgrasp.engine.operators.momgrasp import relocate_one, relocate_run, relocate_several
from momgrasp.engine.picking import extreme_route, random_route
from momgrasp.engine.solution import commit, is_sound, measure, rollback

MOMGRASP, LSMOVRPTW, MMOEASA = range(3)  # in the order of parameters.OPERATOR_SETS
SET_SIZES = (3, 3, 10)


@kernel
def apply_operator(plan: Plan, operators: int, operator: int, axis: int) -> bool:
    """Applies one operator of a set, aimed at one of the chosen objectives, and measures the feasible result.

    The caller then commits or rolls back. After False, it must roll back.
    """
    objective = plan.objectives[axis]
    aim_at(plan, objective)
    plan.work += plan.span + 20
    plan.moves += 1
    if operators == LSMOVRPTW and objective == MAKESPAN:
        route = extreme_route(plan, MAKESPAN, 1.0)
    else:
        route = random_route(plan, NO_ROUTE)

    if operators == MOMGRASP:
        moved = _momgrasp(plan, operator, route)
    elif operators == LSMOVRPTW:
        moved = _lsmovrptw(plan, operator, route)
    else:
        moved = _mmoeasa(plan, operator, route)
    if not (moved and is_sound(plan)):
        return False
    measure(plan)
    return True


@inline
def random_operator(plan: Plan, operators: int) -> int:
    return below(plan, SET_SIZES[operators])


@entry
def mutate(plan: Plan, operators: int, axis: int) -> None:
    """Applies a random operator, and keeps whatever feasible plan it makes. The plan is left measured."""
    if apply_operator(plan, operators, random_operator(plan, operators), axis):
        commit(plan)
    else:
        rollback(plan)
        measure(plan)


@inline
def _momgrasp(plan: Plan, operator: int, route: int) -> bool:
    if operator == 0:
        return relocate_one(plan, route)
    return relocate_several(plan, route) if operator == 1 else relocate_run(plan, route)


@inline
def _lsmovrptw(plan: Plan, operator: int, route: int) -> bool:
    if operator == 0:
        return reinsert_one(plan, route)
    return reinsert_several(plan, route) if operator == 1 else exchange_best_tails(plan, route)


@inline
def _mmoeasa(plan: Plan, operator: int, route: int) -> bool:
    if operator < 4:
        return move(plan, route, operator < 2, BEST if operator % 2 else RANDOM)
    if operator < 7:
        return swap(plan, route, (RANDOM, BEST, SIMILAR)[operator - 4])
    if operator == 7:
        return split_route(plan, route)
    return open_route(plan, route) if operator == 8 else dissolve_route(plan, route)
