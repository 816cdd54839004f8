"""A run's hypervolume at any part of its budget."""

from collections.abc import Iterable

import numpy as np

from momgrasp.archive.records.scores import Score
from momgrasp.engine.model.result import Budget

LONG_GAP, LATENESS = 3, 1.25  # ratios of times: see `read_trace`


def largest_budget(budgets: Iterable[Budget | None]) -> tuple[float, str]:
    """The largest budget, and its unit: "s" or "steps". It is 0 if there is none, as with imported runs."""
    given = list(filter(None, budgets))
    if seconds := [budget.seconds for budget in given if budget.seconds]:
        return max(seconds), "s"
    return max((budget.steps or 0 for budget in given), default=0), "steps"


def trace_in(score: Score, unit: str) -> tuple[np.ndarray, np.ndarray]:
    """When a run's snapshots were taken, in "s" or "steps", and their hypervolumes."""
    taken = score.trace[:, 0 if unit == "s" else 1]
    return taken[taken > 0], score.trace[taken > 0, 2]


def volumes_at(score: Score, times: np.ndarray, budget: tuple[float, str], *, imported: bool) -> np.ndarray:
    """A run's hypervolume at some times. It ends at the final score, before which an imported front's is not known."""
    taken, volumes = trace_in(score, budget[1])
    before = np.nan if imported or not len(taken) else read_trace(taken, volumes, times)
    return np.where(times >= budget[0], score.hypervolume, before)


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
