"""A campaign's comparable runs with their scores, at the end of the budget or at any part of it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from momgrasp.archive.analysis.comparable_runs import RunKeys, comparable_runs
from momgrasp.archive.analysis.comparison import Comparison, parse_indicator
from momgrasp.archive.analysis.overruns import find_overruns
from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.filters import select_entries
from momgrasp.archive.records.runs import RunSpec
from momgrasp.archive.scoring.policy import Scores, score_campaign
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed

LONG_GAP, LATENESS = 3, 1.25  # ratios of times: see `read_trace`


@dataclass(frozen=True, eq=False)
class Study:
    """A campaign's scored runs, cut to the seeds that all its algorithms have finished on each instance."""

    store: Store
    campaign: Campaign
    scores: Scores
    runs: RunKeys
    notes: tuple[str, ...]

    @cached_property
    def specs(self) -> dict[str, RunSpec]:
        """One run of each algorithm, which tells its parameters and budget."""
        return {label: self.store.spec(keys[0]) for label, keys in next(iter(self.runs.values())).items()}

    @cached_property
    def budget(self) -> tuple[float, str]:
        """The largest budget, and its unit: "s" or "steps". It is 0 if every run is imported."""
        budgets = [spec.budget for spec in self.specs.values() if spec.budget]
        if seconds := [budget.seconds for budget in budgets if budget.seconds]:
            return max(seconds), "s"
        return max((budget.steps or 0 for budget in budgets), default=0), "steps"

    @cached_property
    def start(self) -> float:
        """The time of the earliest snapshot, in the budget's unit."""
        times = (self._trace(key)[0] for row in self.runs.values() for keys in row.values() for key in keys)
        return min((each[0] for each in times if len(each)), default=math.inf)

    def progress(self, instance: str, label: str, times: np.ndarray) -> np.ndarray:
        """Hypervolumes at the given times, with a row for each seed. An imported front's is the same throughout."""
        rows = []
        for key in self.runs[instance][label]:
            taken, volumes = self._trace(key)
            final = self.scores.by_key[key].hypervolume
            if label in self.campaign.imported or not len(taken):
                rows.append(np.full(len(times), final))
            else:
                rows.append(np.where(times >= self.budget[0], final, read_trace(taken, volumes, times)))
        return np.array(rows)

    def compare(self, indicator: str = "hypervolume", at: str | None = None) -> Comparison:
        """The comparison of the final fronts, or of those at a part of the budget such as "10%" or "2s"."""
        indicator = parse_indicator(indicator)
        if at is None:
            scores, notes = self._final(indicator)
        elif indicator == "hypervolume":
            scores, notes = self._early(self._moment(at))
        else:
            raise InputError("--at reads the traces, which hold the hypervolume only")
        return Comparison(
            indicator=indicator,
            algorithms=tuple(self.specs),
            instances=tuple(self.runs),
            scores=scores,
            campaign=self.campaign.name,
            bounds=self.scores.bounds.name,
            imported=frozenset(self.campaign.imported) & set(self.specs),
            overruns=self._overruns[0],
            notes=(self._scope(), *self._overruns[1], *notes, *self.notes),
        )

    @cached_property
    def _overruns(self) -> tuple[dict[str, int], list[str]]:
        runs = ((label, key) for row in self.runs.values() for label, keys in row.items() for key in keys)
        return find_overruns(self.store, runs)

    def _final(self, indicator: str) -> tuple[list[list[np.ndarray]], list[str]]:
        scores, empty = [], dict.fromkeys(self.specs, 0)
        for row in self.runs.values():
            cells = [np.array([getattr(self.scores.by_key[k], indicator) for k in keys]) for keys in row.values()]
            # An infinite distance would make every mean that holds it the same.
            penalty = 1 + max(cell[np.isfinite(cell)].max(initial=0) for cell in cells)
            scores.append([np.where(np.isfinite(cell), cell, penalty) for cell in cells])
            for label, keys in row.items():
                empty[label] += sum(math.isinf(self.scores.by_key[key].igd_plus) for key in keys)
        if not any(empty.values()):
            return scores, []
        runs = listed(f"{count(number, 'run')} of {label}" for label, number in empty.items() if number)
        score = "0" if indicator == "hypervolume" else "1 more than the worst front of its instance"
        return scores, [f"{runs} found no feasible plan. Such a run scores {score}."]

    def _early(self, time: float) -> tuple[list[list[np.ndarray]], list[str]]:
        times = np.array([time])
        scores = [[self.progress(name, label, times)[:, 0] for label in row] for name, row in self.runs.items()]
        note = f"The scores are those at {time:g} {self.budget[1]}, interpolated between each run's snapshots."
        return scores, [note + (" Imported fronts keep their final score." if self.campaign.imported else "")]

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

    def _trace(self, key: str) -> tuple[np.ndarray, np.ndarray]:
        trace = self.scores.by_key[key].trace
        trace = trace[trace[:, (column := 0 if self.budget[1] == "s" else 1)] > 0]
        return trace[:, column], trace[:, 2]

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
            f"(rule {self.scores.bounds.rule})."
        )


def read_trace(taken: np.ndarray, volumes: np.ndarray, times: np.ndarray) -> np.ndarray:
    """A run's hypervolume at any times, from its snapshots.

    Each snapshot is due at twice the time of the one before, and falls a little late. Taking the last one before a
    time would let that little cost a run half its budget, so values are interpolated. A much longer gap was one
    long step, as in a call to another solver, and what it found counts only from near its end.
    """
    following = np.searchsorted(taken, times).clip(max=len(taken) - 1)
    one_step = taken[following] > LONG_GAP * np.r_[0, taken][following]
    stepwise = np.r_[0, volumes][following + (taken[following] <= LATENESS * times)]
    return np.where(one_step, stepwise, np.interp(np.log(times), np.log(taken), volumes))


def load_study(
    store: Store,
    campaign: str | None = None,
    bounds: str | None = None,
    instances: Sequence[str] | None = None,
    algorithms: Sequence[str] | None = None,
    seeds: Sequence[int] | None = None,
) -> Study:
    """The named campaign, whatever its role, or else the latest scenario. May raise NothingToCompare."""
    chosen = store.campaign(campaign)
    entries = select_entries(chosen, instances, algorithms, seeds)
    runs, notes = comparable_runs(store, chosen, entries)
    scores = score_campaign(store, chosen, bounds)
    notes += scores.notes
    if imported := [label for label in next(iter(runs.values())) if label in chosen.imported]:
        notes.append(
            f"The fronts of {listed(imported)} are imported: their plans were rechecked, but not their budget."
        )
    if others := [name for name in store.campaign_names() if name != chosen.name]:
        notes.append(f"The archive also holds {listed(others, 20)}: stats, report and export take --campaign.")
    return Study(store, chosen, scores, runs, tuple(notes))
