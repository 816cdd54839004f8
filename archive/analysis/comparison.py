"""Algorithms compared over instances: means, wins, ranks and tests."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from momgrasp.archive.analysis import rank_tests
from momgrasp.archive.analysis.indicator_names import HYPERVOLUME, Indicator
from momgrasp.archive.tables.table import MARKS


def instance_class(name: str) -> str:
    """C, R or RC for Solomon's and Homberger's instances, the number of stops for Castro's, and else "other"."""
    if found := re.fullmatch(r"(RC|R|C)[12](\d\d|_\d+_\d+)(\W.*)?", name, re.IGNORECASE):
        return found[1].upper()
    if found := re.match(r"test(\d+)-", name, re.IGNORECASE):
        return found[1]
    return "other"


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """Every algorithm's scores on every instance, and what follows from them.

    The tests compare the instances' means, or their medians. With a single instance, they compare its seeds.
    """

    indicator: Indicator = HYPERVOLUME
    algorithms: tuple[str, ...]
    instances: tuple[str, ...]
    scores: Sequence[Sequence[np.ndarray]]  # scores[instance][algorithm] has an entry for each seed
    median: bool = False  # whether seeds are summed up by their median, and not their mean
    control: str | None = None  # the algorithm that each other is tested against, instance by instance
    campaign: str | None = None
    bounds: str | None = None
    reference: tuple[float, ...] = ()  # the reference point, scaled to the bounds
    imported: Mapping[str, str] = field(default_factory=dict)  # other programs' labels: "imported" or "unchecked"
    overruns: Mapping[str, int] = field(default_factory=dict)  # how many runs took more than their budget
    notes: tuple[str, ...] = ()  # what a reader must know before trusting the figures

    @property
    def indicator_name(self) -> str:
        return self.indicator.title

    @property
    def higher_is_better(self) -> bool:
        return self.indicator.higher_is_better

    @property
    def average(self) -> str:
        return "median" if self.median else "mean"

    @cached_property
    def table(self) -> np.ndarray:
        """The mean or median scores, with a row for each instance."""
        return np.array([[np.median(seeds) if self.median else seeds.mean() for seeds in row] for row in self.scores])

    @cached_property
    def spreads(self) -> np.ndarray:
        """The sample's standard deviation or interquartile range for each entry of the table. NaN with one seed."""

        def spread(seeds: np.ndarray) -> float:
            return np.ptp(np.quantile(seeds, [0.25, 0.75])) if self.median else seeds.std(ddof=1)

        return np.array([[spread(seeds) if len(seeds) > 1 else np.nan for seeds in row] for row in self.scores])

    @cached_property
    def marks(self) -> dict[str, list[str]]:
        """For each algorithm but the control, how it does against that on each instance: one of MARKS."""
        if self.control is None:
            return {}
        control = self.algorithms.index(self.control)
        signs = [rank_tests.against_control(list(map(self._merit, row)), control) for row in self.scores]
        return {name: [MARKS[1 - row[at]] for row in signs] for at, name in enumerate(self.algorithms) if at != control}

    @cached_property
    def best(self) -> np.ndarray:
        """Which entries of the table are the best of their row, alone or not."""
        return rank_tests.best(self._merit(self.table))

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

    @property
    def ranking(self) -> list[str]:
        """The algorithms by mean rank, and then by mean score, the best first."""
        merit = self._by_algorithm(self._merit(self.table.mean(axis=0)))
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

    @cached_property
    def pairs(self) -> list[rank_tests.Pair]:
        return rank_tests.pairwise(self._blocks, self.algorithms) if self.testable else []

    def label(self, algorithm: str) -> str:
        """What tables and figures call an algorithm."""
        return f"{algorithm} ({self.imported[algorithm]})" if algorithm in self.imported else algorithm

    def labels(self, algorithms: Iterable[str] | None = None) -> list[str]:
        return [self.label(name) for name in (self.algorithms if algorithms is None else algorithms)]

    @property
    def _blocks(self) -> np.ndarray:
        by_seed = len(self.instances) == 1 and len(set(map(len, self.scores[0]))) == 1
        return self._merit(np.column_stack(self.scores[0]) if by_seed else self.table)

    def _merit(self, scores: np.ndarray) -> np.ndarray:
        return scores if self.higher_is_better else -scores

    def _by_algorithm(self, values: np.ndarray) -> dict:
        return dict(zip(self.algorithms, values.tolist(), strict=True))
