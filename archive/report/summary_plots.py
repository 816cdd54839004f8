"""The figures that sum up a campaign."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from momgrasp.archive.analysis import rank_tests
from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.study import Study
from momgrasp.archive.report.style import INK, WIDTH, SeriesStyle, new_figure, panel

NAMES = ("hypervolume", "hypervolume-by-class", "critical-difference")
MOMENTS = 45
MARKER_EVERY = 11


def critical_difference(comparison: Comparison, difference: float, styles: dict[str, SeriesStyle]) -> Figure:
    """Demšar's diagram: the mean ranks on a scale, with a bar under those that the test does not tell apart."""
    names, size = comparison.ranking, len(comparison.algorithms)
    ranks = [comparison.mean_ranks[name] for name in names]
    groups, half = rank_tests.cliques(ranks, difference), math.ceil(size / 2)
    # The vertical unit is an inch, counted down from the scale.
    first_name = 0.3 + 0.11 * len(groups)
    top, bottom = -0.7, first_name + 0.22 * half
    scale, margin = 4.4, 0.9 + 0.078 * max(len(style.name) for style in styles.values())
    figure = Figure(figsize=(scale + 2 * margin, bottom - top))
    axes, end = panel(figure, margin, 0, scale, bottom - top), max(size, 1 + difference)
    axes.set(xlim=(1, end), ylim=(bottom, top))
    axes.set_axis_off()

    def line(x: list[float], y: list[float], **style: Any) -> None:
        axes.plot(x, y, clip_on=False, **({"color": INK, "linewidth": 0.9} | style))

    line([1, size], [0, 0])
    for tick in range(1, size + 1, math.ceil(size / 15)):
        line([tick, tick], [0, -0.06])
        axes.text(tick, -0.1, str(tick), ha="center")
    line([1, 1 + difference], [-0.42, -0.42], marker="|")
    axes.text(1, -0.52, f"critical difference {difference:.3f}, in mean rank", size=8)
    step = 0.03 * (end - 1)
    for place, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        left, style = place < half, styles[name]
        x, y = (1 - step if left else size + step), first_name + 0.22 * (place if left else size - 1 - place)
        line([rank, rank, x], [0, y, y], **style.marked_line([0]))
        text = f"{style.name}  {rank:.2f} " if left else f" {rank:.2f}  {style.name}"
        axes.text(x, y, text, ha="right" if left else "left", va="center")
    for row, group in enumerate(groups):
        line([ranks[group[0]] - step / 3, ranks[group[-1]] + step / 3], [0.16 + 0.11 * row] * 2, linewidth=3)
    return figure


def progress(study: Study, comparison: Comparison, styles: dict[str, SeriesStyle]) -> dict[str, Figure]:
    """Hypervolume and rank against time, by name, for all instances and for each class. Empty without traces."""
    budget, unit = study.budget
    if not study.start < budget:
        return {}
    times = np.geomspace(study.start, budget, MOMENTS)
    # The axes of `curves` are instance, algorithm, (mean, lower quartile, upper quartile) and time.
    curves = np.array([[_summary(study.progress(name, label, times)) for label in styles] for name in study.runs])

    overall = new_figure(3.3, styles)
    _volumes(_time_panel(overall, (0.7, 0.5, 4.7, 2.55), times, unit), "All instances", times, curves, styles)
    _ranks(_time_panel(overall, (6.1, 0.5, 3.35, 2.55), times, unit), times, curves, styles)
    if len(comparison.classes) == 1:
        return {"hypervolume": overall}
    columns = min(3, len(comparison.classes))
    rows, width = math.ceil(len(comparison.classes) / columns), (WIDTH - 0.1) / columns
    by_class = new_figure(2.7 * rows, styles)
    for place, (name, members) in enumerate(comparison.classes.items()):
        box = (0.7 + width * (place % columns), 0.5 + 2.7 * (rows - 1 - place // columns), width - 0.75, 1.95)
        _volumes(_time_panel(by_class, box, times, unit), f"Class {name}", times, curves[members], styles)
    return {"hypervolume": overall, "hypervolume-by-class": by_class}


def _summary(volumes: np.ndarray) -> np.ndarray:
    return np.vstack([volumes.mean(axis=0), np.quantile(volumes, [0.25, 0.75], axis=0)])


def _time_panel(figure: Figure, box: tuple[float, float, float, float], times: np.ndarray, unit: str) -> Any:
    axes = panel(figure, *box)
    axes.set(xscale="log", xlabel="CPU time (s)" if unit == "s" else "search steps")
    axes.margins(x=0.02)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if times[-1] < 100 * times[0] else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    return axes


def _volumes(axes: Any, title: str, times: np.ndarray, curves: np.ndarray, styles: dict[str, SeriesStyle]) -> None:
    for style, (mean, low, high) in zip(styles.values(), curves.mean(axis=0), strict=True):
        axes.fill_between(times, low, high, color=style.colour, alpha=0.18, linewidth=0)
        _curve(axes, times, mean, style)
    axes.set(title=f"{title} ({len(curves)})", ylabel="mean hypervolume")


def _ranks(axes: Any, times: np.ndarray, curves: np.ndarray, styles: dict[str, SeriesStyle]) -> None:
    ranks = np.array([rank_tests.ranks(curves[:, :, 0, moment]).mean(axis=0) for moment in range(len(times))])
    for style, mean in zip(styles.values(), ranks.T, strict=True):
        _curve(axes, times, mean, style)
    axes.set(title="Ranking", ylabel="mean rank (1 is best)", ylim=(len(styles) + 0.15, 0.85))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _curve(axes: Any, times: np.ndarray, values: np.ndarray, style: SeriesStyle) -> None:
    axes.plot(times, values, **style.marked_line(MARKER_EVERY))
