"""Plans: VRPLIB `.sol` files, and routes given by stop names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, islice
from pathlib import Path
from typing import NamedTuple

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.fleet import MOST_VEHICLES
from momgrasp.engine.model.problem import MAX_STOPS, Problem
from momgrasp.engine.model.result import Routes, by_vehicle
from momgrasp.scenarios.instances.stop_list.headers import COLUMNS, HEADER_WITHIN, TOTALS
from momgrasp.scenarios.tabular.names import NameIndex, clean, fold
from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.read import is_workbook, read_sheets
from momgrasp.scenarios.tabular.sheet import Row, Sheet
from momgrasp.scenarios.tabular.text import read_text

BREAK = "(break)"  # in a timetable, in place of a stop's name

_ROUTE_WORDS = ("route", "ruta", "driver", "conductor", "vehicle", "vehiculo", "truck", "van", "camion")
_ROUTE_LINE = re.compile(rf"\s*(?:{'|'.join(_ROUTE_WORDS)}|vehículo|camión)(?![a-z])[^:,;\t]*:.*", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:route|ruta|driver|conductor|vehicle|veh[ií]culo)?\W*(\d{1,9})?\W*", re.IGNORECASE)
_DRIVER_LINE = re.compile(r"[^:,;\t]+:(?!\d)")
_BROKEN_LINE = re.compile(r"\s*(\d|route\b\W*\d)", re.IGNORECASE)
_BETWEEN = re.compile(r"(->|→|[,;\t|]| [->] )")
_ORDER_WORDS = ("order", "sequence", "seq", "position", "orden", "secuencia")
_ROW_NUMBERS = re.compile(r"[\d\s,]*", re.ASCII)


def has_routes(text: str) -> bool:
    """Whether a file's text has a line that `read_sol` takes for a route."""
    return any(_ROUTE_LINE.fullmatch(clean(line)) for line in text.split("\n") if ":" in line)


class _Listed(NamedTuple):
    """A route as a file has it."""

    place: str
    label: str  # what stands before it, such as `Route #3` or a vehicle's name
    rows: list[int]


def read_sol(path: Path) -> Routes:
    """The routes of a `.sol` file, as row numbers without the depot. Route k is the k-th, with empty ones between."""
    listed = [_Listed(place, label, _row_numbers(place, text)) for place, label, text in _route_lines(path)]
    if not listed:
        raise InputError(f"{path} has no line such as 'Route #1: 5 3 7'")
    trips = [_trips(each.rows, 1) or [[]] for each in listed]
    routes = [route for each in trips for route in each]
    return by_vehicle(routes, _numbered(listed)) if len(routes) == len(listed) else routes


def read_plan(path: Path, problem: Problem) -> Routes:
    """The routes in a `.sol` file, a file of stop names, or a folder of timetables, each in its vehicle's place."""
    names = tuple(problem.stop_name(row) for row in range(len(problem.demand)))
    stops, files = _Stops(names, NameIndex(names)), [path]
    if path.is_dir() and not (files := sorted(path.glob("*.csv"), key=lambda file: (len(file.name), file.name))):
        raise InputError(f"{path} holds no timetables (*.csv)")
    listed = [each for file in files for each in _read_file(file, stops)]
    trips = [_trips(each.rows, problem.depots) for each in listed]
    if not (any(trips) or (listed and problem.optional.any())):
        raise InputError(f"{path} holds no routes; write a line for each, as in 'Route 1: first stop, second stop'")
    if not problem.vehicles_differ:
        return [route for each in trips for route in each]
    for each, its_trips in zip(listed, trips, strict=True):
        if len(its_trips) > 1:
            raise InputError(f"{each.place}: the route goes by a depot, and reloading is not supported")
    return by_vehicle([each[0] if each else [] for each in trips], _vehicles(listed, problem))


def _read_file(path: Path, stops: "_Stops") -> list[_Listed]:
    if not is_workbook(path) and (lines := _route_lines(path, stops)):
        routes = _read_lines(path, [(place, text) for place, _, text in lines], stops)
        return [_Listed(place, label, route) for (place, label, _), route in zip(lines, routes, strict=True)]
    sheets = read_sheets(path)
    return _read_table(next((sheet for sheet in sheets if stops.occur_in(sheet)), sheets[0]), stops)


