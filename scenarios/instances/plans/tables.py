"""Plans as tables: a row for each visit, a row or a column for each route, or one list."""

from collections.abc import Iterable
from itertools import groupby, islice

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.validation import MAX_STOPS
from momgrasp.scenarios.instances.plans.stops import ListedRoute, Stops
from momgrasp.scenarios.instances.plans.visits import COLUMNS, Visits, names_stops
from momgrasp.scenarios.instances.tables.choices import Choices
from momgrasp.scenarios.instances.tables.headers import HEADER_WITHIN, with_choices
from momgrasp.scenarios.instances.tables.refusals import note
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.sheet import Row, Sheet


def read_table(sheet: Sheet, stops: Stops, choices: Choices) -> list[ListedRoute]:
    rows = list(islice(sheet.rows(), 4 * MAX_STOPS))
    if len(rows) == 4 * MAX_STOPS:
        raise InputError(f"{sheet.name} has more rows than a plan of {MAX_STOPS:,} stops can have")
    wanted = {fold(header) for header in choices.given.values()} - {""}
    for at, row in enumerate(rows[:HEADER_WITHIN]):
        if any(fold(text) in wanted or (names_stops(text) and not stops.knows(text)) for text in row.cells):
            return Visits(with_choices(sheet, row, choices, COLUMNS), rows[at + 1 :], stops).routes()
    first = next((at for at, row in enumerate(rows) if any(map(stops.knows, row.cells))), None)
    if first is None:
        return []
    if all(_filled(row) == 1 for row in rows):
        for row in rows[:first]:
            note(f"{sheet.name}, row {row.number}: {max(row.cells)[:80]!r} is no stop, and was passed over")
        return _blocks(sheet, rows[first:], stops)
    if first and _filled(rows[first - 1]) > 1:
        return _columns(sheet, rows[first - 1], rows[first:], stops)
    is_labelled = not any(stops.knows(row.cell(0)) for row in rows[first:])
    return [
        stops.route(sheet.place(row, 0), row.cell(0) * is_labelled, _cells(sheet, [row])[is_labelled:])
        for row in rows[first:]
    ]


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _cells(sheet: Sheet, rows: Iterable[Row]) -> list[tuple[str, str]]:
    return [(sheet.place(row, at), text) for row in rows for at, text in enumerate(row.cells)]


def _blocks(sheet: Sheet, rows: list[Row], stops: Stops) -> list[ListedRoute]:
    """One list, in which empty rows part the routes."""
    blocks = groupby(enumerate(rows), key=lambda pair: pair[1].number - pair[0])
    return [stops.route(sheet.name, "", _cells(sheet, (row for _, row in block))) for _, block in blocks]


def _columns(sheet: Sheet, header: Row, rows: list[Row], stops: Stops) -> list[ListedRoute]:
    """A column for each route, under its driver's name."""
    return [
        stops.route(sheet.place(header, at), header.cell(at), [(sheet.place(row, at), row.cell(at)) for row in rows])
        for at in range(max(len(row.cells) for row in (header, *rows)))
        if header.cell(at) or any(stops.knows(row.cell(at)) for row in rows)
    ]
