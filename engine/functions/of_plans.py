"""Compiling users' ruins and moves, which are functions of a whole plan. Each writes its answer as a row of numbers."""

import random
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import errors, types
from numba.extending import intrinsic, overload_method

from momgrasp.engine.functions.arguments import Arguments, loader_of
from momgrasp.engine.functions.compiling import address_of, helper
from momgrasp.engine.functions.layouts import RAISED, TOO_LONG
from momgrasp.engine.model.own_code.data import read_only
from momgrasp.engine.model.own_code.own_operators import OwnOperator, Plan
from momgrasp.engine.model.problem import Problem

_RUIN_RETURNS = "It must return the rows of some customers, as a list or an array of integers"
_MOVE_RETURNS = "It must return a list of pairs, each of a route's number and its new customers, as integers"
_MOVE_RETURNS += ", with those all in arrays or all in lists"


class CompiledOperator(NamedTuple):
    address: int  # This takes the address of the arguments, and the seed.
    arguments: Arguments


def plan_in(view: np.ndarray, problem: Problem, neighbours: np.ndarray) -> tuple[Plan, dict[int, np.ndarray]]:
    """The plan that an array of one PLAN_VIEW holds. Also the cells with the lengths of its arrays, by their ids."""
    length_of = dict.fromkeys(("vehicle_type", "length", "duration", "load", "capacity", "is_free"), "routes")
    length_of |= {"tour": "served", "starts": "start_count"}
    arrays = {name: view[name][0][: view[length][0]] for name, length in length_of.items()}
    arrays |= {name: view[name][0][: len(problem.demand)] for name in ("route_of", "place_of", "start")}
    arrays["is_free"] = arrays["is_free"].view(bool)
    arrays |= {name: getattr(problem, name) for name in ("distance", "time", "demand", "ready", "due", "service")}
    arrays = {name: read_only(array) for name, array in (arrays | {"neighbours": neighbours}).items()}
    plan = Plan(routes=view["routes"].reshape(()), depots=problem.depots, **arrays)  # type: ignore[arg-type]
    return plan, {id(arrays[name]): view[length] for name, length in length_of.items()}


def compile_operator(
    operator: OwnOperator, problem: Problem, view: np.ndarray, neighbours: np.ndarray, answer: np.ndarray
) -> CompiledOperator:
    """An operator that looks at the plan in a view, and writes to `answer`. Its address lives as long as it does."""
    plan, lengths = plan_in(view, problem, neighbours)
    arguments = Arguments((plan, problem.data_named(operator.names_read), answer), lengths)
    wrapper = _wrapper(operator.is_move, operator.takes_data)
    address = address_of(operator, operator.function, wrapper, arguments.type, operator.title, problem)
    return CompiledOperator(address, arguments)


def seed_generators(seed: int) -> None:
    """Seeds what `np.random` and `random` draw from in compiled code. Each thread has its own."""
    _seeder()(seed)


@cache
def _seeder() -> Callable[[int], None]:
    @numba.njit("void(uint32)")
    def seed_both(seed: int) -> None:
        np.random.seed(seed)
        random.seed(seed + 1)

    return seed_both


@cache
def _wrapper(is_move: bool, takes_data: bool) -> Callable[[Any, Any], Callable[[int, int, int], float]]:
    write = _write_routes if is_move else _write_rows
    checked = _checker(is_move)

    def wrap(given: Any, handed: Any) -> Callable[[int, int, int], float]:
        function = given if takes_data else helper(lambda plan, seed, _: given(plan, seed))
        arguments_at = loader_of(handed)

        @helper
        def answer(address: int, seed: int) -> int:
            plan, data, out = arguments_at(address)
            result = function(plan, seed, data)
            return 0 if result is None else write(checked(result), out)

        def call(address: int, seed: int, unused: int) -> float:
            try:
                return answer(address, seed)
            except Exception:  # C has no exceptions. Plain Python finds the cause.
                return RAISED

        return call

    return wrap


@helper
def _write_rows(rows: Any, out: np.ndarray) -> int:
    count = 0
    for row in rows:
        if count == len(out):
            return TOO_LONG
        out[count] = row
        count += 1
    return count


@helper
def _write_routes(routes: Any, out: np.ndarray) -> int:
    """Each route becomes its number, its size, and its customers."""
    count = 0
    for number, rows in routes:
        size = _write_rows(rows, out[count + 2 :]) if count + 2 <= len(out) else TOO_LONG
        if size == TOO_LONG:
            return TOO_LONG
        out[count] = number
        out[count + 1] = size
        count += 2 + size
    return count


def _checker(is_move: bool) -> Any:
    """What refuses, while compiling, a result of the wrong type. It also unwraps one that might have been None."""

    def declare(typing_context: Any, result: Any) -> Any:
        kind = result.type if isinstance(result, types.Optional) else result
        if not (_holds_routes(kind) if is_move else _holds_rows(kind)):
            raise errors.TypingError(f"{_MOVE_RETURNS if is_move else _RUIN_RETURNS}, and not {kind}")

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value = context.cast(builder, arguments[0], result, kind)
            context.nrt.incref(builder, kind, value)
            return value

        return kind(result), generate

    return intrinsic(declare)


def _item_of(kind: Any) -> Any:
    """The type of what a loop over a value yields, or None."""
    is_sequence = isinstance(kind, types.IterableType) and getattr(kind, "ndim", 1) == 1
    return types.unliteral(kind.iterator_type.yield_type) if is_sequence else None


def _holds_rows(kind: Any) -> bool:
    return isinstance(_item_of(kind), types.Integer)


def _holds_routes(kind: Any) -> bool:
    pair = _item_of(kind)
    is_pair = isinstance(pair, types.BaseTuple) and len(pair) == 2
    return is_pair and isinstance(pair[0], types.Integer) and _holds_rows(pair[1])


@overload_method(types.BaseNamedTuple, "route")
def _compiled_route(self: Any, number: Any) -> Any:
    def route(self: Any, number: Any) -> Any:
        if not 0 <= number < self.routes:
            raise IndexError
        return self.tour[self.starts[number] : self.starts[number + 1]]

    return route if self.instance_class is Plan else None
