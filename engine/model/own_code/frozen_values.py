"""What numba freezes into a user's function besides its text: global values, and the helpers of other files."""

import __future__

import ast
import builtins
import hashlib
import inspect
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum, EnumType
from numbers import Number
from types import CodeType, FunctionType, SimpleNamespace
from typing import Any

import numpy as np

_LIBRARIES = {*sys.stdlib_module_names, "numpy", "numba", "scipy"} - {"__main__"}

MARK = "_momgrasp_objective"  # This attribute of a function holds its way to combine routes, and its unit.

# All that a file's constants may use, and still follow from its text alone.
_PURE_BUILTINS = ("abs", "float", "int", "len", "list", "max", "min", "range", "round", "sum", "tuple")
_PURE_NUMPY = ("arange", "array", "asarray", "float64", "full", "inf", "int64", "linspace", "ones", "pi", "zeros")


def frozen_digest(function: Callable[..., Any], name: str, source: str) -> str:
    """A hash of the values that a function was given when its file was run, such as those of a data file.

    It is empty where the file's text states them all, since that text is hashed anyway.
    """
    found = _Inventory(function).lines
    if callable(combine := getattr(function, MARK, [None])[0]):
        found += _Inventory(combine).lines
    if (stated := _run_without_input(source).get(name)) and _Inventory(stated).lines == found:
        return ""
    return hashlib.sha256(ascii(found).encode()).hexdigest()[:32]


def names_reached(function: Callable[..., Any]) -> frozenset[str]:
    """The global names and the attributes that a function uses, or any function that it calls."""
    return frozenset(_Inventory(function).names)


def is_library(module: str | None) -> bool:
    """Whether a module is one whose functions numba knows by itself."""
    return (module or "").partition(".")[0] in _LIBRARIES


def names_in(code: CodeType) -> set[str]:
    """The global names and the attributes that some code uses, in its inner functions too."""
    return set(code.co_names).union(*(names_in(each) for each in code.co_consts if inspect.iscode(each)))


class _Inventory:
    """A line for each value that a function can reach, directly or through the functions that it calls."""

    def __init__(self, function: Any) -> None:
        function = getattr(function, "py_func", function)
        self._own_globals = function.__globals__
        self._seen: set[Any] = set()
        self.names: set[str] = set()
        self.lines = list(self._of_function(function))

    def _of_function(self, function: FunctionType) -> Iterator[str]:
        yield f"function {function.__qualname__}"
        if function in self._seen:
            return
        self._seen.add(function)
        if function.__globals__ is not self._own_globals:
            with suppress(OSError):  # One that was made by `exec` has no text.
                yield inspect.getsource(function)
        names = sorted(names_in(function.__code__))
        self.names.update(names)
        values = [function.__globals__[name] for name in names if name in function.__globals__]
        values += function.__defaults__ or ()
        values += [cell.cell_contents for cell in function.__closure__ or ()]
        for value in values:
            yield from self._of_value(value, names)

    def _of_value(self, value: Any, names: list[str]) -> Iterator[str]:
        """Of a module, only the attributes among `names` can be reached."""
        if callable(value) and not inspect.isfunction(value):
            value = getattr(value, "__wrapped__", value)  # The user may have compiled it already.
        if isinstance(value, np.ndarray):
            yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, Number | str | bytes | np.generic | Enum | None):
            yield repr(value)
        elif isinstance(value, tuple | EnumType):
            yield f"{len(value)} items {getattr(value, '_fields', '')}"
            for item in list[Any](value):
                yield from self._of_value(item, names)
        elif inspect.isfunction(value) and not is_library(value.__module__):
            yield from self._of_function(value)
        elif inspect.ismodule(value) and not is_library(value.__name__) and (value, *names) not in self._seen:
            self._seen.add((value, *names))
            for name in names:
                if name in vars(value):
                    yield from self._of_value(vars(value)[name], names)


def _run_without_input(source: str) -> dict[str, Any]:
    """A file's constants and functions, as far as they can be made with no way to read anything."""
    numpy = SimpleNamespace(**{name: getattr(np, name) for name in _PURE_NUMPY})
    pure_builtins = {name: getattr(builtins, name) for name in _PURE_BUILTINS}
    made = {"__builtins__": pure_builtins, "math": math, "np": numpy, "numpy": numpy}
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.FunctionDef):
            statement.decorator_list = []
        if isinstance(statement, ast.FunctionDef | ast.Assign | ast.AnnAssign):
            with suppress(Exception):  # It needs something from outside.
                exec(compile(ast.Module([statement], []), "", "exec", __future__.annotations.compiler_flag), made)
    return made
