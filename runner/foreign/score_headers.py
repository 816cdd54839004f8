"""The header of a table of scores, in one row or two, and what it says of each column."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import takewhile, zip_longest
from typing import NamedTuple

from momgrasp.engine.common.errors import InputError
from momgrasp.runner.foreign import cells
from momgrasp.runner.foreign.measures import MeasureKind, MeasureLabel, is_label, read_label
from momgrasp.scenarios.tabular.headings import LONGEST
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.sheet import Row, Sheet
from momgrasp.scenarios.tabular.units import MINUTES_IN, UNITS

SHAPE = (
    "a table of scores has a header, a row for each instance or run, and a column for each algorithm or for its name"
)
_BETWEEN_WORDS = re.compile(rf"[-_ .:/]+|(?=[(\[])|{cells.HUMP.pattern}")
_RUN_AT_END = re.compile(r"(?:(.*?)[-_ .]+)?(?:run|seed|rep|trial)[-_ .#]?(\d+)", re.IGNORECASE)
_UNIT_AT_END = re.compile(r"(.+?) ?([(\[](?:s|ms|sec|min|h|km|%)[)\]])")
_OF_TWO = re.compile(r"(.+) (?:-|−|/|vs\.?) (.+)")
_UNNAMED = re.compile(r"^Unnamed: .*")
_RARELY_IN_NAMES = (MeasureKind.EFFORT, MeasureKind.GAP)


class ScoreSheet(NamedTuple):
    sheet: Sheet
    titles: list[Row]
    groups: Row | None  # This is the upper of two header rows, in which a name may span several columns.
    header: Row
    rows: list[Row]
    footnotes: list[Row]


class ColumnHeading(NamedTuple):
    """The algorithm and the measure whose figures a column holds."""

    algorithm: str  # It is "" if the heading names none.
    label: MeasureLabel = MeasureLabel()
    run: str | None = None
    instance: str = ""  # It is set only where each instance has a column.


def split_sheet(sheet: Sheet) -> ScoreSheet:
    """Splits a sheet into its titles, its one or two header rows, its rows of scores and its footnotes."""
    titles, header, rows = cells.split_header(sheet, f"is not an archive, and {SHAPE}")
    titles = [_without_unnamed(row) for row in titles]
    header = _without_unnamed(header)
    footnotes = list(sheet.below(rows[-1])) if rows else []
    levels = [row for row in titles if any(row.cells[1:]) and not row.cells[0].startswith("#")]
    index = list(takewhile(bool, header.cells))
    if levels and rows and any(rows[0].cells[len(index) :]) and not any(header.cells[len(index) :]):
        # pandas writes the names of the index in a row of their own, below a row for each level of the columns.
        *upper, lowest = levels
        header = Row(lowest.number, index + lowest.cells[len(index) :])
        titles = [row for row in titles if row not in levels] + upper
        if len(upper) == 2 and cells.find(lowest, cells.ALGORITHM) == 0:  # A measure stands above its statistics.
            pairs = zip_longest(upper[0].cells, upper[1].cells, fillvalue="")
            titles[-2:] = [Row(upper[1].number, [" ".join(pair).strip() for pair in pairs])]
    if len(rows) > 1 and all(fold(text) in ("", *UNITS) for text in rows[0].cells):
        header = _with_units(header, rows[0])
        rows = rows[1:]
    if len(rows) > 1 and _is_lower_header(rows[0], header):
        return ScoreSheet(sheet, titles, header, _with_keys(rows[0], header), rows[1:], footnotes)
    if titles and _is_upper_header(titles[-1], header):
        return ScoreSheet(sheet, titles[:-1], titles[-1], header, rows, footnotes)
    return ScoreSheet(sheet, titles, None, header, rows, footnotes)


def _without_unnamed(row: Row) -> Row:
    """Empties the cells of a header that pandas has filled with texts such as "Unnamed: 2"."""
    return Row(row.number, [_UNNAMED.sub("", text) for text in row.cells])


def _with_keys(row: Row, upper: Row) -> Row:
    """The lower header row, with the headings of instances, algorithms and runs that only the upper one has."""
    keys = {cells.find(upper, words) for words in (cells.INSTANCE, cells.ALGORITHM, cells.RUN)}
    pairs = enumerate(zip_longest(row.cells, upper.cells, fillvalue=""))
    return Row(row.number, [text or (above if column in keys else "") for column, (text, above) in pairs])


def _with_units(header: Row, units: Row) -> Row:
    """Adds "(s)" to the headings that a row of units gives in seconds. No other unit tells what a column holds."""
    in_seconds = [MINUTES_IN.get(fold(units.cell(column))) == MINUTES_IN["s"] for column in range(len(header.cells))]
    texts = zip(header.cells, in_seconds, strict=True)
    return Row(header.number, [f"{text} (s)" if is_time else text for text, is_time in texts])


def _is_lower_header(row: Row, header: Row) -> bool:
    key = cells.find(header, cells.INSTANCE) or 0
    has_no_instance = row.cell(key) == header.cell(key) or cells.plain_heading(row.cell(key)) in ("", *cells.INSTANCE)
    return has_no_instance and not any(map(cells.is_score, row.cells))


def _is_upper_header(row: Row, header: Row) -> bool:
    """Whether the row above the header is a part of it, and not a title.

    A title is one cell. Names that span columns stand over repeated headings, or one of the rows is of measures.
    """
    upper = [text for text in row.cells[1:] if text]
    lower = [text for text in header.cells[1:] if text]
    if len(upper) < 2 or row.cells[0].startswith("#") or cells.find(header, cells.ALGORITHM) is not None:
        return False
    return len(set(lower)) < len(lower) or all(map(is_label, lower)) or any(map(is_label, upper))


def column_headings(table: ScoreSheet, columns: Sequence[int], asked: str | None) -> dict[int, ColumnHeading]:
    """The headings of a table whose columns are of different algorithms. `asked` is a measure that the user named."""
    texts = {column: cells.name_in(table.header, column) for column in columns}
    if table.groups is None:
        return _headings_of_one_row(texts, asked)
    groups = _names_above(table, table.groups, texts)

    def measures_among(names: Mapping[int, str]) -> int:
        return sum(_names_measure(name, asked) for name in names.values())

    if measures_among(groups) > measures_among(texts):
        return {column: ColumnHeading(texts[column], read_label(groups[column])) for column in columns}
    named_twice = [text for text, times in Counter(texts.values()).items() if text and times > 1]
    if not named_twice and 2 * measures_among(texts) <= len(texts):
        # The upper row only groups the algorithms, as "Ours" and "Others" do.
        return _headings_of_one_row({column: texts[column] or groups[column] for column in columns}, asked)
    return {column: heading_under(groups[column], texts[column]) for column in columns}


def heading_under(algorithm: str, text: str) -> ColumnHeading:
    """The heading of a column whose algorithm is named elsewhere."""
    if run := _RUN_AT_END.fullmatch(text):
        return ColumnHeading(algorithm, read_label(run[1] or ""), run[2])
    return ColumnHeading(algorithm, read_label(text))


def _names_above(table: ScoreSheet, groups: Row, texts: Mapping[int, str]) -> dict[int, str]:
    """The name above each column. A merged cell has its name in its first column only."""
    key = cells.find(table.header, cells.INSTANCE) or 0
    names = {}
    for column in texts:
        start = next((at for at in range(column, -1, -1) if groups.cell(at) or at == key), key)
        names[column] = "" if start == key else cells.name_in(groups, start)
    under_names = {texts[column] for column in texts if names[column]}
    for column in texts:
        if not names[column] and texts[column] and texts[column] in under_names:
            raise InputError(
                f"{table.sheet.place(groups, column)}: no name stands above {texts[column]!r}; write each name above "
                "the first of its columns"
            )
    return names


def _headings_of_one_row(texts: Mapping[int, str], asked: str | None) -> dict[int, ColumnHeading]:
    """Splits each heading into an algorithm and a measure, but only if other headings bear that out.

    The reason is that an algorithm's name may hold a measure's, as SMS-HV does.
    """
    split = {column: _split(text, asked) for column, text in texts.items()}
    algorithms = Counter(heading.algorithm for heading in split.values())
    labels = Counter(fold(heading.label.text) for heading in split.values() if heading.algorithm)
    headings = {}
    for column, heading in split.items():
        measure = heading.label.measure
        is_aside = heading.label.statistic == "spread" or (measure and measure.kind in _RARELY_IN_NAMES)
        is_shared = algorithms[heading.algorithm] > 1 or labels[fold(heading.label.text)] > 1
        if _compares_others(texts[column], heading, texts.values()):
            headings[column] = ColumnHeading("", MeasureLabel(texts[column]))
        elif is_aside or is_shared or not heading.algorithm:
            headings[column] = heading
        else:
            headings[column] = ColumnHeading(texts[column])
    return headings


def _compares_others(text: str, heading: ColumnHeading, names: Collection[str]) -> bool:
    """Whether a heading such as "A - B" or "Improvement over A" is of a figure that is derived from other columns."""
    if two := _OF_TWO.fullmatch(text):
        return two[1] in names and two[2] in names
    word, _, name = heading.algorithm.partition(" ")
    return word in ("over", "vs", "vs.") and name in names


def _split(text: str, asked: str | None) -> ColumnHeading:
    """Splits a heading such as `ALNS_cost`, `Avg. ALNS` or `ALNS run 3` into an algorithm and the rest."""
    if run := _RUN_AT_END.fullmatch(text):
        return _split(run[1] or "", asked)._replace(run=run[2])
    if _names_measure(text, asked):
        return ColumnHeading("", read_label(text))
    if unit := _UNIT_AT_END.fullmatch(text):
        heading = _split(unit[1], asked)
        if heading.label.measure:
            return heading._replace(label=read_label(f"{heading.label.text} {unit[2]}"))
    cuts = [cut for cut in _BETWEEN_WORDS.finditer(text[:LONGEST]) if cut.start() and cut.end() < len(text)]
    for cut in cuts:  # The algorithm may come first.
        name, rest = text[: cut.start()], text[cut.end() :]
        if _names_measure(rest, asked) and not _names_measure(name, asked) and "=" not in rest:
            return ColumnHeading(name, read_label(rest))
    for cut in reversed(cuts):  # Or the measure may come first.
        rest, name = text[: cut.start()], text[cut.end() :].strip("()[]")
        if _names_measure(rest, asked) and rest != "ms" and not cells.is_number(name):  # eps-0.1 is a name.
            return ColumnHeading(name, read_label(rest))
    return ColumnHeading(text)


def _names_measure(text: str, asked: str | None) -> bool:
    return is_label(text) or (asked is not None and fold(text) == fold(asked))
