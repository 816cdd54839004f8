"""Which rows of a table are stops or vehicles."""

import math
import re
from dataclasses import replace
from itertools import accumulate, islice

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.validation import MAX_STOPS
from momgrasp.scenarios.instances.tables.headers import Header
from momgrasp.scenarios.instances.tables.refusals import doubt, note, refuse, stop_if_refused
from momgrasp.scenarios.instances.tables.table import InputTable
from momgrasp.scenarios.instances.tables.vocabulary import TOTALS, UNIT_HEADER, holds_numbers, is_blank
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.sheet import Row, column_letters
from momgrasp.scenarios.tabular.units import UNITS, split_quantity

_AXES = ("lat", "lon", "x", "y", "position")
_MOMENTS = ("ready", "due", "window", "from", "to")
_SUMMING = re.compile(
    r"((grand |sub ?)?total(s|es)?|sums?|suma|average|mean|promedio|count|recuento|summary|resumen)"
    r"( \d.*| (for|of|del?|general|weight|load|demand|peso|carga|stops|orders|paradas|pedidos)\b.*)?|sub ?total .*"
    r"|(\d+ )?(stops|customers|orders|deliveries|rows|records|paradas|clientes|pedidos|entregas|filas|registros)( \d+)?"
)
_GROUP_TOTAL = re.compile(r".* (sub ?)?total|total .*")  # A shop may be called so too, so the figures must add up.
_GARBLED = re.compile(r"[£¥³¹¯¾][a-zà-ÿ]{2}|[a-zà-ÿ]{2}[³¹¿¾]|[À-ÿ]{5}")  # Windows-1252 shows Polish and Cyrillic so.
_REMARK = re.compile(
    r"(report )?(printed|generated|exported|created|prepared|updated|impreso|generado|exportado|elaborado)"
    r"(:| (on|by|at|from|with|el|por)\b| \d)|(page|p[aá]gina) \d|(source|notes?|fuente|notas?):|[#*]+ "
    r"|\W*(end of|fin del?) (the )?(report|list|file|data|informe|lista|listado)\b",
    re.IGNORECASE,
)


def table_below(header: Header) -> InputTable:
    """The rows that are stops or vehicles: not a row of units, a repeated header, a remark or a total."""
    below = (row for row in header.sheet.below(header.row) if row.cells != header.row.cells)
    rows = list(islice(below, MAX_STOPS + 4))
    if len(rows) == MAX_STOPS + 4:
        raise InputError(f"{header.sheet.name} has more than {MAX_STOPS:,} stops, which is the limit")
    _check_widths(header, rows)
    _check_letters(header, rows)
    if "name" in header.positions:
        rows = [row for row in rows if any(map(row.cell, header.positions.values()))]
    table = InputTable(header, _with_units_joined(header, rows))
    rows = table.rows
    if rows and _holds_units(table, rows[0]):
        table = InputTable(header, rows[1:], rows[0])
    table = _without(table, [row for row in table.rows if _is_aside(table, row)])
    table = _without(table, _group_totals(table))
    return _without(table, table.rows[-1:]) if len(table.rows) > 1 and _ends_with_total(table) else table


def without_hidden(table: InputTable, depots: int = 0) -> InputTable:
    """Leaves out what a workbook hides, and says so. The depots come first, and stay, since a filter may hide them."""
    sheet = table.header.sheet
    others = (
        at for at, text in enumerate(table.header.row.cells) if text and at not in table.header.positions.values()
    )
    if columns := [column_letters(at) for at in others if at in sheet.hidden_columns()]:
        note(f"{sheet.name}: left out {count(len(columns), 'hidden column')} ({listed(columns)})")
    hidden = [row for row in table.rows[depots:] if row.number in sheet.hidden_rows()]
    if not hidden:
        return table
    if len(hidden) == len(table.rows) - depots:
        raise InputError(f"{sheet.name}: nothing is left without its hidden rows; show the rows that are to be planned")
    note(f"{sheet.name}: left out {count(len(hidden), 'hidden row')} ({listed(str(row.number) for row in hidden)})")
    return _without(table, hidden)


def _without(table: InputTable, rows: list[Row]) -> InputTable:
    numbers = {row.number for row in rows}
    kept = [row for row in table.rows if row.number not in numbers]
    return replace(table, rows=kept, dropped=(*table.dropped, *numbers))


def _with_units_joined(header: Header, rows: list[Row]) -> list[Row]:
    """A column of units, such as `UOM`, goes with the numbers on its left, as if each cell had its own unit."""
    numeric = {at for column, at in header.positions.items() if holds_numbers(column)}
    for at in header.free:
        if not (UNIT_HEADER.fullmatch(header.words(at)) and any(fold(row.cell(at)) in UNITS for row in rows)):
            continue
        if at - 1 in numeric:
            rows = [_with_unit(row, at) for row in rows]
        else:
            header.refuse(
                at, "holds units, and would not be used", "move it to the right of the numbers that it is for"
            )
    return rows


