"""Finds which cells of a table are scores, and the instance, the algorithm and the run of each."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from momgrasp.archive.analysis.comparison import instance_class
from momgrasp.engine.common.errors import InputError
from momgrasp.runner.foreign import cells
from momgrasp.runner.foreign.cells import is_no_plan, is_score
from momgrasp.runner.foreign.measures import (
    OUTCOME,
    MeasureKind,
    MeasureLabel,
    has_plan,
    is_label,
    read_label,
    words_of,
)
from momgrasp.runner.foreign.score_choice import choose_label
from momgrasp.runner.foreign.score_headers import SHAPE, ColumnHeading, ScoreSheet, column_headings, heading_under
from momgrasp.scenarios.tabular.headings import without_brackets
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.sheet import Row

MAX_ALGORITHMS = 100

_INDICATOR = cells.phrases(
    "indicator, indicatorname, quality indicator, indicador, metric, metricname, metrica, measure, statistic, stat"
)
_VALUE = ("value", "indicator value", "metric value", "indicatorvalue", "metricvalue", "score", "result", "valor")
_SIZE = re.compile(
    r"[nmdkqv]|fes?|maxfes?|dim(ension)?s?|((n|no|num|number)( of)? ?)?"
    r"(size|customers|cust|clients|clientes|nodes|stops|cities|vehicles|capacity|objectives|obj|variables|var|runs|seeds)"
)
_MARGIN = r"(grand )?totals?|total general|sum|overall|all|wins"
_REFERENCE = re.compile(rf"{_MARGIN}|bks?|best known.*|opt(imum|imal)?|[lu]b|(lower|upper) bound|p( ?val(ue)?)?|rank")
_SUMMARY = re.compile(
    rf"{_MARGIN}|best|worst|min|max|std|sd|std dev|p value|cnv|ctd|cnv ctd|"
    r"(.* )?(means?|average|avg|median|promedio|media|wins|ranks?|ranking)( .*)?"
)
_TALLY = re.compile(rf"['\\]?[{cells.MARKS}wtl] ?(/ ?[{cells.MARKS}wtl] ?){{1,2}}", re.IGNORECASE)
_LOOKS_LIKE_SCORE = re.compile(r"(\W|\\\w+)*\d+[.,]\d+(?![.,]?\d)")


@dataclass(frozen=True, eq=False)
class ScoreCell:
    instance: str
    algorithm: str
    run: str | None  # It is "" where an instance has one row, and None where it has several that are not numbered.
    row: Row
    column: int


class Layout(NamedTuple):
    cells: list[ScoreCell]
    label: MeasureLabel  # This is what the table calls these scores, if anything.
    left_out: list[str]  # Each is a phrase such as "the column n".
    by_column: bool  # Each column is of one algorithm.
    failed: frozenset[ScoreCell] = frozenset()  # Another column says that the runs of these cells have no plan.


class _Keys(NamedTuple):
    """The columns that give a row's instance, algorithm, run and indicator. Each is None if the table lacks it."""

    instance: int | None
    algorithm: int | None
    run: int | None
    indicator: int | None


def layout_of(table: ScoreSheet, asked: str | None, named: set[str]) -> Layout:
    """Finds the scores in a table.

    `asked` is the measure that the user wants. `named` has the algorithms that the user named, and a column with such
    a heading holds scores, whatever it looks like.
    """
    width = max(len(row.cells) for row in (table.header, *table.rows))
    if width > 10 * MAX_ALGORITHMS:
        raise InputError(f"{table.sheet.name} has {width:,} columns, and the limit is {MAX_ALGORITHMS} algorithms")
    outcomes = [column for column in range(width) if _holds_outcomes(table, column, asked, named)]
    keys = _keys(table, outcomes)
    summaries = _summary_rows(table.rows, keys.algorithm if keys.instance is None else keys.instance)
    table = table._replace(rows=[row for row in table.rows if row.number not in summaries])
    columns = [column for column in range(width) if column not in keys and not _numbers_rows(table, column, keys)]
    columns = [column for column in columns if column not in outcomes]
    figures = _columns_of_figures(table.rows, columns)
    if keys.algorithm is None:
        has_margins = "all" in map(fold, summaries.values())
        layout = _column_for_each_algorithm(table, keys, figures, asked, named, has_margins)
        read = {cell.column for cell in layout.cells}
        unread = [_title(table, column) for column in columns if column not in read and table.header.cell(column)]
    else:
        layout = _row_for_each_algorithm(table, keys, figures, asked)
        _check_rows_are_runs(table, layout, columns)
        unread = []
    left_out = [f"the column {name}" for name in unread] + [f"the row {name}" for name in summaries.values()]
    failed = [cell for column in outcomes for cell in _without_plan(table, layout, column)]
    return layout._replace(left_out=list(dict.fromkeys(layout.left_out + left_out)), failed=frozenset(failed))


