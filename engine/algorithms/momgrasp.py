"""MOMGRASP, as in Figures 1 to 3 of Molano, Lagos and Cobos (2022)."""

import numpy as np

from momgrasp.engine.chance import WHEEL, below, credit, spin
from momgrasp.engine.construction import complete_grasp, construct_grasp
from momgrasp.engine.front import Pool, copy_row, dominates, keep_only
from momgrasp.engine.jit import entry
from momgrasp.engine.layout import NO_ROUTE, STEP_WORK, Plan, Record, new_record, record
from momgrasp.engine.objectives import OBJECTIVES
from momgrasp.engine.operators.choice import SET_SIZES, apply_operator, random_operator
from momgrasp.engine.parameters import OPERATOR_SETS, Momgrasp
from momgrasp.engine.picking import is_free, random_route
from momgrasp.engine.run import Run, Steps
from momgrasp.engine.solution import commit, rollback, vacate
from momgrasp.engine.thinning import by_crowding
from momgrasp.engine.tours import load_tour

OPTIMIZER = record(operators=np.int64, adaptive=bool, wheel=WHEEL, best=(float, len(OBJECTIVES)))


def search(run: Run, parameters: Momgrasp) -> Steps:
    """Figure 1. The population is the run's archive, and the driver does line 12."""
    optimizer = new_record(OPTIMIZER)
    optimizer.operators, optimizer.adaptive = OPERATOR_SETS.index(parameters.operators), parameters.adaptive
    optimizer.wheel["arms"] = SET_SIZES[optimizer.operators]

    for _ in range(parameters.population):  # lines 1 to 3
        yield from run.construct(construct_grasp, parameters.pl, parameters.rls)
        yield from single_state_grasp(run, parameters, optimizer)
    keep_only(run.pool, run.members(by_crowding))  # line 4

    while True:  # lines 5 to 11
        select_and_preserve(run.plan, run.pool, parameters.fcr)
        if parameters.rebuild and not rebuild(run.plan, parameters.pl, parameters.rls):
            yield
            continue
        yield from single_state_grasp(run, parameters, optimizer)


def single_state_grasp(run: Run, parameters: Momgrasp, optimizer: Record) -> Steps:
    """Figure 2, lines 3 to 9.

    The local optimizer accepts only dominating neighbours, so line 6 keeps whatever it returns, and the rounds
    join into one descent. For the same reason, offering the plan at each pause changes nothing in the end.
    """
    left = parameters.iterations * parameters.operations
    while left:
        left = local_optimizer(run.plan, optimizer, left)
        run.offer()
        yield


@entry
def local_optimizer(plan: Plan, optimizer: Record, operations: int) -> int:
    """Figure 3. Pauses after a step's work, and returns how many operations are left."""
    pause = plan.work + STEP_WORK
    copy_row(plan.point, optimizer.best, plan.width)
    while operations and plan.work < pause:
        operations -= 1
        operator = spin(plan, optimizer.wheel) if optimizer.adaptive else random_operator(plan, optimizer.operators)
        moved = apply_operator(plan, optimizer.operators, operator, below(plan, plan.width))
        better = moved and dominates(plan.point, optimizer.best, plan.width)
        if better:
            commit(plan)
            copy_row(plan.point, optimizer.best, plan.width)
        else:
            rollback(plan)
        credit(optimizer.wheel, operator, 1.0 if better else 0.0, 1.0)
    copy_row(optimizer.best, plan.point, plan.width)
    return operations


@entry
def select_and_preserve(plan: Plan, population: Pool, fcr: float) -> None:
    """Figure 1, lines 6 to 9: loads a random member, and preserves floor(routes / fcr) of its routes."""
    load_tour(plan, population.tours[population.slots[below(plan, population.size[0])]])
    for _ in range(min(int(plan.used / fcr), plan.used - 1)):
        plan.preserved[random_route(plan, NO_ROUTE)] = True


@entry
def rebuild(plan: Plan, pl: float, rls: int) -> bool:
    """Constructs the customers of the free routes anew. False if they no longer fit the fleet."""
    for route in range(plan.span):
        if is_free(plan, route):
            vacate(plan, route)
    return complete_grasp(plan, pl, rls)
