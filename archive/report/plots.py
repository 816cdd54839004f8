"""Which figures a study has, and the data for each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.indicator_names import HYPERVOLUME
from momgrasp.archive.analysis.study import Study
from momgrasp.archive.exchange.exports import file_names
from momgrasp.archive.report import front_plots, score_plots, style
from momgrasp.archive.report.curves import mean_and_quartiles, study_curves, times_until
from momgrasp.archive.report.layout import Panel, Plot
from momgrasp.archive.report.rank_diagram import RankDiagram
from momgrasp.archive.report.sweeps import sweep_plots
from momgrasp.engine.common.wording import listed

_SCORES = "Then each run's score, on a box between the quartiles."
_CONVERGENCE = "The curves are the hypervolume as the budget is spent, in bands that span the middle half of the seeds."
_PROGRESS = (
    "Hypervolume and mean rank as the budget is spent. A band spans the middle half of the seeds, averaged over the"
    " instances."
)
_BY_EVALUATIONS = (
    "Hypervolume against the plans evaluated, for as long as all of an algorithm's runs lasted. Algorithms differ in"
    " the work that one evaluation takes."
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
        return [
            *summaries_of(self.comparison, self.styles),
            *self._progress(),
            *self._by_evaluations(),
            *self._sweeps(),
        ]

    def of_instance(self, name: str) -> list[Plot]:
        """An instance's fronts with each run's score, and its convergence if the runs have traces.

        The fronts are the final ones, so a comparison at an earlier moment goes without them.
        """
        study = self.study
        row = self._rows[name]
        legend = list(self.styles.values())
        scores = list(zip(legend, self.comparison.samples[row], strict=True))
        panels = [score_plots.runs_panel("scores", self.comparison.indicator.title, scores)]
        caption = f"Each run's {self.comparison.indicator_name}, on a box between the quartiles."
        if not self.comparison.moment:
            series = [
                front_plots.Series(self.styles[label], list(map(study.front, keys)))
                for label, keys in study.runs[name].items()
            ]
            panels = front_plots.front_panels(self._axis_labels(name), series, study.box(name)) + panels
            caption = f"{front_plots.caption(len(study.campaign.objectives))}. {_SCORES}"
        plots = [Plot(f"fronts-{self._stems[name]}", caption, panels, legend, name)]
        if len(self._times):
            panel = score_plots.volumes_panel(
                "convergence", "", self._times, study.budget[1], self._curves[row], legend
            )
            plots.append(Plot(f"convergence-{self._stems[name]}", _CONVERGENCE + self._until, [panel], legend, name))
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
        return front_plots.axis_labels(campaign, problem)

    @property
    def _ends(self) -> Mapping[str, float]:
        """Where each algorithm's curves end: at the moment that is compared, or else at its own budget."""
        return self.comparison.moment.times if self.comparison.moment else self.study.ends

    @property
    def _until(self) -> str:
        """Any sentences that a caption needs on where the curves end."""
        if self.comparison.moment:
            return f" The curves end at {self.comparison.moment.words}."
        text = " Each curve ends at its own budget." if len(set(self._ends.values())) > 1 else ""
        return text + (" An imported front has no trace, so only its score is marked." if self.study.origins else "")

    @cached_property
    def _times(self) -> np.ndarray:
        return times_until(self.study.start, list(self._ends.values()))

    @cached_property
    def _volumes(self) -> list[list[np.ndarray]]:
        """The hypervolumes by instance and algorithm, with a row for each seed and a column for each time.

        They are NaN past the end of a curve.
        """

        def volumes(instance: str, label: str) -> np.ndarray:
            return np.where(self._times > self._ends[label], np.nan, self.study.progress(instance, label, self._times))

        return [[volumes(name, label) for label in self.styles] for name in self.study.runs]

    @cached_property
    def _curves(self) -> np.ndarray:
        return mean_and_quartiles(self._volumes)

    def _progress(self) -> list[Drawing]:
        times = self._times
        if not len(times):
            return []
        unit = self.study.budget[1]
        legend = list(self.styles.values())

        def volumes(name: str, title: str, rows: list[int]) -> Panel:
            curves = self._curves[rows].mean(axis=0)
            return score_plots.volumes_panel(name, f"{title} ({len(rows)})", times, unit, curves, legend)

        ranks = np.transpose([self._ranks_at(place) for place in range(len(times))])
        overall = [
            volumes("mean", "All instances", list(self._rows.values())),
            score_plots.ranks_panel(times, unit, ranks, legend),
        ]
        plots: list[Drawing] = [Plot("hypervolume", _PROGRESS + self._until, overall, legend)]
        classes = self.comparison.classes
        if len(classes) > 1:
            panels = [volumes(name, f"Class {name}", rows) for name, rows in classes.items()]
            caption = "Hypervolume for each class of instances, with their number in brackets." + self._until
            plots.append(Plot("hypervolume-by-class", caption, panels, legend))
        return plots

    def _by_evaluations(self) -> list[Plot]:
        """The figure for a budget in another unit. It shows whole runs, so a comparison at a moment goes without it."""
        if self.study.budget[1] == "evaluations" or self.comparison.moment:
            return []
        times, curves = study_curves(self.study, "evaluations")
        has_curve = np.isfinite(curves[:, 0]).any(axis=1)
        if not has_curve.any():
            return []
        legend = list(compress(self.styles.values(), has_curve))
        caption = _BY_EVALUATIONS
        if lacking := list(compress(self.styles, ~has_curve)):
            caption += f" There is no curve for {listed(lacking)}, whose runs have no counts, or none in common."
        title = f"All instances ({len(self._rows)})"
        panel = score_plots.volumes_panel("mean", title, times, "evaluations", curves[has_curve], legend)
        return [Plot("hypervolume-by-evaluations", caption, [panel], legend)]

    def _ranks_at(self, place: int) -> np.ndarray:
        """The mean ranks among the algorithms that have traces, for as long as all of those are running."""
        labels = self.comparison.algorithms
        traced = [at for at, label in enumerate(labels) if label not in self.study.origins]
        scores = [[row[at][:, place] for at in traced] for row in self._volumes]
        ranks = np.full(len(labels), np.nan)
        if traced and not any(np.isnan(seeds).any() for seeds in scores[0]):
            names = tuple(labels[at] for at in traced)
            then = replace(self.comparison, indicator=HYPERVOLUME, algorithms=names, scores=scores)
            ranks[traced] = list(then.mean_ranks.values())
        return ranks

    def _sweeps(self) -> list[Plot]:
        launch = self.study.campaign.launch
        return sweep_plots(self.comparison, launch.setups) if launch else []


def summaries_of(comparison: Comparison, styles: dict[str, style.SeriesStyle]) -> list[Drawing]:
    """The figures that need only scores, and so serve a table from elsewhere too."""
    difference = comparison.critical_difference
    return [] if difference is None else [RankDiagram(comparison, difference, styles)]
