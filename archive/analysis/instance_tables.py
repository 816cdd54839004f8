"""The tables with a row for each instance: scores with their spread, and each objective's best value."""

import math
from collections.abc import Mapping

import numpy as np

from momgrasp.archive.analysis import rank_tests
from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.indicator_names import plain_name
from momgrasp.archive.analysis.study import Study
from momgrasp.archive.records.scores import NOISE
from momgrasp.archive.tables.table import BETTER, MARKS, SIMILAR, WORSE, Cell, Number, Table
from momgrasp.engine.common.wording import count, listed


def means(comparison: Comparison) -> Table:
    form = _digits(comparison)
    rows: list[list[Cell]] = []
    for row, instance in enumerate(comparison.instances):
        cells = [_mean_cell(comparison, row, column, form) for column in range(len(comparison.algorithms))]
        rows.append([instance, *cells])
    counts = [comparison.marks.get(name) for name in comparison.algorithms]
    footer = ["/".join(str(marks.count(mark)) for mark in MARKS) if marks else "control" for marks in counts]
    return Table(
        "means",
        f"{comparison.average.capitalize()} {comparison.indicator_name} by instance",
        ["instance", *comparison.labels()],
        rows,
        [_how_to_read(comparison)],
        ["/".join(MARKS), *footer] if comparison.marks else (),
    )


def _mean_cell(comparison: Comparison, row: int, column: int, form: str) -> Number:
    name = comparison.algorithms[column]
    value = float(comparison.table[row, column])
    spread = float(comparison.spreads[row, column])
    no_plan = f"no plan in {comparison.without_plan[row, column]} of {comparison.runs[row, column]}"
    return Number(
        value,
        form,
        best=bool(comparison.best[row, column] and not comparison.best[row].all()),
        aside=None if math.isnan(spread) else Number(spread, form),
        mark=comparison.marks[name][row] if name in comparison.marks else "",
        words=no_plan if math.isinf(value) else "",
    )


def _how_to_read(comparison: Comparison) -> str:
    text = "A run's score is the least value on its front. " if comparison.indicator.is_objective else ""
    if not np.isnan(comparison.spreads).all():
        text += (
            f"The {'interquartile range' if comparison.median else 'standard deviation'} over seeds is in brackets. "
        )
    text += f"{'Higher' if comparison.higher_is_better else 'Lower'} is better, and each row's best is marked."
    if comparison.control is None or not comparison.marks:
        return text
    text += (
        f" {BETTER} is significantly better than {comparison.label(comparison.control)}, {WORSE} is worse and {SIMILAR}"
        f" is neither, by a two-sided rank-sum test over the seeds at the {rank_tests.ALPHA:.0%} level, with Holm's"
        " correction within each instance."
    )
    control = comparison.algorithms.index(comparison.control)

    def has_enough_seeds(column: int) -> bool:
        tests = len(comparison.algorithms) - 1
        return any(rank_tests.can_tell_apart(len(row[column]), len(row[control]), tests) for row in comparison.scores)

    few = [
        label for column, label in enumerate(comparison.labels()) if column != control and not has_enough_seeds(column)
    ]
    return text + (f" The seeds are too few for a reliable test of {listed(few)}." if few else "")


def _digits(comparison: Comparison) -> str:
    """The scores' format: four significant digits for a typical mean of several runs, or six decimals for one run."""
    values = comparison.table[np.isfinite(comparison.table)]
    if comparison.indicator.is_objective or abs(values).max(initial=0) >= 1000:
        return _objective_digits(values)
    if np.isnan(comparison.spreads).all() or not values.any():
        return ".6f"
    typical = np.median(abs(values[values != 0]))
    return f".{min(max(3 - math.floor(math.log10(typical)), 2), 8)}f"


def _objective_digits(values: np.ndarray) -> str:
    values = values[np.isfinite(values)]
    if (values == values.round()).all():
        return ".0f"
    return ".2f" if abs(values).max() >= 10 else ".4f"


def best_values(study: Study, comparison: Comparison, objective: str, known: Mapping[str, float]) -> Table:
    """The least value that any of an algorithm's runs reached, and its gap to the best known, where that is given."""
    least = np.array(
        [[min(study.least(key, objective) for key in keys) for keys in row.values()] for row in study.runs.values()]
    )
    targets = np.array([known.get(instance, np.nan) for instance in study.runs])
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = np.where(least == targets[:, None], 0, (least - targets[:, None]) / abs(targets[:, None]))
    form = _objective_digits(np.r_[least.ravel(), targets])
    rows: list[list[Cell]] = []
    for instance, values, target, row_gaps in zip(study.runs, least, targets.tolist(), gaps, strict=True):
        best = np.isclose(values, values.min(), rtol=NOISE, atol=0)
        cells: list[Cell] = [instance]
        if known:
            cells.append("" if math.isnan(target) else Number(target, form))
        cells += [
            Number(value, form, is_best and not best.all(), _gap(gap)) if math.isfinite(value) else "no plan"
            for value, is_best, gap in zip(values.tolist(), best.tolist(), row_gaps.tolist(), strict=True)
        ]
        rows.append(cells)
    header = ["instance", *comparison.labels()]
    sentence = "The least value in any of an algorithm's runs. Each row's best is marked."
    footer: list[Cell] = []
    if known:
        header.insert(1, "best known")
        common = np.isfinite(gaps).all(axis=1)
        sentence += " The gap to the best known is in brackets."
        if not common.all():
            sentence += f" Its mean is over the {count(common.sum(), 'instance')} on which all algorithms have one."
        if common.any():
            footer = ["mean gap", "", *(_gap(gap) or "" for gap in gaps[common].mean(axis=0))]
    return Table(f"best-{objective}", f"Best {plain_name(objective)} by instance", header, rows, [sentence], footer)


def _gap(share: float) -> Number | None:
    return Number(share, "z.2%") if math.isfinite(share) else None
