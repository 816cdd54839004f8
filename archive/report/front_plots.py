"""The panels that show an instance's fronts, in the form that suits the number of objectives."""

import itertools
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle

from momgrasp.archive.analysis.indicator_names import plain_name
from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.scores import Box, rounding_error
from momgrasp.archive.report.layout import Panel
from momgrasp.archive.report.score_plots import runs_panel
from momgrasp.archive.report.style import INK, SHADE, SeriesStyle, plain_ticks, short_number
from momgrasp.engine.model.objectives import BUILT_IN, unit_of
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import nondominated

USUAL_SHARE = 0.95  # This share of the points is usual, and the others may be outliers.
REACH = 0.5  # A view goes so far beyond the usual points, as a share of their range.

# Each algorithm has at most so many points or lines, since more would only hide the others.
MOST_POINTS = 400
MOST_LINES = 60

_Joint = Sequence[tuple[SeriesStyle, np.ndarray]]
_BOX: dict[str, Any] = {"edgecolor": INK, "linestyle": (0, (3, 2)), "linewidth": 0.7}


class View(NamedTuple):
    """The range of one objective that a panel shows."""

    label: str
    low: float
    high: float
    whole: bool  # This says whether the objective is a count.
    # These are the lower bound and the reference point, unless all plans agree on the objective.
    box: tuple[float, float] | None

    @property
    def limits(self) -> tuple[float, float]:
        margin = 0.05 * (self.high - self.low) or (0.5 if self.whole else 0.05 * abs(self.high) or 1)
        return self.low - margin, self.high + margin


def views(labels: Sequence[str], points: np.ndarray, box: Box | None, *, with_outliers: bool = False) -> list[View]:
    """A view for each column of the points. It takes in the reference point unless that would squash them."""
    found = []
    for at, (label, values) in enumerate(zip(labels, points.T, strict=True)):
        low = values.min()
        most = values.max()
        usual = np.quantile(values, USUAL_SHARE, method="lower")
        usual_range = usual - low
        squashed = len(values) >= 10 and usual_range > rounding_error(low, usual) and most - usual > usual_range
        high = values[values <= usual + REACH * usual_range].max() if squashed and not with_outliers else most
        sides = (box.lower[at], box.corner[at]) if box and (low < most or not box.flat[at]) else None
        whole = bool((values == values.round()).all())
        if sides and high < sides[1] <= high + REACH * (high - low):
            high = np.ceil(sides[1]) if whole else sides[1]
        found.append(View(label, low, high, whole, sides))
    return found


@dataclass(frozen=True)
class Series:
    """One algorithm's runs on one instance."""

    style: SeriesStyle
    fronts: Sequence[np.ndarray]

    def joint(self, most: int) -> np.ndarray:
        """The joint front of the runs, thinned evenly. Each objective's best point is kept."""
        points = np.vstack(self.fronts)
        if len(points) < 2:
            return points
        points = points[nondominated(points)]
        even = np.linspace(0, len(points) - 1, min(most, len(points))).round().astype(int)
        return points[np.union1d(even, points.argmin(axis=0))]


def caption(objectives: int) -> str:
    """What the panels of this many objectives show."""
    if objectives == 1:
        return "The value that each run reached, where lower is better"
    most = MOST_POINTS if objectives < 4 else MOST_LINES
    joint = f"Each algorithm's joint front over its seeds, thinned to about {most} plans"
    shown = {
        2: "; what half of its runs attain (line), between what the best and all of them attain (band)",
        3: ", seen from three sides",
    }.get(objectives, ", with a line for each")
    return (
        f"{joint}{shown}. Lower is better. Only what lies in the dashed reference box adds hypervolume; where the"
        " reference point is out of view, it is given in figures. Outliers are drawn at the edge, and counted"
    )


def axis_labels(campaign: Campaign, problem: Problem) -> list[str]:
    """The names of a campaign's objectives, with their units on one instance."""
    # Benchmark instances have units of their own, with no name.
    units = problem.distance_unit or "length units", problem.time_unit or "time units", "load units"
    own = {code.function: code.decorator_argument("unit") for code in campaign.functions}
    found = {name: unit_of(own[name] if name in own else BUILT_IN[name], *units) for name in campaign.objectives}
    return [plain_name(name) + (f" ({unit})" if unit else "") for name, unit in found.items()]


