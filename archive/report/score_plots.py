"""The panels that show scores: those of single runs, and against time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from momgrasp.archive.report.layout import LETTER, Panel
from momgrasp.archive.report.style import SeriesStyle, plain_ticks, short_number, shortened

MARKER_EVERY = 11
_EFFORT_LABELS = {"s": "CPU time (s)", "steps": "search steps", "evaluations": "evaluations"}


def runs_panel(name: str, label: str, samples: Sequence[tuple[SeriesStyle, np.ndarray]]) -> Panel:
    """Under each algorithm's name, each run as a point, on a box between the quartiles with a line at the median.

    A run whose score is infinite has no plan, and is only counted.
    """

    def draw(axes: Any) -> None:
        letters = int((axes.get_position().width * axes.figure.get_figwidth() + 0.4) / (0.85 * LETTER))
        for place, (style, scores) in enumerate(samples):
            runs = len(scores)
            sample = scores[np.isfinite(scores)]
            where = {"xycoords": axes.get_yaxis_transform(), "xytext": (-30, 0), "textcoords": "offset points"}
            name = style.name if len(sample) == runs else f"{style.name}: no plan in {runs - len(sample)} of {runs}"
            axes.annotate(shortened(name, letters), (0, place - 0.24), size=7, va="bottom", **where)
            if len(sample):
                low, middle, high = np.quantile(sample, [0.25, 0.5, 0.75])
                top, bottom = place - 0.2, place + 0.2
                axes.fill(
                    [low, high, high, low], [top, top, bottom, bottom], color=style.colour, alpha=0.22, linewidth=0
                )
                axes.plot([middle, middle], [top, bottom], color=style.colour, linewidth=1.2)
                offsets = np.linspace(-0.16, 0.16, len(sample) + 2)[1:-1]
                axes.plot(sample, place + offsets, linestyle="", alpha=0.8, **(style.points | {"markersize": 3}))
        values = np.concatenate([scores[np.isfinite(scores)] for _, scores in samples])
        plain_ticks(axes.xaxis, whole=bool(values.any() and (values == values.round()).all()))
        axes.set(ylim=(len(samples) - 0.6, -0.65), yticks=[], xlabel=label)
        axes.spines["left"].set_visible(False)

    return Panel(name, draw, least_height=0.27 * len(samples))


def volumes_panel(
    name: str, title: str, times: np.ndarray, unit: str, curves: np.ndarray, styles: Sequence[SeriesStyle]
) -> Panel:
    """A panel of hypervolume curves. `curves` has each algorithm's mean and two quartiles at each time."""

    def draw(axes: Any) -> None:
        _time_axis(axes, times, unit)
        for place, (style, (mean, low, high)) in enumerate(zip(styles, curves, strict=True)):
            axes.fill_between(times, low, high, color=style.colour, alpha=0.15, linewidth=0)
            _curve(axes, times, mean, style, place)
        plain_ticks(axes.yaxis)
        axes.set_ylabel("mean hypervolume")
        if title:
            axes.set_title(title)

    return Panel(name, draw)


def ranks_panel(times: np.ndarray, unit: str, ranks: np.ndarray, styles: Sequence[SeriesStyle]) -> Panel:
    """A panel of mean ranks over time. `ranks` has a row for each algorithm, and NaN where it has no rank."""

    def draw(axes: Any) -> None:
        _time_axis(axes, times, unit)
        for place, (style, means) in enumerate(zip(styles, ranks, strict=True)):
            _curve(axes, times, means, style, place)
        ranked = (~np.isnan(ranks)).any(axis=1).sum()
        axes.set(title="Ranking by hypervolume", ylabel="mean rank (1 is best)", ylim=(ranked + 0.15, 0.85))
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))

    return Panel("ranks", draw)


def _time_axis(axes: Any, times: np.ndarray, unit: str) -> None:
    axes.set(xscale="log", xlabel=_EFFORT_LABELS[unit])
    axes.margins(x=0.03)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if times[-1] < 30 * times[0] else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: short_number(value, 10)))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _curve(axes: Any, times: np.ndarray, values: np.ndarray, style: SeriesStyle, place: int) -> None:
    """Draws a curve with a marker on its last point.

    The other markers are staggered, so that curves that coincide still show each of theirs.
    """
    known = np.flatnonzero(~np.isnan(values)).tolist()
    first = 3 * place % MARKER_EVERY
    marked = known[first:-2:MARKER_EVERY] + known[-1:]
    axes.plot(times, values, **style.marked_line(marked))
