"""Ctrl-C and SIGTERM."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, Self


class Interrupts:
    """Counts the signals that ask us to stop. Outside `deferred`, each also raises KeyboardInterrupt.

    Only the main thread receives signals, so any other is stopped through the event.
    """

    def __init__(self, stop: threading.Event | None = None) -> None:
        self.count = 0
        self._stop = stop or threading.Event()
        self._deferred = False
        self._previous: dict[signal.Signals, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._previous = {
                number: signal.signal(number, self._receive) for number in (signal.SIGINT, signal.SIGTERM)
            }
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def stopping(self) -> bool:
        return self.count > 0 or self._stop.is_set()

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """A stretch of code that looks at `count` by itself, and stops where that is safe."""
        self._deferred = True
        try:
            yield
        finally:
            self._deferred = False

    def _receive(self, number: int, frame: FrameType | None) -> None:
        self.count += 1
        if not self._deferred:
            raise KeyboardInterrupt
