"""What the console shows of a campaign's progress.

A terminal gets a live display. The log, and any other output, gets a plain line now and then.
Rich's tables would cost ten times as much as these plain rows.
"""

import time
from collections.abc import Callable, Sequence
from typing import Self

from rich.console import Console, ConsoleOptions
from rich.live import Live
from rich.text import Text

from momgrasp.engine.common.wording import count, listed, printable
from momgrasp.runner.campaign.progress import LATEST, Progress, Ranking, Tally, duration
from momgrasp.runner.console import say
from momgrasp.runner.log import take_down
from momgrasp.runner.streams import stalled

FRAME_SECONDS = 1.0

_OTHER_LINES = LATEST + 11  # This counts all lines but the algorithms', with three for what was said before.
_SHORTEST_BAR = 6
_LONGEST_BAR = 40
_LONGEST_NAME = 32


def dashboard(progress: Progress, screen: ConsoleOptions) -> Text:
    """One frame of the live display. It fits the screen, whatever the number of workers and algorithms."""
    lines = [
        Text(),
        *_algorithms(progress, screen),
        Text(_basis(progress), "dim"),
        Text(),
        Text(_time(progress), "cyan"),
        Text(_machine(progress), "cyan"),
        Text(),
        *_latest(progress, screen.max_width),
    ]
    return Text("\n", no_wrap=True, overflow="crop").join(lines)


def plain_lines(progress: Progress) -> list[str]:
    ranking = progress.ranking
    failed = progress.whole.failed
    done = done_so_far(progress) + (f", {failed:,} failed" if failed else "")
    lines = [f"{done}, {_time(progress)}; {_machine(progress)}"]
    if ranking.runs:
        order = sorted(ranking.means, key=ranking.means.__getitem__, reverse=True)
        scores = (f"{printable(each)} {ranking.means[each]:.4f} ({count(ranking.wins[each], 'win')})" for each in order)
        lines.append(f"  Provisional mean hypervolume, from {count(ranking.runs, 'run')}: {listed(scores)}")
    return lines


def done_so_far(progress: Progress) -> str:
    whole = progress.whole
    return f"{whole.done:,} of {count(whole.jobs, 'job')} done ({whole.percent}%)"


def _time(progress: Progress) -> str:
    left = "" if progress.seconds_left is None else f", about {duration(max(1, progress.seconds_left))} left"
    return f"{duration(progress.seconds_gone)} gone{left}"


def _machine(progress: Progress) -> str:
    used, total = (each / 2**30 for each in progress.memory)
    return (
        f"{progress.busy:,} of {count(progress.workers, 'worker')} busy, memory {used:,.1f} of {total:,.0f} GB, "
        f"checkpoint {duration(progress.checkpoint_age)} ago"
    )


def _basis(progress: Progress) -> str:
    ranking = progress.ranking
    if not ranking.runs:
        return "Provisional standings come once all have finished a seed on some instance."
    basis = f"{count(ranking.runs, 'run')}, {count(ranking.instances, 'instance')}"
    return f"Provisional, on the seeds that all have finished: {basis}"


def _algorithms(progress: Progress, screen: ConsoleOptions) -> list[Text]:
    """A bar for the campaign and one for each algorithm, with its standing. Of too many, the best are shown."""
    ranking = progress.ranking
    labels = list(progress.tallies)
    room = max(2, screen.size.height - _OTHER_LINES)
    if len(labels) > room:
        labels = sorted(labels, key=lambda label: -ranking.means.get(label, 0))[: room - 1]
    whole = progress.whole
    tallies = [whole, *(progress.tallies[label] for label in labels)]

    figures = [[*_counts(whole), Text("mean hypervolume", "dim"), Text("wins", "dim"), _trouble(whole)]]
    for label in labels:
        tally = progress.tallies[label]
        figures.append([*_counts(tally), *_standing(ranking, label), _trouble(tally)])
    right = _columns(figures, left={4})

    # The names and the bars share the width that the figures leave.
    free = screen.max_width - right[0].cell_len - 4
    names = [Text(printable(progress.title), "bold"), *(Text(f"  {printable(label)}") for label in labels)]
    name_width = max(4, min(max(name.cell_len for name in names), _LONGEST_NAME, free - _SHORTEST_BAR))
    bar_width = max(0, min(_LONGEST_BAR, free - name_width))
    lines = [
        Text("  ").join([_fitted(name, name_width), _bar(tally, bar_width, screen.ascii_only), rest])
        for name, tally, rest in zip(names, tallies, right, strict=True)
    ]
    hidden = len(progress.tallies) - len(labels)
    return [*lines, Text(f"  and {hidden:,} more", "dim")] if hidden else lines


