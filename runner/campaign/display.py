"""A campaign's progress: a live display on a terminal, and a plain line now and then anywhere else."""

import time
from collections.abc import Sequence
from typing import Self

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from momgrasp.engine.common.wording import count, printable
from momgrasp.runner.campaign.progress import LATEST, CampaignProgress, duration
from momgrasp.runner.console import say
from momgrasp.runner.execution.pool import Event, Failed, Finished

_FAILURES_TOLD = 10


class Display:
    """Shows a campaign's progress. Failures and news are printed for good, above the live part."""

    def __init__(self, console: Console, title: str, progress: CampaignProgress) -> None:
        self._console, self._title, self._progress = console, printable(title), progress
        self._start = time.monotonic()
        self._next_line = 5.0
        self._live = None
        if console.is_interactive and not (console.quiet or console.is_jupyter):
            self._live = Live(console=console, get_renderable=self._render, refresh_per_second=2, transient=True)

    def __enter__(self) -> Self:
        if self._live:
            self._live.start(refresh=True)
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()

    def show(self, event: Event | None) -> None:
        if isinstance(event, str):
            say(self._console, event, "yellow")
        elif event is not None:
            self._progress.add(event)
        if isinstance(event, Failed) and self._progress.failed.total() <= _FAILURES_TOLD:
            say(self._console, f"Failed: {event}", "red")
        if not self._live and (elapsed := time.monotonic() - self._start) >= self._next_line:
            self._next_line = elapsed + min(elapsed, 30 + elapsed / 20, 600)  # a log of days stays short
            failed = f", {self._progress.failed.total():,} failed" if self._progress.failed else ""
            say(self._console, f"{self.done_so_far()}{failed}, {self._state()}")

    def done_so_far(self) -> str:
        done, total = self._progress.done.total(), self._progress.total.total()
        return f"{done:,} of {count(total, 'job')} done ({100 * done // total}%)"

    def _state(self) -> str:
        progress = self._progress
        parts = [count(progress.load()[0], "worker"), f"{duration(time.monotonic() - self._start)} gone"]
        if (left := progress.seconds_left()) is not None:
            parts.append(f"about {duration(max(1, left))} left")
        return ", ".join(parts)

    def _render(self) -> RenderableType:
        bars = Table.grid(padding=(0, 2))
        bars.add_column(no_wrap=True, max_width=32)
        bars.add_column(width=max(10, min(50, self._console.width - 60)))
        for justify in ("right", "right", "left"):
            bars.add_column(justify=justify, no_wrap=True)
        done, failed, total = self._progress.done, self._progress.failed, self._progress.total
        bars.add_row(*_bar(self._title, done.total(), failed.total(), total.total()), style="bold")
        labels, room = list(total), max(1, self._console.height - LATEST - 7)
        for label in labels[:room]:
            bars.add_row(*_bar(f"  {printable(label)}", done[label], failed[label], total[label]))
        if len(labels) > room:
            bars.add_row(f"  and {len(labels) - room:,} more", style="dim")
        return Group("", bars, Text(self._state(), "cyan"), "", _latest(list(self._progress.latest)))


def _bar(name: str, done: int, failed: int, total: int) -> list[RenderableType]:
    failures = Text(f"{failed:,} failed" if failed else "", "red")
    bar = ProgressBar(total, done, complete_style="cyan", finished_style="green")
    return [Text(name), bar, f"{done:,}/{total:,}", f"{100 * done // total}%", failures]


def _latest(events: Sequence[Finished]) -> Table:
    table = Table("latest runs", "instance", box=None, pad_edge=False, header_style="dim")
    for name in ("seed", "plans", "steps", "CPU s"):
        table.add_column(name, justify="right")
    for task, run, _ in events:
        names = (Text(printable(name), no_wrap=True) for name in (task.job.config.label, task.job.instance.name))
        plans = Text(f"{run.plans:,}") if run.plans else Text("none", "yellow")
        table.add_row(*names, str(task.job.seed), plans, f"{run.steps:,}", f"{run.seconds:.2f}")
    return table
