"""From a parameter that names a user's ruins or moves to their code, and to the text that is stored."""

import re
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.model.own_code.own_operators import OPERATOR_PARAMETERS, OperatorChoice, items_of
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.parameters import Value, resolve_parameters
from momgrasp.scenarios.experiments.user_code import read_function

OperatorItem = str | OperatorChoice  # An item is a built-in name, or a user's code.


def read_operators(value: Any, folder: Path = Path()) -> list[OperatorItem]:
    """The items of a parameter's value, with the code in place of each FILE.py:FUNCTION. It runs nothing."""
    items: list[OperatorItem] = []
    for item in items_of(value):
        if isinstance(item, str) and (":" in item or item.lower().endswith(".py")):
            item = read_function(item, folder)
        elif callable(item) and not getattr(item, "__name__", "").isidentifier():
            raise InputError(f"an operator is a plain function that is written with def, and {item!r:.60} is not")
        elif not (isinstance(item, str | UserCode) or callable(item)):
            raise InputError(f"an operator is a built-in name or FILE.py:FUNCTION, not {item!r:.60}")
        items.append(item)
    return items


def stored_item(item: OperatorItem) -> str:
    """An item as it is stored and shown, which is without the folder of its file."""
    if isinstance(item, str):
        return item
    if isinstance(item, UserCode):
        file = item.filename
        function = item.function
    else:
        code = getattr(getattr(item, "py_func", item), "__code__", None)
        file = code.co_filename if code else "python"
        function = item.__name__
    file_name = re.sub("[+,:]", "_", PureWindowsPath(file).name)  # Those signs would be read as separators.
    return f"{file_name}:{function}"


def with_operators(
    algorithm: str, given: Mapping[str, Any], folder: Path = Path()
) -> tuple[dict[str, Value], list[OperatorChoice]]:
    """All of a built-in algorithm's parameters, and the user's operators that the given ones name."""
    parameters = dict(given)
    operators = []
    for name in given.keys() & OPERATOR_PARAMETERS.keys() & resolve_parameters(algorithm, {}).keys():
        with errors_at(name):
            items = read_operators(given[name], folder)
        parameters[name] = list(map(stored_item, items))
        operators += [item for item in items if not isinstance(item, str)]
    return resolve_parameters(algorithm, parameters), operators
