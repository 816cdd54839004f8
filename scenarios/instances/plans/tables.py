"""Plans as tables: a row for each visit, a row or a column for each route, or one list."""

import re
from collections.abc import Sequence
from itertools import groupby, islice

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import natural_order
from momgrasp.engine.model.validation import MAX_STOPS
from momgrasp.scenarios.instances.plans.stops import (
    DROPPED,
    OWN_DEPOT,
    ROUTE_WORDS,
    TRIP_WORDS,
    ListedRoute,
    PrintedLine,
    Stops,
)
from momgrasp.scenarios.instances.stop_list.headers import HEADER_WITHIN, TOTALS
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.instances.stop_list.vocabulary import COLUMNS
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.sheet import Row, Sheet

BREAK = "(break)"  # in a timetable, in place of a stop's name

_TIMES = ("arrival", "start", "leave")  # a timetable's columns
_SEQUENCES = {"sequence", "seq", "position", "pos", "secuencia", "posicion", "step", "visit", "rank"}
_SEQUENCES_OR_CODES = {"order", "orden", "stop", "parada", "drop", "call", "no", "nr", "number", "n", "numero"}
_LATEST_START = 10  # of a sequence. Numbers that all lie above it are codes


def read_table(sheet: Sheet, stops: Stops) -> list[ListedRoute]:
    rows = list(islice(sheet.rows(), 4 * MAX_STOPS))
    if len(rows) == 4 * MAX_STOPS:
        raise InputError(f"{sheet.name} has more rows than a plan of {MAX_STOPS:,} stops can have")
    for at, row in enumerate(rows[:HEADER_WITHIN]):
        if (column := _column_of_stops(row, rows[at + 1 :], stops)) is not None:
            return _Visits(sheet, row, rows[at + 1 :], column, stops).routes()
    first = next((at for at, row in enumerate(rows) if any(map(stops.knows, row.cells))), None)
    if first is None:
        return []
    if all(_filled(row) == 1 for row in rows):
        for row in rows[:first]:
            note(f"{sheet.name}, row {row.number}: {max(row.cells)[:80]!r} is no stop, and was passed over")
        return _blocks(sheet, rows[first:], stops)
    if first and _filled(rows[first - 1]) > 1:
        return _columns(sheet, rows[first - 1], rows[first:], stops)
    labelled = not any(stops.knows(row.cell(0)) for row in rows[first:])
    return [
        ListedRoute(sheet.place(row, 0), row.cell(0) * labelled, _stops_in(sheet, row, stops, start=labelled))
        for row in rows[first:]
    ]


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _column_of_stops(header: Row, below: list[Row], stops: Stops) -> int | None:
    """Where a row is the header of a table of visits: the column that names most stops."""
    if not any(fold(text) in COLUMNS["name"] and not stops.knows(text) for text in header.cells):
        return None
    named = [at for at, text in enumerate(header.cells) if fold(text) in COLUMNS["name"]]
    others = [at for at, text in enumerate(header.cells) if text and at not in named]
    return max(named + others, key=lambda at: len({row.cell(at) for row in below if stops.knows(row.cell(at))}))


def _blocks(sheet: Sheet, rows: list[Row], stops: Stops) -> list[ListedRoute]:
    """One list, in which empty rows part the routes."""
    blocks = groupby(enumerate(rows), key=lambda pair: pair[1].number - pair[0])
    return [
        ListedRoute(sheet.name, "", [stop for _, row in block for stop in _stops_in(sheet, row, stops)])
        for _, block in blocks
    ]


def _columns(sheet: Sheet, header: Row, rows: list[Row], stops: Stops) -> list[ListedRoute]:
    """A column for each route, under its driver's name."""
    routes = (
        ListedRoute(
            sheet.place(header, at), header.cell(at), stops.rows((sheet.place(row, at), row.cell(at)) for row in rows)
        )
        for at in range(max(len(row.cells) for row in (header, *rows)))
        if header.cell(at) or any(stops.knows(row.cell(at)) for row in rows)
    )
    return list(routes)


def _stops_in(sheet: Sheet, row: Row, stops: Stops, start: int = 0) -> list[int]:
    return stops.rows((sheet.place(row, at), text) for at, text in enumerate(row.cells) if at >= start)


