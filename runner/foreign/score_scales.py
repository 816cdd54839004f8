"""What the size of a table's figures tells: that a column is not of scores, or that the scores are not as assumed."""

import shlex
from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np

from momgrasp.archive.analysis.indicator_names import HYPERVOLUME
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.runner.foreign import cells
from momgrasp.runner.foreign.measures import MeasureKind, NamedMeasure
from momgrasp.runner.foreign.score_choice import GIVE_DIRECTION, StatedMeasure, can_be_hypervolumes
from momgrasp.runner.foreign.score_layouts import ScoreCell
from momgrasp.scenarios.tabular.sheet import Sheet

SCALE = 3  # Figures that are this many times larger or smaller than the scores are of something else.
# In these measures, algorithms differ by a few percent.
_CLOSE_TOGETHER = ("distance", "cost", "total_time", "makespan", "fuel")

Scores = Mapping[ScoreCell, float]


def other_figures(sheet: Sheet, scores: Scores, measure: NamedMeasure | None, named: Collection[str]) -> set[str]:
    """The headings of whole numbers on another scale than the scores, such as the instances' sizes.

    Where such a column may be an algorithm after all, this refuses the table.
    """
    columns = defaultdict(list)
    for cell, score in scores.items():
        if not np.isnan(score):
            columns[cell.algorithm].append(abs(score))
    sizes = {name: float(np.median(values)) for name, values in columns.items()}
    whole = {name for name, values in columns.items() if all(value.is_integer() for value in values)}
    decimals = [value for name in columns if name not in whole for value in columns[name]]
    typical = np.median(decimals) if decimals else None
    off_scale = {name for name in whole if typical and not typical / SCALE < sizes[name] < typical * SCALE}
    off_scale = {name for name in off_scale if sizes[name] >= 2 and name.casefold() not in named}
    if named:
        return off_scale
    is_certain = measure is None or measure.kind == MeasureKind.QUALITY or measure.name in _CLOSE_TOGETHER
    rest = {name: size for name, size in sizes.items() if name not in off_scale}
    doubtful = _stray_winners(rest, measure) if is_certain else off_scale
    if doubtful:
        cell = next(cell for cell in scores if cell.algorithm in doubtful)
        others = ",".join(name for name in rest if name not in doubtful)
        raise InputError(
            f"{sheet.place(cell.row, cell.column)}: the figures under {cell.algorithm!r} are on another scale than the "
            "rest, and may not be scores. Name the algorithms to compare, with or without it: "
            f"--algorithms {shlex.quote(others)}"
        )
    return off_scale


def _stray_winners(sizes: Mapping[str, float], measure: NamedMeasure | None) -> set[str]:
    """The columns that would win by more than any algorithm does, as times would among costs."""
    if measure and measure.name == HYPERVOLUME.name:
        scaled = [size for size in sizes.values() if can_be_hypervolumes(np.array(size))]
        return {name for name, size in sizes.items() if scaled and size > SCALE * max(*scaled, 1 / 2)}
    if measure and measure.name in _CLOSE_TOGETHER:
        typical = np.quantile(list(sizes.values()) or [0], 0.5, method="higher")
        return {name for name, size in sizes.items() if size * SCALE < typical}
    return set()


def check_direction(sheet: Sheet, scores: Scores, measure: NamedMeasure | None, stated: StatedMeasure | None) -> None:
    """Refuses scores that may not be what they are taken for: hypervolumes, if the table names no measure."""
    if stated and stated.is_hint and can_be_hypervolumes(np.array(list(scores.values()))).all():
        raise InputError(
            f"{sheet.name}: {stated.where} does not tell whether the scores are of {stated.measure.name} or are "
            f"hypervolumes; name them with --indicator, or {GIVE_DIRECTION}"
        )
    never_negative = measure and measure.name in (*OBJECTIVES, HYPERVOLUME.name, "igd", "igd_plus", "GD")
    for cell, score in scores.items():
        text = cell.row.cell(cell.column)
        has_unit = not (np.isnan(score) or cells.is_number(text))
        if measure is None and (not can_be_hypervolumes(np.array(score)) or has_unit):
            raise InputError(
                f"{sheet.place(cell.row, cell.column)}: the table does not say what its scores are, and {text[:40]!r} "
                f"is no hypervolume between 0 and 1. Name them, as with --indicator cost, or {GIVE_DIRECTION}"
            )
        if measure and never_negative and score < 0:
            raise InputError(
                f"{sheet.place(cell.row, cell.column)}: {measure.name} cannot be negative, so {text[:40]!r} may be "
                f"negated; {GIVE_DIRECTION}"
            )
