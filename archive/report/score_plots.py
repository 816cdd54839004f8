"""The panels that show scores: those of single runs, against time, and against a parameter."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from momgrasp.archive.report.layout import LETTER, Panel
from momgrasp.archive.report.style import COLOURS, DASHES, INK, MARKERS, SeriesStyle, plain_ticks, shortened

MARKER_EVERY = 11
MOST_SWEEP_LINES = 7


def runs_panel(name: str, label: str, samples: Sequence[tuple[SeriesStyle, np.ndarray]]) -> Panel:
    """Under each algorithm's name, each run as a point, on a box between the quartiles with a line at the median."""

    def draw(axes: Any) -> None:
        letters = int((axes.get_position().width * axes.figure.get_figwidth() + 0.4) / (0.85 * LETTER))
        for place, (style, sample) in enumerate(samples):
            where = {"xycoords": axes.get_yaxis_transform(), "xytext": (-30, 0), "textcoords": "offset points"}
            axes.annotate(shortened(style.name, letters), (0, place - 0.24), size=7, va="bottom", **where)
            if len(sample):
                low, middle, high = np.quantile(sample, [0.25, 0.5, 0.75])
                top, bottom = place - 0.2, place + 0.2
                axes.fill(
                    [low, high, high, low], [top, top, bottom, bottom], color=style.colour, alpha=0.22, linewidth=0
                )
                axes.plot([middle, middle], [top, bottom], color=style.colour, linewidth=1.2)
                offsets = np.linspace(-0.16, 0.16, len(sample) + 2)[1:-1]
                axes.plot(sample, place + offsets, linestyle="", alpha=0.8, **(style.points | {"markersize": 3}))
        values = np.concatenate([sample for _, sample in samples])
        plain_ticks(axes.xaxis, whole=bool(values.any() and (values == values.round()).all()))
        axes.set(ylim=(len(samples) - 0.6, -0.65), yticks=[], xlabel=label)
        axes.spines["left"].set_visible(False)

    return Panel(name, draw, least_height=0.27 * len(samples))


def volumes_panel(
    name: str, title: str, times: np.ndarray, unit: str, curves: np.ndarray, styles: Sequence[SeriesStyle]
) -> Panel:
    """`curves` has, for each algorithm, the mean and the two quartiles at each time."""

    def draw(axes: Any) -> None:
        _time_axis(axes, times, unit)
        for place, (style, (mean, low, high)) in enumerate(zip(styles, curves, strict=True)):
            axes.fill_between(times, low, high, color=style.colour, alpha=0.15, linewidth=0)
            _curve(axes, times, mean, style, place)
        plain_ticks(axes.yaxis)
        axes.set(title=title, ylabel="mean hypervolume")

    return Panel(name, draw)


def ranks_panel(times: np.ndarray, unit: str, ranks: np.ndarray, styles: Sequence[SeriesStyle]) -> Panel:
    """`ranks` has a row for each algorithm."""

    def draw(axes: Any) -> None:
        _time_axis(axes, times, unit)
        for place, (style, means) in enumerate(zip(styles, ranks, strict=True)):
            _curve(axes, times, means, style, place)
        axes.set(title="Ranking by hypervolume", ylabel="mean rank (1 is best)", ylim=(len(styles) + 0.15, 0.85))
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))

    return Panel("ranks", draw)


def _time_axis(axes: Any, times: np.ndarray, unit: str) -> None:
    axes.set(xscale="log", xlabel="CPU time (s)" if unit == "s" else "search steps")
    axes.margins(x=0.03)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if times[-1] < 30 * times[0] else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _curve(axes: Any, times: np.ndarray, values: np.ndarray, style: SeriesStyle, place: int) -> None:
    """Markers are staggered, so that curves that coincide still show each of theirs."""
    axes.plot(times, values, **style.marked_line((3 * place % MARKER_EVERY, MARKER_EVERY)))


def sweep_panel(parameter: str, label: str, trials: Sequence[tuple[Mapping[str, Any], float]]) -> Panel:
    """The score against one parameter, with a line for each setting of the others, or their mean if they are many."""
    trials = [
        ({name: str(v).lower() if type(v) is bool else v for name, v in trial.items()}, score)
        for trial, score in trials
    ]
    levels = list({str(trial[parameter]): trial[parameter] for trial, _ in trials}.values())
    numeric = all(type(level) in (int, float) for level in levels)
    places = {str(level): level if numeric else at for at, level in enumerate(levels)}
    lines: dict[str, dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
    settings = [
        " ".join(f"{name}={value}" for name, value in trial.items() if name != parameter) for trial, _ in trials
    ]
    pooled = len(set(settings)) > MOST_SWEEP_LINES
    for setting, (trial, score) in zip(settings, trials, strict=True):
        lines["mean over the other parameters" if pooled else setting][places[str(trial[parameter])]].append(score)

    def draw(axes: Any) -> None:
        for at, (setting, scores) in enumerate(lines.items()):
            style = SeriesStyle(setting, COLOURS[at] if len(lines) > 1 else INK, MARKERS[at], DASHES[at])
            x = sorted(scores)
            axes.plot(
                x, [np.mean(scores[each]) for each in x], label=" " + shortened(setting, 32), **style.marked_line()
            )
        if numeric and min(levels) > 0 and max(levels) >= 20 * min(levels):
            axes.set_xscale("log")
            axes.minorticks_off()
        if len(levels) <= 7 or not numeric:
            axes.set_xticks(list(places.values()), [shortened(name, 14) for name in places])
        if any(lines):
            low, high = axes.get_ylim()  # the legend gets room of its own, above the lines
            share = min(0.65, 0.15 * (len(lines) + 0.6) / (axes.get_position().height * axes.figure.get_figheight()))
            axes.set_ylim(low, low + (high - low) / (1 - share))
            axes.legend(fontsize=7, loc="upper left", frameon=False, labelspacing=0.2)
        plain_ticks(axes.yaxis)
        axes.set(xlabel=parameter, ylabel=label)

    return Panel(parameter, draw)
