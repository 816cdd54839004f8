"""From a function in memory to source text that workers can run, where that text is sure to be the same function."""

import inspect
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from types import CodeType
from typing import Any

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.objectives import BUILT_IN, Choice, Objective
from momgrasp.engine.model.own_code.frozen_values import MARK, frozen_digest, names_reached
from momgrasp.engine.model.own_code.user_code import UserCode, definitions
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.experiments.variant import marked
from momgrasp.scenarios.tabular.text import read_text


def source_of(given: Any) -> UserCode:
    """The code of a function that stands at the top level of an imported file. This executes that file again."""
    function = inspect.unwrap(getattr(given, "py_func", given))
    if not inspect.isfunction(function):
        raise _refusal(f"{given!r:.60}", "it is not a plain function")
    name = function.__name__
    module = function.__globals__
    path = Path(function.__code__.co_filename)
    if module.get("__name__") in ("__main__", "__mp_main__") or not (path.suffix == ".py" and path.is_file()):
        raise _refusal(name, "it is defined in the running script or in a notebook")
    source = read_text(path)
    if module.get(name) is not given or name not in definitions(source, str(path)):
        raise _refusal(name, f"it is not defined with def at the top level of {path.name}")
    code = UserCode(source, name, str(path.absolute()), module.get("__package__") or "")
    if not _has_same_text(function, code):
        raise _refusal(name, f"{path.name} has been edited since it was imported")
    fresh = code.load()
    if frozen_digest(fresh, name, source) != frozen_digest(function, name, source) or _mark(fresh) != _mark(given):
        raise _refusal(name, f"it has other values now than running {path.name} gives it")
    return code


def reference_to(function: Any) -> str:
    """What a manifest calls a function."""
    code = source_of(function)
    is_in_package = code.package and function.__module__ in sys.modules
    return f"{function.__module__ if is_in_package else code.filename}:{code.function}"


def with_shipped_code(problem: Problem) -> Problem:
    """A copy whose constraints and limits are marked source text."""
    if not problem.own_rules.functions:
        return problem
    if not problem.code_is_trusted:
        raise InputError("it is checked by code stored in an archive; if you trust that, read it with run_code=True")
    at_most = {_shipped(key): limit for key, limit in problem.at_most.items()}
    return replace(problem, constraints=list(map(_shipped, problem.constraints)), at_most=at_most)


def _shipped(choice: Choice) -> Choice:
    if isinstance(choice, Objective):
        choice = choice.name if choice.name in BUILT_IN else choice.code or choice.measure
    return marked(source_of(choice) if callable(choice) else choice)


def _refusal(name: str, cause: str) -> InputError:
    return InputError(
        f"{name} cannot be sent to workers or stored, since {cause};"
        " put it at the top level of a file of its own, and name it in the manifest as FILE.py:NAME"
    )


def _has_same_text(function: Any, code: UserCode) -> bool:
    """Whether a file still compiles to a function, and to those of its helpers that stand beside it."""
    compiled = list(_code_within(compile(code.source, code.filename, "exec", dont_inherit=True)))
    reached = [function.__globals__.get(name) for name in names_reached(function)]
    combine = getattr(function, MARK, [None])[0]  # `@objective` may combine the routes' values by a function.
    for each in (function, *reached, combine):
        each = getattr(each, "py_func", each)
        if inspect.isfunction(each) and each.__globals__ is function.__globals__ and each.__code__ not in compiled:
            return False
    return True


def _code_within(code: CodeType) -> Iterator[CodeType]:
    for constant in filter(inspect.iscode, code.co_consts):
        yield constant
        yield from _code_within(constant)


def _mark(function: Any) -> list[str]:
    """What `@objective` has said of a function."""
    return [getattr(each, "__name__", each) for each in getattr(function, MARK, ())]
