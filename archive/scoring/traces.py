"""A run's hypervolume at any part of its budget, or after any other amount of effort."""

from collections.abc import Iterable, Sequence

import numpy as np

from momgrasp.archive.records.scores import Score, Trace
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.model.result import Budget

# `read_trace` uses these two ratios of times.
LONG_GAP = 3  # A snapshot that is over so many times as late as the one before ends one long step.
LATENESS = 1.25  # Such a snapshot counts for a time if it is at most so many times as late.

# This maps each unit of effort, as it is written after a number, to what budgets, results and traces call it.
EFFORTS = {"s": "seconds", "steps": "steps", "evaluations": "evaluations"}


def largest_budget(budgets: Iterable[Budget | None]) -> tuple[float, str]:
    """The largest budget, in the first unit of EFFORTS that any has. It is 0 if there is none, as for imported runs."""
    given = list(filter(None, budgets))
    for unit, effort in EFFORTS.items():
        if amounts := [budget.amount for budget in given if budget.unit == effort]:
            return max(amounts), unit
    return 0, "steps"


def trace_of(store: Store, key: str, score: Score) -> Trace:
    """A stored run's trace. The counts of evaluations are the same under all bounds, so the run holds those."""
    return with_evaluations(score, store.snapshot_evaluations(key))


def with_evaluations(score: Score, counts: Sequence[int]) -> Trace:
    """The trace of a score, given a count for each snapshot, or none at all."""
    seconds, steps, volumes = score.trace.T
    evaluations = np.array(counts, float) if len(counts) else np.full(len(volumes), np.nan)
    return Trace(seconds, steps, evaluations, volumes)


def trace_in(trace: Trace, unit: str) -> tuple[np.ndarray, np.ndarray]:
    """When a run's snapshots were taken, in a unit of EFFORTS, and their hypervolumes."""
    taken = getattr(trace, EFFORTS[unit])
    return taken[taken > 0], trace.hypervolume[taken > 0]


def volumes_at(
    trace: Trace, final: float, times: np.ndarray, budget: tuple[float, str], *, imported: bool
) -> np.ndarray:
    """A run's hypervolume at some times. It ends at the final score, before which an imported front's is not known."""
    amount, unit = budget
    taken, volumes = trace_in(trace, unit)
    if imported:
        before = np.full(len(times), np.nan)
    else:
        before = read_trace(taken, volumes, times) if len(taken) else volumes_within(trace, times, unit)
    return np.where(times >= amount, final, before)


def volumes_within(trace: Trace, times: np.ndarray, unit: str) -> np.ndarray:
    """A run's hypervolume at some times, in a unit that need not be its budget's.

    It is NaN before the first snapshot and after the last, and throughout if the run has no figures in that unit.
    A run that never scored has 0 throughout. If that were NaN, it would drop out of means.
    """
    taken, volumes = trace_in(trace, unit)
    if not len(taken):
        never_scored = len(trace.hypervolume) > 0 and not trace.hypervolume.any()
        return np.full(len(times), 0.0 if never_scored else np.nan)
    is_known = (taken[0] <= times) & (times <= taken[-1])
    return np.where(is_known, read_trace(taken, volumes, times), np.nan)


def read_trace(taken: np.ndarray, volumes: np.ndarray, times: np.ndarray) -> np.ndarray:
    """A run's hypervolume at any times, from its snapshots.

    Each snapshot is due at twice the time of the one before, and falls a little late. Taking the last one before a
    time would let that little cost a run half its budget, so values are interpolated. A much longer gap was one
    long step, as in a call to another solver, and what it found counts only from near its end.
    """
    following = np.searchsorted(taken, times).clip(max=len(taken) - 1)
    previous_time = np.r_[0, taken][following]
    previous_volume = np.r_[0, volumes][following]
    is_one_step = taken[following] > LONG_GAP * previous_time
    is_near_its_end = taken[following] <= LATENESS * times
    stepwise = np.where(is_near_its_end, volumes[following], previous_volume)
    interpolated = np.interp(np.log(times), np.log(taken), volumes)
    return np.where(is_one_step, stepwise, interpolated)