def _holds_outcomes(table: ScoreSheet, column: int, asked: str | None, named: set[str]) -> bool:
    """Whether a column says which runs found a plan.

    With further words, its heading may name an algorithm, such as Feasible-first. Then its cells must be flags.
    """
    title = " ".join(words_of(_title(table, column)))
    if not OUTCOME.search(title) or title in map(fold, named) or (asked and fold(asked) in title):
        return False
    heading = " ".join(words_of(table.header.cell(column)))
    if OUTCOME.fullmatch(heading) or OUTCOME.fullmatch(title.removesuffix(heading).strip()):
        return True
    return all(re.fullmatch(r"\d+([.,]0+)?", row.cell(column)) or not is_score(row.cell(column)) for row in table.rows)


def _without_plan(table: ScoreSheet, layout: Layout, column: int) -> Iterator[ScoreCell]:
    """The scores of the runs that a column such as `feasible` or `ALNS_status` marks as failed."""
    title = " ".join(words_of(_title(table, column)))
    owner = OUTCOME.sub("", title).split()
    owned = [cell for cell in layout.cells if words_of(cell.algorithm) == owner] if layout.by_column else layout.cells
    texts = {row.cell(column) for row in table.rows}
    # An unclear text does no harm if all runs share it, unless it is a fraction.
    is_shared = len(texts) == 1 and not re.match(r"0[.,]", min(texts))
    for cell in owned or layout.cells:
        text = cell.row.cell(column)
        found = has_plan(title, text)
        if found is False and owned and title != "cv":  # CV may also be a coefficient of variation.
            yield cell
        elif found is False or (found is None and not is_shared):
            raise InputError(
                f"{table.sheet.place(cell.row, column)}: {text[:40]!r} under {title} does not tell which runs have a "
                f"plan. Write yes or no under {'' if owned else 'ALGORITHM_'}feasible instead, or delete the column"
            )


def _keys(table: ScoreSheet, outcomes: Collection[int]) -> _Keys:
    header = table.header
    rows = table.rows
    algorithm = cells.find(header, cells.ALGORITHM)
    if algorithm is not None and all(cells.is_number(row.cell(algorithm)) for row in rows):
        algorithm = None
    run = cells.find(header, cells.RUN)
    indicator = cells.find(header, _INDICATOR)
    instance = cells.find(header, cells.INSTANCE)

    # Where the headings leave a key open, the first row shows which columns hold scores and which hold text.
    first_cells = rows[0].cells if rows else []
    first_row = {at: text for at, text in enumerate(first_cells) if text and at not in outcomes}
    score_columns = [at for at, text in first_row.items() if is_score(text)]
    text_columns = [at for at in first_row if at not in (*score_columns, instance, algorithm, run, indicator)]
    if indicator is None and not any(is_label(header.cell(at)) for at in score_columns):
        indicator = next((at for at in text_columns if all(is_label(row.cell(at)) for row in rows)), None)
        text_columns = [at for at in text_columns if at != indicator]

    if instance is None:
        first = cells.instance_column(table.sheet, header, rows)
        row_names = [row.cell(0) for row in rows]
        if algorithm is None and _are_benchmarks(header.cells[1:]) and not _are_benchmarks(row_names):
            return _Keys(None, 0, run, indicator)  # Each row is an algorithm, and each column an instance.
        if algorithm is not None or first in (run, indicator) or (text_columns and not header.cell(0)):
            return _Keys(text_columns[0] if text_columns else None, algorithm, run, indicator)
        return _Keys(first, algorithm, run, indicator)
    figures = [header.cell(at) for at in score_columns if at not in (instance, run)]
    if algorithm is None and len(text_columns) == 1 and table.groups is None and all(map(_names_figure, figures)):
        algorithm = text_columns[0]  # No heading names an algorithm, so the one column of text must.
    return _Keys(instance, algorithm, run, indicator)


