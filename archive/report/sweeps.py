"""The figure of a grid: the score against each of its parameters, with the spread and the best setting."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.exchange.exports import file_names
from momgrasp.archive.records.campaigns import Setup
from momgrasp.archive.report.layout import Panel, Plot
from momgrasp.archive.report.style import COLOURS, DASHES, INK, MARKERS, SeriesStyle, plain_ticks, shortened
from momgrasp.engine.common.wording import listed

MOST_LINES = 7


class Trial(NamedTuple):
    """One entry of a grid. Its figures are averaged over the instances."""

    label: str
    setting: Mapping[str, Any]
    score: float
    lower_quartile: float  # The quartiles are those of the entry's seeds.
    upper_quartile: float


def sweep_plots(comparison: Comparison, setups: Mapping[str, Setup]) -> list[Plot]:
    """A plot for each grid. An entry with no mean, since some run found no plan, is not drawn."""
    grids: dict[str, list[Trial]] = defaultdict(list)
    for label, setup in setups.items():
        if setup.trial and not setup.ablated and np.isfinite(comparison.means.get(label, np.nan)):
            name = label.rpartition(f" {next(iter(setup.trial))}=")[0]
            grids[name].append(_trial(comparison, label, setup.trial))
    stems = file_names(grids)
    plots = [_plot(comparison, name, stems[name], trials) for name, trials in grids.items()]
    return [plot for plot in plots if plot.panels]


def _trial(comparison: Comparison, label: str, setting: Mapping[str, Any]) -> Trial:
    column = comparison.algorithms.index(label)
    quartiles = [np.quantile(row[column], [0.25, 0.75]) for row in comparison.samples if np.isfinite(row[column]).all()]
    lower, upper = np.mean(quartiles, axis=0) if quartiles else (np.nan, np.nan)
    as_written = {name: str(value).lower() if type(value) is bool else value for name, value in setting.items()}
    return Trial(label, as_written, comparison.means[label], lower, upper)


def _plot(comparison: Comparison, name: str, stem: str, trials: list[Trial]) -> Plot:
    varied = [each for each in trials[0].setting if len({str(trial.setting.get(each)) for trial in trials}) > 1]
    top = (max if comparison.higher_is_better else min)(trial.score for trial in trials)
    best = [trial for trial in trials if np.isclose(trial.score, top, rtol=1e-12, atol=0)]
    score = f"mean {comparison.indicator_name}"
    caption = f"The {score} of {name} over all instances, against {listed(varied)}."
    if len(best) == len(trials):
        best = []
        caption += " All settings tie."
    else:
        settings = (" ".join(f"{each}={trial.setting.get(each)}" for each in varied) for trial in best)
        caption += f" The best is {top:.4g}, at {listed(settings, 3)}."
    if comparison.runs.max() > 1:
        caption += " A bar spans the middle half of the seeds, averaged over the instances."
    else:
        caption += " With one seed, there is no spread to show."
    label = f"mean {comparison.indicator.title}"
    panels = [_panel(each, label, [trial for trial in trials if each in trial.setting], best) for each in varied]
    return Plot(f"sweep-{stem}", caption, panels, title=name)


def _panel(parameter: str, label: str, trials: Sequence[Trial], best: Sequence[Trial]) -> Panel:
    """The score against one parameter, with a line for each setting of the others, or their mean if they are many."""
    levels = list({str(trial.setting[parameter]): trial.setting[parameter] for trial in trials}.values())
    numeric = all(type(level) in (int, float) for level in levels)
    places = {str(level): level if numeric else at for at, level in enumerate(levels)}
    others = [
        " ".join(f"{name}={value}" for name, value in trial.setting.items() if name != parameter) for trial in trials
    ]
    pooled = len(set(others)) > MOST_LINES
    lines: dict[str, dict[float, list[Trial]]] = defaultdict(lambda: defaultdict(list))
    for name, trial in zip(others, trials, strict=True):
        line = "mean over the other parameters" if pooled else name
        place = places[str(trial.setting[parameter])]
        lines[line][place].append(trial)
    ringed = [] if pooled else [trial for trial in trials if trial in best]
    best_levels = list(dict.fromkeys(str(trial.setting[parameter]) for trial in best if parameter in trial.setting))

    def draw(axes: Any) -> None:
        for at, (name, points) in enumerate(lines.items()):
            style = SeriesStyle(name, COLOURS[at] if len(lines) > 1 else INK, MARKERS[at], DASHES[at])
            _draw_line(axes, points, style)
        for trial in ringed:
            ring = {"marker": "o", "markersize": 11, "fillstyle": "none", "color": INK, "markeredgewidth": 0.8}
            axes.plot(places[str(trial.setting[parameter])], trial.score, **ring)
        if numeric and min(levels) > 0 and max(levels) >= 20 * min(levels):
            axes.set_xscale("log")
            axes.minorticks_off()
        if len(levels) <= 7 or not numeric:
            axes.set_xticks(list(places.values()), [shortened(name, 14) for name in places])
        axes.margins(0.08)
        if any(lines):
            _add_legend_above(axes, len(lines))
        plain_ticks(axes.yaxis)
        title = shortened(f"best at {parameter}={listed(best_levels, 3)}", 36) if best_levels else ""
        axes.set(xlabel=parameter, ylabel=label, title=title)

    return Panel(parameter, draw)


def _draw_line(axes: Any, points: Mapping[float, Sequence[Trial]], style: SeriesStyle) -> None:
    x = sorted(points)
    figures = [[(trial.score, trial.lower_quartile, trial.upper_quartile) for trial in points[each]] for each in x]
    scores, lower, upper = np.transpose([np.mean(each, axis=0) for each in figures])
    axes.vlines(x, lower, upper, color=style.colour, linewidth=4, alpha=0.3)
    axes.plot(x, scores, label=" " + shortened(style.name, 32), **style.marked_line())


def _add_legend_above(axes: Any, entries: int) -> None:
    """Adds a legend, and makes room for it above the lines."""
    low, high = axes.get_ylim()
    share = min(0.65, 0.15 * (entries + 0.6) / (axes.get_position().height * axes.figure.get_figheight()))
    axes.set_ylim(low, low + (high - low) / (1 - share))
    axes.legend(fontsize=7, loc="upper left", frameon=False, labelspacing=0.2)
