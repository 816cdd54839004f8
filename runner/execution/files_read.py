"""Which of the user's data files an algorithm reads. No key can hold those, since only running it tells."""

import hashlib
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from momgrasp.engine.model.user_code import UserCode
from momgrasp.scenarios.experiments.imported_code import is_installed

_CODE = (".py", ".pyc", ".nbi", ".nbc")  # which is in the key, or is compiled from what is

_opened: dict[str, bool] = {}  # since the job began, each path and whether it was only read


@contextmanager
def noting_files_read(code: UserCode | None) -> Iterator[dict[str, str]]:
    """Gives a dict, which afterwards has a hash of each data file that was read, by its path from the code's folder.

    Those are the files under that folder or the working one, which were there before and were not written.
    """
    digests: dict[str, str] = {}
    if code is None:
        yield digests
        return
    _listen()
    _opened.clear()
    folders = Path(code.filename).absolute().parent, Path.cwd()
    start = time.time()
    yield digests
    for path in [Path(name) for name, only_read in _opened.items() if only_read]:
        with suppress(OSError, ValueError):  # it is gone, or on another drive
            if _is_data(path, folders) and path.stat().st_mtime < start:
                digests[Path(os.path.relpath(path, folders[0])).as_posix()] = file_digest(path)


def file_digest(path: Path) -> str:
    status = path.stat()
    return _digest(path.absolute(), status.st_mtime_ns, status.st_size)


@cache
def _digest(path: Path, *_version: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _is_data(path: Path, folders: tuple[Path, Path]) -> bool:
    inside = [path.relative_to(folder) for folder in folders if path.is_relative_to(folder)]
    if not inside or any(part.startswith(".") for part in inside[0].parts):  # such as a library's cache
        return False
    # The system's own files, such as those under /proc, have no size.
    return path.suffix not in _CODE and not is_installed(path) and path.is_file() and path.stat().st_size > 0


@cache
def _listen() -> None:
    """Python tells an audit hook of each file that it opens. A hook cannot be removed, so there is only one."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            path, _, flags = arguments
            with suppress(OSError):  # the working folder is gone
                name = os.path.abspath(os.fsdecode(path))  # noqa: PTH100
                _opened[name] = _opened.get(name, True) and not flags & (os.O_WRONLY | os.O_RDWR)

    sys.addaudithook(hook)
