"""Rank tests for a table of scores, with a row for each instance and a column for each algorithm.

Everywhere here a higher score is better.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy  # This loads scipy.stats, which is slow, only when a campaign gets as far as its ranking.

ALPHA = 0.05
EXACT_UP_TO = 50  # With more rows, Wilcoxon's p comes from the normal approximation.
# This limits the size of the smaller sample times that of both. It takes in 31 seeds against 31.
EXACT_RANK_SUM_UP_TO = 2000
EXACT_FRIEDMAN_UP_TO = {2: 1000, 3: 40, 4: 10}  # These are the most rows for each number of columns.
DIGITS = 12  # Scores that agree to this many digits are tied. The rest is rounding, such as the order of a sum.


@dataclass(frozen=True)
class Friedman:
    """Whether the mean ranks differ by more than chance explains."""

    statistic: float
    p: float  # This comes from the chi-squared distribution, as most papers give it.
    exact_p: float | None = None  # Where the table is small, this comes from all orders within each row.

    @property
    def significant(self) -> bool:
        return (self.p if self.exact_p is None else self.exact_p) < ALPHA


@dataclass(frozen=True)
class Pair:
    """Wilcoxon's signed-rank test of two algorithms. `first` is the one that the signed ranks favour."""

    first: str
    second: str
    better: int  # The first is better on so many rows.
    worse: int
    statistic: float  # This is W, the smaller sum of signed ranks.
    p: float
    p_holm: float
    effect: float  # This is the matched-pairs rank-biserial correlation, from 0 to 1.

    @property
    def significant(self) -> bool:
        return self.p_holm < ALPHA

    @property
    def size(self) -> str:
        """The effect in a word, by Cohen's thresholds for a correlation."""
        for threshold, word in ((0.5, "large"), (0.3, "medium"), (0.1, "small")):
            if self.effect >= threshold:
                return word
        return "negligible"


def ranks(scores: np.ndarray) -> np.ndarray:
    """Each row's ranks: 1 for the best, and the mean of their places for those that tie."""
    return scipy.stats.rankdata(-_rounded(scores / _magnitude(scores, axis=1)), axis=1)


def best(scores: np.ndarray) -> np.ndarray:
    """Which scores rank first in their row, alone or not. A running campaign asks this, so it needs no scipy.stats."""
    rounded = _rounded(scores / _magnitude(scores, axis=1))
    return rounded == rounded.max(axis=1, keepdims=True)


def friedman(scores: np.ndarray) -> Friedman:
    """Friedman's test with the correction for ties. Unlike scipy's, it accepts two algorithms."""
    rows, columns = scores.shape
    centred = ranks(scores) - (columns + 1) / 2
    spread = float((centred**2).sum())
    if not spread:
        return Friedman(0.0, 1.0)
    statistic = (columns - 1) * float((centred.sum(axis=0) ** 2).sum()) / spread
    exact_p = _exact_friedman_p(centred) if rows <= EXACT_FRIEDMAN_UP_TO.get(columns, 0) else None
    return Friedman(statistic, float(scipy.stats.chi2.sf(statistic, columns - 1)), exact_p)


def _exact_friedman_p(centred: np.ndarray) -> float:
    """The chance of rank sums at least this unequal, if each row's ranks were shuffled. It adds one row at a time."""
    doubled = (2 * centred).astype(int)  # Tied ranks can end in a half.
    sums = np.zeros((1, doubled.shape[1]), int)
    chances: np.ndarray = np.ones(1)
    for row in doubled:
        orders = np.array(list(itertools.permutations(row)))
        reached = np.sort((sums[:, np.newaxis] + orders).reshape(-1, len(row)), axis=1)
        sums, places = np.unique(reached, axis=0, return_inverse=True)
        chances = np.bincount(places.ravel(), np.repeat(chances / len(orders), len(orders)))
    observed = (doubled.sum(axis=0) ** 2).sum()
    is_as_unequal = (sums**2).sum(axis=1) >= observed
    return min(1.0, float(chances[is_as_unequal].sum()))


def critical_difference(algorithms: int, rows: int) -> float:
    """Nemenyi's critical difference: the least gap between two mean ranks that is significant."""
    q = scipy.stats.studentized_range.ppf(1 - ALPHA, algorithms, np.inf) / math.sqrt(2)
    return float(q * math.sqrt(algorithms * (algorithms + 1) / (6 * rows)))


def cliques(mean_ranks: Sequence[float], difference: float) -> list[list[int]]:
    """The largest groups of two or more columns whose mean ranks lie within the critical difference."""
    order = sorted(range(len(mean_ranks)), key=mean_ranks.__getitem__)
    groups: list[list[int]] = []
    for start, first in enumerate(order):
        group = [each for each in order[start:] if mean_ranks[each] - mean_ranks[first] < difference]
        if len(group) > 1 and not (groups and groups[-1][-1] == group[-1]):
            groups.append(group)
    return groups


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values corrected for their number by Holm's step-down method, which scipy lacks, in the order given."""
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return corrected.clip(max=1).tolist()


