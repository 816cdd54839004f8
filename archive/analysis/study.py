"""A campaign's comparable runs with their scores, at the end of the budget or at any part of it."""

import math
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from momgrasp.archive.analysis.caveats import (
    explain_empty,
    explain_origins,
    explain_readings,
    explain_tuning,
    explain_versions,
    explain_zeros,
    find_overruns,
    find_stalls,
    unequal_allowances,
)
from momgrasp.archive.analysis.comparable_runs import RunKeys, comparable_runs
from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.indicator_names import HYPERVOLUME, Indicator, parse_indicator
from momgrasp.archive.analysis.moments import EarlyMoment, parse_moment
from momgrasp.archive.records.campaigns import Campaign, Entry, family
from momgrasp.archive.records.filters import select_entries
from momgrasp.archive.records.notes import Note
from momgrasp.archive.records.runs import RunSpec
from momgrasp.archive.records.scores import NOISE, Bounds, Box, Measures, Score, Trace
from momgrasp.archive.scoring.batches import group_by_box, measure_runs
from momgrasp.archive.scoring.in_time import front_in_time
from momgrasp.archive.scoring.indicators import coverage
from momgrasp.archive.scoring.policy import OUTSIDE, Scores, score_campaign
from momgrasp.archive.scoring.stops_left_out import first_with_uncounted_stops, remedy, uncounted_stops
from momgrasp.archive.scoring.traces import EFFORTS, largest_budget, trace_in, trace_of, volumes_at, volumes_within
from momgrasp.archive.storage.own_rules import StoredRules
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed

Samples = list[list[np.ndarray]]  # Each instance has, for each algorithm, a score for each seed.


