"""Which rows of a stop list are stops."""

import math
import re
from dataclasses import replace
from itertools import islice

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.problem import MAX_STOPS
from momgrasp.scenarios.instances.stop_list.columns import DASHES, StopTable
from momgrasp.scenarios.instances.stop_list.headers import TOTALS, Header
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.sheet import Row


def stop_table(header: Header) -> StopTable:
    """The rows that are stops: not a row of units, a repeated header, a remark beside the table or a total."""
    below = (row for row in header.sheet.rows() if row.number > header.row.number and row.cells != header.row.cells)
    rows = list(islice(below, MAX_STOPS + 4))
    if len(rows) == MAX_STOPS + 4:
        raise InputError(f"{header.sheet.name} has more than {MAX_STOPS:,} stops, which is the limit")
    _check_widths(header, rows)
    if "name" in header.positions:
        rows = [row for row in rows if any(map(row.cell, header.positions.values()))]
    table = StopTable(header, rows)
    if rows and _holds_units(table, rows[0]):
        table = StopTable(header, rows[1:], rows[0])
    if table.rows and _ends_with_total(table):
        table = replace(table, rows=table.rows[:-1])
    return table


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


def _ends_with_total(table: StopTable) -> bool:
    """Whether the last row sums the others. A stop called Total has a position of its own."""
    if not any(fold(text) in TOTALS for text in table.rows[-1].cells):
        return False
    axes = [column for column in ("lat", "lon", "x", "y") if table.has(column)]
    for column in axes or ["demand"]:
        *above, last = table.cells(column)
        if last.text not in DASHES and fold(last.text) not in TOTALS:
            number = table.number_parser(column)
            try:
                if not math.isclose(number(last.text), sum(number(cell.text or "0") for cell in above), abs_tol=0.01):
                    return False
            except ValueError:
                return False
    return True
