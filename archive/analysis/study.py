"""A campaign's comparable runs with their scores, at the end of the budget or at any part of it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from momgrasp.archive.analysis.caveats import (
    explain_origins,
    explain_readings,
    explain_zeros,
    find_overruns,
    find_stalls,
)
from momgrasp.archive.analysis.comparable_runs import RunKeys, comparable_runs
from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.indicator_names import HYPERVOLUME, Indicator, parse_indicator
from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.filters import select_entries
from momgrasp.archive.records.notes import Note
from momgrasp.archive.records.runs import RunSpec
from momgrasp.archive.records.scores import Bounds, Box, Measures, Score
from momgrasp.archive.scoring.batches import group_by_box, measure_runs
from momgrasp.archive.scoring.policy import Scores, score_campaign
from momgrasp.archive.scoring.traces import largest_budget, trace_in, volumes_at
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed


@dataclass(frozen=True, eq=False)
class Study:
    """A campaign's scored runs, cut to the seeds that all its algorithms have finished on each instance."""

    store: Store
    campaign: Campaign
    scores: Scores
    runs: RunKeys
    notes: tuple[str, ...]
    reference: tuple[float, ...]  # the reference point, scaled to the bounds

    @cached_property
    def specs(self) -> dict[str, RunSpec]:
        """One run of each algorithm, which tells its parameters and budget."""
        return {label: self.store.spec(keys[0]) for label, keys in next(iter(self.runs.values())).items()}

    @cached_property
    def budget(self) -> tuple[float, str]:
        """The largest budget, and its unit: "s" or "steps". It is 0 if every run is imported."""
        return largest_budget(spec.budget for spec in self.specs.values())

    @cached_property
    def start(self) -> float:
        """The time of the earliest snapshot, in the budget's unit."""
        times = (trace_in(self.scores.by_key[key], self.budget[1])[0] for _, key in self._labelled_runs)
        return min((each[0] for each in times if len(each)), default=math.inf)

    @cached_property
    def origins(self) -> dict[str, str]:
        """For each label of another program, "imported" or "unchecked"."""
        return {label: origin for label, origin in self.store.origins(self.campaign).items() if label in self.specs}

    @cached_property
    def measures(self) -> dict[str, Measures]:
        groups = group_by_box(self.store, (key for _, key in self._labelled_runs))
        return measure_runs(self.store, self.scores.bounds, groups)

    def box(self, instance: str) -> Box | None:
        """There is none where no run found a plan."""
        return self.scores.bounds.boxes.get((self.campaign.instances[instance], self.campaign.axes))

    def progress(self, instance: str, label: str, times: np.ndarray) -> np.ndarray:
        """Hypervolumes at the given times, with a row for each seed. An imported front's is the same throughout."""
        scores = (self.scores.by_key[key] for key in self.runs[instance][label])
        return np.array([volumes_at(each, times, self.budget, imported=label in self.origins) for each in scores])

    def compare(self, indicator: str | None = None, at: str | None = None) -> Comparison:
        """The comparison of the final fronts, or of those at a part of the budget such as "10%" or "2s"."""
        chosen = HYPERVOLUME if indicator is None else parse_indicator(indicator, self.campaign.objectives)
        if at is None:
            scores, notes = self._final(chosen)
        elif chosen == HYPERVOLUME:
            scores, notes = self._early(self._moment(at))
        else:
            raise InputError("--at reads the traces, which hold the hypervolume only")
        if chosen == HYPERVOLUME:
            notes += explain_zeros(self.store, self.scores, self._labelled_runs)
            notes += find_stalls(self.scores, self._labelled_runs, *self.budget)
        return Comparison(
            indicator=chosen,
            algorithms=tuple(self.specs),
            instances=tuple(self.runs),
            scores=scores,
            campaign=self.campaign.name,
            bounds=self.scores.bounds.name,
            reference=self.reference,
            imported=self.origins,
            overruns=self._overruns[0],
            notes=(
                self._scope(),
                *explain_readings(self.specs),
                *self._overruns[1],
                *notes,
                *explain_origins(self.origins),
                *self.notes,
            ),
        )

    @cached_property
    def _labelled_runs(self) -> list[tuple[str, str]]:
        return [(label, key) for row in self.runs.values() for label, keys in row.items() for key in keys]

    @cached_property
    def _overruns(self) -> tuple[dict[str, int], list[str]]:
        return find_overruns(self.store, self._labelled_runs)

    def _score(self, key: str, indicator: Indicator) -> float:
        if indicator.is_objective:
            return self.measures[key].best[self.campaign.objectives.index(indicator.name)]
        return getattr((self.scores.by_key if indicator.name in Score._fields else self.measures)[key], indicator.name)

    def _final(self, indicator: Indicator) -> tuple[list[list[np.ndarray]], list[str]]:
        scores, empty = [], dict.fromkeys(self.specs, 0)
        for row in self.runs.values():
            cells = [np.array([self._score(key, indicator) for key in keys]) for keys in row.values()]
            # An infinite score would make every mean that holds it the same.
            penalty = 1 + max(cell[np.isfinite(cell)].max(initial=0) for cell in cells)
            scores.append([np.where(np.isfinite(cell), cell, penalty) for cell in cells])
            for label, keys in row.items():
                empty[label] += sum(math.isinf(self.scores.by_key[key].igd_plus) for key in keys)
        if not any(empty.values()):
            return scores, []
        runs = listed(f"{count(number, 'run')} of {label}" for label, number in empty.items() if number)
        score = "0" if indicator == HYPERVOLUME else "1 more than the worst front of its instance"
        return scores, [Note(f"{runs} found no feasible plan. Such a run scores {score}.", "means")]

    def _early(self, time: float) -> tuple[list[list[np.ndarray]], list[str]]:
        times = np.array([time])
        scores = [[self.progress(name, label, times)[:, 0] for label in row] for name, row in self.runs.items()]
        note = f"The scores are those at {time:g} {self.budget[1]}, interpolated between each run's snapshots."
        if any(not seeds.all() for row in scores for seeds in row):
            note += " A run scores 0 until it has a plan below the reference point."
        return scores, [Note(note + (" Imported fronts keep their final score." if self.origins else ""), "means")]

    def _moment(self, at: str) -> float:
        budget, unit = self.budget
        if not budget:
            raise InputError("--at reads the traces, and imported runs have none")
        found = re.fullmatch(rf"(\d+\.?\d*|\.\d+) ?(%|{unit})", at.strip(), re.ASCII)
        if not found:
            raise InputError(f"--at takes a part of the budget, such as 10% or {budget / 10:g}{unit}, not {at!r}")
        time = float(found[1]) * (budget / 100 if found[2] == "%" else 1)
        if not min(self.start, budget) <= time <= budget:
            raise InputError(f"--at {at} is outside the traces, which go from {self.start:.3g} to {budget:g} {unit}")
        return time

    def _scope(self) -> str:
        own = [label for label in self.specs if label not in self.campaign.imported] or list(self.specs)
        sizes = [len(row[label]) for row in self.runs.values() for label in own]
        seeds = ("" if min(sizes) == max(sizes) else f"{min(sizes)} to ") + count(max(sizes), "seed")
        budgets = dict.fromkeys(str(spec.budget) for spec in self.specs.values() if spec.budget)
        effort = f" and {listed(budgets)} a run" if budgets else ""
        if overruns := sum(self._overruns[0].values()):
            effort += f" (overrun by {count(overruns, 'run')})"
        return (
            f"Campaign {self.campaign.name}: {count(len(self.specs), 'algorithm')} on "
            f"{count(len(self.runs), 'instance')}, with {seeds}{effort}, "
            f"scored on {listed(self.campaign.objectives, 9)} against the bounds {self.scores.bounds.name} "
            f"(rule {self.scores.bounds.rule}), with the reference point at {describe_reference(self.reference)}."
        )


