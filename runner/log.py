"""The log beside an archive: all that a campaign's command says, and all that its algorithms print."""

import traceback
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Self

from momgrasp.engine.common.errors import MomgraspError

_current: ContextVar["Log | None"] = ContextVar("log", default=None)  # Each thread may run a campaign of its own.


class Log:
    """Takes down what this thread says inside the `with` block. Lines wait in memory until `start` names the file."""

    def __init__(self) -> None:
        self._path: Path | None = None
        self._early: list[str] = []

    def __enter__(self) -> Self:
        self._token = _current.set(self)
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, MomgraspError | OSError):
            self.write(f"error: {error}")
        elif isinstance(error, Exception):
            self.write("".join(traceback.format_exception(error)))
        _current.reset(self._token)

    def start(self, archive: Path, author: object) -> None:
        """Starts writing to the file. Call this with the archive locked, so that a refused command leaves no trace."""
        self._path = log_path(archive).absolute()
        self.write("\n".join([f"==== {author}", *self._early]))

    def write(self, text: str) -> None:
        if self._path is None:
            self._early.append(text)
        else:
            append(self._path, f"{text}\n".encode(errors="backslashreplace"))


def log_path(archive: Path) -> Path:
    return Path(f"{archive}.log")


def take_down(text: str) -> None:
    """Adds a line to this thread's log, if it has one."""
    if log := _current.get():
        log.write(text)


def append(path: Path, data: bytes) -> None:
    """Appends to a log if it can. A log that cannot be written is no reason to stop a campaign."""
    with suppress(OSError), path.open("ab") as file:
        file.write(data)
