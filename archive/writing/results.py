"""Each campaign's figures as labelled arrays, for a checkpoint to write. Each run's figures are computed once."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.records.results import (
    CELL,
    DIMENSIONS,
    NO_RUN,
    OPERATOR_DIMENSIONS,
    WITH_NO_PLAN,
    LabelledResults,
)
from momgrasp.archive.records.scores import Bounds
from momgrasp.archive.scoring import batches, policy
from momgrasp.archive.scoring.in_time import front_in_time, holds_late_plans
from momgrasp.archive.scoring.stops_left_out import first_with_uncounted_stops, uncounted_stops
from momgrasp.archive.scoring.traces import largest_budget, trace_of, volumes_at, volumes_within
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.results_group import path_of, read_arrays
from momgrasp.archive.storage.serialise import FORMAT_VERSION

MOMENTS = 2.0 ** np.arange(-11, 1)  # Snapshots are due at these shares of the budget.
MOST_EMPTY_CELLS = 1_000_000  # Imported runs that each have a seed of their own would need a quadratic number.


def tabulate(
    store: Store, poll: Callable[[], None], *, old: Store | None, thorough: bool, most_processes: int | None
) -> Iterator[LabelledResults]:
    """The results of each campaign that has a run and bounds. `old` is the archive's previous version.

    Provisional bounds change with each new run, and so do all scores under them. Those results are therefore only
    computed if `thorough`, as when a command ends, and are kept for as long as they hold.
    """
    for campaign in store.campaigns:
        grid = _Grid(store, campaign)
        if grid.can_be_written:
            earlier = read_arrays(old.file, campaign.name, grid.basis) if old is not None else None
            if grid.frozen or earlier or thorough:
                yield grid.results(earlier, poll, most_processes if thorough else 1)


def lacks_results(store: Store, campaign: Campaign) -> bool:
    return path_of(campaign.name) not in store.file and _Grid(store, campaign).can_be_written


@dataclass(frozen=True)
class _Grid:
    """A campaign's finished runs, over instance, algorithm and seed."""

    store: Store
    campaign: Campaign

    @cached_property
    def done(self) -> list[Entry]:
        return [entry for entry in self.campaign.entries if entry.key in self.store]

    @cached_property
    def budget(self) -> tuple[float, str]:
        examples = {entry.label: entry.key for entry in self.done}
        return largest_budget(self.store.spec(key).budget for key in examples.values())

    @cached_property
    def labels(self) -> dict[str, list]:
        campaign = self.campaign
        return {
            "instance": list(campaign.instances),
            "algorithm": list(campaign.labels),
            "seed": sorted({entry.seed for entry in campaign.entries}),
            "objective": list(campaign.objectives),
            "time": np.unique(self.budget[0] * MOMENTS).tolist(),
        }

    @cached_property
    def evaluated(self) -> list[float]:
        """The counts at which traces are read: the times of a budget of evaluations, or else the powers of two."""
        if self.budget[1] == "evaluations":
            return self.labels["time"]
        most = max(self.store.evaluations(entry.key) or 1 for entry in self.done)
        return [2.0**power for power in range(most.bit_length())]

    @property
    def can_be_written(self) -> bool:
        cells = np.prod([len(self.labels[dimension]) for dimension in CELL], dtype=float)
        return bool(self.done) and cells <= 2 * len(self.campaign.entries) + MOST_EMPTY_CELLS

    @cached_property
    def groups(self) -> batches.RunsByBox:
        return batches.campaign_runs(self.store, self.campaign)

    @cached_property
    def frozen(self) -> Bounds | None:
        return next(iter(policy.applicable_bounds(self.store, self.campaign, self.groups)), None)

    @cached_property
    def basis(self) -> str:
        bounds = self.frozen.name if self.frozen else (self.groups, self.store.bounds_names())
        parts = FORMAT_VERSION, bounds, self.budget, self.evaluated, self.campaign.axes
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]

    def results(
        self, earlier: dict[str, np.ndarray] | None, poll: Callable[[], None], most_processes: int | None
    ) -> LabelledResults:
        axes = self.labels | {"evaluated": self.evaluated}
        shapes = {name: [len(axes[each]) for each in dimensions] for name, dimensions in DIMENSIONS.items()}
        arrays = {name: np.full(shape, NO_RUN if name == "run" else np.nan) for name, shape in shapes.items()}
        instances, labels, seeds = ({name: at for at, name in enumerate(self.labels[each])} for each in CELL)
        cells = [(instances[each.instance], labels[each.label], seeds[each.seed]) for each in self.done]
        arrays["run"][tuple(np.transpose(cells))] = [self.store.place(entry.key) for entry in self.done]
        known = _carry_over(earlier, arrays) if earlier else set()
        if new := {entry.key for entry in self.done if self.store.place(entry.key) not in known}:
            figures = self._figures(new, poll, most_processes)
            for entry, cell in zip(self.done, cells, strict=True):
                for name, value in figures.get(entry.key, {}).items():
                    arrays[name][cell] = value
        for entry in (entry for entry in self.campaign.entries if entry.key in self.store.failures):
            for name, value in WITH_NO_PLAN.items():
                arrays[name][instances[entry.instance], labels[entry.label], seeds[entry.seed]] = value
        if self.budget[1] != "evaluations":
            _align_runs_without_counts(arrays)
        operators, counts = self._operator_counts(cells)
        axes["plan"] = list(range(1, max(1, int(np.nanmax(arrays["plans"]))) + 1))
        late = [entry.key for entry in self.done if holds_late_plans(self.store, entry.key)]
        origins = self.store.origins(self.campaign)
        uncounted = first_with_uncounted_stops(
            self.store, self.campaign, self.campaign.instances, self.campaign.objectives
        )
        engines = self.store.engines_by_label(self.done)
        return LabelledResults(
            campaign=self.campaign.name,
            bounds=self.frozen.name if self.frozen else policy.PROVISIONAL,
            provisional=not self.frozen or len(self.done) < len(self.campaign.entries),
            warning=uncounted_stops(uncounted, self.campaign.objectives) if uncounted else "",
            basis=self.basis,
            time_unit=self.budget[1],
            labels=axes | ({"operator": operators} if operators else {}),
            origins=[origins.get(label, "run") for label in self.campaign.labels],
            engines=[" ".join(engines.get(label, ())) for label in self.campaign.labels],
            arrays=arrays | counts,
            fronts_in_time={self.store.place(key): front_in_time(self.store, key) for key in late},
        )

    def _operator_counts(self, cells: list[tuple[int, int, int]]) -> tuple[list[str], dict[str, np.ndarray]]:
        """The operators' names and their arrays, given each finished run's cell. A run with no counts has NaN."""
        by_cell = {cell: self.store.operator_counts(entry.key) for entry, cell in zip(self.done, cells, strict=True)}
        operators = sorted(set().union(*by_cell.values()))
        if not operators:
            return [], {}
        places = {name: place for place, name in enumerate(operators)}
        shape = [*(len(self.labels[each]) for each in CELL), len(operators), len(OPERATOR_DIMENSIONS)]
        table = np.full(shape, np.nan)
        for cell, counts in by_cell.items():
            if counts:
                table[cell] = 0
                table[cell][[places[name] for name in counts]] = list(counts.values())
        return operators, {name: table[..., column] for column, name in enumerate(OPERATOR_DIMENSIONS)}

    def _figures(
        self, keys: set[str], poll: Callable[[], None], most_processes: int | None
    ) -> dict[str, dict[str, Any]]:
        """For each of some runs, its entry in each array."""
        store = self.store
        groups = batches.group_by_box(store, keys)
        times = np.array(self.labels["time"])
        bounds = self.frozen or policy.provisional_bounds(store, self.campaign, poll, most_processes)
        scores = batches.score_runs(store, bounds, groups, policy.stored_scores(store, bounds), poll, most_processes)
        measures = batches.measure_runs(store, bounds, groups, poll, most_processes)
        imported = {entry.key for entry in self.done if entry.label in self.campaign.imported}
        figures = {}
        for key, score in scores.items():
            row = store.row(key)
            effort = {"seconds": row.seconds, "steps": row.steps, "evaluations": store.evaluations(key) or np.nan}
            trace = trace_of(store, key, score)
            by_budget = volumes_at(trace, score.hypervolume, times, self.budget, imported=key in imported)
            if self.budget[1] == "evaluations" and key not in imported:
                by_evaluations = by_budget
            else:
                by_evaluations = volumes_within(trace, np.array(self.evaluated), "evaluations")
            traces = {"trace": by_budget, "trace_by_evaluations": by_evaluations}
            figures[key] = score._asdict() | measures[key]._asdict() | effort | traces
        return figures


def _align_runs_without_counts(arrays: dict[str, np.ndarray]) -> None:
    """A run with no plan has 0 at each count, unless its label has no counts. Those zeros would be the label's mean."""
    traces = arrays["trace_by_evaluations"]
    traces[arrays["plans"] == 0] = 0
    traces[:, np.isnan(arrays["evaluations"]).all(axis=(0, 2))] = np.nan


def _carry_over(earlier: dict[str, np.ndarray], arrays: dict[str, np.ndarray]) -> set[int]:
    """Copies the figures of the runs that both have, wherever each now lies. Returns the earlier runs."""
    earlier_cells = {run: cell for cell, run in enumerate(earlier["run"].ravel().tolist()) if run != NO_RUN}
    sources = np.array([earlier_cells.get(run, -1) for run in arrays["run"].ravel().tolist()])
    is_carried = sources >= 0
    for name, array in arrays.items():
        earlier_figures = earlier[name].reshape(earlier["run"].size, -1)
        array.reshape(len(sources), -1)[is_carried] = earlier_figures[sources[is_carried]]
    return set(earlier_cells)
