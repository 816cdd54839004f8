"""Scores any line-up of a grid's variants as if it had been a campaign by itself, with bounds from its own runs."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from momgrasp.archive import open_archive
from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.scoring.indicators import hypervolume
from momgrasp.archive.scoring.rules import make_box
from momgrasp.engine.model.parameters import changed_readings


class Variant(NamedTuple):
    algorithm: str
    readings: frozenset[tuple[str, object]]  # those that are not its defaults


LineUp = tuple[Variant, ...]


class Runs:
    """The fronts and initial points of one campaign, by variant and instance.

    With `halvings`, LSMOVRPTW's fronts are those that it had when its budget is halved so many times.
    """

    def __init__(self, path: str, campaign: str, halvings: int = 0) -> None:
        self.points: dict[Variant, dict[str, list]] = defaultdict(lambda: defaultdict(list))
        with open_archive(path) as archive:
            for run in archive.select(campaign=campaign):
                algorithm, result = run.algorithm.split()[0], run.result
                variant = Variant(algorithm, frozenset(changed_readings(algorithm, run.parameters).items()))
                snapshot = result.snapshots[-1 - halvings * (algorithm == "lsmovrptw")]
                self.points[variant][run.instance].append((snapshot.values, result.initial))

    def line_ups(self) -> Iterator[LineUp]:
        """Each choice of one variant for each algorithm. They share their operators, and so `most_moved`."""
        by_algorithm = itertools.groupby(self.points, lambda variant: variant.algorithm)
        for line_up in itertools.product(*(list(variants) for _, variants in by_algorithm)):
            if len({dict(variant.readings).get("most_moved") for variant in line_up}) == 1:
                yield line_up

    def compare(self, line_up: LineUp, rule: str = "paper") -> Comparison:
        instances, scores = tuple(self.points[line_up[0]]), []
        for name in instances:
            runs = [self.points[variant][name] for variant in line_up]
            box = make_box(name, rule, *zip(*itertools.chain(*runs), strict=True))
            scores.append([np.array([hypervolume(box.scale(front)) for front, _ in seeds]) for seeds in runs])
        return Comparison(algorithms=tuple(each.algorithm for each in line_up), instances=instances, scores=scores)


def readings_of(line_up: LineUp) -> set[str]:
    """How it differs from the defaults, as `momgrasp accept=descent`."""
    return {
        f"{'all' if name == 'most_moved' else variant.algorithm} {name}={str(value).lower()}"
        for variant in line_up
        for name, value in variant.readings
    }