def _with_unit(row: Row, at: int) -> Row:
    number, unit = row.cell(at - 1), row.cell(at)
    if not number[-1:].isdigit() or is_blank(unit):
        return row
    return row._replace(cells=[*row.cells[: at - 1], f"{number} {unit}", *row.cells[at:]])


def _check_widths(header: Header, rows: list[Row]) -> None:
    """A separator inside an unquoted cell would shift the rest of its row."""
    width = len(header.row.cells)
    separator = header.sheet.separator
    padded = all(len(row.cells) > width for row in rows)
    shifted = [row for row in rows if separator and len(row.cells) > width and (any(row.cells[width:]) or not padded)]
    for row in shifted:
        refuse(
            f"{header.sheet.name}, row {row.number} has {len(row.cells)} cells, and the header {width};"
            f" put quotation marks around any cell that holds {separator!r}",
            kind="too wide",
        )
    if shifted:
        stop_if_refused()


def _check_letters(header: Header, rows: list[Row]) -> None:
    for row in rows:
        for at, text in enumerate(row.cells):
            if not text.isascii() and _GARBLED.search(text) and at not in header.sheet.hidden_columns():
                place = header.sheet.place(row, at)
                doubt("odd-letters", f"{place}: {text[:60]!r} looks garbled; save the file in UTF-8, or as a workbook")
                return


def _holds_units(table: InputTable, row: Row) -> bool:
    positions = table.header.positions
    texts = [row.cell(positions[column]) for column in table.numeric]
    nameless = not table.has("name") or fold(row.cell(positions["name"])) in ("", "text", "texto", "unit", "units")
    return bool(texts) and nameless and not any(re.match(r"\W*\d", text) for text in texts)


def _figures(table: InputTable, row: Row, columns: tuple[str, ...]) -> list[bool]:
    """Whether a row has a digit in each of those columns that the table has."""
    return [bool(re.search(r"\d", row.cell(at))) for name, at in table.header.positions.items() if name in columns]


def _is_unplaced(table: InputTable, row: Row) -> bool:
    """Whether a row lacks the position that the table gives its stops, and has no window either."""
    return not all(_figures(table, row, _AXES)) and not any(_figures(table, row, _MOMENTS))


def _is_aside(table: InputTable, row: Row) -> bool:
    """Whether a row is a remark such as `Printed on Monday`, or has no position and can only be a summary."""
    label, *others = filter(None, row.cells)
    return bool(_REMARK.match(label) and not others) or bool(
        _is_unplaced(table, row) and _SUMMING.fullmatch(fold(label))
    )


def _group_totals(table: InputTable) -> list[Row]:
    """The rows without a position, such as `North total`, that have the sum of some rows just above them."""
    labelled = [row for row in table.rows if _GROUP_TOTAL.fullmatch(fold(next(filter(None, row.cells))))]
    candidates = {row.number for row in labelled if _is_unplaced(table, row)}
    totals = set()
    for column in table.numeric if candidates else ():
        above: list[float] = []
        for row, figure in zip(table.rows, _figures_in(table, column), strict=True):
            if row.number not in candidates:
                above.append(figure)
            elif figure and any(math.isclose(figure, each, abs_tol=0.01) for each in accumulate(reversed(above))):
                totals.add(row.number)
    return [row for row in labelled if row.number in totals]


def _ends_with_total(table: InputTable) -> bool:
    """Whether the last row sums the others, and has no name or is called Total. A stop has a position of its own."""
    axes = list(filter(table.has, _AXES))
    sums = {column: _is_sum(table, column) for column in table.numeric if column not in _MOMENTS}
    if any(fold(text) in TOTALS for text in table.rows[-1].cells):
        return all(sums.get(column) is not False for column in axes or ["demand"])
    *names, name = (cell.text for cell in table.cells("name"))
    is_nameless = not name and (all(names) or _is_unplaced(table, table.rows[-1]))
    return is_nameless and True in sums.values() and False not in sums.values() and (len(names) > 2 or bool(axes))


def _is_sum(table: InputTable, column: str) -> bool | None:
    """Whether a column's last cell is the sum of the others, or None if it holds no figure."""
    text = table.cells(column)[-1].text
    if is_blank(text) or fold(text) in TOTALS:
        return None
    *above, last = _figures_in(table, column)
    return math.isclose(last, math.fsum(above), abs_tol=0.01)


def _figures_in(table: InputTable, column: str) -> list[float]:
    """A blank cell counts as 0, and any other that is no number as NaN."""
    number = table.number_parser(column)

    def figure(text: str) -> float:
        try:
            return 0.0 if is_blank(text) else number(split_quantity(text)[0])
        except ValueError:
            return math.nan

    return [figure(cell.text) for cell in table.cells(column)]
