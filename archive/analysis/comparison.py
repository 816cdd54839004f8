"""Algorithms compared over instances: means, wins, ranks and tests."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from momgrasp.archive.analysis import rank_tests
from momgrasp.engine.common.errors import InputError, unknown_name

INDICATOR_NAMES = {"hypervolume": "hypervolume", "igd_plus": "IGD+", "epsilon": "additive epsilon"}
_SPELLINGS = {"hv": "hypervolume", "igd+": "igd_plus", "igd-plus": "igd_plus", "eps": "epsilon"}


def parse_indicator(name: str) -> str:
    indicator = _SPELLINGS.get(name.lower(), name.lower())
    if indicator not in INDICATOR_NAMES:
        raise InputError(unknown_name("indicator", name, ["hypervolume", "igd+", "epsilon"]))
    return indicator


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

    The tests compare the instances' means. With a single instance, they compare its seeds.
    """

    indicator: str = "hypervolume"
    algorithms: tuple[str, ...]
    instances: tuple[str, ...]
    scores: Sequence[Sequence[np.ndarray]]  # scores[instance][algorithm] has an entry for each seed
    campaign: str | None = None
    bounds: str | None = None
    imported: frozenset[str] = frozenset()  # the algorithms whose fronts another program found
    overruns: Mapping[str, int] = field(default_factory=dict)  # how many runs took more than their budget
    notes: tuple[str, ...] = ()  # what a reader must know before trusting the figures

    @property
    def indicator_name(self) -> str:
        return INDICATOR_NAMES[self.indicator]

    @property
    def higher_is_better(self) -> bool:
        return self.indicator == "hypervolume"

    @cached_property
    def table(self) -> np.ndarray:
        """The mean scores, with a row for each instance."""
        return np.array([[seeds.mean() for seeds in row] for row in self.scores])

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
        return f"{algorithm} (imported)" if algorithm in self.imported else algorithm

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
