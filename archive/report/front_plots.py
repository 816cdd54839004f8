"""One instance's figure: its fronts, in the form that suits the number of objectives, and the spread over seeds."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from momgrasp.archive.report.style import INK, SeriesStyle, new_figure, panel, shortened
from momgrasp.engine.model.result import nondominated

MOST_POINTS, MOST_LINES = 400, 60  # for each algorithm: more would only hide the others
BOTTOM, HEIGHT = 0.5, 1.95  # of the panels, in inches
SPREAD_LEFT, SPREAD_WIDTH = 8.15, 1.4


@dataclass(frozen=True)
class Series:
    """One algorithm's runs on one instance."""

    style: SeriesStyle
    fronts: Sequence[np.ndarray]
    scores: np.ndarray

    def joint(self, most: int) -> np.ndarray:
        """What no point of any of its runs dominates, thinned evenly but for each objective's best."""
        points = np.vstack(self.fronts)
        if len(points) < 2:
            return points
        points = points[nondominated(points)]
        even = np.linspace(0, len(points) - 1, min(most, len(points))).round().astype(int)
        return points[np.union1d(even, points.argmin(axis=0))]


def caption(objectives: int) -> str:
    """What the figures of this many objectives show."""
    joint = "each algorithm's joint front over its seeds"
    fronts = {
        1: "the value that each run reached",
        2: f"{joint}; what half of its runs attain (line), between what the best and all of them attain (band)",
        3: f"{joint}, seen from three sides",
    }.get(objectives, f"{joint}, with a line for each plan")
    thinned = f" Large fronts are thinned to about {MOST_POINTS if objectives < 4 else MOST_LINES} plans." * (
        objectives > 1
    )
    return f"From the left: {fronts}; and each seed's score. Lower is better for every objective.{thinned}"


def instance_figure(name: str, objectives: Sequence[str], series: dict[str, Series], indicator: str) -> Figure:
    """`objectives` are the axes' labels."""
    figure = new_figure(
        BOTTOM + HEIGHT + 0.2, {label: each.style for label, each in series.items()}, shortened(name, 36)
    )
    runs = list(series.values())
    if not any(len(front) for each in runs for front in each.fronts):
        figure.text(0.4, 0.5, "No run found a feasible plan.", ha="center")
    elif len(objectives) == 1:
        values = [np.vstack(each.fronts)[:, 0] for each in runs]
        _boxes(axes := _panels(figure, 1)[0], runs, values, objectives[0])
        if sum(len(each.style.name) for each in runs) < 70:  # else they would overlap, and the legend must do
            axes.set(xlabel="", xticks=range(len(runs)), xticklabels=[each.style.name for each in runs])
    elif len(objectives) == 2:
        left, right = _panels(figure, 2)
        _projection(left, [(each.style, each.joint(MOST_POINTS)) for each in runs], (0, 1), objectives)
        _attainment(right, runs, objectives)
        left.set_title("joint fronts", loc="center")
    elif len(objectives) == 3:
        joint = [(each.style, each.joint(MOST_POINTS)) for each in runs]
        for axes, columns in zip(_panels(figure, 3), itertools.combinations(range(3), 2), strict=True):
            _projection(axes, joint, columns, objectives)
    else:
        _parallel(panel(figure, 0.6, BOTTOM, SPREAD_LEFT - 1.9, HEIGHT), runs, objectives)
    spread = _ticked(panel(figure, SPREAD_LEFT, BOTTOM, SPREAD_WIDTH, HEIGHT))
    _boxes(spread, runs, [each.scores for each in runs], indicator)
    return figure


def attained(fronts: Sequence[np.ndarray], runs: int, x: np.ndarray) -> np.ndarray:
    """For each x, the least y such that at least `runs` fronts have a point as good as (x, y). Infinite if none."""
    # moocore.eaf cannot count a run that found no plan.
    reached = np.full((len(fronts), len(x)), np.inf)
    for row, front in zip(reached, fronts, strict=True):
        front = front[front[:, 0].argsort()]
        row[:] = np.r_[np.inf, np.minimum.accumulate(front[:, 1])][np.searchsorted(front[:, 0], x, side="right")]
    return np.partition(reached, runs - 1, axis=0)[runs - 1]


def _panels(figure: Figure, number: int) -> list[Any]:
    width = (SPREAD_LEFT - 0.8) / number
    return [_ticked(panel(figure, 0.7 + width * place, BOTTOM, width - 0.72, HEIGHT)) for place in range(number)]


