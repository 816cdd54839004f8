"""A campaign's progress: a live display on a terminal, and a plain line now and then in the log and anywhere else."""

import time
from collections.abc import Callable
from typing import Self

from rich.console import Console
from rich.live import Live

from momgrasp.runner.campaign.dashboard import dashboard, plain_lines
from momgrasp.runner.campaign.progress import Progress
from momgrasp.runner.console import say
from momgrasp.runner.log import take_down
from momgrasp.runner.streams import stalled

FRAME_SECONDS = 1.0


class Display:
    """Shows what `look` returns, which is None while there is nothing to show. What is said meanwhile goes above."""

    def __init__(self, console: Console, look: Callable[[], Progress | None]) -> None:
        self._console, self._look = console, look
        self._start = time.monotonic()
        self._next_frame, self._next_line = 0.0, 5.0
        self._live = None
        if console.is_interactive and not (console.quiet or console.is_jupyter):
            self._live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)

    def __enter__(self) -> Self:
        if self._live:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()

    def tick(self) -> None:
        """Call this as often as you like."""
        if (elapsed := time.monotonic() - self._start) < self._next_frame:
            return
        self._next_frame = elapsed + FRAME_SECONDS
        if (progress := self._look()) is None:
            return
        if self._live and self._console.is_terminal and not stalled():
            self._live.update(dashboard(progress, self._console.options), refresh=True)
        if elapsed >= self._next_line:
            self._next_line = elapsed + min(elapsed, 30 + elapsed / 20, 600)  # a log of days stays short
            if self._live:
                take_down("\n".join(plain_lines(progress)))
            else:
                say(self._console, plain_lines(progress))