def _vehicles(listed: list[_Listed], problem: Problem) -> list[int]:
    """By their names, if any route has one. A type's name stands for its first vehicle that is left."""
    own, types = (
        NameIndex(list(map(problem.vehicle_name, range(problem.vehicles)))),
        NameIndex([each.name for each in problem.fleet]),
    )
    found = [own.find(each.label) for each in listed]
    if all(at is None for at in found) and all(types.find(each.label) is None for each in listed):
        for each in listed:
            if each.label and not _NUMBERED.fullmatch(each.label):
                raise InputError(
                    f"{each.place}: {unknown_name('vehicle', each.label[:80], (kind.name for kind in problem.fleet))}"
                )
        return _numbered(listed)
    vehicles: list[int] = []
    for each, vehicle in zip(listed, found, strict=True):
        if vehicle is None and (kind := types.find(each.label)) is not None:
            numbers = range(problem.first_vehicles[kind], problem.first_vehicles[kind] + problem.fleet[kind].count)
            vehicle = next((at for at in numbers if at not in found and at not in vehicles), numbers[0])
        if vehicle is None:
            names = map(problem.vehicle_name, range(problem.vehicles))
            raise InputError(f"{each.place}: {unknown_name('vehicle', each.label[:80], names)}")
        if vehicle in vehicles:
            raise InputError(f"{each.place}: {problem.vehicle_name(vehicle)} already has a route")
        vehicles.append(vehicle)
    return vehicles


def _numbered(listed: list[_Listed]) -> list[int]:
    """The routes' own numbers, counted from 0, if each has another. Otherwise their order."""
    numbers = [int(match[1]) for each in listed if (match := _NUMBERED.fullmatch(each.label)) and match[1]]
    if len(set(numbers)) < len(listed) or max(numbers) > MOST_VEHICLES:
        return list(range(len(listed)))
    return [number - min(1, *numbers) for number in numbers]


@dataclass(frozen=True)
class _Stops:
    names: tuple[str, ...]
    index: NameIndex

    def knows(self, text: str) -> bool:
        return self.index.find(text) is not None

    def named_in(self, text: str, numbers_too: bool) -> bool:
        """Whether a list holds a stop's name."""
        pieces = (piece for piece in (text, *_BETWEEN.split(text)) if numbers_too or not piece.strip().isdigit())
        return any(map(self.knows, pieces))

    def occur_in(self, sheet: Sheet) -> bool:
        return any(self.knows(text) for row in islice(sheet.rows(), HEADER_WITHIN) for text in row.cells)

    def row(self, place: str, text: str) -> int:
        if (row := self.index.find(text)) is None:
            raise InputError(f"{place}: {unknown_name('stop', text[:80], self.names)}")
        return row

    def listed(self, place: str, text: str) -> list[int]:
        """The stops in `a, b, c` or `a -> b`. A name may itself hold the separator, so the longest fit counts."""
        if not self.knows(text) and all(map(self.knows, text.split())):
            return [self.row(place, word) for word in text.split()]
        pieces = _BETWEEN.split(text)
        rows, start = [], 0
        while start < len(pieces):
            if fold(pieces[start]) or self.knows(pieces[start]):
                ends = range(min(start + 13, len(pieces)), start, -2)
                end = next((end for end in ends if self.knows("".join(pieces[start:end]))), start + 1)
                rows.append(self.row(place, "".join(pieces[start:end]).strip()))
                start = end - 1
            start += 2
        return rows


def _route_lines(path: Path, stops: _Stops | None = None) -> list[tuple[str, str, str]]:
    """The place, the label and the content of each line such as `Route #1: 5 3 7`, or `Ana: Bakery, School`."""
    lines = ["\t".join(map(clean, line.split("\t"))) for line in read_text(path).split("\n")]
    numbered = any(map(_ROUTE_LINE.fullmatch, lines))  # then `Cost: 7` is no route, even beside a stop called 7
    found = []
    for number, line in enumerate(lines, 1):
        label, _, rest = line.partition(":")
        by_driver = stops and _DRIVER_LINE.match(line) and not stops.knows(label) and stops.named_in(rest, not numbered)
        if _ROUTE_LINE.fullmatch(line) or by_driver:
            found.append((f"{path}, line {number}", label.strip(), rest.strip()))
        elif found and (_BROKEN_LINE.match(line) or (stops and stops.named_in(line, False))):
            raise InputError(f"{path}, line {number}: expected a line such as 'Route #2: 5 3 7'")
    return found


def _row_numbers(place: str, text: str) -> list[int]:
    words = text.replace(",", " ").split()
    for word in words:
        if not re.fullmatch(r"\d{1,9}", word, re.ASCII):
            raise InputError(f"{place}: {word[:40]!r} is not a stop's number")
    return [int(word) for word in words]


