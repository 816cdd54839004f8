"""Two hashes of the engine's sources: one of all that can change a front, and one of what is compiled."""

import ast
import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from momgrasp.engine.common.cache import cache_folder
from momgrasp.engine.model.fleet import MOST_LOADS, MOST_TYPES
from momgrasp.engine.model.objectives import COMBINES, MOST_OBJECTIVES
from momgrasp.engine.model.route import ARRAY_FIELDS, LARGEST_AMOUNT, ROUNDING_AMOUNT
from momgrasp.engine.model.validation import MAX_STOPS, MOST_WINDOWS

KERNEL_SOURCES = (
    "jit.py",
    "functions/layouts.py",
    "model/precision.py",
    "solution/**/*.py",
    "pareto/**/*.py",
    "operators/**/*.py",
    "algorithms/**/*.py",
)
ENGINE_SOURCES = (*KERNEL_SOURCES, "functions/**/*.py", "model/**/*.py", "search/**/*.py")
KERNEL_CONSTANTS = {  # This is all that kernels take from other files.
    "COMBINES": COMBINES,
    "MOST_OBJECTIVES": MOST_OBJECTIVES,
    "ARRAY_FIELDS": ARRAY_FIELDS,
    "LARGEST_AMOUNT": LARGEST_AMOUNT,
    "ROUNDING_AMOUNT": ROUNDING_AMOUNT,
    "MAX_STOPS": MAX_STOPS,
    "MOST_TYPES": MOST_TYPES,
    "MOST_LOADS": MOST_LOADS,
    "MOST_WINDOWS": MOST_WINDOWS,
}


@cache
def engine_version() -> str:
    """The version that is part of every job's key.

    It changes with the code, and not with comments, docstrings, messages or layout. It is the same on every
    machine, and under every supported Python.
    """
    # Parsing takes a third of a second, which each worker would pay, so the answer is kept for each text.
    memo = cache_folder("versions") / _digest((*ENGINE_SOURCES, "version.py"), _plain_text)
    with suppress(OSError):
        if re.fullmatch(rb"[0-9a-f]{12}", known := memo.read_bytes()):
            return known.decode()
    version = _digest(ENGINE_SOURCES, _code_alone)
    with suppress(OSError):
        memo.write_text(version, "ascii")
    return version


def kernel_version() -> str:
    """The version that names the compile cache. No message is among these sources, so rewording compiles nothing."""
    return _digest((*KERNEL_SOURCES, "kernel_cache.py"), _plain_text)


def _digest(patterns: tuple[str, ...], essence: Callable[[bytes], bytes]) -> str:
    folder = Path(__file__).parent
    files = (path for pattern in patterns for path in folder.glob(pattern))
    names = [path.relative_to(folder).as_posix() for path in files if path.name[0] != "."]  # Editors leave such files.
    digest = hashlib.sha256(repr(KERNEL_CONSTANTS).encode())
    for name in sorted(set(names)):
        digest.update(name.encode() + essence((folder / name).read_bytes()))
    return digest.hexdigest()[:12]


def _plain_text(source: bytes) -> bytes:
    return source.replace(b"\r\n", b"\n")


def _code_alone(source: bytes) -> bytes:
    return repr(_outline(ast.parse(source))).encode()


def _outline(node: Any) -> Any:
    """A syntax tree as nested lists, without its prose.

    `ast.dump` will not do, since it differs between versions of Python. They add fields, which are empty unless new
    syntax is used, and some put empty text into f-strings. So whatever is empty is left out.
    """
    if isinstance(node, list):
        return [_outline(each) for each in node if not _is_docstring(each)]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.Raise) or _is_message(node):
        return type(node).__name__
    if isinstance(node, ast.JoinedStr):
        return [_outline(part) for part in node.values if getattr(part, "value", None) != ""]
    if not isinstance(node, ast.AST):
        return node
    return [type(node).__name__, *((name, _outline(value)) for name, value in ast.iter_fields(node) if value)]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _is_message(node: Any) -> bool:
    """Whether it is an f-string with words in it."""
    if not isinstance(node, ast.JoinedStr):
        return False
    return any(" " in str(part.value) for part in node.values if isinstance(part, ast.Constant))