def describe_reference(reference: Sequence[float]) -> str:
    if set(reference) == {1}:
        return "their upper ends"
    point = f"{reference[0]:g}" if len(set(reference)) == 1 else f"({', '.join(f'{each:g}' for each in reference)})"
    return f"{point} on a scale from their lower ends (0) to their upper ends (1)"


def load_study(
    store: Store,
    campaign: str | None = None,
    bounds: str | Bounds | None = None,
    instances: Sequence[str] | None = None,
    algorithms: Sequence[str] | None = None,
    seeds: Sequence[int] | None = None,
    reference: Sequence[float] | None = None,
) -> Study:
    """The named campaign, whatever its role, or else the latest scenario. May raise NothingToCompare."""
    chosen = store.campaign(campaign)
    entries = select_entries(chosen, instances, algorithms, seeds)
    runs, notes = comparable_runs(store, chosen, entries)
    point = reference_point(chosen, reference)
    scores = score_campaign(store, chosen, bounds, point, runs)
    notes += scores.notes
    if others := [name for name in store.campaign_names() if name != chosen.name]:
        notes.append(
            f"The archive also holds {listed(others, 20)}: stats, report and export take --campaign. Each may have"
            " bounds of its own, so to compare their scores give it several names, with commas between them."
        )
    stated = (1.0,) * len(chosen.objectives) if point is None else tuple(point.tolist())
    return Study(store, chosen, scores, runs, tuple(notes), stated)


def reference_point(campaign: Campaign, given: Sequence[float] | None) -> np.ndarray | None:
    """A value for each objective, from one for each or one for all. None stands for the upper bounds."""
    if given is None:
        return None
    if len(given) not in (1, size := len(campaign.objectives)):
        raise InputError(f"--reference takes one number, or one for each of {listed(campaign.objectives, 20)}")
    return np.broadcast_to(np.array(given, float), size)
