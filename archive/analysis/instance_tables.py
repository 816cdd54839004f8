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
    form, rows = _digits(comparison), list[list[Cell]]()
    for row, instance in enumerate(comparison.instances):
        rows.append([instance])
        for column, name in enumerate(comparison.algorithms):
            value, spread = (float(table[row, column]) for table in (comparison.table, comparison.spreads))
            best = bool(comparison.best[row, column] and not comparison.best[row].all())
            mark = comparison.marks[name][row] if name in comparison.marks else ""
            failed = f"no plan in {comparison.without_plan[row, column]} of {comparison.runs[row, column]}"
            aside = None if math.isnan(spread) else Number(spread, form)
            rows[-1].append(Number(value, form, best, aside, mark, failed if math.isinf(value) else ""))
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


def _how_to_read(comparison: Comparison) -> str:
    text = "A run's score is the least value on its front. " * comparison.indicator.is_objective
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
    few = [
        comparison.label(name)
        for at, name in enumerate(comparison.algorithms)
        if at != control
        and not any(
            rank_tests.can_tell_apart(len(row[at]), len(row[control]), len(row) - 1) for row in comparison.scores
        )
    ]
    return text + (f" The seeds are too few for a reliable test of {listed(few)}." if few else "")


def _digits(comparison: Comparison) -> str:
    """Four significant digits for a typical mean of several runs. Single scores keep six decimals."""
    values = comparison.table[np.isfinite(comparison.table)]
    if comparison.indicator.is_objective or abs(values).max(initial=0) >= 1000:
        return _objective_digits(values)
    if np.isnan(comparison.spreads).all() or not values.any():
        return ".6f"
    typical = np.median(abs(values[values != 0]))
    return f".{min(max(3 - math.floor(math.log10(typical)), 2), 8)}f"


def _objective_digits(values: np.ndarray) -> str:
    values = values[np.isfinite(values)]
    return ".0f" if (values == values.round()).all() else ".2f" if abs(values).max() >= 10 else ".4f"


def best_values(study: Study, comparison: Comparison, objective: str, known: Mapping[str, float]) -> Table:
    """The least value that any of an algorithm's runs reached, and its gap to the best known, where that is given."""
    least = np.array(
        [[min(study.least(key, objective) for key in keys) for keys in row.values()] for row in study.runs.values()]
    )
    targets = np.array([known.get(instance, np.nan) for instance in study.runs])
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = np.where(least == targets[:, None], 0, (least - targets[:, None]) / abs(targets[:, None]))
    form, rows = _objective_digits(np.r_[least.ravel(), targets]), list[list[Cell]]()
    for instance, values, target, row_gaps in zip(study.runs, least, targets.tolist(), gaps, strict=True):
        best = np.isclose(values, values.min(), rtol=NOISE, atol=0)
        rows.append([instance, *(["" if math.isnan(target) else Number(target, form)] if known else [])])
        rows[-1] += [
            Number(value, form, first and not best.all(), _gap(gap)) if math.isfinite(value) else "no plan"
            for value, first, gap in zip(values.tolist(), best.tolist(), row_gaps.tolist(), strict=True)
        ]
    sentence, footer = "The least value in any of an algorithm's runs. Each row's best is marked.", list[Cell]()
    if known:
        common = np.isfinite(gaps).all(axis=1)
        sentence += " The gap to the best known is in brackets."
        if not common.all():
            sentence += f" Its mean is over the {count(common.sum(), 'instance')} on which all algorithms have one."
        footer = ["mean gap", "", *(_gap(gap) or "" for gap in gaps[common].mean(axis=0))] if common.any() else []
    header = ["instance", *["best known"] * bool(known), *comparison.labels()]
    return Table(f"best-{objective}", f"Best {plain_name(objective)} by instance", header, rows, [sentence], footer)


def _gap(share: float) -> Number | None:
    return Number(share, "z.2%") if math.isfinite(share) else None
