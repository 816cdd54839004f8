"""An instance's own arrays and numbers, which users' functions get as their last argument."""

import inspect
import keyword
from collections import namedtuple
from collections.abc import Callable, Collection, Mapping
from functools import cache
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import InputError, unknown_name

_KINDS = {"b": np.bool_, "i": np.int64, "u": np.int64, "f": np.float64}


def checked_data(given: Any) -> dict[str, np.ndarray]:
    """Each value as a read-only array of booleans, of 64-bit integers or of 64-bit floats. A number has no axis."""
    if not isinstance(given, Mapping):
        raise InputError(f"data must map names to arrays and numbers, not be {given!r:.60}")
    data = {}
    for name, value in given.items():
        if not is_data_name(name):
            raise InputError(f"the data {name!r} needs a name that can follow a dot in Python, with no _ at its start")
        try:
            array = np.asarray(value)
        except ValueError:
            raise InputError(f"the data {name!r} has rows of different lengths") from None
        if array.dtype.kind not in _KINDS:
            raise InputError(f"the data {name!r} must hold real numbers, and not {value!r:.60}")
        data[name] = read_only(np.require(array, _KINDS[array.dtype.kind], ("C", "A")))
    return data


def is_data_name(name: Any) -> bool:
    return isinstance(name, str) and name.isidentifier() and not (keyword.iskeyword(name) or name.startswith("_"))


def read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view


def as_attributes(data: Mapping[str, np.ndarray], names: Collection[str]) -> tuple:
    """Those of the data that have some names, as a named tuple."""
    present = tuple(sorted(data.keys() & names))
    return _data_class(present)(*(read_only(data[name]) if data[name].ndim else data[name][()] for name in present))


@cache
def _data_class(names: tuple[str, ...]) -> Any:
    return namedtuple("Data", names)


def takes_data(function: Callable[..., Any], others: int) -> bool:
    """Whether a function needs one more argument than so many. One that has a default value is not counted."""
    parameters = inspect.signature(function).parameters.values()
    positional = (each for each in parameters if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD))
    return sum(each.default is each.empty for each in positional) > others


def no_data_called(name: str, data: Mapping[str, Any]) -> str:
    """The message for a name that a function reads, and that some data lack."""
    if data:
        return unknown_name("name", name, data)
    return f'it has no data at all. Give {name} as a column of a stop list, or in data = "FILE.npz" under [rules]'
