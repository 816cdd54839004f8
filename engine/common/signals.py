"""Ctrl-C and SIGTERM: counting them, putting them off, and keeping them from worker processes."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any, Self

_STOPS = (signal.SIGINT, signal.SIGTERM)


class Interrupts:
    """Counts the signals that ask us to stop. Only the main thread gets any, so others stop through the event."""

    def __init__(self, stop: threading.Event | None = None) -> None:
        self.count = 0
        self._stop = stop or threading.Event()

    def stopping(self) -> bool:
        return self.count > 0 or self._stop.is_set()

    @contextmanager
    def counted(self, *, raise_from: float = 1) -> Iterator[Self]:
        """A stretch of code in which each signal is counted, and from a certain count on raises KeyboardInterrupt."""

        def receive(*_: object) -> None:
            self.count += 1
            if self.count >= raise_from:
                raise KeyboardInterrupt

        with _handled_by(dict.fromkeys(_STOPS, receive)):
            yield self


@contextmanager
def deferred() -> Iterator[Callable[[], None]]:
    """Holds back what signal handlers raise until the block ends, or calls the function that it is given."""
    held: list[BaseException] = []
    handlers = {int(number): handler for number in _STOPS if callable(handler := signal.getsignal(number))}

    def hold(number: int, frame: Any) -> None:
        try:
            handlers[number](number, frame)
        except BaseException as error:
            held.append(error)

    def raise_held() -> None:
        if held:
            raise held[0]

    with _handled_by(dict.fromkeys(handlers, hold)):
        yield raise_held
    raise_held()


@contextmanager
def ctrl_c_blocked() -> Iterator[None]:
    """A process that is started inside inherits this thread's mask, so Ctrl-C cannot hit it while it starts."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # First, because starting it clears the mask.
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def ignore_ctrl_c() -> None:
    """For a worker: Ctrl-C reaches the whole process group, but the parent decides."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _handled_by(handlers: Mapping[Any, Callable[..., None]]) -> Iterator[None]:
    previous = {}
    try:
        for number in handlers if threading.current_thread() is threading.main_thread() else ():
            previous[number] = signal.signal(number, handlers[number])
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
