"""Standard streams that may be closed, vanish or stall without harming the command."""

import atexit
import errno
import io
import os
import queue
import select
import signal
import sys
import threading
from typing import Any

_unsent: queue.Queue[tuple[int, bytes]] = queue.Queue()
_lost: list[OSError] = []  # This says why results did not reach a standard output that someone still reads.
_NOBODY_THERE = (errno.EPIPE, errno.EIO, errno.EBADF, errno.ECONNRESET)


def open_closed_streams() -> None:
    """Points each closed standard stream at the null device.

    Otherwise, after `>&-`, the next file to be opened would become standard output, and get what is printed.
    """
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            handle = os.open(os.devnull, os.O_RDWR)  # It gets the lowest free number, which is this stream's.
            os.set_inheritable(handle, True)
            setattr(sys, name, os.fdopen(handle, "w" if number else "r", encoding="utf-8"))


def outlive_terminal() -> None:
    """From now on, this process and its children ignore a hang-up, and printing neither fails nor waits."""
    if sys.platform == "win32":
        return
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        relay = _Relay(stream)
        setattr(sys, name, io.TextIOWrapper(relay, stream.encoding, "backslashreplace", write_through=True))
    threading.Thread(target=_send, daemon=True).start()
    atexit.register(_unsent.join)


def finish_output() -> None:
    """Waits until all is printed. A full disk stops no campaign, but it is an error in the end."""
    _unsent.join()
    if _lost:
        raise OSError(f"cannot write to standard output: {_lost[0].strerror}")


def stalled() -> bool:
    """Whether earlier output is still unread, as when the other end of an ssh connection has gone to sleep."""
    return not _unsent.empty()


class _Relay(io.FileIO):
    """A stream that queues what is written, for the thread that runs `_send`."""

    def __init__(self, stream: io.TextIOBase) -> None:
        super().__init__(stream.fileno(), "w", closefd=False)
        self._owner = stream  # The stream would close the descriptor once nothing referred to it.

    def write(self, data: Any) -> int:
        _unsent.put((self.fileno(), bytes(data)))
        return len(data)


def _send() -> None:
    while True:
        handle, data = _unsent.get()
        while data:
            try:
                data = data[os.write(handle, data) :]
            except BlockingIOError:
                select.select([], [handle], [])
            except OSError as error:
                if handle == 1 and error.errno not in _NOBODY_THERE:
                    _lost[:] = [error]
                break
        _unsent.task_done()
