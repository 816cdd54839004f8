"""The operators, by name.

An operator is a kernel of the state and a *seed*, which is a customer in a free route. It changes the plan, and returns
whether it found a move. The customers that it leaves unassigned are then reinserted. To add one, give it a row here.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from momgrasp.engine.jit import inline
from momgrasp.engine.model.own_code.own_operators import ALL_RUINS, OPERATOR_SETS, OwnOperator, items_of, name_in
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.operators import lsmovrptw, mmoeasa, momgrasp, own, ruins, vehicle_types
from momgrasp.engine.solution.counters import FIRST_OWN, NO_OPERATOR, UNDRAWN, note_call
from momgrasp.engine.solution.records import State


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
    Operator(ruins.remove_strings, [ALL_RUINS]),
    Operator(ruins.remove_short_strings, [ALL_RUINS]),
    Operator(ruins.cross_tails, [ALL_RUINS]),
    Operator(ruins.remove_at_same_time, [ALL_RUINS]),
    Operator(ruins.refill_other_vehicle, [ALL_RUINS], _vehicles_differ),
]
OPERATORS = {row.kernel.__name__: row for row in _ROWS}


def names_by_number(own_operators: Sequence[OwnOperator]) -> dict[int, str]:
    """The name of each number that kernels call an operator by."""
    names = dict(enumerate([*UNDRAWN, *OPERATORS]))
    for number, operator in enumerate(own_operators, FIRST_OWN):
        names[number] = f"own_{operator.name}" if operator.name in names.values() else operator.name
    return names


def number_of(name: str) -> int:
    """What kernels call a built-in operator."""
    return len(UNDRAWN) + list(OPERATORS).index(name)


def numbers_in(choices: str, problem: Problem, own_operators: Sequence[OwnOperator] = ()) -> list[int]:
    """The operators that a parameter names, by their sets or singly, and that have a meaning for a problem."""
    items = items_of(choices)
    named = (name for name, row in OPERATORS.items() if {name, *row.sets} & set(items))
    numbers = [number_of(name) for name in named if OPERATORS[name].applies_to(problem)]
    own_names = [name_in(item) for item in items if ":" in item]
    return numbers + [FIRST_OWN + place for place, each in enumerate(own_operators) if each.name in own_names]


def _dispatcher(sets: Sequence[str], label: str, otherwise: Callable[..., bool]) -> Callable[[State, int, int], bool]:
    """A kernel of the state, a number and a seed, which applies that operator if it is in one of some sets.

    Kernels cannot hold a list of functions, so this is a chain of tests, which the compiler turns into a jump table.
    """

    def chained(own_number: int, operator: Callable[[State, int], bool], others: Callable[..., bool]) -> Callable:
        def apply(state: State, number: int, seed: int) -> bool:
            return operator(state, seed) if number == own_number else others(state, number, seed)

        apply.__qualname__ = f"{label}_{own_number}"  # Compiled code is linked by name.
        return inline(apply)

    dispatch = otherwise
    for name, row in OPERATORS.items():
        if set(row.sets) & set(sets):
            dispatch = chained(number_of(name), row.kernel, dispatch)
    return dispatch


# There are two, so that an algorithm compiles only the operators that it can draw.
_dispatch_move = _dispatcher(OPERATOR_SETS, "apply_move", own.apply_own_move)
_dispatch_ruin = _dispatcher([ALL_RUINS], "apply_ruin", own.apply_own_ruin)


@inline
def apply_move(state: State, number: int, seed: int) -> bool:
    note_call(state, number)
    return _dispatch_move(state, number, seed)


@inline
def apply_ruin(state: State, number: int, seed: int) -> bool:
    """The number is NO_OPERATOR where none of the chosen ruins has a meaning for the problem."""
    note_call(state, number)
    return number != NO_OPERATOR and _dispatch_ruin(state, number, seed)