def pairwise(scores: np.ndarray, names: Sequence[str]) -> list[Pair]:
    """A two-sided Wilcoxon test of each pair of columns. Rows on which the two tie are left out of their test."""
    row_ranks = ranks(scores)
    scale = _magnitude(scores).item()
    tests = []
    for one, other in itertools.combinations(range(len(names)), 2):
        is_untied = row_ranks[:, one] != row_ranks[:, other]
        gaps = (scores[:, one] - scores[:, other])[is_untied]
        signed = np.sign(gaps) * scipy.stats.rankdata(_rounded(abs(gaps) / scale))
        tests.append((names[one], names[other], signed) if signed.sum() >= 0 else (names[other], names[one], -signed))
    p_values = [_signed_rank_p(signed) for _, _, signed in tests]
    return [
        Pair(
            first,
            second,
            better=int((signed > 0).sum()),
            worse=int((signed < 0).sum()),
            statistic=float(abs(signed[signed < 0].sum())),
            p=p,
            p_holm=corrected,
            effect=float(signed.sum() / abs(signed).sum()) if len(signed) else 0.0,
        )
        for (first, second, signed), p, corrected in zip(tests, p_values, holm(p_values), strict=True)
    ]


def against_control(samples: Sequence[np.ndarray], control: int) -> list[int]:
    """Two-sided rank-sum tests of one instance's samples against one of them, with Holm's correction.

    Each sample gets 1 if it is significantly better, -1 if it is significantly worse, and otherwise 0.
    """
    scale = _magnitude(np.concatenate(samples)).item()
    rounded = [_rounded(sample / scale) for sample in samples]
    others = rounded[:control] + rounded[control + 1 :]
    tests = [rank_sum_test(sample, rounded[control]) for sample in others]
    corrected = holm([p for _, p in tests])
    signs = [sign if p < ALPHA else 0 for (sign, _), p in zip(tests, corrected, strict=True)]
    return [*signs[:control], 0, *signs[control:]]


def rank_sum_test(sample: np.ndarray, other: np.ndarray) -> tuple[int, float]:
    """Whether a sample ranks above (1) or below (-1) another, and the two-sided p of the Mann-Whitney test.

    For small samples p is exact, with ties too. scipy then falls back on the normal approximation, which is too bold.
    """
    if len(sample) > len(other):
        sign, p = rank_sum_test(other, sample)
        return -sign, p
    doubled = (2 * scipy.stats.rankdata(np.concatenate([sample, other]))).astype(int)  # Tied ranks can end in a half.
    observed = int(doubled[: len(sample)].sum())
    sign = int(np.sign(observed - len(sample) * (len(doubled) + 1)))
    if not sign:
        return 0, 1.0
    if len(sample) * len(doubled) > EXACT_RANK_SUM_UP_TO:
        return sign, float(scipy.stats.mannwhitneyu(sample, other, method="asymptotic").pvalue)
    chances = _rank_sum_chances(tuple(sorted(doubled.tolist())), len(sample))
    return sign, min(1.0, 2 * float(min(chances[: observed + 1].sum(), chances[observed:].sum())))


@lru_cache(maxsize=256)
def _rank_sum_chances(ranks: tuple[int, ...], size: int) -> np.ndarray:
    """The chance of each sum, for a random choice of `size` among some whole ranks in rising order."""
    ways = np.zeros((size + 1, sum(ranks[-size:]) + 1))  # The axes are how many ranks are chosen, and their sum.
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return ways[size] / ways[size].sum()


def can_tell_apart(seeds: int, control_seeds: int, tests: int) -> bool:
    """Whether samples of these sizes that do not overlap at all would pass `against_control`."""
    return 2 * tests / math.comb(seeds + control_seeds, seeds) < ALPHA


def fewest_rows(pairs: int) -> int:
    """How many rows it takes for any of this many pairs to be significant: n rows give a p of at least 2 / 2**n."""
    return math.floor(math.log2(2 * pairs / ALPHA)) + 1


def _signed_rank_p(signed: np.ndarray) -> float:
    if len(signed) > EXACT_UP_TO:
        return float(scipy.stats.wilcoxon(signed).pvalue)
    # With ties, scipy's exact test tries every choice of signs, which takes seconds. This adds one rank at a time.
    doubled = (2 * abs(signed)).astype(int)  # Tied ranks can end in a half.
    chances = np.r_[1.0, np.zeros(doubled.sum())]
    for rank in doubled:
        chances = (chances + np.roll(chances, rank)) / 2
    return min(1.0, 2 * float(chances[: doubled[signed < 0].sum() + 1].sum()))


def _magnitude(scores: np.ndarray, axis: int | None = None) -> np.ndarray:
    largest = abs(scores).max(axis=axis, keepdims=True)
    return np.where(largest > 0, largest, 1)


def _rounded(scores: np.ndarray) -> np.ndarray:
    return scores.round(DIGITS)