def _names_figure(heading: str) -> bool:
    return is_label(heading) or cells.plain_heading(heading) in _VALUE


def _are_benchmarks(names: Sequence[str]) -> bool:
    return any(instance_class(name) != "other" for name in names)


def _summary_rows(rows: Sequence[Row], key: int | None) -> dict[int, str]:
    """The names of the rows that sum up the others, by their numbers.

    If all rows look like summaries, as in a table of classes' means, only those named by a bare label count.
    """
    names = {} if key is None else {row.number: row.cell(key) for row in rows}
    found = {number: name for number, name in names.items() if _is_summary(name)}
    if len(found) < len(rows):
        return found
    return {number: name for number, name in found.items() if is_label(name)}


def _is_summary(name: str) -> bool:
    """Whether a name is that of a summary, such as "Mean rank".

    An instance's file may be called `mean_demand`, so only spaces and brackets part the words here.
    """
    joined = re.sub(r"(?<=\w)[-_](?!rank|value)", "", name)
    return bool(_SUMMARY.fullmatch(fold(joined)) or _TALLY.fullmatch(name))


def _numbers_rows(table: ScoreSheet, column: int, keys: _Keys) -> bool:
    """Whether a column holds the rows' numbers, as pandas and R write them."""
    texts = [row.cell(column) for row in table.rows]
    is_before_keys = column < max(key or 0 for key in keys)
    if column == 0 and is_before_keys and not table.header.cell(0):
        return all(map(str.isdecimal, texts))
    return is_before_keys and cells.are_row_numbers(texts)


def _columns_of_figures(rows: Sequence[Row], columns: Sequence[int]) -> list[int]:
    """The columns that may hold scores. If only a few have units, those describe the experiment, like a time limit."""
    with_units = [at for at in columns if any(is_score(row.cell(at)) for row in rows)]
    plain = [at for at in with_units if any(cells.is_number(row.cell(at)) or is_no_plan(row.cell(at)) for row in rows)]
    figures = with_units if len(with_units) > 2 * len(plain) else plain
    # A column of scores that cannot be read is refused later, since leaving it out would drop an algorithm.
    unreadable = [
        at for at in columns if at not in with_units and all(_LOOKS_LIKE_SCORE.match(row.cell(at)) for row in rows)
    ]
    return sorted([*figures, *unreadable]) if rows else []


def _title(table: ScoreSheet, column: int) -> str:
    """A column's heading, with any name that spans it."""
    above = table.groups.cells[1 : column + 1] if table.groups else []
    group = next((text for text in reversed(above) if text), "")
    return f"{group} {table.header.cell(column)}".strip()


