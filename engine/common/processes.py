"""The one place where worker processes start. Each has one thread, leaves Ctrl-C to its parent, and dies with it."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from multiprocessing.managers import SyncManager
from typing import Any

import psutil
from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor
from joblib.externals.loky.backend import get_context

from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.common.signals import ctrl_c_blocked, ignore_ctrl_c

_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in _LIBRARIES} | {"VECLIB_MAXIMUM_THREADS": "1"}
_PR_SET_PDEATHSIG = 1


class Processes(ProcessPoolExecutor):
    """joblib's executor. Its processes start at the first `submit`, and each then calls `prepare`.

    Leaving the `with` block kills them.
    """

    def __init__(self, count: int, prepare: Callable[[], None] | None = None) -> None:
        environment = _ONE_THREAD | {"PYTHONFAULTHANDLER": os.environ.get("PYTHONFAULTHANDLER", "")}
        super().__init__(count, initializer=_enter, initargs=(os.getpid(), prepare), env=environment)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future:
        with ctrl_c_blocked():
            return super().submit(function, *arguments)

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        self.shutdown(kill_workers=True)
        if isinstance(error, BrokenProcessPool):
            raise MomgraspError("a worker was killed, perhaps for lack of memory; try fewer jobs") from None


@contextmanager
def shared_objects() -> Iterator[SyncManager]:
    """A process that holds queues and events for workers.

    A plain `multiprocessing.Queue` will not do. A worker that is killed while it writes to one leaves the others
    waiting for ever, and here each worker has a connection of its own.
    """
    manager = SyncManager(ctx=get_context("loky"))
    with ctrl_c_blocked():
        manager.start(_enter, (os.getpid(), None))
    with manager:
        yield manager


def _enter(parent: int, prepare: Callable[[], None] | None) -> None:
    ignore_ctrl_c()
    _end_with(parent)
    if prepare:
        prepare()


def _end_with(parent: int) -> None:
    """Ends this process with its parent, even after a `kill -9`. loky's own workers would wait for ever."""
    # The kernel's signal also ends a worker that is stuck in compiled code, where no thread of ours could run.
    if sys.platform == "linux" and ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL) == 0:
        if os.getppid() != parent:
            os._exit(1)
    else:
        threading.Thread(target=_watch_parent, args=(parent,), daemon=True).start()


def _watch_parent(parent: int) -> None:
    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    finally:
        os._exit(1)
