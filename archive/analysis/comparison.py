"""Algorithms compared over instances: means, wins, ranks and tests."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from momgrasp.archive.analysis import rank_tests
from momgrasp.archive.analysis.indicator_names import HYPERVOLUME, Indicator
from momgrasp.archive.analysis.moments import EarlyMoment
from momgrasp.archive.records.scores import NOISE
from momgrasp.archive.tables.table import MARKS


def instance_class(name: str) -> str:
    """The class of an instance.

    It is C, R or RC for Solomon's and Homberger's instances, the number of stops for Castro's, and else "other".
    """
    if found := re.fullmatch(r"(RC|R|C)[12](\d\d|_\d+_\d+)(\W.*)?", name, re.IGNORECASE):
        return found[1].upper()
    if found := re.match(r"test(\d+)-", name, re.IGNORECASE):
        return found[1]
    return "other"


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """Every algorithm's scores on every instance, and what follows from them.

    The tests compare the instances' means, or their medians. With a single instance, they compare its seeds.

    A run with no plan has the score NaN, and ranks below every run that has one. Its hypervolume is 0. By any other
    indicator it is infinitely bad, and so is a mean that includes it.
    """

    indicator: Indicator = HYPERVOLUME
    algorithms: tuple[str, ...]
    instances: tuple[str, ...]
    scores: Sequence[Sequence[np.ndarray]]  # scores[instance][algorithm] has an entry for each seed.
    median: bool = False  # This says whether seeds are summed up by their median, and not their mean.
    control: str | None = None  # Each other algorithm is tested against this one, instance by instance.
    campaign: str | None = None
    bounds: str | None = None
    reference: tuple[float, ...] = ()  # The reference point is scaled to the bounds.
    imported: Mapping[str, str] = field(default_factory=dict)  # Other programs' labels are "imported" or "unchecked".
    overruns: Mapping[str, int] = field(default_factory=dict)  # So many runs of each label took more than their budget.
    engines: Mapping[str, Sequence[str]] = field(default_factory=dict)  # These versions made each label's runs.
    # This gives a label's budget, where that sets it apart.
    allowances: Mapping[str, str] = field(default_factory=dict)
    moment: EarlyMoment | None = None  # The scores were taken at this moment, if before the end.
    notes: tuple[str, ...] = ()  # A reader must know these before trusting the figures.

    @property
    def indicator_name(self) -> str:
        """The indicator's title with any moment, so that no table or sentence passes an early score for a final one."""
        return self.indicator.title + (f" at {self.moment.words}" if self.moment else "")

    @property
    def higher_is_better(self) -> bool:
        return self.indicator.higher_is_better

    @property
    def average(self) -> str:
        return "median" if self.median else "mean"

    @cached_property
    def mixed(self) -> list[str]:
        """The labels whose runs come from several versions of the engine."""
        return [label for label, versions in self.engines.items() if len(versions) > 1]

    @cached_property
    def samples(self) -> list[list[np.ndarray]]:
        """The scores, with the worst possible value for each run that has no plan."""
        worst = 0 if self.indicator == HYPERVOLUME else self._oriented(np.array(-np.inf))
        return [[np.where(np.isnan(seeds), worst, seeds) for seeds in row] for row in self.scores]

    @cached_property
    def table(self) -> np.ndarray:
        """The mean or median scores, with a row for each instance."""
        return _for_each_cell(np.median if self.median else np.mean, self.samples)

    @cached_property
    def runs(self) -> np.ndarray:
        """How many runs are behind each entry of the table."""
        return _for_each_cell(len, self.scores)

    @cached_property
    def without_plan(self) -> np.ndarray:
        """How many of the runs behind each entry of the table have no plan."""
        return _for_each_cell(lambda seeds: np.isnan(seeds).sum(), self.scores)

    @cached_property
    def spreads(self) -> np.ndarray:
        """The sample's standard deviation or interquartile range for each entry of the table, or else NaN."""

        def spread(seeds: np.ndarray) -> float:
            if len(seeds) < 2 or np.isinf(seeds).any():
                return np.nan
            return np.ptp(np.quantile(seeds, [0.25, 0.75])) if self.median else seeds.std(ddof=1)

        return _for_each_cell(spread, self.samples)

    @cached_property
    def marks(self) -> dict[str, list[str]]:
        """For each algorithm but the control, how it does against that on each instance: one of MARKS."""
        if self.control is None:
            return {}
        control = self.algorithms.index(self.control)
        signs = [rank_tests.against_control(self._merits_of_runs(row), control) for row in self.scores]
        return {
            name: [MARKS[1 - row[column]] for row in signs]  # The signs 1, 0 and -1 are in the order of MARKS.
            for column, name in enumerate(self.algorithms)
            if column != control
        }

    @cached_property
    def best(self) -> np.ndarray:
        """Which entries of the table are the best of their row, alone or not."""
        return rank_tests.best(self._merits)

    @cached_property
    def won(self) -> np.ndarray:
        """Which entries of the table are better than all others of their row."""
        return self.best & (self.best.sum(axis=1, keepdims=True) == 1)

    @cached_property
    def classes(self) -> dict[str, list[int]]:
        """The rows of each class of instances."""
        names = [instance_class(name) for name in self.instances]
        order = sorted(set(names), key=lambda name: (name == "other", len(name), name))
        return {name: [row for row, each in enumerate(names) if each == name] for name in order}

    @property
    def means(self) -> dict[str, float]:
        return self._by_algorithm(self.table.mean(axis=0))

    @property
    def wins(self) -> dict[str, int]:
        """On how many instances each algorithm is best. A tie is a win for none."""
        return self._by_algorithm(self.won.sum(axis=0))

    @cached_property
    def mean_ranks(self) -> dict[str, float]:
        return self._by_algorithm(rank_tests.ranks(self._blocks).mean(axis=0))

    @cached_property
    def ranking(self) -> list[str]:
        """The algorithms by mean rank, and then by mean score, the best first."""
        merit = self._by_algorithm(self._merits.mean(axis=0))
        return sorted(self.algorithms, key=lambda name: (self.mean_ranks[name], -merit[name]))

    @property
    def blocks(self) -> tuple[int, str]:
        """What the tests count: (56, "instance") or (31, "seed")."""
        by_seed = len(self.instances) == 1 and len(self._blocks) > 1
        return len(self._blocks), "seed" if by_seed else "instance"

    @property
    def testable(self) -> bool:
        """Whether there are two algorithms, and two instances or seeds, to test."""
        return min(self._blocks.shape) > 1

    @cached_property
    def friedman(self) -> rank_tests.Friedman | None:
        return rank_tests.friedman(self._blocks) if self.testable else None

    @cached_property
    def critical_difference(self) -> float | None:
        return rank_tests.critical_difference(len(self.algorithms), len(self._blocks)) if self.testable else None

    @property
    def cliques(self) -> list[list[str]]:
        """The groups that Nemenyi's test does not tell apart. It follows on Friedman's, so without that all are one."""
        if self.friedman is None or self.critical_difference is None or not self.friedman.significant:
            return [self.ranking]
        groups = rank_tests.cliques([self.mean_ranks[name] for name in self.ranking], self.critical_difference)
        return [[self.ranking[place] for place in group] for group in groups]

    @cached_property
    def pairs(self) -> list[rank_tests.Pair]:
        return rank_tests.pairwise(self._blocks, self.algorithms) if self.testable else []

    def label(self, algorithm: str) -> str:
        """What tables and figures call an algorithm: its label, and whatever sets its runs apart."""
        mixed = "mixed versions" if algorithm in self.mixed else ""
        remarks = ", ".join(filter(None, [self.imported.get(algorithm), self.allowances.get(algorithm), mixed]))
        return f"{algorithm} ({remarks})" if remarks else algorithm

    def labels(self, algorithms: Iterable[str] | None = None) -> list[str]:
        return [self.label(name) for name in (self.algorithms if algorithms is None else algorithms)]

    @cached_property
    def _blocks(self) -> np.ndarray:
        by_seed = len(self.instances) == 1 and len(set(map(len, self.scores[0]))) == 1
        return np.column_stack(self._merits_of_runs(self.scores[0])) if by_seed else self._merits

    @cached_property
    def _merits(self) -> np.ndarray:
        """The table as the tests take it: finite, and higher where it is better.

        Infinite entries come below all others, in the order of their share of runs with no plan, and then of their
        other runs' mean. Of equal finite ones, that with more plans is better. These figures are never shown.
        """
        if not self.without_plan.any():
            return self._oriented(self.table)
        shares = self.without_plan / self.runs
        with_plan = _for_each_cell(lambda seeds: np.nansum(seeds) / max(1, np.isfinite(seeds).sum()), self.scores)
        infinite = np.isinf(self.table)
        merits = self._oriented(np.where(infinite, with_plan, self.table))
        places = np.searchsorted(np.unique(shares), shares) + 1
        last = 4 * (abs(merits).max() or 1) * places
        tie_break = NOISE * shares * np.maximum(abs(merits).max(axis=1, keepdims=True), NOISE)
        return merits - np.where(infinite, last, tie_break)

    def _merits_of_runs(self, row: Sequence[np.ndarray]) -> list[np.ndarray]:
        """One instance's scores as the tests take them. Runs with no plan tie, far below all others."""
        last = -4 * (np.nan_to_num(abs(np.concatenate(row))).max() or 1)
        return [np.nan_to_num(self._oriented(seeds), nan=last) for seeds in row]

    def _oriented(self, scores: np.ndarray) -> np.ndarray:
        return scores if self.higher_is_better else -scores

    def _by_algorithm(self, values: np.ndarray) -> dict:
        return dict(zip(self.algorithms, values.tolist(), strict=True))


def _for_each_cell(function: Callable[[np.ndarray], Any], samples: Sequence[Sequence[np.ndarray]]) -> np.ndarray:
    return np.array([[function(seeds) for seeds in row] for row in samples])