class _Visits:
    """A row for each visit. An empty route cell continues the route above."""

    def __init__(self, sheet: Sheet, header: Row, rows: list[Row], column: int, stops: Stops) -> None:
        self._sheet, self._header, self._column, self._stops = sheet, header, column, stops
        titles = list(map(fold, header.cells))
        self._times = list(map(titles.index, _TIMES)) if set(_TIMES) <= set(titles) and "wait" in titles else []
        passed_over = ("", *TOTALS, titles[column], *[fold(BREAK)] * (not self._times))
        self._rows = [row for row in rows if stops.knows(row.cell(column)) or fold(row.cell(column)) not in passed_over]
        if self._times:  # a timetable ends with the stop list's own columns, which say nothing of the plan
            titles = [title * (title in ("vehicle", "driver", "route")) for title in titles]
        self._words = {at: set(title.split()) for at, title in enumerate(titles) if at != column and title}
        self._trip_at = self._column_of_trips()
        if self._trip_at is not None:
            del self._words[self._trip_at]

    def routes(self) -> list[ListedRoute]:
        route_at, routes, label = self._column_of_routes(), dict[str, list[Row]](), ""
        for row in self._rows:
            # A row that was moved between timetables still names its old vehicle, so only a departure starts a route.
            if route_at is not None and not (label and self._times and any(map(row.cell, self._times[:2]))):
                label = fold(row.cell(route_at)) or label
            if route_at is not None and not label:
                raise InputError(f"{self._sheet.place(row, route_at)}: the first stop must name its route")
            routes.setdefault(label, []).append(row)
        days = list(map(self._trips, routes.values()))
        order = self._sequence(route_at, [trip for trips in days for trip in trips])
        for trip in (trip for trips in days for trip in trips):
            trip.sort(key=lambda row: order.get(row.number, row.number))
        return [self._route(trips, route_at) for trips in days]

    def _column_of_trips(self) -> int | None:
        """Where vehicles can reload, a column `trip` beside one of vehicles numbers the trips of each."""
        called = [at for at, words in self._words.items() if words & {*ROUTE_WORDS}]
        of_trips = [at for at in called if self._words[at] - _SEQUENCES_OR_CODES - {"id"} <= {*TRIP_WORDS}]
        return of_trips[0] if self._stops.has_reloads and 0 < len(of_trips) < len(called) else None

    def _trips(self, rows: list[Row]) -> list[list[Row]]:
        """A route's rows, parted by the column of trips. An empty cell there continues the trip above."""
        if self._trip_at is None:
            return [rows]
        trips: dict[str, list[Row]] = {}
        label = ""
        for row in rows:
            label = fold(row.cell(self._trip_at)) or label
            trips.setdefault(label, []).append(row)
        is_numbered = all(re.search(r"\d", label) for label in trips)
        return [trips[label] for label in (sorted(trips, key=natural_order) if is_numbered else trips)]

    def _route(self, trips: list[list[Row]], route_at: int | None) -> ListedRoute:
        rows = [row for trip in trips for row in trip]
        after_reload = {trip[0].number for trip in trips[1:]}
        lines: list[tuple[int | None, Row]] = []
        for row in rows:
            if row.number in after_reload:
                lines.append((OWN_DEPOT, row))
            if (text := row.cell(self._column)) == BREAK and not self._stops.knows(text):
                lines.append((None, row))
            else:
                found = self._stops.rows([(self._sheet.place(row, self._column), text)])
                lines.append((found[0] if found else DROPPED, row))
        return ListedRoute(
            self._sheet.place(rows[0], route_at or 0),
            "" if route_at is None else rows[0].cell(route_at),
            [stop for stop, _ in lines if stop is not None and stop != DROPPED],
            [self._printed(stop, row) for stop, row in lines if self._times],
        )

    def _printed(self, stop: int | None, row: Row) -> PrintedLine:
        arrival, start, leave = map(row.cell, self._times)
        return PrintedLine(stop, arrival, start, leave, tuple(row.cells[self._times[-1] + 1 :]))

    def _values(self, at: int) -> list[str]:
        return [fold(row.cell(at)) for row in self._rows if row.cell(at)]

    def _column_of_routes(self) -> int | None:
        """Among those that are called so, the one that tells most routes apart. Else one with blocks of values."""
        called = [at for word in ROUTE_WORDS for at, words in self._words.items() if word in words]
        called = [at for at in called if not self._words[at] & (_SEQUENCES | {"stop", "order", "km", "time", "load"})]
        if called or self._times:
            return max(called, key=lambda at: len(set(self._values(at))), default=None)
        for at, words in self._words.items():
            values = self._values(at)
            repeats = 1 < len(set(values)) < len(self._rows) and self._rows[0].cell(at)
            if (
                repeats
                and not words & (_SEQUENCES | _SEQUENCES_OR_CODES)
                and len(list(groupby(values))) == len(set(values))
            ):
                note(f"{self._title(at)} was taken to name the routes; if it does not, remove it")
                return at
        if self._words and len(self._rows) > 1:
            note(f"{self._sheet.name} was read as one route; if it has several, call their column route")
        return None

    def _sequence(self, route_at: int | None, routes: Sequence[list[Row]]) -> dict[int, float]:
        """Each row's place in its route, by its number, if a column gives that."""
        for at, words in sorted(self._words.items(), key=lambda each: not each[1] & _SEQUENCES):
            if at == route_at or not words & (_SEQUENCES | _SEQUENCES_OR_CODES):
                continue
            if not (places := self._numbers(at, surely=words <= _SEQUENCES)):
                continue
            distinct = all(len({places[row.number] for row in rows}) == len(rows) for rows in routes)
            if words <= _SEQUENCES or (distinct and min(places.values()) <= _LATEST_START):
                return places
            if any(rows != sorted(rows, key=lambda row: places[row.number]) for rows in routes):
                note(f"{self._title(at)} was not taken for the order of the visits; if it is, call it sequence")
        return {}

    def _numbers(self, at: int, *, surely: bool) -> dict[int, float]:
        numbers = {}
        for row in self._rows:
            try:
                numbers[row.number] = parse_number(row.cell(at))
            except ValueError as error:
                if surely:
                    raise InputError(f"{self._sheet.place(row, at)}: {row.cell(at)!r} {error}") from None
                return {}
        return numbers

    def _title(self, at: int) -> str:
        return f"{self._sheet.place(self._header, at)}: {self._header.cells[at]!r}"