def single_panel(labels: Sequence[str], runs: Sequence[Series], columns: list[int]) -> Panel:
    """Some of the objectives on one pair of axes, with no reference box and no plan out of view.

    Plans are compared by all the objectives.
    """
    if len(columns) == 1 or not any(len(front) for each in runs for front in each.fronts):
        alone = [Series(each.style, [front[:, columns] for front in each.fronts]) for each in runs]
        return front_panels([labels[columns[0]]], alone, None)[0]
    most = MOST_POINTS if len(columns) == 2 else max(MOST_LINES, MOST_POINTS // len(runs))
    joint = [(each.style, each.joint(most)[:, columns]) for each in runs]
    joint.sort(key=lambda pair: -len(pair[1]))  # Small fronts go on top.
    shown = np.vstack([points for _, points in joint])
    seen = views([labels[column] for column in columns], shown, None, with_outliers=True)
    if len(columns) == 2:
        return Panel("projection", partial(_projection, joint, seen, [0, 1]))
    return Panel("parallel", partial(_parallel, joint, seen))


def front_panels(labels: Sequence[str], runs: Sequence[Series], box: Box | None) -> list[Panel]:
    """The panels for one instance's fronts. `labels` are the objectives' names, with their units."""
    if not any(len(front) for each in runs for front in each.fronts):
        return [Panel("none", _no_plans, 2)]
    if len(labels) == 1:
        values = [(each.style, np.array([front.min(initial=np.inf) for front in each.fronts])) for each in runs]
        return [runs_panel("values", labels[0], values)]
    joint = [(each.style, each.joint(MOST_POINTS if len(labels) < 4 else MOST_LINES)) for each in runs]
    joint.sort(key=lambda pair: -len(pair[1]))  # Small fronts go on top.
    seen = views(labels, np.vstack([points for _, points in joint]), box)
    if len(labels) > 3:
        return [Panel("parallel", partial(_parallel, joint, seen), 2 if len(labels) < 6 else 3)]
    pairs = itertools.combinations(range(len(labels)), 2)
    panels = [Panel(f"{x + 1}-{y + 1}", partial(_projection, joint, seen, [x, y])) for x, y in pairs]
    if len(labels) == 2:
        seen = views(labels, np.vstack([front for each in runs for front in each.fronts]), box)
        panels.append(Panel("attainment", partial(_attainment, runs, seen)))
    return panels


def attained(fronts: Sequence[np.ndarray], runs: int, x: np.ndarray) -> np.ndarray:
    """For each x, the least y such that at least `runs` fronts have a point as good as (x, y). Infinite if none."""
    # moocore.eaf cannot count a run that found no plan.
    reached = np.full((len(fronts), len(x)), np.inf)
    for row, front in zip(reached, fronts, strict=True):
        front = front[front[:, 0].argsort()]
        least_so_far = np.r_[np.inf, np.minimum.accumulate(front[:, 1])]
        row[:] = least_so_far[np.searchsorted(front[:, 0], x, side="right")]
    return np.partition(reached, runs - 1, axis=0)[runs - 1]


def _no_plans(axes: Any) -> None:
    axes.text(0.5, 0.5, "No run found a feasible plan.", ha="center")
    axes.set_axis_off()


def _frame(axes: Any, x: View, y: View, remarks: Sequence[str]) -> None:
    """Sets up the axes, with the reference box on them. What lies outside the box is shaded."""
    axes.set(xlim=x.limits, ylim=y.limits, xlabel=x.label, ylabel=y.label)
    plain_ticks(axes.xaxis, whole=x.whole)
    plain_ticks(axes.yaxis, whole=y.whole)
    if x.box or y.box:
        _reference_box(axes, x, y)
    if any(view.box and not view.limits[0] <= view.box[1] <= view.limits[1] for view in (x, y)):
        corner = ", ".join(short_number(view.box[1], 4) if view.box else "any" for view in (x, y))
        remarks = [*remarks, f"reference ({corner})"]
    _remark(axes, remarks)


def _remark(axes: Any, remarks: Sequence[str]) -> None:
    if remarks:
        axes.set_title("; ".join(remarks), size=7, color="#555555")


def _box_sides(view: View) -> tuple[float, float]:
    """The ends of the reference box on one axis. Where it has none, they lie well out of view."""
    low, high = view.limits
    return view.box or (2 * low - high, 2 * high - low)


def _reference_box(axes: Any, x: View, y: View) -> None:
    left, right = _box_sides(x)
    bottom, top = _box_sides(y)
    start = min(left, x.limits[0]), min(bottom, y.limits[0])  # A point below a lower bound counts in full.
    axes.set_facecolor(SHADE)
    axes.add_artist(Rectangle(start, right - start[0], top - start[1], facecolor="white", linewidth=0, zorder=0))
    axes.add_artist(Rectangle((left, bottom), right - left, top - bottom, fill=False, zorder=1, **_BOX))


def _projection(fronts: _Joint, seen: Sequence[View], columns: list[int], axes: Any) -> None:
    edges = np.array([seen[column].high for column in columns])
    limits = [seen[column].limits[1] for column in columns]
    hollow = {"fillstyle": "none", "markeredgewidth": 0.7}
    outliers = 0
    for style, front in fronts:
        points = front[:, columns]
        far = (points > edges).any(axis=1)
        axes.plot(*points[~far].T, linestyle="", alpha=0.8, **style.points)
        if far.any():
            at_edge = np.where(points[far] > edges, limits, points[far])
            axes.plot(*at_edge.T, linestyle="", clip_on=False, **style.points | hollow)
            outliers += far.sum()
    _frame(axes, seen[columns[0]], seen[columns[1]], [f"{outliers} beyond"] if outliers else [])


def _attainment(runs: Sequence[Series], seen: Sequence[View], axes: Any) -> None:
    right = seen[0].limits[1]
    bottom, top = seen[1].limits
    above = 2 * top - bottom
    for each in runs:
        x = np.unique(np.r_[np.vstack(each.fronts)[:, 0], right])
        x = np.r_[x[0], x]
        size = len(each.fronts)
        best, half, worst = (attained(each.fronts, k, x).clip(max=above) for k in (1, (size + 1) // 2, size))
        half[0] = above  # The curve comes down from beyond the panel.
        axes.fill_between(x, best, worst, step="post", color=each.style.colour, alpha=0.15, linewidth=0)
        axes.step(x, half, where="post", **each.style.line)
    _frame(axes, seen[0], seen[1], ["attainment"])


def _parallel(fronts: _Joint, seen: Sequence[View], axes: Any) -> None:
    low = np.array([view.low for view in seen])
    high = np.array([view.high for view in seen])
    places = np.arange(len(seen))
    span = np.where(high > low, high - low, 1)
    outliers = 0
    for style, front in fronts:
        lines = np.stack(np.broadcast_arrays(places, ((front - low) / span).clip(max=1)), axis=-1)
        axes.add_collection(
            LineCollection(list(lines), colors=style.colour, linestyles=[style.dashes], linewidths=0.7, alpha=0.5)
        )
        outliers += (front > high).any(axis=1).sum()
    axes.vlines(places, 0, 1, color=INK, linewidth=0.7)
    letters = max(6, int(axes.get_position().width * axes.figure.get_figwidth() / len(seen) / 0.06))
    for place, view in enumerate(seen):
        above = [short_number(view.high, 4)]
        if view.box and not view.low <= view.box[1] <= view.high:
            above.insert(0, f"ref. {short_number(view.box[1], 4)}")
        axes.text(place, 1.02, "\n".join(above), ha="center", va="bottom", size=7, linespacing=1)
        below = [short_number(view.low, 4), *textwrap.wrap(view.label, letters, break_long_words=False)[:3]]
        axes.text(place, -0.02, "\n".join(below), ha="center", va="top", size=7 if letters > 9 else 6, linespacing=1)
        if view.box and view.low <= view.box[1] <= view.high:
            height = (view.box[1] - view.low) / span[place]
            axes.plot([place - 0.25, place + 0.25], [height, height], color=INK, linestyle=_BOX["linestyle"])
    axes.set(xlim=(-0.1, places[-1] + 0.3), ylim=(-0.08, 1.2))
    _remark(axes, [f"{outliers} beyond"] if outliers else [])
    axes.set_axis_off()
