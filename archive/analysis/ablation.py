"""What each part of an algorithm is worth, from the labels that each lack one part."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import scipy

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.rank_tests import ALPHA, fewest_rows, holm
from momgrasp.archive.records.campaigns import Setup
from momgrasp.archive.tables.table import Cell, Number, Table
from momgrasp.engine.common.wording import count, listed

HELPS, HURTS, UNCLEAR = "helps", "hurts", "unclear"


@dataclass(frozen=True, kw_only=True)
class PartWorth:
    """The whole algorithm against itself without one part. A figure that does not exist is NaN."""

    algorithm: str  # This is the label of the whole algorithm.
    part: str
    without: str  # This is the label that lacks the part.
    worth: float  # This is the mean gain from having the part. It is above 0 if the part helps, whatever the indicator.
    low: float  # This and `high` are the ends of its confidence interval.
    high: float
    share: float  # This is the worth as a share of the whole algorithm's mean score.
    better: int  # The whole is better on so many instances, or seeds of a single instance.
    worse: int
    p: float
    p_holm: float
    effect: float  # The rank-biserial correlation is above 0 if the signed ranks favour the whole.

    @property
    def finding(self) -> str:
        """A part helps or hurts only if the corrected test says so, and the mean does not say the opposite."""
        if not self.p_holm < ALPHA or self.effect * self.worth < 0:
            return UNCLEAR
        return HELPS if self.effect > 0 else HURTS


class PartWorths:
    """The worth of each part whose label is compared beside that of its whole algorithm, in the manifest's order."""

    def __init__(self, comparison: Comparison, setups: Mapping[str, Setup]) -> None:
        self.comparison = comparison
        ablated = [label for label in comparison.algorithms if label in setups and setups[label].ablated]
        parts = [
            _worth(comparison, setups[label].ablated, label, next(iter(setups[label].trial)))
            for label in ablated
            if setups[label].ablated in comparison.algorithms
        ]
        corrected = holm([part.p for part in parts])
        self.parts = [replace(part, p_holm=p) for part, p in zip(parts, corrected, strict=True)]

    def as_json(self) -> list[dict[str, Any]]:
        """The parts for JSON, in which a figure that does not exist is null."""
        return [
            {name: None if _is_nan(value) else value for name, value in asdict(part).items()}
            | {"finding": part.finding}
            for part in self.parts
        ]

    def verdict(self) -> str:
        """The findings in one sentence. It is "" if there is no ablation."""
        if not self.parts:
            return ""
        several = len({part.algorithm for part in self.parts}) > 1
        clauses = []
        for finding in (HELPS, HURTS):
            found = [part for part in self.parts if part.finding == finding]
            names = [f"{part.part} of {part.algorithm}" if several else part.part for part in found]
            if names:
                verb = finding if len(names) == 1 else finding.removesuffix("s")
                clauses.append(f"{listed(names, 12)} {verb} significantly")
        return f"In the ablation, {', and '.join(clauses) or 'no part is shown to help or to hurt'}."

    def table(self) -> Table:
        comparison = self.comparison
        blocks, unit = comparison.blocks
        form = "+.2f" if any(abs(part.worth) >= 10 for part in self.parts) else "+.4f"
        rows = [_row(part, comparison.label(part.algorithm), form) for part in self.parts]
        level = f"{1 - ALPHA:.0%}"
        header = [
            "algorithm",
            "part",
            "worth",
            f"{level} from",
            "to",
            "share",
            "better",
            "worse",
            "Holm's p",
            "finding",
        ]
        sentences = [
            f"A part's worth is how much better the {comparison.indicator_name} is with it than without it, as a mean"
            f" over {count(blocks, unit)}, with Student's {level} interval for that part alone. The finding is that of"
            f" Wilcoxon's signed-rank test, after Holm's correction for {count(len(rows), 'part')}.",
            f"The share is of the whole algorithm's score. Better and worse count the {unit}s on which the whole is so."
            " Each part is turned off by itself, so two parts that can stand in for each other both show little worth.",
        ]
        needed = fewest_rows(len(rows))
        if blocks < needed:
            sentences.append(f"With fewer than {needed} {unit}s, no part can be significant in this test.")
        if any(math.isnan(part.worth) for part in self.parts):
            sentences.append("A part has no worth where a run found no plan. The test ranks such a run last.")
        when = f" at {comparison.moment.words}" if comparison.moment else ""
        return Table("ablation", f"What each part is worth{when}", header, rows, sentences)


def _worth(comparison: Comparison, whole: str, without: str, part: str) -> PartWorth:
    """One part's figures, with its p not yet corrected."""
    columns = [comparison.algorithms.index(label) for label in (whole, without)]
    scores = [[row[column] for column in columns] for row in comparison.scores]
    both = replace(comparison, algorithms=(whole, without), scores=scores, control=None)
    paired = np.column_stack(both.samples[0]) if both.blocks[1] == "seed" else both.table
    worth = margin = share = math.nan
    if np.isfinite(paired).all():
        gains = (paired[:, 0] - paired[:, 1]) * (1 if both.higher_is_better else -1)
        worth = float(gains.mean()) + 0.0  # This turns a negative zero into 0.
        margin = _margin(gains)
        share = worth / (abs(float(paired[:, 0].mean())) or math.nan)
    better, worse = both.wins.values()
    p = 1.0
    effect = 0.0
    for test in both.pairs:
        favours_whole = test.first == whole
        better, worse = (test.better, test.worse) if favours_whole else (test.worse, test.better)
        effect = test.effect if favours_whole else -test.effect
        p = test.p
    return PartWorth(
        algorithm=whole,
        part=part,
        without=without,
        worth=worth,
        low=worth - margin,
        high=worth + margin,
        share=share,
        better=better,
        worse=worse,
        p=p,
        p_holm=p,
        effect=effect,
    )


def _margin(gains: np.ndarray) -> float:
    """Half the width of Student's confidence interval for a mean. A single gain has none."""
    if len(gains) < 2:
        return math.nan
    return float(scipy.stats.t.ppf(1 - ALPHA / 2, len(gains) - 1) * gains.std(ddof=1) / math.sqrt(len(gains)))


def _row(part: PartWorth, algorithm: str, form: str) -> list[Cell]:
    def figure(value: float, form: str) -> Number:
        return Number(value, form, words="none" if math.isnan(value) else "")

    return [
        algorithm,
        part.part,
        *(figure(value, form) for value in (part.worth, part.low, part.high)),
        figure(part.share, "+.1%"),
        Number(part.better),
        Number(part.worse),
        Number(part.p_holm, ".3g", best=part.finding != UNCLEAR),
        part.finding,
    ]


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)
