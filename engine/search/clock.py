"""The clocks by which searches are timed. Each gives the CPU seconds since it was made."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import psutil
from numba.core import event

Clock = Callable[[], float]

_LOOK_INTERVAL = 0.05  # The least wall time between two looks at the process table, in seconds.
_LOOK_SHARE = 0.1  # The most of the wall time that those looks may take.


def thread_clock() -> Clock:
    """The clock of a built-in algorithm. It counts only this thread, so several can be solved at once."""
    start = time.thread_time()
    return lambda: time.thread_time() - start


class _Stops(threading.local):
    """When a thread stopped the clock. Stops nest, since one function that numba compiles may call another."""

    def __init__(self) -> None:
        self.starts: list[float] = []


class UsersClock(event.Listener):
    """The clock of a user's algorithm, which may start threads and programs. It counts them all.

    While it listens to numba's event `numba:compiler_lock`, it leaves out the time in which numba compiles. Programs
    that are still running count only `with_running_children`, since a user's own process may have others.
    """

    def __init__(self, *, with_running_children: bool) -> None:
        self._next_look = 0.0 if with_running_children else float("inf")
        self._children = 0.0
        self._left_out = 0.0
        self._stops = _Stops()
        self._start = self._now()

    def __call__(self) -> float:
        return self._now() - self._start

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """Leaves out this thread's time."""
        self.on_start(None)
        try:
            yield
        finally:
            self.on_end(None)

    @property
    def is_stopped(self) -> bool:
        return bool(self._stops.starts)

    def on_start(self, _: event.Event | None) -> None:
        self._stops.starts.append(time.thread_time())

    def on_end(self, _: event.Event | None) -> None:
        starts = self._stops.starts
        if len(starts) == 1:
            self._left_out += time.thread_time() - starts[0]
        del starts[-1:]  # There is none if another thread was compiling when this clock was made.

    def _now(self) -> float:
        if time.monotonic() >= self._next_look:
            self._look_at_children()
        return time.process_time() - self._left_out + max(self._children, _ended_children())

    def _look_at_children(self) -> None:
        """This takes milliseconds on a busy machine, which are no part of the search."""
        began = time.thread_time()
        seconds = _ended_children()
        for child in psutil.Process().children(recursive=True) if _may_have_children() else ():
            with suppress(psutil.Error):  # It has just ended.
                seconds += sum(child.cpu_times()[:4])
        self._children = max(self._children, seconds)
        cost = time.thread_time() - began
        self._left_out += cost
        self._next_look = time.monotonic() + max(_LOOK_INTERVAL, cost / _LOOK_SHARE)


def _may_have_children() -> bool:
    """Most algorithms have none, which the system can tell at once. This leaves a child that has ended as it is."""
    try:
        if hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def _ended_children() -> float:
    times = os.times()
    return times.children_user + times.children_system