@dataclass(frozen=True, eq=False)
class Study:
    """A campaign's scored runs, cut to the seeds that all its algorithms have ended on each instance.

    A key of `runs` that the store lacks is that of a job that failed, which counts as a run with no plan.
    """

    store: Store
    campaign: Campaign
    scores: Scores
    runs: RunKeys
    notes: tuple[str, ...]
    reference: tuple[float, ...]  # The reference point is scaled to the bounds.

    @cached_property
    def finished(self) -> list[Entry]:
        """The jobs that have a run."""
        jobs = {(label, name, key) for name, row in self.runs.items() for label, keys in row.items() for key in keys}
        entries = (entry for entry in self.campaign.entries if entry.key in self.store)
        return [entry for entry in entries if (entry.label, entry.instance, entry.key) in jobs]

    @cached_property
    def specs(self) -> dict[str, RunSpec]:
        """One job of each algorithm, which tells its parameters and budget."""
        store = self.store
        last = {label: keys[-1] for label, keys in next(iter(self.runs.values())).items()}
        return {label: store.spec(key) if key in store else store.failures[key].spec for label, key in last.items()}

    @cached_property
    def own_rules(self) -> list[StoredRules]:
        """The constraints, limits and data of each instance that is compared."""
        return [self.store.own_rules(self.campaign.instances[name]) for name in self.runs]

    @cached_property
    def budget(self) -> tuple[float, str]:
        """The largest budget, and its unit among EFFORTS. It is 0 if every run is imported."""
        return largest_budget(spec.budget for spec in self.specs.values())

    @cached_property
    def ends(self) -> dict[str, float]:
        """Where each label's traces end, in the unit of `budget`. Imported fronts are put at the largest budget."""
        largest, unit = self.budget
        ends = {}
        for label, spec in self.specs.items():
            own, own_unit = largest_budget([spec.budget])
            if not own:
                ends[label] = largest
            else:
                ends[label] = own if own_unit == unit else self._most_effort(unit).get(label, largest)
        return ends

    @cached_property
    def traces(self) -> dict[str, Trace]:
        """The trace of each finished run, by key."""
        return {key: trace_of(self.store, key, self.scores.by_key[key]) for _, key in self._labelled_runs}

    @cached_property
    def start(self) -> float:
        """The time of the earliest snapshot, in the budget's unit."""
        times = (trace_in(trace, self.budget[1])[0] for trace in self.traces.values())
        return min((each[0] for each in times if len(each)), default=math.inf)

    @cached_property
    def origins(self) -> dict[str, str]:
        """The origin of each label of another program: "imported" or "unchecked"."""
        return {label: origin for label, origin in self.store.origins(self.campaign).items() if label in self.specs}

    @cached_property
    def measures(self) -> dict[str, Measures]:
        groups = group_by_box(self.store, (key for _, key in self._labelled_runs))
        return measure_runs(self.store, self.scores.bounds, groups)

    def box(self, instance: str) -> Box | None:
        """An instance's box. There is none where no run found a plan."""
        return self.scores.bounds.boxes.get((self.campaign.instances[instance], self.campaign.axes))

    def front(self, key: str) -> np.ndarray:
        """The points that a job is scored on."""
        return front_in_time(self.store, key) if key in self.store else np.empty((0, len(self.campaign.objectives)))

    def least(self, key: str, objective: str) -> float:
        """A job's best value of one objective. It is infinite with no plan."""
        return self.measures[key].best[self.campaign.objectives.index(objective)] if key in self.store else math.inf

    def can_compare_alone(self, objective: str) -> bool:
        """Whether the least value of one objective means something, and is not that of serving the fewest stops."""
        return first_with_uncounted_stops(self.store, self.campaign, self.runs, [objective]) is None

    def progress(self, instance: str, label: str, times: np.ndarray, unit: str | None = None) -> np.ndarray:
        """Hypervolumes at the given times, with a row for each seed. The unit is by default the budget's.

        They are NaN after the label's budget has ended, and for an imported front before that too. In another unit,
        they are NaN wherever a run's snapshots do not tell.
        """
        unit = unit or self.budget[1]
        of_budget = unit == self.budget[1]

        def volumes(key: str) -> np.ndarray:
            if key not in self.store:
                return np.zeros(len(times))
            if not of_budget:
                return volumes_within(self.traces[key], times, unit)
            final = self.scores.by_key[key].hypervolume
            return volumes_at(self.traces[key], final, times, (self.ends[label], unit), imported=label in self.origins)

        found = np.array([volumes(key) for key in self.runs[instance][label]])
        return np.where(times > self.ends[label], np.nan, found) if of_budget else found

    def compare(self, indicator: str | None = None, at: str | None = None) -> Comparison:
        """The comparison of the final fronts, or of those at a part of the budget such as "10%" or "2s"."""
        chosen = HYPERVOLUME if indicator is None else parse_indicator(indicator, self.campaign.objectives)
        moment = None if at is None else self._moment(at, chosen)
        scores, notes = self._early(moment) if moment else self._final(chosen)
        engines = self.store.engines_by_label(self.finished)
        return Comparison(
            indicator=chosen,
            algorithms=tuple(self.specs),
            instances=tuple(self.runs),
            scores=scores,
            campaign=self.campaign.name,
            bounds=self.scores.bounds.name,
            reference=self.reference,
            imported=self.origins,
            overruns={} if moment else self._overruns[0],
            engines={label: tuple(versions) for label, versions in engines.items()},
            allowances=unequal_allowances(self.specs, self._longest_runs),
            moment=moment,
            notes=(
                self._scope(moment),
                *explain_versions(engines),
                *explain_tuning(self.campaign, self.specs),
                *explain_readings(self.specs),
                *notes,
                *explain_origins(self.origins),
                *(note for note in self.notes if not (moment and note.startswith(OUTSIDE))),
            ),
        )

    @cached_property
    def _labelled_runs(self) -> list[tuple[str, str]]:
        return [(entry.label, entry.key) for entry in self.finished]

    @cached_property
    def _overruns(self) -> tuple[dict[str, int], list[str]]:
        return find_overruns(self.store, self._labelled_runs)

    @cached_property
    def _longest_runs(self) -> dict[str, float]:
        """The seconds of each label's longest run. It is 0 for imported runs that state no time."""
        return self._most_effort("s")

    def _most_effort(self, unit: str) -> dict[str, float]:
        """The most "s" or "steps" that a run of each label took."""
        most: dict[str, float] = {}
        for label, key in self._labelled_runs:
            most[label] = max(most.get(label, 0), getattr(self.store.row(key), EFFORTS[unit]))
        return most

    def _score(self, key: str, indicator: Indicator) -> float:
        if key not in self.store or math.isinf(self.scores.by_key[key].igd_plus):
            return math.nan  # The job has no plan.
        if indicator.is_objective:
            return self.least(key, indicator.name)
        figures = self.scores.by_key[key] if indicator.name in Score._fields else self.measures[key]
        return getattr(figures, indicator.name)

    def _final(self, indicator: Indicator) -> tuple[Samples, list[str]]:
        if indicator.is_objective and not self.can_compare_alone(indicator.name):
            raise InputError(
                f"--indicator {indicator.name} does not count the stops left out, so serving fewer would win;"
                " compare by hypervolume, or by an objective that counts them"
            )
        if indicator.name == "igd" and (ahead := self._ahead_of_the_joint_front()):
            raise InputError(
                f"{listed(ahead)} beat the joint front of the bounds {self.scores.bounds.name}, and IGD would count"
                " that against them; compare by --indicator igd+"
            )
        scores = [
            [np.array([self._score(key, indicator) for key in keys]) for keys in row.values()]
            for row in self.runs.values()
        ]
        notes = [*self._overruns[1], *explain_empty(list(self.specs), scores, indicator)]
        if indicator == HYPERVOLUME:
            budgets = {label: spec.budget for label, spec in self.specs.items()}
            notes += explain_zeros(self.store, self.scores, self._labelled_runs)
            notes += find_stalls(self.traces, self._labelled_runs, budgets)
        return scores, notes

    def _ahead_of_the_joint_front(self) -> list[str]:
        """The labels with a run that beats the whole joint front, or with unchecked values that beat part of it.

        The joint front leaves unchecked values out.
        """
        ahead = {}
        for label, instance, _, key in self.finished:
            box = self.box(instance)
            beats_some = box and self.store.is_unchecked(key) and coverage(box.front, self.front(key)) < 1
            if beats_some or self.scores.by_key[key].epsilon < -NOISE:
                ahead[label] = True
        return list(ahead)

    def _early(self, moment: EarlyMoment) -> tuple[Samples, list[str]]:
        scores = [
            [self.progress(name, label, np.array([moment.times[label]]))[:, 0] for label in row]
            for name, row in self.runs.items()
        ]
        note = "The scores are interpolated between each run's snapshots."
        if any(not seeds.all() for row in scores for seeds in row):
            note += " A run scores 0 until it has a plan below the reference point."
        return scores, [Note(note, "means")]

    def _moment(self, at: str, indicator: Indicator) -> EarlyMoment:
        if indicator != HYPERVOLUME:
            raise InputError("--at reads the traces, which hold the hypervolume only")
        if self.origins:
            raise InputError(f"--at reads the traces, and the imported runs of {listed(self.origins)} have none")
        return parse_moment(at, self.ends, self.budget[1], self.start)

    def _scope(self, moment: EarlyMoment | None) -> str:
        own = [label for label in self.specs if label not in self.campaign.imported] or list(self.specs)
        sizes = [len(row[label]) for row in self.runs.values() for label in own]
        seeds = ("" if min(sizes) == max(sizes) else f"{min(sizes)} to ") + count(max(sizes), "seed")
        budgets = dict.fromkeys(str(spec.budget) for spec in self.specs.values() if spec.budget)
        effort = f" and {' or '.join(budgets)} a run" if budgets else ""
        when = f" All results are those at {moment.words}." if moment else ""
        return (
            f"Campaign {self.campaign.name}: {count(len(self.specs), 'algorithm')} on "
            f"{count(len(self.runs), 'instance')}, with {seeds}{effort}, "
            f"scored on {listed(self.campaign.objectives, 9)} against the bounds {self.scores.bounds.name} "
            f"(rule {self.scores.bounds.rule}), with the reference point at {describe_reference(self.reference)}."
            f"{self._rules_kept()}{when}"
        )

    def _rules_kept(self) -> str:
        """A sentence on the user's constraints and limits, without which the scores would be of another problem."""
        names = [each.by_name for each in self.own_rules]
        constraints = [f"the constraint {name}" for each in names for name in each.get("constraints", ())]
        limits = [f"{name} at most {most:.12g}" for each in names for name, most in each.get("at_most", {}).items()]
        rules = dict.fromkeys([*constraints, *limits])
        return f" Plans keep to {listed(rules, 9)}." if rules else ""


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
    *,
    needs_traces: bool = False,
) -> Study:
    """The named campaign, whatever its role, or else the latest scenario. May raise NothingToCompare.

    A study that `needs_traces` goes without the imported fronts, which have none.
    """
    chosen = store.campaign(campaign)
    entries = select_entries(chosen, instances, algorithms, seeds)
    traced = [entry for entry in entries if entry.label not in chosen.imported] if needs_traces else entries
    runs, notes = comparable_runs(store, chosen, traced or entries)
    if 0 < len(traced) < len(entries):
        left_out = dict.fromkeys(entry.label for entry in entries if entry.label in chosen.imported)
        notes.append(f"Left out, as imported fronts have no traces: {listed(left_out)}.")
    check_stops_are_counted(store, chosen, runs)
    point = reference_point(chosen, reference)
    scores = score_campaign(store, chosen, bounds, point, runs)
    notes += scores.notes
    if others := [name for name in store.campaign_names() if name != chosen.name]:
        variants = [name for name in others if family(name) == family(chosen.name)]
        pair = shlex.quote(f"{(variants or others)[-1]},{chosen.name}")
        advice = (
            f"The archive also holds {listed(others, 20)}: stats, report and export take --campaign. Each may have"
            f" bounds of its own, so to compare their scores give it several names, as in --campaign {pair}."
        )
        notes.append(Note("", advice=advice))
    stated = (1.0,) * len(chosen.objectives) if point is None else tuple(point.tolist())
    return Study(store, chosen, scores, runs, tuple(notes), stated)


def check_stops_are_counted(store: Store, campaign: Campaign, runs: RunKeys) -> None:
    """Refuses scores that serving fewer stops would win."""
    if problem := first_with_uncounted_stops(store, campaign, runs, campaign.objectives):
        cause = uncounted_stops(problem, campaign.objectives)
        raise InputError(f"campaign {campaign.name} gets no verdict: {cause}. {remedy(problem)}, and run it again")


def reference_point(campaign: Campaign, given: Sequence[float] | None) -> np.ndarray | None:
    """A value for each objective, from one for each or one for all. None stands for the upper bounds."""
    if given is None:
        return None
    size = len(campaign.objectives)
    if len(given) not in (1, size):
        raise InputError(f"--reference takes one number, or one for each of {listed(campaign.objectives, 20)}")
    return np.broadcast_to(np.array(given, float), size)
