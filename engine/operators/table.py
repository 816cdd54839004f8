"""The operators, by name.

An operator is a kernel of the state and a *seed*, which is a customer in a free route. It changes the plan, and returns
whether it found a move. The customers that it leaves unassigned are then reinserted. To add one, give it a row here.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from momgrasp.engine.jit import inline
from momgrasp.engine.model.parameters import OPERATOR_SETS
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.operators import lsmovrptw, mmoeasa, momgrasp, ruins, vehicle_types
from momgrasp.engine.solution.records import State

RUINS = "molns"  # The set from which molns draws its ruins.


class Operator(NamedTuple):
    kernel: Callable[[State, int], bool]
    sets: Sequence[str]
    applies_to: Callable[[Problem], bool] = lambda _: True


def _vehicles_differ(problem: Problem) -> bool:
    return problem.vehicles_differ


_ROWS = [
    Operator(momgrasp.relocate_one, ["momgrasp"]),
    Operator(momgrasp.relocate_several, ["momgrasp"]),
    Operator(momgrasp.relocate_segment, ["momgrasp"]),
    Operator(lsmovrptw.reinsert_one, ["lsmovrptw"]),
    Operator(lsmovrptw.reinsert_several, ["lsmovrptw"]),
    Operator(lsmovrptw.exchange_best_tails, ["lsmovrptw"]),
    Operator(mmoeasa.random_move_within, ["mmoeasa"]),
    Operator(mmoeasa.best_move_within, ["mmoeasa"]),
    Operator(mmoeasa.random_move_between, ["mmoeasa"]),
    Operator(mmoeasa.best_move_between, ["mmoeasa"]),
    Operator(mmoeasa.random_swap, ["mmoeasa"]),
    Operator(mmoeasa.best_swap, ["mmoeasa"]),
    Operator(mmoeasa.swap_similar_windows, ["mmoeasa"]),
    Operator(mmoeasa.split_route, ["mmoeasa"]),
    Operator(mmoeasa.open_route, ["mmoeasa"]),
    Operator(mmoeasa.dissolve_route, ["mmoeasa"]),
    Operator(vehicle_types.change_vehicle, OPERATOR_SETS, _vehicles_differ),
    Operator(ruins.remove_strings, [RUINS]),
    Operator(ruins.remove_short_strings, [RUINS]),
    Operator(ruins.cross_tails, [RUINS]),
    Operator(ruins.remove_at_same_time, [RUINS]),
    Operator(ruins.refill_other_vehicle, [RUINS], _vehicles_differ),
]
OPERATORS = {row.kernel.__name__: row for row in _ROWS}


def number_of(name: str) -> int:
    """What kernels call an operator."""
    return list(OPERATORS).index(name)


def numbers_in(operator_set: str, problem: Problem) -> list[int]:
    """The operators of a set that have a meaning for a problem."""
    return [number_of(name) for name, row in OPERATORS.items() if operator_set in row.sets and row.applies_to(problem)]


def _dispatcher(sets: Sequence[str], label: str) -> Callable[[State, int, int], bool]:
    """A kernel of the state, a number and a seed, which applies that operator if it is in one of some sets.

    Kernels cannot hold a list of functions, so this is a chain of tests, which the compiler turns into a jump table.
    """

    def chained(own_number: int, operator: Callable[[State, int], bool], others: Callable[..., bool]) -> Callable:
        def apply(state: State, number: int, seed: int) -> bool:
            return operator(state, seed) if number == own_number else others(state, number, seed)

        apply.__qualname__ = f"{label}_{own_number}"  # Compiled code is linked by name.
        return inline(apply)

    dispatch = _no_operator
    for number, row in enumerate(OPERATORS.values()):
        if set(row.sets) & set(sets):
            dispatch = chained(number, row.kernel, dispatch)
    return dispatch


@inline
def _no_operator(state: State, number: int, seed: int) -> bool:
    return False


# There are two, so that an algorithm compiles only the operators that it can draw.
apply_move = _dispatcher(OPERATOR_SETS, "apply_move")
apply_ruin = _dispatcher([RUINS], "apply_ruin")