def _read_lines(path: Path, lines: list[tuple[str, str]], stops: _Stops) -> Routes:
    """Numbers are rows, as in a `.sol` file, unless they can only be names."""
    if not all(_ROW_NUMBERS.fullmatch(text) for _, text in lines):
        return [stops.listed(place, text) for place, text in lines]
    words = [text.replace(",", " ").split() for _, text in lines]
    all_named = all(stops.knows(word) for route in words for word in route)
    as_names = [[stops.row("", word) for word in route] for route in words] if all_named else []
    numbers = set(map(str, range(len(stops.names))))
    if all_named and not all(word in numbers for route in words for word in route):
        return as_names
    as_rows = [_row_numbers(place, text) for place, text in lines]
    for (place, _), route in zip(lines, as_rows, strict=True):
        if (row := max(route, default=0)) >= len(stops.names):
            raise InputError(f"{place}: there is no stop {row}; they are numbered 1 to {len(stops.names) - 1}")
    if all_named and as_names != as_rows and path.suffix.lower() != ".sol":
        raise InputError(
            f"{path}: the numbers could be rows or the stops' names; end the file's name with .sol for rows,"
            " or give names in a table with the columns route and stop"
        )
    return as_rows


def _read_table(sheet: Sheet, stops: _Stops) -> list[_Listed]:
    rows = list(islice(sheet.rows(), 4 * MAX_STOPS))
    if len(rows) == 4 * MAX_STOPS:
        raise InputError(f"{sheet.name} has more rows than a plan of {MAX_STOPS:,} stops can have")
    for at, row in enumerate(rows[:HEADER_WITHIN]):
        headers = [fold(text) for text in row.cells]
        if columns := [headers.index(name) for name in COLUMNS["name"] if name in headers and not stops.knows(name)]:
            below = rows[at + 1 :]
            column = max(columns, key=lambda column: sum(stops.knows(row.cell(column)) for row in below))
            return _read_visits(sheet, headers, column, below, stops)
    first = next((at for at, row in enumerate(rows) if any(map(stops.knows, row.cells))), None)
    if first is None:
        return []
    body = rows[first:]
    if all(sum(map(bool, row.cells)) == 1 for row in rows):  # one list, in which empty rows part the routes
        blocks = groupby(enumerate(body), key=lambda pair: pair[1].number - pair[0])
        return [
            _Listed(sheet.name, "", [stop for _, row in block for stop in _cells(sheet, row, stops)])
            for _, block in blocks
        ]
    if first and sum(map(bool, rows[first - 1].cells)) > 1:  # a column for each route, under its driver's name
        return [
            _Listed(
                sheet.place(rows[first - 1], at),
                label,
                [stops.row(sheet.place(row, at), row.cell(at)) for row in body if row.cell(at)],
            )
            for at, label in enumerate(rows[first - 1].cells)
            if label
        ]
    labelled = not any(stops.knows(row.cell(0)) for row in body)
    return [
        _Listed(sheet.place(row, 0), row.cell(0) * labelled, list(_cells(sheet, row, stops, start=labelled)))
        for row in body
    ]


def _cells(sheet: Sheet, row: Row, stops: _Stops, start: int = 0) -> Iterator[int]:
    return (stops.row(sheet.place(row, at), text) for at, text in enumerate(row.cells) if text and at >= start)


def _read_visits(sheet: Sheet, headers: list[str], column: int, rows: list[Row], stops: _Stops) -> list[_Listed]:
    """A row for each visit. An empty route cell continues the route above."""
    route_at = next((at for word in _ROUTE_WORDS for at, text in enumerate(headers) if word in text.split()), None)
    order_at = next((at for at, text in enumerate(headers) if text in _ORDER_WORDS), None)
    routes: dict[str, list[tuple[float, int]]] = {}
    label, firsts = "", dict[str, tuple[str, str]]()
    for row in rows:
        label = label if route_at is None else fold(row.cell(route_at)) or label
        firsts.setdefault(label, (sheet.place(row, route_at or 0), "" if route_at is None else row.cell(route_at)))
        if row.cell(column) == BREAK and BREAK not in stops.names:
            continue
        if not stops.knows(row.cell(column)) and fold(row.cell(column)) in ("", *TOTALS):
            continue
        if route_at is not None and not label:
            raise InputError(f"{sheet.place(row, route_at)}: the first stop must name its route")
        try:
            order = row.number if order_at is None else parse_number(row.cell(order_at))
        except ValueError as error:
            raise InputError(f"{sheet.place(row, order_at or 0)}: {row.cell(order_at or 0)!r} {error}") from None
        routes.setdefault(label, []).append((order, stops.row(sheet.place(row, column), row.cell(column))))
    return [
        _Listed(*firsts[label], [stop for _, stop in sorted(visits, key=lambda visit: visit[0])])
        for label, visits in routes.items()
    ]


def _trips(visits: list[int], depots: int) -> Routes:
    return [list(route) for away, route in groupby(visits, key=lambda row: row >= depots) if away]
