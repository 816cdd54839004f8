"""Plans as tables with a row for each visit, as our timetables are."""

import re
from collections.abc import Sequence
from typing import Any

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import natural_order
from momgrasp.scenarios.instances.plans.stops import (
    DROPPED,
    OWN_DEPOT,
    ROUTE_WORDS,
    TRIP_WORDS,
    ListedRoute,
    PrintedLine,
    Stops,
)
from momgrasp.scenarios.instances.stop_list.vocabulary import STOPS
from momgrasp.scenarios.instances.tables.headers import Header
from momgrasp.scenarios.instances.tables.identities import is_id, is_tag
from momgrasp.scenarios.instances.tables.refusals import refuse
from momgrasp.scenarios.instances.tables.vocabulary import TOTALS
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.sheet import Row

# In a timetable, these stand in place of a stop's name. The last three head what a driver is told of a new plan.
BREAK = "(break)"
CHANGE = "(change)"
BREAKDOWN = "(breakdown)"
HELD = "(held)"
_REMEMBERED = {BREAKDOWN: "breakdown", HELD: "held_until"}  # These lines have a time, for a field of `ListedRoute`.

_TIMES = ("arrival", "start", "leave")  # a timetable's columns
_SEQUENCES = {"sequence", "seq", "position", "pos", "secuencia", "posicion", "step", "visit", "rank"}
_SEQUENCES_OR_CODES = {"order", "orden", "stop", "parada", "drop", "call", "no", "nr", "number", "n", "numero"}
COLUMNS = ("route", "stop", "sequence", "trip")  # `--column` may name these.
_DESCRIPTIVE = re.compile(
    r"address|direccion|note|comment|phone|time|eta|arriv|depart|load|demand|km|lat|lon|date|type"
)
_LATEST_START = 10  # A sequence starts at most here, and takes steps of at most this.


def is_timetable(text: str) -> bool:
    """Whether a file starts as ours do. Then no name in it is taken for the label of a route."""
    return bool(re.match(r"\W*stop\W+arrival\W+wait\b", text))


def names_stops(header: str) -> bool:
    return fold(header) in STOPS.spellings["name"] or (is_id(header) and not {*fold(header).split()} & {*ROUTE_WORDS})


def _column_of_stops(header: Header, below: list[Row], stops: Stops) -> int:
    """The column that names most stops. Of equal ones, it is that whose header says so."""
    if "stop" in header.positions:
        return header.positions["stop"]
    if is_timetable(",".join(header.row.cells)):
        return 0

    def named(at: int) -> tuple[int, bool, bool]:
        names = {row.cell(at) for row in below if stops.knows(row.cell(at))}
        return len(names), names_stops(header.title(at)), is_id(header.title(at))

    return max(header.free or [0], key=named)


