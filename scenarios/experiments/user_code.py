"""Finding a user's algorithm or function in a file or module, without running it."""

import ast
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.objectives import (
    OBJECTIVE_SETS,
    OBJECTIVES,
    Choice,
    check_names,
    check_own_name,
    resolve_objectives,
)
from momgrasp.engine.model.own_code.own_operators import items_of
from momgrasp.engine.model.own_code.user_code import UserCode, definitions, place_of
from momgrasp.scenarios.experiments.imported_code import find_module
from momgrasp.scenarios.tabular.text import read_text


def read_file(path: Path, function: str | None = None, package: str = "") -> UserCode:
    """The algorithm in a Python file. Without a name, it is the only public generator function, or `search`."""
    source = read_text(path)
    defined = definitions(source, str(path))
    if function is None:
        generators = [name for name, node in defined.items() if _yields(node) and not name.startswith("_")]
        if len(generators) != 1 and "search" not in defined:
            found = f"several: {', '.join(generators)}" if generators else "none"
            raise InputError(
                f'name the algorithm with function = "NAME", or as FILE.py:NAME; of generator functions, {path} has '
                + found
            )
        function = generators[0] if len(generators) == 1 else "search"
    if function not in defined:
        # An imported function would not do: editing it would leave the key as it is.
        raise InputError(f"{path} must itself define the function: {unknown_name('function', function, defined)}")
    return UserCode(source, function, str(path.absolute()), package)


def read_module(reference: str, folder: Path) -> UserCode:
    """The algorithm `"package.module:function"`, installed or in `folder`. Nothing is imported."""
    module, _, function = reference.partition(":")
    names = module.split(".")
    if not all(name.isidentifier() for name in (*names, function)):
        raise InputError(f'write an importable function as "package.module:function", not {reference!r}')
    spec = find_module(module, folder)
    if spec is None or not (spec.origin or "").endswith(".py"):
        raise InputError(f"there is no module {module} with Python source, installed or in {folder}")
    package = module if spec.submodule_search_locations else module.rpartition(".")[0]
    return read_file(Path(str(spec.origin)), function, package)


def read_code(reference: str, folder: Path = Path()) -> UserCode:
    """What `FILE.py`, `FILE.py:FUNCTION` or `MODULE:FUNCTION` names."""
    if reference.lower().endswith(".py"):
        return read_file(folder / Path(reference).expanduser())
    place, _, function = reference.rpartition(":")
    if place.lower().endswith(".py"):
        return read_file(folder / Path(place).expanduser(), function)
    return read_module(reference, folder)


def read_function(reference: str, folder: Path = Path()) -> UserCode:
    """What `FILE.py:FUNCTION` or `MODULE:FUNCTION` names."""
    place, colon, function = (part.strip() for part in reference.rpartition(":"))
    if function.lower().endswith(".py"):
        raise InputError(f"name the function too, as in {reference.strip()}:FUNCTION")
    if not colon:
        raise InputError(f"name the file too, as in FILE.py:{function}")
    return read_code(f"{place}:{function}", folder)


def parse_objectives(choice: str | Sequence[Choice] | Callable[..., Any], folder: Path = Path()) -> list[Choice]:
    """The objectives in a set's letter, in text such as `"distance,green.py:litres"`, or in a list."""
    items: list[Choice] = [choice] if isinstance(choice, str) or callable(choice) else list(choice)
    parts: list[Choice] = []
    for item in items:
        if isinstance(item, str):
            parts += [word for word in item.split(",") if word.strip()]
        else:
            parts.append(item)
    if len(parts) == 1 and isinstance(parts[0], str) and parts[0].strip().upper() in OBJECTIVE_SETS:
        return list(OBJECTIVE_SETS[parts[0].strip().upper()])
    if not parts:
        raise InputError(f"choose at least one objective of {', '.join(OBJECTIVES)}")
    choices = [parse_objective(part, folder) for part in parts]
    check_names(list(map(name_of, choices)), choices)
    return choices


def parse_objective(choice: Choice, folder: Path = Path()) -> Choice:
    """A checked name, the code that `FILE.py:FUNCTION` or `MODULE:FUNCTION` names, or a function as it is."""
    if not isinstance(choice, str):
        return choice if isinstance(choice, UserCode) else resolve_objectives([choice])[0]
    if ":" not in choice and not choice.strip().lower().endswith(".py"):
        return resolve_objectives([choice.strip().lower()])[0].name
    code = read_function(choice, folder)
    check_own_name(code.function, place_of(code))
    return code


def parse_constraints(given: Any, folder: Path = Path()) -> list[Choice]:
    """The code that each `FILE.py:FUNCTION` names, and functions as they are. One may be given without a list."""
    constraints: dict[str, Choice] = {}
    for item in items_of(given):
        if isinstance(item, str):
            item = read_function(item, folder)
            check_own_name(item.function, place_of(item))
        elif not callable(item):
            raise InputError(f"a constraint is a function of one route, or FILE.py:FUNCTION, not {item!r:.60}")
        name = item.function if isinstance(item, UserCode) else getattr(item, "__name__", "")
        if name in constraints and name.isidentifier():
            raise InputError(f"the constraint {name!r} is named twice")
        constraints[name] = item
    return list(constraints.values())


def name_of(choice: Choice) -> str:
    """What results call one of the objectives that `parse_objectives` gave."""
    if isinstance(choice, str):
        return choice
    return getattr(choice, "function", None) or choice.name  # type: ignore[union-attr]


def _yields(statement: ast.stmt) -> bool:
    return any(isinstance(node, ast.Yield | ast.YieldFrom) for node in ast.walk(statement))
