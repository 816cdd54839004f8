"""What can make scores mislead: runs that overran or stalled, fronts that score 0, and values that nobody checked."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from momgrasp.archive.records.notes import Note
from momgrasp.archive.records.runs import RunSpec
from momgrasp.archive.scoring.policy import Scores
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.parameters import changed_readings

LabelledRuns = Sequence[tuple[str, str]]  # finished runs, by label and key

FLAT_GAIN = 0.001  # a trace is flat from where less than this share of its last value is still to come
EARLY = 0.3  # of the budget, which takes in the snapshot at a quarter
FITTED = (
    "These readings were chosen for their closeness to the paper's ranking of scenario D, which the default ones"
    " do not give. So they are a hypothesis about its programs, and agreement with it is no confirmation."
)


def caveats(store: Store, scores: Scores, runs: LabelledRuns, origins: Mapping[str, str]) -> list[str]:
    """All that a reader of these runs' scores should know."""
    unchecked = explain_unchecked(runs, origins)
    return [*scores.notes, *find_overruns(store, runs)[1], *explain_zeros(store, scores, runs), *unchecked]


def find_overruns(store: Store, runs: Iterable[tuple[str, str]]) -> tuple[dict[str, int], list[str]]:
    """For finished runs, given by label and key: how many of each label overran, and a sentence on each such label."""
    budgets, seconds = {}, defaultdict(list)
    for label, key in runs:
        if label not in budgets:
            budgets[label] = store.spec(key).budget
        seconds[label].append(store.row(key).seconds)
    counts, notes = {}, list[str]()
    for label, budget in budgets.items():
        if budget and (over := list(filter(budget.is_overrun, seconds[label]))):
            counts[label] = len(over)
            overran = f"{label} overran its budget of {budget} in {len(over):,} of {count(len(seconds[label]), 'run')}"
            notes.append(
                Note(f"{overran}, taking up to {max(over):.3g} s, so its scores are not at equal time.", "ranks")
            )
    return counts, notes


def find_stalls(scores: Scores, runs: LabelledRuns, budget: float, unit: str) -> list[str]:
    """A sentence on the algorithms whose mean trace went flat early. The unit is "s" or "steps"."""
    traces, stalls = defaultdict(list), []
    for label, key in runs:
        traces[label].append(scores.by_key[key].trace)
    for label, own in traces.items():
        if len({len(trace) for trace in own}) == 1 and len(own[0]):
            times, volumes = np.mean(own, axis=0)[:, [0 if unit == "s" else 1, 2]].T
            flat = times[volumes > (1 - FLAT_GAIN) * volumes[-1]]
            if len(flat) and flat[0] < EARLY * budget:
                moment = float(f"{flat[0]:.2g}")
                stalls.append(f"{label} from " + (f"{moment:g} s" if unit == "s" else count(round(moment), "step")))
    if not stalls:
        return []
    text = (
        f"The traces went flat early for {listed(stalls, 5)}: the mean hypervolume then rose by under {FLAT_GAIN:.1%}"
    )
    return [Note(f"{text}, so a longer budget would favour any algorithm that still gains.", "ranks")]


def explain_zeros(store: Store, scores: Scores, runs: LabelledRuns) -> list[str]:
    """A sentence on the runs that have plans and no hypervolume, with a reference point that would give them some."""
    zeros, needed = Counter[str](), 0.0
    for label, key in runs:
        if not scores.by_key[key].hypervolume and len(values := store.values(key)):
            row = store.row(key)
            zeros[label] += 1
            needed = max(needed, scores.bounds.boxes[row.digest, row.axes].scale(values).max(axis=1).min())
    if not zeros:
        return []
    whose = listed((f"{number:,} of {label}" for label, number in sorted(zeros.items())), 5)
    text = (
        f"The hypervolume is 0 for {zeros.total():,} of {count(len(runs), 'run')} ({whose}), though they found"
        " plans: none is below the reference point in every objective, so these runs tie however much they differ."
        f" Compare by IGD+ (--indicator igd+), or move that point out (--reference {math.ceil(11 * needed) / 10:g})."
    )
    return [Note(text, "means")]


def explain_unchecked(runs: LabelledRuns, origins: Mapping[str, str]) -> list[str]:
    return explain_origins({label: "unchecked" for label, _ in runs if origins.get(label) == "unchecked"})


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
    return [Note(text + f" {FITTED}" * is_fitted(specs), "ranks")]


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