def _counts(tally: Tally) -> list[Text]:
    return [Text(f"{tally.done:,}/{tally.jobs:,}"), Text(f"{tally.percent}%")]


def _standing(ranking: Ranking, label: str) -> list[Text]:
    """A label's mean and its wins. The best mean is green, unless all are equal."""
    means = ranking.means
    best = max(means.values(), default=0)
    worst = min(means.values(), default=0)
    leads = means.get(label) == best and best > worst
    mean = f"{means[label]:.4f}" if label in means else ""
    wins = f"{ranking.wins[label]:,}" if label in ranking.wins else ""
    return [Text(mean, "green" if leads else ""), Text(wins)]


def _trouble(tally: Tally) -> Text:
    if tally.failed:
        return Text(f"{tally.failed:,} failed", "red")
    return Text(count(tally.overruns, "overrun") if tally.overruns else "", "yellow")


def _bar(tally: Tally, width: int, ascii_only: bool) -> Text:
    filled = width * tally.done // tally.jobs
    colour = "green" if tally.done == tally.jobs else "cyan"
    full, empty = "#." if ascii_only else "━─"
    return Text.assemble((full * filled, colour), (empty * (width - filled), "bright_black"))


def _latest(progress: Progress, width: int) -> list[Text]:
    rows = [[Text(name, "dim") for name in ("latest runs", "instance", "seed", "plans", "steps", "CPU s")]]
    longest_name = max(8, (width - 40) // 2)
    for label, instance, seed, plans, steps, seconds in progress.latest:
        names = [Text(printable(name)) for name in (label, instance)]
        names = [_fitted(name, min(name.cell_len, longest_name)) for name in names]
        found = Text(f"{plans:,}") if plans else Text("none", "yellow")
        rows.append([*names, Text(str(seed)), found, Text(f"{steps:,}"), Text(f"{seconds:.2f}")])
    return _columns(rows, left={0, 1})


def _columns(rows: Sequence[Sequence[Text]], left: set[int]) -> list[Text]:
    """Rows as lines of equal length, without the columns that are empty."""
    widths = [max(cell.cell_len for cell in column) for column in zip(*rows, strict=True)]
    for row in rows:
        for place, (cell, width) in enumerate(zip(row, widths, strict=True)):
            cell.align("left" if place in left else "right", width)
    return [Text("  ").join(cell for cell in row if cell) for row in rows]


def _fitted(name: Text, width: int) -> Text:
    """Cuts the middle out of a long name, since trials differ at their ends."""
    if name.cell_len > width:
        start = width // 3
        name = Text(f"{name.plain[:start]}..{name.plain[start + 2 - width :]}", name.style)
    name.truncate(width, pad=True)
    return name


class Display:
    """Shows what `look` returns, which is None while there is nothing to show. What is said meanwhile goes above."""

    def __init__(self, console: Console, look: Callable[[], Progress | None]) -> None:
        self._console = console
        self._look = look
        self._start = time.monotonic()
        self._next_frame = 0.0  # This and the next are in seconds since the start.
        self._next_line = 5.0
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
        """Shows a frame or a line if one is due, so it may be called at any rate."""
        elapsed = time.monotonic() - self._start
        if elapsed < self._next_frame:
            return
        self._next_frame = elapsed + FRAME_SECONDS
        progress = self._look()
        if progress is None:
            return
        if self._live and self._console.is_terminal and not stalled():
            self._live.update(dashboard(progress, self._console.options), refresh=True)
        if elapsed >= self._next_line:
            # The gaps grow, so a long log stays short.
            self._next_line = elapsed + min(elapsed, 30 + elapsed / 20, 600)
            if self._live:
                take_down("\n".join(plain_lines(progress)))
            else:
                say(self._console, plain_lines(progress))
