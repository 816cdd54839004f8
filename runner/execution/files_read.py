"""Which of the user's files an algorithm reads. No key can hold those, since only running it tells."""

import hashlib
import importlib.util
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from momgrasp.engine.common.cache import cache_folder
from momgrasp.engine.model.own_code.user_code import OUR_FOLDERS, UserCode
from momgrasp.scenarios.experiments.imported_code import is_installed

_opened: dict[str, bool] = {}  # For each path that the job has opened, this says whether it was only read.


@contextmanager
def noting_files_read(code: UserCode | None) -> Iterator[dict[str, str]]:
    """Gives a dict, which afterwards has a hash of each file that was read or imported, and was not written.

    Only files under one of `folders_of(code)` count, and each is named by its path from there.
    """
    digests: dict[str, str] = {}
    if code is None:
        yield digests
        return
    _listen()
    _opened.clear()
    folders = folders_of(code)
    start = time.time()
    yield digests
    ours = (*OUR_FOLDERS, cache_folder("").absolute())
    paths_read = [_source_of(name) for name, only_read in _opened.items() if only_read]
    for path in paths_read:
        name = next((path.relative_to(folder) for folder in folders if path.is_relative_to(folder)), None)
        with suppress(OSError):  # The file is gone.
            if name and _is_users(path, name, ours) and path.stat().st_mtime < start:
                digests[name.as_posix()] = file_digest(path)


def folders_of(code: UserCode) -> tuple[Path, Path]:
    """Where an algorithm's files are looked for: in its own folder, and in the working one."""
    return Path(os.path.abspath(code.location)).parent, Path.cwd()  # noqa: PTH100


def file_digest(path: Path) -> str:
    status = path.stat()
    return _digest(path.absolute(), status.st_mtime_ns, status.st_size)


@cache
def _digest(path: Path, *_version: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _source_of(name: str) -> Path:
    """The file that an opened path stands for. An import may open a module's bytecode in place of its source."""
    with suppress(ValueError):
        return Path(importlib.util.source_from_cache(name) if name.endswith(".pyc") else name)
    return Path(name)


def _is_users(path: Path, name: Path, ours: tuple[Path, ...]) -> bool:
    is_hidden = any(part.startswith(".") or part == "__pycache__" for part in name.parts)
    if is_hidden or is_installed(path) or any(map(path.is_relative_to, ours)):
        return False
    # The system's own files, such as those under /proc, have no size.
    return path.is_file() and path.stat().st_size > 0


@cache
def _listen() -> None:
    """Python tells an audit hook of each file that it opens. A hook cannot be removed, so there is only one."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            path, _, flags = arguments
            with suppress(OSError):  # The working folder is gone.
                name = os.path.abspath(os.fsdecode(path))  # noqa: PTH100
                is_written = flags & (os.O_WRONLY | os.O_RDWR)
                _opened[name] = _opened.get(name, True) and not is_written

    sys.addaudithook(hook)
