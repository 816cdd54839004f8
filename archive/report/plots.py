"""Which figures a study has, and the data for each."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.indicator_names import HYPERVOLUME, plain_name
from momgrasp.archive.analysis.study import Study
from momgrasp.archive.exchange.exports import file_names
from momgrasp.archive.report import front_plots, score_plots, style
from momgrasp.archive.report.layout import Panel, Plot
from momgrasp.archive.report.rank_diagram import RankDiagram
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.objectives import BUILT_IN, unit_of

MOMENTS = 45

_SCORES = "Then each run's score, on a box between the quartiles."
_CONVERGENCE = "The curves are the hypervolume as the budget is spent, in bands that span the middle half of the seeds."
_PROGRESS = (
    "Hypervolume and mean rank as the budget is spent. A band spans the middle half of the seeds, averaged over the"
    " instances."
)

Drawing = Plot | RankDiagram


@dataclass(frozen=True, eq=False)
class Plots:
    """The figures of a study, ready to be drawn at any width."""

    study: Study
    comparison: Comparison

    @cached_property
    def styles(self) -> dict[str, style.SeriesStyle]:
        return style.styles(self.comparison, self.study.campaign.labels)

    @cached_property
    def summaries(self) -> list[Drawing]:
        return summaries_of(self.comparison, self.styles) + self._progress() + self._sweeps()

    def of_instance(self, name: str) -> list[Plot]:
        """Its fronts with each run's score, and its convergence if the runs have traces."""
        study, row, legend = self.study, self._rows[name], list(self.styles.values())
        series = [
            front_plots.Series(self.styles[label], list(map(study.store.values, keys)))
            for label, keys in study.runs[name].items()
        ]
        panels = front_plots.front_panels(self._axis_labels(name), series, study.box(name))
        scores = list(zip(legend, self.comparison.scores[row], strict=True))
        panels.append(score_plots.runs_panel("scores", self.comparison.indicator_name, scores))
        caption = f"{front_plots.caption(len(study.campaign.objectives))}. {_SCORES}"
        plots = [Plot(f"fronts-{self._stems[name]}", caption, panels, legend, name)]
        if len(self._times):
            panel = score_plots.volumes_panel(
                "convergence", "", self._times, study.budget[1], self._curves[row], legend
            )
            plots.append(Plot(f"convergence-{self._stems[name]}", _CONVERGENCE, [panel], legend, name))
        return plots

    def whole(self, name: str) -> Plot:
        """All the panels of an instance in one figure."""
        fronts, *others = self.of_instance(name)
        panels = [panel for plot in (fronts, *others) for panel in plot.panels]
        return replace(fronts, panels=panels, caption=" ".join(plot.caption for plot in (fronts, *others)))

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.comparison.instances)}

    @cached_property
    def _stems(self) -> dict[str, str]:
        return file_names(self.study.campaign.instances)

    def _axis_labels(self, instance: str) -> list[str]:
        campaign = self.study.campaign
        problem = self.study.store.problem(campaign.instances[instance])
        # Benchmark instances have units of their own, with no name.
        units = problem.distance_unit or "length units", problem.time_unit or "time units", "load units"
        own = {code.function: code.decorator_argument("unit") for code in campaign.functions}
        found = {name: unit_of(own[name] if name in own else BUILT_IN[name], *units) for name in campaign.objectives}
        return [plain_name(name) + (f" ({unit})" if unit else "") for name, unit in found.items()]

    @cached_property
    def _times(self) -> np.ndarray:
        start, budget = self.study.start, self.study.budget[0]
        return np.geomspace(start, budget, MOMENTS) if start < budget else np.empty(0)

    @cached_property
    def _volumes(self) -> list[list[np.ndarray]]:
        """For each instance and algorithm, a row for each seed and a column for each time."""
        return [[self.study.progress(name, label, self._times) for label in self.styles] for name in self.study.runs]

    @cached_property
    def _curves(self) -> np.ndarray:
        """The axes are instance, algorithm, (mean, lower quartile, upper quartile) and time."""
        return np.array(
            [[[each.mean(axis=0), *np.quantile(each, [0.25, 0.75], axis=0)] for each in row] for row in self._volumes]
        )

    def _progress(self) -> list[Drawing]:
        if not len(times := self._times):
            return []
        unit, legend = self.study.budget[1], list(self.styles.values())

        def volumes(name: str, title: str, rows: list[int]) -> Panel:
            curves = self._curves[rows].mean(axis=0)
            return score_plots.volumes_panel(name, f"{title} ({len(rows)})", times, unit, curves, legend)

        ranks = np.transpose([self._ranks_at(moment) for moment in range(len(times))])
        overall = [
            volumes("mean", "All instances", list(self._rows.values())),
            score_plots.ranks_panel(times, unit, ranks, legend),
        ]
        caption = _PROGRESS + " An imported front has no trace, so its line is its final score." * bool(
            self.study.origins
        )
        plots: list[Drawing] = [Plot("hypervolume", caption, overall, legend)]
        if len(classes := self.comparison.classes) > 1:
            panels = [volumes(name, f"Class {name}", rows) for name, rows in classes.items()]
            caption = "Hypervolume for each class of instances, with their number in brackets."
            plots.append(Plot("hypervolume-by-class", caption, panels, legend))
        return plots

    def _ranks_at(self, moment: int) -> list[float]:
        """As the table would have them, so that each curve ends at its figure there."""
        scores = [[each[:, moment] for each in row] for row in self._volumes]
        return list(replace(self.comparison, indicator=HYPERVOLUME, scores=scores).mean_ranks.values())

    def _sweeps(self) -> list[Drawing]:
        launch, means = self.study.campaign.launch, self.comparison.means
        grids: dict[str, list[tuple[Any, float]]] = defaultdict(list)
        for label, setup in launch.setups.items() if launch else ():
            if setup.trial and label in means:
                grids[label.rpartition(f" {next(iter(setup.trial))}=")[0]].append((setup.trial, means[label]))
        stems, score, plots = file_names(grids), f"mean {self.comparison.indicator_name}", list[Drawing]()
        for name, trials in grids.items():
            varied = [each for each in trials[0][0] if len({str(trial.get(each)) for trial, _ in trials}) > 1]
            if panels := [score_plots.sweep_panel(each, score, [t for t in trials if each in t[0]]) for each in varied]:
                caption = f"The {score} of {name} over all instances, against {listed(varied)}."
                plots.append(Plot(f"sweep-{stems[name]}", caption, panels, title=name))
        return plots


def summaries_of(comparison: Comparison, styles: dict[str, style.SeriesStyle]) -> list[Drawing]:
    """The figures that need only scores, and so serve a table from elsewhere too."""
    difference = comparison.critical_difference
    return [] if difference is None else [RankDiagram(comparison, difference, styles)]
