"""Which rows of a stop list are stops."""

import math
import re
from collections.abc import Container
from dataclasses import replace
from itertools import islice

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.validation import MAX_STOPS
from momgrasp.scenarios.instances.stop_list.blanks import is_blank
from momgrasp.scenarios.instances.stop_list.columns import StopTable
from momgrasp.scenarios.instances.stop_list.headers import TOTALS, Header
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.sheet import Row
from momgrasp.scenarios.tabular.units import split_quantity

_AXES = ("lat", "lon", "x", "y", "position")
_MOST_FOOTERS = 4  # more rows without a position are stops that lack one
_SUMMING = re.compile(
    r"((.* )?(sub ?)?total(s|es)?|sums?|suma|average|mean|max|min|promedio|count|recuento|summary|resumen)"
    r"( \d.*| (for|of|del?|general|weight|load|demand|peso|carga|stops|orders|paradas|pedidos)\b.*)?|sub ?total .*"
    r"|(\d+ )?(stops|customers|orders|deliveries|rows|records|paradas|clientes|pedidos|entregas|filas|registros)( \d+)?"
)
_REMARK = re.compile(
    r"(printed|generated|exported|created|prepared|updated|page|end of|source|notes?|impreso|generado|exportado"
    r"|elaborado|pagina|fin del?|fuente|notas?)\b"
)


def stop_table(header: Header) -> StopTable:
    """The rows that are stops: not a row of units, a repeated header, a remark beside the table or a total."""
    below = (row for row in header.sheet.below(header.row) if row.cells != header.row.cells)
    rows = list(islice(below, MAX_STOPS + 4))
    if len(rows) == MAX_STOPS + 4:
        raise InputError(f"{header.sheet.name} has more than {MAX_STOPS:,} stops, which is the limit")
    _check_widths(header, rows)
    if "name" in header.positions:
        rows = [row for row in rows if any(map(row.cell, header.positions.values()))]
    table = StopTable(header, rows)
    if rows and _holds_units(table, rows[0]):
        table = StopTable(header, rows[1:], rows[0])
    if any(map(table.has, _AXES)):
        table = _without(table, [row for row in table.rows if _is_aside(table, row)])
    for _ in range(_MOST_FOOTERS):
        if len(table.rows) < 2 or not _ends_with_footer(table):
            break
        table = _without(table, table.rows[-1:])
    return table


def without_hidden(table: StopTable, depots: int = 0) -> StopTable:
    """Leaves out the rows that a workbook hides. The depots come first, and stay, since a filter often hides them."""
    sheet = table.header.sheet
    hidden = [row for row in table.rows[depots:] if row.number in sheet.hidden_rows()]
    if not hidden:
        return table
    if len(hidden) == len(table.rows) - depots:
        raise InputError(f"{sheet.name}: nothing is left without its hidden rows; show the rows that are to be planned")
    note(f"{sheet.name}: left out {count(len(hidden), 'hidden row')} ({listed(str(row.number) for row in hidden)})")
    return _without(table, hidden)


def _without(table: StopTable, rows: list[Row]) -> StopTable:
    numbers = {row.number for row in rows}
    kept = [row for row in table.rows if row.number not in numbers]
    return replace(table, rows=kept, dropped=(*table.dropped, *numbers))


def _check_widths(header: Header, rows: list[Row]) -> None:
    """A separator inside an unquoted cell would shift the rest of its row."""
    width, separator = len(header.row.cells), header.sheet.separator
    padded = all(len(row.cells) > width for row in rows)
    for row in rows if separator else ():
        if len(row.cells) > width and (any(row.cells[width:]) or not padded):
            raise InputError(
                f"{header.sheet.name}, row {row.number} has {len(row.cells)} cells, and the header {width};"
                f" put quotation marks around any cell that holds {separator!r}"
            )


def _holds_units(table: StopTable, row: Row) -> bool:
    positions = table.header.positions
    texts = [row.cell(positions[column]) for column in table.numeric]
    nameless = not table.has("name") or fold(row.cell(positions["name"])) in ("", "text", "texto", "unit", "units")
    return nameless and not any(re.match(r"\W*\d", text) for text in texts)


def _figures(table: StopTable, row: Row, columns: Container[str]) -> list[bool]:
    """Whether a row has a digit in each of those columns that the table has."""
    return [bool(re.search(r"\d", row.cell(at))) for name, at in table.header.positions.items() if name in columns]


def _is_aside(table: StopTable, row: Row) -> bool:
    """Whether a row without a position starts as a subtotal does, or is a remark such as `Printed on Monday`."""
    if all(_figures(table, row, _AXES)) or any(_figures(table, row, ("ready", "due", "window"))):
        return False
    label, *others = (fold(text) for text in row.cells if text)
    return bool(_SUMMING.fullmatch(label) or (_REMARK.match(label) and not others))


def _ends_with_footer(table: StopTable) -> bool:
    """Whether the last row sums the others, or is a remark. A stop called Total has a position of its own."""
    last, axes = table.rows[-1], list(filter(table.has, _AXES))
    if any(fold(text) in TOTALS for text in last.cells):
        return all(_is_sum(table, column) is not False for column in axes or ["demand"])
    *names, name = (cell.text for cell in table.cells("name"))
    sums = [_is_sum(table, column) for column in table.numeric if column not in ("ready", "due", "from", "to")]
    if all(names) and not name and True in sums and False not in sums and (len(names) > 2 or axes):
        return True
    if not axes or any(_figures(table, last, _AXES)):
        return False
    texts = [text for text in last.cells if text]
    if len(texts) == 1 or not name or ": " in name or (len(names) > 2 and _is_sum(table, "demand")):
        note(f"{table.header.sheet.name}, row {last.number}: {texts[0][:60]!r} has no position, and is left out")
        return True
    return False


def _is_sum(table: StopTable, column: str) -> bool | None:
    """Whether a column's last cell is the sum of the others, or None if it holds no figure."""
    cells, number = table.cells(column), table.number_parser(column)
    if is_blank(cells[-1].text) or fold(cells[-1].text) in TOTALS:
        return None
    try:
        *above, last = (0 if is_blank(cell.text) else number(split_quantity(cell.text)[0]) for cell in cells)
    except ValueError:
        return False
    return math.isclose(last, math.fsum(above), abs_tol=0.01)
