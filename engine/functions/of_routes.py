"""Compiling objectives and constraints, which are functions of one route, and the functions that combine routes."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.functions.arguments import Arguments, loader_of
from momgrasp.engine.functions.compiling import address_of, helper
from momgrasp.engine.functions.layouts import WALK
from momgrasp.engine.jit import array_at, floats_at
from momgrasp.engine.model.objectives import Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.route import ARRAY_FIELDS, Route

_ROWS, _LEG, _LOAD, _ARRIVAL, _START, _SERVICE, _READY, _DUE, _RELOAD = (WALK.fields[name][1] for name in ARRAY_FIELDS)  # type: ignore[index]


class CompiledObjective(NamedTuple):
    """The addresses are good for as long as the objective lives. One is 0 where kernels do that part themselves."""

    measure: int  # This takes the address of a WALK, its length, and the address of the data.
    combine: int  # This takes the address of the routes' amounts, and their number.
    data: Arguments


def compile_objective(objective: Objective, problem: Problem) -> CompiledObjective:
    data = Arguments(problem.data_named(objective.names_read))
    measure = combine = 0
    if callable(objective.measure):
        wrapper = _with_data if objective.takes_data else _without_data
        measure = address_of(objective, objective.measure, wrapper, data.type, objective.title, problem)
    if callable(objective.combine):
        title = f"the function that combines {objective.name}"
        combine = address_of(objective, objective.combine, _of_amounts, None, title, problem)
    return CompiledObjective(measure, combine, data)


def _without_data(function: Any, data_type: Any) -> Callable[[int, int, int], float]:
    return _with_data(helper(lambda route, _: function(route)), data_type)


def _with_data(function: Any, data_type: Any) -> Callable[[int, int, int], float]:
    data_at = loader_of(data_type)

    def call(walk: int, length: int, data: int) -> float:
        vehicle = floats_at(walk)
        route = Route(
            array_at(walk + _ROWS, length, 0),
            array_at(walk + _LEG, length, 0.0),
            array_at(walk + _LOAD, length, 0.0),
            array_at(walk + _ARRIVAL, length, 0.0),
            array_at(walk + _START, length, 0.0),
            array_at(walk + _SERVICE, length, 0.0),
            array_at(walk + _READY, length, 0.0),
            array_at(walk + _DUE, length, 0.0),
            vehicle[0],
            vehicle[1],
            vehicle[2],
            int(vehicle[3]),
            array_at(walk + _RELOAD, length, 0),
        )
        try:
            return function(route, data_at(data))
        except Exception:  # C has no exceptions. Plain Python finds the cause.
            return math.nan

    return call


def _of_amounts(function: Any, _: None) -> Callable[[int, int, int], float]:
    def call(amounts: int, count: int, unused: int) -> float:
        try:
            return function(_sorted(array_at(amounts, count, 0.0)))
        except Exception:
            return math.nan

    return call


@helper
def _sorted(amounts: np.ndarray) -> np.ndarray:
    """A sorted copy, by Shell's method. numba's own sort takes seconds to compile, which each worker would pay."""
    ordered = np.empty(len(amounts))
    for index, amount in enumerate(amounts):
        ordered[index] = amount
    for gap in (701, 301, 132, 57, 23, 10, 4, 1):
        for index in range(gap, len(ordered)):
            amount = ordered[index]
            place = index
            while place >= gap and ordered[place - gap] > amount:
                ordered[place] = ordered[place - gap]
                place -= gap
            ordered[place] = amount
    return ordered
