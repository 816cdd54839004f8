"""Making one move with an operator of one of the paper's sets."""

from collections.abc import Sequence

from momgrasp.engine.jit import entry_point, kernel
from momgrasp.engine.model.own_code.own_operators import OwnOperator, items_of
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.operators.reinsertion import ALL_ROUTES, IF_NEEDED, reinsert, reset_repair, take_up_near
from momgrasp.engine.operators.roulette import ROULETTE, set_up_roulette, spin
from momgrasp.engine.operators.table import apply_move, numbers_in
from momgrasp.engine.solution.costs import weigh_only
from momgrasp.engine.solution.counters import take_evaluation
from momgrasp.engine.solution.edit import commit, keeps_rules, rollback
from momgrasp.engine.solution.measuring import aim, measure
from momgrasp.engine.solution.records import MAX, NO_ROUTE, Record, State, new_record, record
from momgrasp.engine.solution.routes import is_served, spend
from momgrasp.engine.solution.rules.optional_stops import draw_choices
from momgrasp.engine.solution.select import extreme_route, random_customer, random_route, random_stop

OPERATOR_SET = record(
    roulette=ROULETTE,
    starts_at_extreme=bool,  # Whether a move starts from the one route that decides its objective, if there is one.
)


def new_operator_set(problem: Problem, name: str, own: Sequence[OwnOperator] = (), *, adaptive: bool = False) -> Record:
    operators = new_record(OPERATOR_SET)
    set_up_roulette(operators["roulette"], numbers_in(name, problem, own), adaptive=adaptive)
    operators["starts_at_extreme"] = "lsmovrptw" in items_of(name)
    return operators


@kernel
def try_move(state: State, operators: Record, axis: int) -> bool:
    """Applies a random operator, aimed at one of the chosen objectives, and measures the feasible result.

    The caller then commits or rolls back. After False, it must roll back.
    """
    objective = aim(state, axis)
    weigh_only(state, objective)
    return try_move_as_weighted(state, operators, objective)


@kernel
def try_move_as_weighted(state: State, operators: Record, objective: int) -> bool:
    """The same under the present costs. The objective only says which route to start from."""
    spend(state, state.plan.span + 20)
    state.search.moves += 1
    reset_repair(state, ALL_ROUTES, NO_ROUTE, IF_NEEDED)
    if not _takes_up_stops(state):
        if operators.starts_at_extreme and state.goals.objectives[objective].combine == MAX:
            route = extreme_route(state, objective, 1.0)
        else:
            route = random_route(state, NO_ROUTE)
        if route == NO_ROUTE or not apply_move(state, spin(state, operators.roulette), random_customer(state, route)):
            return False
    if not (reinsert(state) and keeps_rules(state) and take_evaluation(state)):
        return False
    measure(state)
    return True


@kernel
def _takes_up_stops(state: State) -> bool:
    """No operator serves a stop that is left out. So a move tries that instead, if a random stop is one of those."""
    if not state.problem.optional.exist:
        return False
    draw_choices(state)
    stop = random_stop(state)
    if is_served(state, stop):
        return False
    take_up_near(state, stop)
    return True


@entry_point
def mutate(state: State, operators: Record, axis: int) -> None:
    """Applies a random operator, and keeps whatever feasible plan it makes. The plan is left measured."""
    if try_move(state, operators, axis):
        commit(state)
    else:
        rollback(state)
        measure(state)