def _column_for_each_algorithm(
    table: ScoreSheet, keys: _Keys, figures: list[int], asked: str | None, named: set[str], has_margins: bool
) -> Layout:
    unnamed = [column for column in figures if not table.header.cell(column)]
    if unnamed and table.groups is None:
        column = unnamed[0]
        row = next(row for row in table.rows if row.cell(column))
        raise InputError(f"{table.sheet.place(row, column)}: this score has no algorithm's name above it")
    texts = {column: cells.name_in(table.header, column) for column in figures}
    if keys.indicator is not None and table.groups is None:  # The rows name the measure, so no heading does.
        headings = {column: ColumnHeading(text) for column, text in texts.items()}
    else:
        headings = column_headings(table, figures, asked)
    as_named = {column: text for column, text in texts.items() if text.casefold() in named}
    if any(headings[column].algorithm != text for column, text in as_named.items()):
        labels = {headings[column].label for column in as_named}
        label = labels.pop() if len(labels) == 1 else MeasureLabel()
        headings = {column: ColumnHeading(text, label) for column, text in as_named.items()}
    asides = [column for column in _asides(table, headings) if headings[column].algorithm.casefold() not in named]
    owned = {at: heading for at, heading in headings.items() if heading.algorithm and at not in asides}
    # An algorithm may be called All too, so that column is plainly a margin only together with such a row.
    doubtful = [at for at in asides if fold(headings[at].algorithm) == "all" and not has_margins]
    headings = {at: heading for at, heading in headings.items() if at not in asides or at in doubtful}
    if not owned:
        raise InputError(f"{table.sheet.name} holds no scores under an algorithm's name: {SHAPE}")
    layout = _cells(table, keys, owned, asked)
    _check_no_algorithm_is_lost(table, headings, layout, asked, named)
    return layout


def _asides(table: ScoreSheet, headings: Mapping[int, ColumnHeading]) -> list[int]:
    """The columns that by their names hold best-known values, summaries, or the instances' sizes.

    A letter may also name an algorithm, so it is a size only before the first of those, or beside scores with decimals.
    """
    whole = [at for at in headings if all(re.fullmatch(r"\d+([.,]0+)?|", row.cell(at)) for row in table.rows)]
    asides: list[int] = []
    for place, (column, heading) in enumerate(headings.items()):
        name = heading.algorithm or heading.label.text
        size = without_brackets(name)
        can_be_letter = len(asides) == place or len(whole) < len(headings)
        is_size = column in whole and _SIZE.fullmatch(size) and (len(size) > 1 or can_be_letter)
        if is_size or _REFERENCE.fullmatch(fold(name)) or _TALLY.match(name):
            asides.append(column)
    return asides


def _check_no_algorithm_is_lost(
    table: ScoreSheet, headings: Mapping[int, ColumnHeading], layout: Layout, asked: str | None, named: set[str]
) -> None:
    """A column that is left out must be another figure of an algorithm that is compared, or plainly of none."""
    compared = {cell.algorithm for cell in layout.cells}
    read = {cell.column for cell in layout.cells}
    wanted = read_label(asked).measure if asked else None
    columns_of = Counter(fold(heading.label.text) for heading in headings.values())
    for column, (algorithm, label, *_) in headings.items():
        place = f"{table.sheet.place(table.header, column)}: {_title(table, column)!r}"
        if not algorithm and wanted and label.measure == wanted and layout.label.measure != wanted:
            raise InputError(f"{place} does not name its algorithm; call it ALGORITHM_{asked}, and the others likewise")
        kind = label.measure.kind if label.measure else None
        is_aside = kind in (MeasureKind.EFFORT, MeasureKind.GAP) or label.statistic == "spread"
        is_repeated = columns_of[fold(label.text)] > 1
        if algorithm:
            is_explained = algorithm in compared and (is_aside or is_repeated or bool(layout.label.text))
        else:
            is_explained = is_aside or is_repeated or kind in (None, MeasureKind.UNKNOWN)
        if not (column in read or is_explained or named):
            raise InputError(
                f"{place} may be an algorithm, or a figure of another kind than the scores. Name those to compare, as "
                f"in --algorithms {shlex.quote(','.join(sorted(compared)))}"
            )


def _row_for_each_algorithm(table: ScoreSheet, keys: _Keys, figures: list[int], asked: str | None) -> Layout:
    """The layout of a table in which a column names the algorithm of each row.

    Another column names the measure, as in jMetal, or else each measure has a column, as in our export of runs.
    """
    texts = {column: table.header.cell(column) for column in figures}
    if not texts:
        raise InputError(f"{table.sheet.name} holds no scores: {SHAPE}")
    headings = {column: heading_under("", text) for column, text in texts.items()}
    has_measures = any(map(_names_figure, texts.values()))
    has_runs = keys.run is not None or any(heading.run for heading in headings.values())
    if keys.instance is None and (_are_benchmarks(list(texts.values())) or not (has_measures or has_runs)):
        instances = {at: ColumnHeading("", instance=text) for at, text in texts.items() if not _is_summary(text)}
        return _cells(table, keys, instances, asked)
    value = cells.find(table.header, _VALUE)
    if keys.indicator is not None and value is not None:
        return _cells(table, keys, {value: ColumnHeading("")}, asked)
    sizes = [at for at in _asides(table, headings) if not is_label(texts[at])]
    without_sizes = {at: heading for at, heading in headings.items() if at not in sizes}
    return _cells(table, keys, without_sizes or headings, asked)


