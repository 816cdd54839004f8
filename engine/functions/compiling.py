"""Compiling a plain function with all that it calls, and saying in a line why that failed."""

import inspect
import re
import warnings
from collections.abc import Callable
from types import CellType, FunctionType
from typing import Any
from weakref import WeakKeyDictionary

import numba

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.own_code.data import no_data_called
from momgrasp.engine.model.own_code.frozen_values import is_library, names_in
from momgrasp.engine.model.own_code.user_code import place_of
from momgrasp.engine.model.problem import Problem

SIGNATURE = "float64(int64, int64, int64)"  # All that kernels call have this one.

# This makes the function that C calls, of a user's compiled function and the type of what it is handed.
Wrapper = Callable[[Any, Any], Callable[[int, int, int], float]]

# Numba's own words for what users most often write and it lacks, each with what to write instead.
_REMEDIES = {
    r"RandomState\.choice": (
        "Its np.random.choice takes no p=, so draw"
        " np.searchsorted(weights.cumsum(), np.random.random() * weights.sum())"
    ),
    r"function concatenate": "Give np.concatenate a tuple of arrays, and not a list",
    r"readonly array|RandomState\.shuffle": "The arrays that a function is given are read-only, so change a copy()",
    r"imprecise type: list": "An empty list has no type. An operator with nothing to do returns None",
    r"default_rng|Generator": "Draw from np.random.random, np.random.randint and the like, which each run seeds",
    r"getitem\(Data\(": "Write data.NAME, and not data['NAME']",
}

_compiled: WeakKeyDictionary[Any, dict[Any, Any]] = WeakKeyDictionary()


def address_of(owner: Any, function: Any, wrapper: Wrapper, handed: Any, title: str, problem: Problem) -> int:
    """The address of a wrapped function. It is compiled once for each type `handed`, and lives as its `owner` does."""
    known = _compiled.setdefault(owner, {})
    if (wrapper, handed) not in known:
        try:
            with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):
                known[wrapper, handed] = numba.cfunc(SIGNATURE)(wrapper(_jitted(function, {}), handed))
        except Exception as error:  # Numba raises many kinds.
            raise InputError(_explain(function, title, error, problem)) from error
    return known[wrapper, handed].address


def helper(function: Callable[..., Any]) -> Any:
    """Compiles a function that only compiled code calls. A division by zero gives infinity or NaN, as in numpy.

    It is copied into its callers, since handing on a whole route costs more than most helpers do.
    """
    return numba.njit(boundscheck=True, error_model="numpy", no_cpython_wrapper=True, forceinline=True)(function)


def _jitted(value: Any, done: dict[FunctionType, Any]) -> Any:
    """A plain function for numba, along with the plain functions that it calls. Any other value stays as it is."""
    if not inspect.isfunction(value) or (done and is_library(value.__module__)):
        return value
    if value not in done:
        names = dict(value.__globals__)
        cells = tuple(CellType() for _ in value.__closure__ or ())
        done[value] = helper(FunctionType(value.__code__, names, value.__name__, value.__defaults__, cells))
        names.update({name: _jitted(names[name], done) for name in names_in(value.__code__) & names.keys()})
        for cell, original in zip(cells, value.__closure__ or (), strict=True):
            cell.cell_contents = _jitted(original.cell_contents, done)
    return done[value]


def _explain(function: Any, title: str, error: Exception, problem: Problem) -> str:
    """Numba's message is pages long. Its first cause, and its first place in the user's code, are what matter."""
    text = re.sub(r"\x1b\[\d*m", "", str(error))
    file: str = function.__code__.co_filename
    name = re.escape(file.replace("\\", "/").rpartition("/")[2])
    found = re.search(rf'{name}(?:", line | \()(\d+)', text)
    place = f"{file}, line {found[1]}" if found else place_of(function)
    if missing := re.search(r"Unknown attribute '(\w+)' of type Data\(", text):
        return f"{place}: {title} reads data that {problem.name} lacks: {no_data_called(missing[1], problem.data)}"
    if wrong := re.search(r"It must return [^\n]*", text):
        return f"{place}: {title} gives something else than it should. {wrong[0]}"
    if missing := re.search(r"Unknown attribute '(\w+)' of type (Route|Plan)\(", text):
        return f"{place}: {title} does not compile: a {missing[2]} has no {missing[1]!r}"
    lines = (line.strip() for line in text.splitlines())
    cause = next((line for line in lines if line and not line.startswith("Failed in")), type(error).__name__)
    usual = "Keep to numbers, loops, plain functions and the part of numpy that numba compiles"
    advice = next((remedy for words, remedy in _REMEDIES.items() if re.search(words, text)), usual)
    return f"{place}: {title} does not compile: {cause[:300].rstrip('.:')}. {advice}"
