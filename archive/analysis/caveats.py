"""What can make scores mislead: runs that overran or stalled, fronts that score 0, and values that nobody checked."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from momgrasp.archive.analysis.indicator_names import HYPERVOLUME, Indicator
from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.records.notes import Note
from momgrasp.archive.records.runs import RunSpec
from momgrasp.archive.records.scores import Trace
from momgrasp.archive.scoring.in_time import front_in_time, holds_late_plans
from momgrasp.archive.scoring.policy import Scores
from momgrasp.archive.scoring.stops_left_out import first_with_uncounted_stops, uncounted_stops
from momgrasp.archive.scoring.traces import largest_budget, trace_in
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.parameters import changed_readings
from momgrasp.engine.model.result import Budget

LabelledRuns = Sequence[tuple[str, str]]  # Each finished run is given by its label and its key.

FLAT_GAIN = 0.001  # A trace is flat from where less than this share of its last value is still to come.
EARLY = 0.3  # This share of the budget takes in the snapshot at a quarter.
FARTHEST_REFERENCE = 2  # Beyond this, the empty space before the reference point would make up most of every score.
FITTED = (
    "These readings were chosen for their closeness to the paper's ranking of scenario D, which the default ones"
    " do not give. So they are a hypothesis about its programs, and agreement with it is no confirmation."
)


def caveats(store: Store, campaign: Campaign, scores: Scores, entries: Sequence[Entry]) -> list[str]:
    """All that a reader of the scores of some jobs should know."""
    failed = Counter(entry.label for entry in entries if entry.key in store.failures)
    entries = [entry for entry in entries if entry.key in store]
    runs = [(entry.label, entry.key) for entry in entries]
    notes = [
        *scores.notes,
        *explain_versions(store.engines_by_label(entries)),
        *find_overruns(store, runs)[1],
        *explain_zeros(store, scores, runs),
        *explain_unchecked(runs, store.origins(campaign)),
    ]
    if failed:
        jobs = listed(f"{count(number, 'job')} of {label}" for label, number in failed.items())
        notes.append(f"{jobs} failed. A mean is fair only if it counts each as a run with no plan.")
    instances = dict.fromkeys(entry.instance for entry in entries)
    if problem := first_with_uncounted_stops(store, campaign, instances, campaign.objectives):
        notes.insert(0, f"These scores cannot be compared: {uncounted_stops(problem, campaign.objectives)}.")
    return notes


def explain_versions(engines: Mapping[str, Mapping[str, int]]) -> list[str]:
    """A sentence on which labels each version of the engine ran, if there are several. `engines` is by label."""
    labels = defaultdict(list)
    for label, runs in engines.items():
        for version, number in runs.items():
            labels[version].append(f"{count(number, 'run')} of {label}" if len(runs) > 1 else label)
    if len(labels) < 2:
        return []
    parts = "; ".join(f"{version} made {listed(names, 6)}" for version, names in labels.items())
    text = f"The runs come from {len(labels)} versions of the engine: {parts}."
    if mixed := [label for label, runs in engines.items() if len(runs) > 1]:
        text += f" So versions are mixed in the scores of {listed(mixed)}."
    return [Note(text, "machines")]


def find_overruns(store: Store, runs: Iterable[tuple[str, str]]) -> tuple[dict[str, int], list[str]]:
    """How many runs of each label overran, and a sentence on each such label. Runs are given by label and key."""
    totals = Counter[str]()
    overruns = defaultdict(list)
    for label, key in runs:
        totals[label] += 1
        row = store.row(key)
        if row.seconds > row.deadline:
            overruns[label].append(row)
    notes = list[str]()
    for label, rows in overruns.items():
        is_coarse = any(holds_late_plans(store, row.key) for row in rows)
        text = (
            f"{label} overran its budget of {store.spec(rows[0].key).budget} in {len(rows):,} of"
            f" {count(totals[label], 'run')}, taking up to {max(row.seconds for row in rows):.3g} s. Such a run is"
            f" scored on what it held at {'its last snapshot within the budget' if is_coarse else 'its deadline'}."
        )
        notes.append(Note(text, "ranks"))
    return {label: len(rows) for label, rows in overruns.items()}, notes


def find_stalls(by_key: Mapping[str, Trace], runs: LabelledRuns, budgets: Mapping[str, Budget | None]) -> list[str]:
    """A sentence on the algorithms whose mean trace went flat early in their own budget."""
    traces = defaultdict(list)
    for label, key in runs:
        traces[label].append(by_key[key])
    stalls = []
    for label, own in traces.items():
        budget, unit = largest_budget([budgets[label]])
        if budget and len({len(trace.steps) for trace in own}) == 1:
            times, volumes = trace_in(Trace(*np.mean(own, axis=0)), unit)
            flat = times[volumes > (1 - FLAT_GAIN) * volumes[-1:]]
            if len(flat) and flat[0] < EARLY * budget:
                moment = float(f"{flat[0]:.2g}")
                effort = f"{moment:g} s" if unit == "s" else count(round(moment), unit.removesuffix("s"))
                stalls.append(f"{label} from {effort}")
    if not stalls:
        return []
    text = (
        f"The traces went flat early for {listed(stalls, 5)}: the mean hypervolume then rose by under {FLAT_GAIN:.1%}"
    )
    return [Note(f"{text}, so a longer budget would favour any algorithm that still gains.", "ranks")]


def unequal_allowances(specs: Mapping[str, RunSpec], longest_runs: Mapping[str, float]) -> dict[str, str]:
    """Words for each label that had another budget or front size than some other.

    An imported label has no budget, so it gets words only if its longest run, in seconds, is over one.
    """
    budgets = {spec.budget for spec in specs.values() if spec.budget}
    front_sizes = {spec.front_size for spec in specs.values() if spec.budget}
    words = defaultdict(list)
    for label, spec in specs.items():
        if spec.budget and len(budgets) > 1:
            words[label].append(str(spec.budget))
        if spec.budget and len(front_sizes) > 1:
            words[label].append(f"up to {count(spec.front_size, 'plan')}" if spec.front_size else "all plans")
        if not spec.budget and any(budget.is_overrun(longest_runs[label]) for budget in budgets):
            words[label].append(f"up to {longest_runs[label]:.3g} s")
    return {label: ", ".join(parts) for label, parts in words.items()}


def explain_empty(labels: Sequence[str], scores: Sequence[Sequence[np.ndarray]], indicator: Indicator) -> list[str]:
    """A sentence on the runs with no plan. `scores` is by instance and then label, and has NaN for those."""
    empty = np.sum([[np.isnan(seeds).sum() for seeds in row] for row in scores], axis=0).tolist()
    if not any(empty):
        return []
    runs = (f"{count(number, 'run')} of {label}" for label, number in zip(labels, empty, strict=True) if number)
    meaning = (
        "Such a run scores 0, and ranks last."
        if indicator == HYPERVOLUME
        else "Such a run has no score and ranks last, and so does a mean that would include it."
    )
    return [Note(f"{listed(runs)} found no feasible plan. {meaning}", "means")]


def explain_zeros(store: Store, scores: Scores, runs: LabelledRuns) -> list[str]:
    """A sentence on the runs that have plans and no hypervolume, with advice on how to tell them apart."""
    zeros = Counter[str]()
    needed = 0.0
    for label, key in runs:
        if scores.by_key[key].hypervolume:
            continue
        values = front_in_time(store, key)
        if len(values):
            row = store.row(key)
            box = scores.bounds.boxes[row.digest, row.axes]
            zeros[label] += 1
            needed = max(needed, box.scale(values).max(axis=1).min())
    if not zeros:
        return []
    whose = listed((f"{number:,} of {label}" for label, number in sorted(zeros.items())), 5)
    text = (
        f"The hypervolume is 0 for {zeros.total():,} of {count(len(runs), 'run')} ({whose}), though they found"
        " plans: none is below the reference point in every objective, so these runs tie however much they differ."
    )
    reference = math.ceil(11 * needed) / 10
    move = f", or move that point out (--reference {reference:g})" if reference <= FARTHEST_REFERENCE else ""
    return [Note(text, "means", f"Compare by IGD+ (--indicator igd+){move}.")]


def explain_unchecked(runs: LabelledRuns, origins: Mapping[str, str]) -> list[str]:
    return explain_origins({label: "unchecked" for label, _ in runs if origins.get(label) == "unchecked"})


def explain_tuning(campaign: Campaign, labels: Iterable[str]) -> list[str]:
    """A sentence on how each label that won a search was tuned."""
    setups = campaign.setups
    return list(dict.fromkeys(setups[label].tuning for label in labels if label in setups and setups[label].tuning))


def explain_readings(specs: Mapping[str, RunSpec]) -> list[str]:
    """A sentence on the labels that read their algorithm's paper otherwise than by default, and do not show it."""
    changes = []
    for label, spec in specs.items():
        readings = changed_readings(spec.algorithm, spec.parameters).items()
        if settings := [f"{name}={value}".lower() for name, value in readings if f" {name}=" not in label]:
            changes.append(f"{label} has {', '.join(settings)}")
    if not changes:
        return []
    text = f"Doubtful passages of the papers are not read as they are by default: {'; '.join(changes[:5])}."
    if is_fitted(specs):
        text += f" {FITTED}"
    return [Note(text, "ranks")]


def is_fitted(specs: Mapping[str, RunSpec]) -> bool:
    """Whether MOMGRASP is read as in the presets closest and closest-quick."""
    parameters = specs["momgrasp"].parameters if "momgrasp" in specs else {}
    return (parameters.get("accept"), parameters.get("offer")) == ("descent", "neighbours")


def explain_origins(origins: Mapping[str, str]) -> list[str]:
    """A sentence for each kind of imported front among some labels."""
    kinds = {
        "imported": "are imported: their plans were rechecked, but not their budget",
        "unchecked": "are imported and unchecked: they came as values, with no routes to evaluate",
    }
    labels = {kind: [label for label, origin in origins.items() if origin == kind] for kind in kinds}
    return [
        Note(f"The fronts of {listed(labels[kind])} {text}.", "algorithms")
        for kind, text in kinds.items()
        if labels[kind]
    ]