def _cells(table: ScoreSheet, keys: _Keys, headings: Mapping[int, ColumnHeading], asked: str | None) -> Layout:
    """The cells of the one measure that is compared."""
    rows_by_measure = defaultdict(list)
    for row in table.rows:
        rows_by_measure["" if keys.indicator is None else row.cell(keys.indicator)].append(row)
    labels = {
        (measure, column): read_label(f"{measure} {heading.label.text}".strip())
        for measure in rows_by_measure
        for column, heading in headings.items()
    }
    label = choose_label(table.sheet.name, list(labels.values()), asked)
    chosen = [key for key, each in labels.items() if words_of(each.text) == words_of(label.text)]
    found = []
    for measure, column in chosen:
        for row in rows_by_measure[measure]:
            instance = headings[column].instance or _name(table, row, keys.instance, "instance") or "instance"
            algorithm = headings[column].algorithm or _name(table, row, keys.algorithm, "algorithm")
            run = headings[column].run or (None if keys.run is None else row.cell(keys.run))
            if run is None and keys.algorithm is None:
                run = ""
            found.append(ScoreCell(instance, algorithm, run, row, column))
    read = {measure for measure, _ in chosen}
    for measure, column in labels:
        if measure not in read and OUTCOME.fullmatch(fold(measure)):
            _check_all_have_plans(table, rows_by_measure[measure], fold(measure), column)
    left_out = [f"the rows of {measure}" for measure in rows_by_measure if measure not in read]
    return Layout(found, label, left_out, by_column=keys.algorithm is None)


def _check_all_have_plans(table: ScoreSheet, rows: Sequence[Row], outcome: str, column: int) -> None:
    """Refuses a row of an outcome, such as "feasible", that does not say that its run has a plan."""
    for row in rows:
        if not has_plan(outcome, row.cell(column)):
            place = table.sheet.place(row, column)
            raise InputError(
                f"{place}: this run may have no plan. Delete this row, and if so, give the score 'no plan'"
            )


def _name(table: ScoreSheet, row: Row, column: int | None, what: str) -> str:
    if column is not None and not row.cell(column):
        raise InputError(f"{table.sheet.place(row, column)}: the {what}'s name is missing")
    return "" if column is None else cells.name_in(row, column)


def _check_rows_are_runs(table: ScoreSheet, layout: Layout, columns: Sequence[int]) -> None:
    """Refuses rows that no column numbers if a column of settings tells them apart. Otherwise they count as runs."""
    groups = defaultdict(list)
    for cell in layout.cells:
        if cell.run is None:
            groups[cell.instance, cell.algorithm].append(cell.row)
    read = {cell.column for cell in layout.cells}
    for column in columns:
        heading = table.header.cell(column)
        is_setting = not any(re.fullmatch(r"-?\d*[.,]\d{3,}.*", row.cell(column)) for row in table.rows)
        is_measure = is_label(heading) and not re.match("(?i)gen|iter|eval|step", heading)
        if column in read or not is_setting or is_measure:
            continue
        for first, *others in groups.values():
            differing = [row for row in others if row.cell(column) != first.cell(column)]
            if differing:
                place = table.sheet.place(differing[0], column)
                raise InputError(
                    f"{place}: {heading or 'this column'} differs between rows that would be "
                    "taken for runs of one algorithm. If they are, number them in a column called run. Otherwise "
                    "keep the rows of one setting, or add the setting to the algorithms' names"
                )