def _ticked(axes: Any) -> Any:
    """Few ticks, since they take most of a figure's time."""
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10], min_n_ticks=3))
        axis.set_major_formatter(FuncFormatter(_tick))
    axes.xaxis.set_label_coords(0.5, -0.15)
    return axes


def _tick(value: float, _: object = None, digits: int = 6) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= max(size, 1e4):
            return f"{value / size:.{digits}g}{suffix}"
    return f"{round(value, 12) + 0:.{digits}g}"


def _projection(
    axes: Any, fronts: list[tuple[SeriesStyle, np.ndarray]], columns: tuple[int, int], objectives: Sequence[str]
) -> None:
    for style, points in sorted(fronts, key=lambda front: -len(front[1])):  # small fronts on top
        axes.plot(*points[:, columns].T, linestyle="", alpha=0.8, **style.points)
    axes.set(xlabel=objectives[columns[0]], ylabel=objectives[columns[1]])


def _attainment(axes: Any, runs: Sequence[Series], objectives: Sequence[str]) -> None:
    points = np.vstack([front for each in runs for front in each.fronts])
    margin = 0.04 * np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)
    (left, bottom), (right, top) = points.min(axis=0) - margin, points.max(axis=0) + margin
    for each in runs:
        x = np.unique(np.r_[np.vstack(each.fronts)[:, 0], right])
        x, size = np.r_[x[0], x], len(each.fronts)
        best, half, worst = (attained(each.fronts, k, x).clip(max=top + margin[1]) for k in (1, (size + 1) // 2, size))
        half[0] = top + margin[1]  # the curve comes down from beyond the panel
        axes.fill_between(x, best, worst, step="post", color=each.style.colour, alpha=0.15, linewidth=0)
        axes.step(x, half, where="post", **each.style.line)
    axes.set(xlim=(left, right), ylim=(bottom, top), xlabel=objectives[0], ylabel=objectives[1])
    axes.set_title("attainment", loc="center")


def _parallel(axes: Any, runs: Sequence[Series], objectives: Sequence[str]) -> None:
    fronts = [each.joint(MOST_LINES) for each in runs]
    low, high, places = np.vstack(fronts).min(axis=0), np.vstack(fronts).max(axis=0), np.arange(len(objectives))
    for each, front in sorted(zip(runs, fronts, strict=True), key=lambda pair: -len(pair[1])):
        heights = (front - low) / np.where(high > low, high - low, 1)
        lines = np.stack(np.broadcast_arrays(places, heights), axis=-1)
        axes.add_collection(LineCollection(list(lines), colors=each.style.colour, linewidths=0.7, alpha=0.5))
    axes.vlines(places, 0, 1, color=INK, linewidth=0.7)
    crowded = len(objectives) > 5
    for place, name in enumerate(objectives):
        axes.text(place, 1.02, _tick(high[place], digits=4), ha="center", va="bottom", size=8)
        axes.text(place, -0.02, _tick(low[place], digits=4), ha="center", va="top", size=8)
        text = name.replace(" ", "\n", 1).replace("imbalance", "imb.") if crowded else name
        axes.text(place, -0.12, text, ha="center", va="top", size=7 if crowded else 9)
    axes.set(xlim=(0, places[-1]), ylim=(-0.01, 1.09))
    axes.set_axis_off()


def _boxes(axes: Any, runs: Sequence[Series], samples: Sequence[np.ndarray], label: str) -> None:
    """Each run as a point, over a box from the lower to the upper quartile with a line at the median."""
    for place, (each, sample) in enumerate(zip(runs, samples, strict=True)):
        if not len(sample):
            continue
        low, middle, high = np.quantile(sample, [0.25, 0.5, 0.75])
        left, right = place - 0.36, place + 0.36
        axes.fill([left, right, right, left], [low, low, high, high], color=each.style.colour, alpha=0.22, linewidth=0)
        axes.plot([left, right], [middle, middle], color=each.style.colour, linewidth=1.2)
        offsets = np.linspace(-0.26, 0.26, len(sample) + 2)[1:-1]
        axes.plot(place + offsets, sample, linestyle="", alpha=0.8, **(each.style.points | {"markersize": 3}))
    axes.set(xlim=(-0.6, len(runs) - 0.4), xticks=[], xlabel="runs, by algorithm", ylabel=label)
