"""A user's function as source text: checked without being run, part of job keys, stored, and sent to workers."""

import ast
import hashlib
import importlib.util
import inspect
import linecache
import os
import sys
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any

from momgrasp.engine.common.errors import InputError, MomgraspError, unknown_name
from momgrasp.engine.model.own_code.frozen_values import frozen_digest

OUR_FOLDERS = tuple(Path(__file__).parents[3] / name for name in ("engine", "scenarios", "archive", "runner"))
# The source that stands for a command starts with this line.
COMMAND_HEADING = '"""A command. Each of its files has the number of its word, and a hash."""'
_LONGEST_CAUSE = 600


@dataclass(frozen=True)
class UserCode:
    """A function, and the whole text of the file that defines it."""

    source: str = field(repr=False)
    function: str
    filename: str = field(default="<algorithm>", compare=False)  # Tracebacks and `__file__` show it. It need not exist.
    package: str = ""  # Relative imports need it.
    inputs: str = ""  # In a campaign, a hash of what the function takes from outside its file, if anything.

    @property
    def digest(self) -> str:
        return hashlib.sha256((self.source + self.inputs).encode()).hexdigest()[:32]

    def load(self) -> Callable[..., Any]:
        """Executes the source and returns the function. Each call gets a new module, so no run affects the next."""
        name = f"{self.package}._momgrasp_{self.digest}".lstrip(".")
        module = sys.modules[name] = ModuleType(name)  # Dataclasses and pickle look modules up by name.
        module.__file__ = self.location
        module.__package__ = self.package
        linecache.cache[self.filename] = len(self.source), None, self.source.splitlines(True), self.filename
        try:
            exec(compile(self.source, self.filename, "exec", dont_inherit=True), vars(module))
            return getattr(module, self.function)
        except ImportError as error:
            advice = "only this one file goes to the workers, so what it imports must be installed"
            raise InputError(f"{self.filename} failed to load: {describe_error(error)}; {advice}") from error
        except FileNotFoundError as error:
            advice = "a file that it reads must be where it looks, which for stored code is the working folder"
            raise InputError(f"{self.filename} failed to load: {describe_error(error)}; {advice}") from error
        except (Exception, SystemExit) as error:
            raise InputError(f"{self.filename} failed to load: {describe_error(error)}") from error

    @property
    def location(self) -> str:
        """An archive has only the file's name. A module of a package is taken to lie where that is installed."""
        with suppress(ImportError):
            spec = self.package and not Path(self.filename).is_absolute() and importlib.util.find_spec(self.package)
            if spec and spec.submodule_search_locations:
                return str(Path(next(iter(spec.submodule_search_locations)), self.filename))
        return self.filename

    def decorator_argument(self, name: str) -> str:
        """A keyword of the function's decorators, where it is plain text. This runs nothing."""
        with suppress(InputError, KeyError):
            for decorator in getattr(definitions(self.source, self.filename)[self.function], "decorator_list", ()):
                for keyword in getattr(decorator, "keywords", ()):
                    if keyword.arg == name and isinstance(keyword.value, ast.Constant):
                        return str(keyword.value.value)
        return ""

    def check_parameters(self, names: Iterable[str]) -> None:
        """Raises InputError unless the function can be called with the search and these parameters."""
        definition = definitions(self.source, self.filename)[self.function]
        if not isinstance(definition, ast.FunctionDef) or definition.decorator_list:
            return  # Only running the file would tell.
        signature = definition.args
        names = list(names)
        positional = [each.arg for each in signature.posonlyargs + signature.args]
        if not positional and not signature.vararg:
            raise InputError(f"{self.function} must take the search as its first argument")
        required = positional[1 : len(positional) - len(signature.defaults)]
        required += [
            each.arg for each, default in zip(signature.kwonlyargs, signature.kw_defaults, strict=True) if not default
        ]
        accepted = positional[1:] + [each.arg for each in signature.kwonlyargs]
        for name in names:
            if name not in accepted and not signature.kwarg:
                raise InputError(unknown_name(f"{self.function} parameter", name, accepted))
        for name in required:
            if name not in names:
                raise InputError(f"{self.function} needs a value for its parameter {name!r}")


def with_frozen_values(code: UserCode) -> UserCode:
    """The code of a function that is to be compiled, marked with the values that are frozen into it now.

    This executes its file.
    """
    return replace(code, inputs=frozen_digest(_plain_function(code), code.function, code.source))


def load_unchanged(code: UserCode) -> Callable[..., Any]:
    """Executes the file of a function that is to be compiled. It must have the values that its code is marked with."""
    function = _plain_function(code)
    if code.inputs and frozen_digest(function, code.function, code.source) != code.inputs:
        raise InputError(
            f"{place_of(code)}: the function {code.function} has other values than when its campaign was planned."
            " Either a file that it reads has changed, or its own file draws random numbers with no seed"
        )
    return function


def _plain_function(code: UserCode) -> Callable[..., Any]:
    function = code.load()
    if not inspect.isfunction(getattr(function, "py_func", function)):
        raise InputError(f"{place_of(code)}: {code.function} must be a plain function, and is {function!r:.60}")
    return function


def definitions(source: str, filename: str) -> dict[str, ast.stmt]:
    """The statement that defines or assigns each name at the top level."""
    try:
        statements = ast.parse(source, filename).body
    except SyntaxError as error:
        raise InputError(f"{filename}, line {error.lineno}: {error.msg}") from None
    defined: dict[str, ast.stmt] = {}
    for statement in statements:
        if isinstance(statement, ast.FunctionDef):
            defined[statement.name] = statement
        elif isinstance(statement, ast.Assign):
            defined |= {target.id: statement for target in statement.targets if isinstance(target, ast.Name)}
    return defined


def place_of(function: Any) -> str:
    """The file and line that define a function."""
    if isinstance(function, UserCode):
        return f"{function.filename}, line {definitions(function.source, function.filename)[function.function].lineno}"
    function = getattr(function, "measure", function)
    return f"{function.__code__.co_filename}, line {function.__code__.co_firstlineno}"


def describe_error(error: BaseException) -> str:
    """An exception in one line, with the last place in a user's code that it passed through."""
    text = (str(error) if isinstance(error, MomgraspError) else f"{type(error).__name__}: {error}").removesuffix(": ")
    frames = traceback.extract_tb(error.__traceback__)
    folders = (f"{folder}{os.sep}" for folder in OUR_FOLDERS)
    not_the_users = (sys.prefix, sys.base_prefix, "<", *folders)
    users = [frame for frame in frames if not frame.filename.startswith(not_the_users)]
    places = users or ([] if isinstance(error, MomgraspError) else frames)
    return text[:_LONGEST_CAUSE] + (f" ({Path(places[-1].filename).name}, line {places[-1].lineno})" if places else "")
