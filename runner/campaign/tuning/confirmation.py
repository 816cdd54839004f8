"""Whether a winner is really better than the defaults, on runs that the search never saw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from momgrasp.archive.analysis.rank_tests import pairwise
from momgrasp.engine.common.wording import count

FEWEST_PAIRS = 20


@dataclass(frozen=True, kw_only=True)
class Confirmation:
    """Wilcoxon's two-sided signed-rank test of the winner's runs, each paired with the defaults' on its case."""

    verdict: Literal["better", "worse", "undecided"]
    winner: float  # These two are mean hypervolumes.
    defaults: float
    pairs: int
    better: int
    worse: int
    statistic: float
    p: float

    def __str__(self) -> str:
        verdict = {
            "better": "The winner is really better than the defaults.",
            "worse": "The winner is worse than the defaults, so keep the defaults.",
            "undecided": "The winner is not shown to be better than the defaults: chance could explain the difference.",
        }[self.verdict]
        return (
            f"{verdict} Its mean hypervolume is {self.winner:.4f} against {self.defaults:.4f}."
            f" Of {count(self.pairs, 'pair')} of runs, it wins {self.better} and loses {self.worse}"
            f" (Wilcoxon's signed-rank test: W = {self.statistic:g}, p = {self.p:.2g})."
        )


def seeds_to_confirm(instances: int, seeds: int) -> int:
    """The number of new seeds: as many as the search had, and enough for the test to reach a verdict."""
    return max(seeds, math.ceil(FEWEST_PAIRS / instances))


def confirm(winner: Sequence[float], defaults: Sequence[float]) -> Confirmation:
    """Compares the scores of the same cases. A verdict needs the means to agree with the signed ranks."""
    scores = np.column_stack([winner, defaults])
    (test,) = pairwise(scores, ["winner", "defaults"])
    winner_mean, default_mean = scores.mean(axis=0).tolist()
    leads = test.first == "winner"
    verdict: Literal["better", "worse", "undecided"] = "undecided"
    if test.significant and leads == (winner_mean > default_mean):
        verdict = "better" if leads else "worse"
    return Confirmation(
        verdict=verdict,
        winner=winner_mean,
        defaults=default_mean,
        pairs=len(scores),
        better=test.better if leads else test.worse,
        worse=test.worse if leads else test.better,
        statistic=test.statistic,
        p=test.p,
    )
