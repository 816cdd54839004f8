"""Inside a worker process, what an algorithm prints goes to a log, with its job's name before each line."""

import ctypes
import faulthandler
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any


def print_to(log: Path) -> None:
    """Sends all output to a log. That includes compiled code and child programs, whose lines get no name."""
    try:
        handle = os.open(log, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o666)
    except OSError:
        handle = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):
        os.dup2(handle, stream)
    faulthandler.enable(2)  # A crash in compiled code then leaves its Python traceback in the log.


@contextmanager
def printing_as(job: str) -> Iterator[None]:
    """Puts a job's name before each line that Python prints inside the block."""
    _lines.prefix = f"[{job}] ".encode(errors="backslashreplace")
    stream = io.TextIOWrapper(io.BufferedWriter(_lines), "utf-8", "backslashreplace", line_buffering=True)
    try:
        with redirect_stdout(stream), redirect_stderr(stream):
            yield
    finally:
        with suppress(ValueError):  # The algorithm may have detached the stream.
            stream.flush()
        if not _lines.at_start:
            _lines.write(b"\n")
        if sys.platform != "win32":
            ctypes.CDLL(None).fflush(None)  # This flushes C's own buffers, which a killed worker would take with it.


class _NamedLines(io.RawIOBase):
    """Writes each batch of lines in one piece, so that those of many workers do not mix."""

    prefix = b""
    at_start = True  # The next byte begins a line.

    def writable(self) -> bool:
        return True

    def close(self) -> None:
        """Does nothing, so that a logging handler that one job has set up still serves the next."""

    def fileno(self) -> int:
        return 1

    def write(self, data: Any) -> int:
        text = bytes(data)
        named = text[:-1].replace(b"\n", b"\n" + self.prefix) + text[-1:]
        with suppress(OSError):
            os.write(1, self.prefix + named if self.at_start else named)
        self.at_start = text.endswith(b"\n")
        return len(text)


_lines = _NamedLines()
