"""Compiles the function of an objective on its own, so that kernels can call it by its address."""

import inspect
import math
import re
import warnings
from collections.abc import Callable
from types import CellType, FunctionType
from typing import Any
from weakref import WeakKeyDictionary

import numba
import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.jit import array_at, floats_at
from momgrasp.engine.model.frozen_values import is_library, names_in
from momgrasp.engine.model.objectives import Objective
from momgrasp.engine.model.route import ARRAY_FIELDS, Route
from momgrasp.engine.model.user_code import place_of
from momgrasp.engine.model.validation import MAX_STOPS

LONGEST_ROUTE = 2 * MAX_STOPS + 1  # It reloads after each stop.

# A route as kernels lay it out. The vehicle's figures come first.
_LAYOUT = [(name, float) for name in Route._fields if name not in ARRAY_FIELDS]
_LAYOUT += [(name, (np.int64 if name in ("rows", "reload") else float, LONGEST_ROUTE)) for name in ARRAY_FIELDS]  # type: ignore[misc]
WALK = np.dtype(_LAYOUT, align=True)

_ROWS, _LEG, _LOAD, _ARRIVAL, _START, _SERVICE, _READY, _DUE, _RELOAD = (WALK.fields[name][1] for name in ARRAY_FIELDS)  # type: ignore[index]

_compiled: WeakKeyDictionary[Objective, Any] = WeakKeyDictionary()


def compile_objective(objective: Objective) -> int:
    """The address of a C function of a WALK's address and its length. It is good for as long as the objective lives."""
    if objective not in _compiled:
        try:
            with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):
                _compiled[objective] = _callable_from_c(_jitted(objective.measure, {}))
        except Exception as error:  # Numba raises many kinds.
            raise InputError(_explain(objective, error)) from error
    return _compiled[objective].address


def _callable_from_c(function: Callable[[Route], float]) -> Any:
    def call(walk: int, length: int) -> float:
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
            return function(route)
        except Exception:  # C has no exceptions. Plain Python finds the cause.
            return math.nan

    return numba.cfunc("float64(int64, int64)")(call)


def _jitted(value: Any, done: dict[FunctionType, Any]) -> Any:
    """A plain function for numba, along with the plain functions that it calls. Any other value stays as it is."""
    if not inspect.isfunction(value) or (done and is_library(value.__module__)):
        return value
    if value not in done:
        names = dict(value.__globals__)
        cells = tuple(CellType() for _ in value.__closure__ or ())
        copy = FunctionType(value.__code__, names, value.__name__, value.__defaults__, cells)
        # A division by zero gives infinity or NaN, as it does with numpy's numbers in plain Python.
        done[value] = numba.njit(boundscheck=True, error_model="numpy", no_cpython_wrapper=True)(copy)
        names.update({name: _jitted(names[name], done) for name in names_in(value.__code__) & names.keys()})
        for cell, original in zip(cells, value.__closure__ or (), strict=True):
            cell.cell_contents = _jitted(original.cell_contents, done)
    return done[value]


def _explain(objective: Objective, error: Exception) -> str:
    """Numba's message is pages long. Its first cause, and its first place in the user's code, are what matter."""
    text = re.sub(r"\x1b\[\d*m", "", str(error))
    lines = (line.strip() for line in text.splitlines())
    cause = next((line for line in lines if line and not line.startswith("Failed in")), type(error).__name__)
    file: str = objective.measure.__code__.co_filename  # type: ignore[union-attr]
    name = re.escape(file.replace("\\", "/").rpartition("/")[2])
    found = re.search(rf'{name}(?:", line | \()(\d+)', text)
    place = f"{file}, line {found[1]}" if found else place_of(objective)
    advice = "Keep to numbers, numpy arrays, loops and plain functions, which numba compiles"
    return f"{place}: the objective {objective.name} does not compile: {cause[:300].rstrip('.:')}. {advice}"
