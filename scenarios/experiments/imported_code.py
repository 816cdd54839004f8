"""The modules of a user's own that an algorithm imports. They are found and read, and never run."""

import ast
import hashlib
import importlib.util
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from momgrasp.engine.model.own_code.user_code import UserCode


def find_module(name: str, folder: Path) -> ModuleSpec | None:
    """The module with a dotted name, in a folder or else installed."""
    top, *inner = name.split(".")
    spec = PathFinder.find_spec(top, [str(folder.absolute())])
    if (spec is None or spec.origin is None) and top != "__main__":
        spec = importlib.util.find_spec(top) or spec
    for part in inner:
        spec = spec and PathFinder.find_spec(part, list(spec.submodule_search_locations or ()))
    return spec


def with_imports(code: UserCode) -> UserCode:
    """An algorithm's code, marked with the text of the user's modules that it imports, directly or not.

    Those are the modules of its own package, and any others that are not installed as libraries.
    """
    texts, _ = _follow_imports(code)
    digest = hashlib.sha256(repr(sorted(texts.items())).encode()).hexdigest()[:32]
    return replace(code, inputs=digest if texts else "")


def imported_packages(code: UserCode) -> set[str]:
    """The top-level names that an algorithm imports, itself or through the user's modules, and its own package."""
    _, names = _follow_imports(code)
    return {name.partition(".")[0] for name in (*names, code.package) if name}


def _follow_imports(code: UserCode) -> tuple[dict[str, bytes], set[str]]:
    """The text of each of the user's modules that some code imports, and all the names that any of them imports."""
    folder = Path(code.filename).parent
    own_package = code.package.partition(".")[0]
    texts: dict[str, bytes] = {}
    seen = set()
    waiting = list(_imported_names(code.source, code.package))
    while waiting:
        name = waiting.pop()
        if name in seen:
            continue
        seen.add(name)
        top = name.partition(".")[0]
        spec = None if top == "momgrasp" else find_module(name, folder)
        if not (spec and spec.origin and spec.has_location):
            continue
        file = Path(spec.origin)
        if file.is_file() and (top == own_package or not is_installed(file)):
            texts[name] = file.read_bytes().replace(b"\r\n", b"\n")
            package = name if spec.submodule_search_locations else name.rpartition(".")[0]
            waiting += _imported_names(texts[name], package)
    return texts, seen


def is_installed(file: Path) -> bool:
    """Whether a file is part of Python, or of a package that pip has installed."""
    in_python = file.is_relative_to(sysconfig.get_path("stdlib"))
    return in_python or not {"site-packages", "dist-packages"}.isdisjoint(file.parts)


def _imported_names(source: str | bytes, package: str) -> Iterator[str]:
    """Every name that an import in some text may load as a module, with the packages above it."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # It is compiled code, or else a worker will say what is wrong with it.
        return
    for node in nodes:
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):  # A relative import fails outside a package.
                module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                names = [f"{module}.{alias.name}" for alias in node.names]
        for name in names:
            parts = name.split(".")
            yield from (".".join(parts[:length]) for length in range(1, len(parts) + 1))
