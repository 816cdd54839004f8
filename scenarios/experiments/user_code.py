"""A user's own algorithm, as source text: checked without being run, part of job keys, and sent to workers."""

import ast
import hashlib
import importlib.util
import linecache
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from momgrasp.engine.common.errors import InputError, MomgraspError, unknown_name
from momgrasp.scenarios.tabular.text import read_text


@dataclass(frozen=True)
class UserCode:
    """A function, and the whole text of the file that defines it."""

    source: str = field(repr=False)
    function: str
    filename: str = "<algorithm>"  # for tracebacks and `__file__`; it need not exist where the code runs
    package: str = ""  # for relative imports

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.source.encode()).hexdigest()[:32]

    def load(self) -> Callable[..., Any]:
        """Executes the source and returns the function. Each call gets a new module, so no run affects the next."""
        name = f"{self.package}._momgrasp_{self.digest}".lstrip(".")
        module = sys.modules[name] = ModuleType(name)  # dataclasses and pickle look modules up by name
        module.__file__, module.__package__ = self.filename, self.package
        linecache.cache[self.filename] = len(self.source), None, self.source.splitlines(True), self.filename
        try:
            exec(compile(self.source, self.filename, "exec", dont_inherit=True), vars(module))
            return getattr(module, self.function)
        except ImportError as error:
            advice = "only this one file goes to the workers, so what it imports must be installed"
            raise MomgraspError(f"{self.filename} failed to load: {error}; {advice}") from error
        except (Exception, SystemExit) as error:
            raise MomgraspError(f"{self.filename} failed to load: {type(error).__name__}: {error}") from error

    def check_parameters(self, names: Iterable[str]) -> None:
        """Raises InputError unless the function can be called with the search and these parameters."""
        definition = _definitions(self.source, self.filename)[self.function]
        if not isinstance(definition, ast.FunctionDef) or definition.decorator_list:
            return  # only running the file would tell
        signature, names = definition.args, list(names)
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


def stored_code(algorithm: str, source: str) -> UserCode:
    """The code of a stored run, whose algorithm is called "mine.py:search" or "package.module:search"."""
    place, _, function = algorithm.rpartition(":")
    return UserCode(source, function, place, "" if place.endswith(".py") else place.rpartition(".")[0])


def read_file(path: Path, function: str | None = None, package: str = "") -> UserCode:
    """The algorithm in a Python file. Without a name, it is the only public generator function, or `search`."""
    source = read_text(path)
    defined = _definitions(source, str(path))
    if function is None:
        generators = [name for name, node in defined.items() if _yields(node) and not name.startswith("_")]
        if len(generators) != 1 and "search" not in defined:
            found = f"several: {', '.join(generators)}" if generators else "none"
            raise InputError(f'name the algorithm with function = "NAME": of generator functions, {path} has {found}')
        function = generators[0] if len(generators) == 1 else "search"
    if function not in defined:
        # An imported function would not do: editing it would leave the key as it is.
        raise InputError(f"{path} must itself define the algorithm: {unknown_name('function', function, defined)}")
    return UserCode(source, function, str(path.absolute()), package)


def read_module(reference: str, folder: Path) -> UserCode:
    """The algorithm `"package.module:function"`, installed or in `folder`. Nothing is imported."""
    module, _, function = reference.partition(":")
    names = module.split(".")
    if not all(name.isidentifier() for name in (*names, function)):
        raise InputError(f'write an importable function as "package.module:function", not {reference!r}')
    spec = PathFinder.find_spec(names[0], [str(folder)])
    if spec is None or spec.origin is None:
        spec = (names[0] != "__main__" and importlib.util.find_spec(names[0])) or spec
    for name in names[1:]:
        spec = spec and PathFinder.find_spec(name, list(spec.submodule_search_locations or ()))
    if spec is None or not (spec.origin or "").endswith(".py"):
        raise InputError(f"there is no module {module} with Python source, installed or in {folder}")
    package = module if spec.submodule_search_locations else module.rpartition(".")[0]
    return read_file(Path(str(spec.origin)), function, package)


def _definitions(source: str, filename: str) -> dict[str, ast.stmt]:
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


def _yields(statement: ast.stmt) -> bool:
    return any(isinstance(node, ast.Yield | ast.YieldFrom) for node in ast.walk(statement))
