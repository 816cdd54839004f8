"""A table of scores from elsewhere, with a column for each algorithm or with a row for each run."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import replace
from pathlib import Path

import numpy as np

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.indicator_names import HYPERVOLUME, Indicator
from momgrasp.archive.records.filters import matching
from momgrasp.archive.records.notes import Note
from momgrasp.archive.tables.table import Table
from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.common.wording import count, listed
from momgrasp.runner.foreign import cells, score_choice
from momgrasp.runner.foreign.measures import measure_in, mentions, read_label
from momgrasp.runner.foreign.path_names import FOLDERS_READ
from momgrasp.runner.foreign.score_choice import Caption, StatedMeasure
from momgrasp.runner.foreign.score_headers import SHAPE, ScoreSheet, split_sheet
from momgrasp.runner.foreign.score_layouts import MAX_ALGORITHMS, ScoreCell, layout_of
from momgrasp.runner.foreign.score_scales import Scores, check_direction, other_figures
from momgrasp.scenarios.tabular.read import read_sheets
from momgrasp.scenarios.tabular.sheet import Row, Sheet

_Runs = dict[str, dict[str, list[ScoreCell]]]  # The keys are an instance, and then an algorithm.


def read_scores(
    path: Path,
    indicator: str | None = None,
    instances: Sequence[str] | None = None,
    algorithms: Sequence[str] | None = None,
    better: str | None = None,
) -> Comparison:
    """The comparison in a CSV file or a workbook. The arguments are the options of `momgrasp stats`."""
    sheet = _sheet_of(path, indicator)
    table = split_sheet(sheet)
    named = {name.casefold() for name in algorithms or ()}
    layout = layout_of(table, indicator, named)
    names = {name for cell in layout.cells for name in (cell.instance, cell.algorithm)}
    stated = score_choice.stated_measure(layout.label, _captions(path, table), list(names))
    measure = score_choice.measure_to_compare(sheet.name, stated, indicator, better)
    chosen = score_choice.as_indicator(measure) if measure else HYPERVOLUME

    selected = _selected(sheet, layout.cells, instances, algorithms)
    scores = _read_cells(table, selected, layout.failed, chosen)
    others = other_figures(sheet, scores, measure, named) if layout.by_column else set()
    scores = {cell: score for cell, score in scores.items() if cell.algorithm not in others}
    if better is None:
        check_direction(sheet, scores, measure, None if indicator else stated)
    runs = _by_instance(table, list(scores))

    labels = tuple(next(iter(runs.values())))
    notes: list[str] = [f"{sheet.name}: {count(len(labels), 'algorithm')} on {count(len(runs), 'instance')}."]
    notes.append(_what_is_better(chosen, stated, is_told=bool(indicator or better)))
    if layout.label.statistic:
        notes.append(f"The scores are those under {layout.label.text!r}.")
    if unchecked := _unchecked_algorithms(table, scores):
        notes.append(f"Unchecked, as values with no routes: {listed(unchecked)}.")
    left_out = [f"the column {name}" for name in sorted(others)] + layout.left_out
    if left_out:
        notes.append(f"Left out, as not the scores that are compared: {listed(left_out, 20)}.")
    return Comparison(
        indicator=chosen,
        algorithms=labels,
        instances=tuple(runs),
        scores=[[np.array([scores[cell] for cell in row[name]]) for name in labels] for row in runs.values()],
        notes=tuple(notes),
    )


def with_indicator_column(table: Table, comparison: Comparison) -> Table:
    """Adds a last column that names the scores to one of our tables, if `read_scores` would otherwise mistake them."""
    if table.name == "means":
        indicator = comparison.indicator
    elif table.name.startswith("best-"):
        indicator = Indicator(table.name.removeprefix("best-"), "")
    else:
        return table
    has_plain_labels = not any(mentions(label).measures or mentions(label).statistics for label in table.header[1:])
    if indicator == HYPERVOLUME and score_choice.can_be_hypervolumes(comparison.table).all() and has_plain_labels:
        return table
    text = f"{indicator.name} ({'higher' if indicator.higher_is_better else 'lower'} is better)"
    return replace(table, header=[*table.header, "indicator"], rows=[[*row, text] for row in table.rows])


def _unchecked_algorithms(table: ScoreSheet, scores: Scores) -> list[str]:
    """The algorithms that a column called unchecked marks. Our export of runs has such a column."""
    column = cells.find(table.header, ["unchecked"])
    if column is None:
        return []
    marked = [cell for cell in scores if cell.row.cell(column).lower() in ("true", "1")]
    return list(dict.fromkeys(cell.algorithm for cell in marked))


def _sheet_of(path: Path, indicator: str | None) -> Sheet:
    """The tab that is named after the indicator, or else the one that was open."""
    sheets = read_sheets(path)
    if not sheets:
        raise InputError(f"{path} has no visible tab")
    wanted = read_label(indicator).measure if indicator else None
    named = (sheet for sheet in sheets if wanted and measure_in(sheet.title) == wanted)
    return next(named, sheets[0])


def _captions(path: Path, table: ScoreSheet) -> list[Caption]:
    def text_of(rows: Sequence[Row]) -> str:
        return " ".join(cell for row in rows for cell in row.cells if cell)

    is_key = cells.instance_column(table.sheet, table.header, table.rows) == 0
    corner = table.header.cells[0] if is_key else ""  # It may name the measure, in place of saying "instance".
    folders = path.resolve().parents[:FOLDERS_READ]
    return [
        Caption("the title", text_of(table.titles)),
        Caption("the first heading", corner, is_name=True),
        Caption("the header's arrows", "".join(re.findall("[↓↑]", text_of([table.header])))),
        Caption("the footnote", text_of(table.footnotes), is_footnote=True),
        Caption("the tab's name", table.sheet.title, is_name=True),
        Caption("the file's name", path.stem, is_name=True),
        *(Caption("the folder's name", folder.name, is_name=True, is_folder=True) for folder in folders),
    ]


def _selected(
    sheet: Sheet, found: list[ScoreCell], instances: Sequence[str] | None, algorithms: Sequence[str] | None
) -> list[ScoreCell]:
    with errors_at(sheet.name):
        if instances:
            wanted = matching("instance", instances, dict.fromkeys(cell.instance for cell in found))
            found = [cell for cell in found if cell.instance in wanted]
        if algorithms:
            wanted = matching("algorithm", algorithms, dict.fromkeys(cell.algorithm for cell in found))
            found = [cell for cell in found if cell.algorithm in wanted]
    return found


def _read_cells(table: ScoreSheet, found: list[ScoreCell], failed: Set[ScoreCell], indicator: Indicator) -> Scores:
    """Reads the score in each cell. A run with no plan gets NaN, which a comparison counts as the worst."""
    numbers = cells.Numbers(table.sheet, table.rows, {cell.column for cell in found}, alike=True)
    scores = {}
    for cell in found:
        text = cell.row.cell(cell.column).lower()
        is_worst = cells.is_no_plan(text) and (text.startswith("no plan") or not indicator.higher_is_better)
        scores[cell] = math.nan if is_worst or cell in failed else numbers.at(cell.row, cell.column, "score")
    return scores


def _by_instance(table: ScoreSheet, found: list[ScoreCell]) -> _Runs:
    """Groups the cells. Every algorithm must have a score on each instance, and no run may have two."""
    sheet = table.sheet
    names = list(dict.fromkeys(cell.algorithm for cell in found))
    if not 0 < len(names) <= MAX_ALGORITHMS:
        raise InputError(f"{sheet.name} has {count(len(names), 'algorithm')}, and there must be 1 to {MAX_ALGORITHMS}")
    runs: _Runs = defaultdict(lambda: {name: [] for name in names})
    seen: dict[tuple[str, str, str | None], ScoreCell] = {}
    for cell in sorted(found, key=lambda cell: cell.row.number):
        earlier = seen.setdefault((cell.instance, cell.algorithm, cell.run), cell)
        if earlier.row is cell.row and earlier.column != cell.column:
            place = sheet.place(table.header, cell.column)
            raise InputError(f"{place}: the algorithm {cell.algorithm!r} is there twice; {SHAPE}")
        if earlier is not cell and cell.run is not None:
            if cell.run:
                repeated = f"the run {cell.run} of {cell.algorithm} on {cell.instance}"
            else:
                repeated = f"the instance {cell.instance!r}"
            raise InputError(
                f"{sheet.place(cell.row, cell.column)}: {repeated} is "
                "there twice. If a column tells the rows apart, call it algorithm, run or indicator"
            )
        runs[cell.instance][cell.algorithm].append(cell)
    for instance, row in runs.items():
        for name, scores in row.items():
            if not scores:
                raise InputError(f"{sheet.name}: {name} has no score on {instance}; see --algorithms and --instances")
            scores.sort(key=lambda cell: cell.run or "")
    return runs


def _what_is_better(indicator: Indicator, stated: StatedMeasure | None, *, is_told: bool) -> Note:
    side = "higher" if indicator.higher_is_better else "lower"
    fact = f"{side.capitalize()} {indicator.title} is better."
    if is_told:
        return Note(fact)
    if stated:
        return Note(fact, advice=f"That follows from {stated.where}.")
    return Note(f"The scores are read as hypervolumes, so {side} is better.", advice="For others, give --indicator.")