class Visits:
    """A row for each visit. An empty route cell continues the route above."""

    def __init__(self, header: Header, rows: list[Row], stops: Stops) -> None:
        self._sheet = header.sheet
        self._header = header
        self._column = column = _column_of_stops(header, rows, stops)
        self._stops = stops
        self._tags = [at for at in header.free if is_tag(header.title(at))]
        titles = list(map(fold, header.row.cells))
        self._driver_at = next((at for at in header.free if titles[at] in ("driver", "conductor")), None)
        self._times = list(map(titles.index, _TIMES)) if set(_TIMES) <= set(titles) and "wait" in titles else []
        self._loads: Sequence[int] = range(self._times[-1] + 1, len(titles)) if self._times else []
        if len(stops.load_names) > 1 and set(stops.load_names) <= set(titles):
            self._loads = list(map(titles.index, stops.load_names))
        passed_over = ("", *TOTALS, titles[column], *[fold(BREAK)] * (not self._times))
        self._incidents = [row for row in rows if self._times and row.cell(column) in _REMEMBERED]
        rows = [row for row in rows if not (self._times and row.cell(column) in (CHANGE, *_REMEMBERED))]
        self._rows = [row for row in rows if stops.knows(row.cell(column)) or fold(row.cell(column)) not in passed_over]
        if self._times:  # a timetable ends with the stop list's own columns, which say nothing of the plan
            titles = [title * (title in ("vehicle", "driver", "route")) for title in titles]
        self._words = {at: set(titles[at].split()) for at in header.free if at != column and titles[at]}
        self._trip_at = self._column_of_trips() if header.lacks("trip") else header.positions.get("trip")
        self._words = {at: words for at, words in self._words.items() if at != self._trip_at}

    def routes(self) -> list[ListedRoute]:
        route_at = self._column_of_routes() if self._header.lacks("route") else self._header.positions.get("route")
        routes: dict[str, list[Row]] = {}
        label = ""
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
        listed = {label: self._route(trips, route_at) for label, trips in zip(routes, days, strict=True)}
        for row in self._incidents:
            label = "" if route_at is None else fold(row.cell(route_at))
            route = listed.get(label) or self._heading(row, route_at)
            time: dict[str, Any] = {_REMEMBERED[row.cell(self._column)]: row.cell(self._times[1])}
            listed[label] = route._replace(**time)
        return list(listed.values())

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
                tags = {self._header.title(at): row.cell(at) for at in self._tags}
                found = self._stops.rows([(self._sheet.place(row, self._column), text)], tags)
                lines.append((found[0] if found else DROPPED, row))
        return self._heading(rows[0], route_at)._replace(
            rows=[stop for stop, _ in lines if stop is not None and stop != DROPPED],
            printed=[self._printed(stop, row) for stop, row in lines if self._times],
            dropped=tuple(row.cell(self._column) for stop, row in lines if stop == DROPPED),
        )

    def _heading(self, row: Row, route_at: int | None) -> ListedRoute:
        """The route that a row starts, still without its stops."""
        label = "" if route_at is None else row.cell(route_at)
        driver = "" if self._driver_at is None or self._driver_at == route_at else row.cell(self._driver_at)
        return ListedRoute(self._sheet.place(row, route_at or 0), label, [], driver=driver)

    def _printed(self, stop: int | None, row: Row) -> PrintedLine:
        arrival, start, leave = map(row.cell, self._times)
        return PrintedLine(stop, arrival, start, leave, row.cell(self._column), tuple(map(row.cell, self._loads)))

    def _values(self, at: int) -> list[str]:
        return [fold(row.cell(at)) for row in self._rows if row.cell(at)]

    def _column_of_routes(self) -> int | None:
        """Among those that are called so, the one that tells most routes apart. Any other is refused."""
        called = [at for word in ROUTE_WORDS for at, words in self._words.items() if word in words]
        called = [at for at in called if not self._words[at] & (_SEQUENCES | {"stop", "order", "km", "time", "load"})]
        if called or self._times:
            return max(called, key=lambda at: len(set(self._values(at))), default=None)
        unknown = [at for at, words in self._words.items() if not words & (_SEQUENCES | _SEQUENCES_OR_CODES)]
        unknown = [at for at in unknown if not _DESCRIPTIVE.search(self._header.words(at)) and at not in self._tags]
        varied = [at for at in unknown if len(set(self._values(at))) > 1]
        for at in sorted(varied, key=lambda at: len(set(self._values(at))))[:1]:
            choices = self._header.choices
            refuse(
                f"{self._sheet.place(self._header.row, at)}: {self._header.title(at)!r} could name the routes;"
                f" if it does, {self._header.naming('route', at)}, and if all is one route, add {choices.flag('route')}"
            )
            return at
        return None

    def _sequence(self, route_at: int | None, routes: Sequence[list[Row]]) -> dict[int, float]:
        """Each row's place in its route, by its number, if a column gives that."""
        header = self._header
        if not header.lacks("sequence"):
            return self._numbers(header.positions["sequence"], surely=True) if "sequence" in header.positions else {}
        doubtful = []
        for at, words in sorted(self._words.items(), key=lambda each: not each[1] & _SEQUENCES):
            if at == route_at or "id" in words or not words & (_SEQUENCES | _SEQUENCES_OR_CODES):
                continue
            if not (places := self._numbers(at, surely=words <= _SEQUENCES)):
                continue
            distinct = all(len({places[row.number] for row in rows}) == len(rows) for rows in routes)
            if words <= _SEQUENCES or (distinct and min(places.values()) <= _LATEST_START):
                return places
            are_codes = min(places.values()) > _LATEST_START * (len(self._rows) + _LATEST_START)
            if not are_codes and any(rows != sorted(rows, key=lambda row: places[row.number]) for rows in routes):
                doubtful.append(at)
        for at in doubtful:
            header.refuse(at, "could be the order of the visits, or hold codes", header.naming("sequence", at))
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
