"""The stops that a plan's file names, and those among them that the problem lacks."""

import difflib
import re
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.tables.headers import HEADER_WITHIN
from momgrasp.scenarios.instances.tables.identities import as_tag, fittest, ids_in, is_tag, split_tag, tags_of
from momgrasp.scenarios.instances.tables.refusals import doubt, note, refuse, stop_if_refused
from momgrasp.scenarios.tabular.names import NameIndex, fold, plain_id
from momgrasp.scenarios.tabular.sheet import Sheet

ROUTE_WORDS = ["vehicle", "vehiculo", "route", "ruta", "driver", "conductor", "truck", "van", "camion", "lorry"]
ROUTE_WORDS += ["courier", "rider", "tour", "trip", "round", "repartidor", "mensajero", "chofer", "furgoneta"]

TRIP_WORDS = ("trip", "viaje")

DROPPED = -1
OWN_DEPOT = -2  # It stands for a reload in a route whose vehicle is not yet known.

_BETWEEN = re.compile(r"(-+>|=>|→|[,;\t|]| [-–>] )")
_BY_ROW = re.compile(r"row \d+")
_MOST_COMPARED = 20  # unknown names, with the stops that the plan lacks


class PrintedLine(NamedTuple):
    """A line of a timetable."""

    row: int | None  # None for a break, and DROPPED for a stop that the problem lacks
    arrival: str
    start: str
    leave: str
    name: str
    loads: tuple[str, ...]  # the cells after the times, which start with what is on board on leaving


class ListedRoute(NamedTuple):
    """A route as a file has it."""

    place: str
    label: str  # what stands before it, such as `Route #3` or a vehicle's name
    rows: list[int]
    printed: Sequence[PrintedLine] = ()  # if it is a timetable
    driver: str = ""  # where a table names the driver beside the vehicle
    dropped: tuple[str, ...] = ()  # the names of its stops that the problem lacks
    breakdown: str = ""  # the time of its vehicle's breakdown, if its timetable tells of one
    held_until: str = ""  # the time before which its vehicle cannot leave, if its timetable tells of a delay


class Stops:
    """Finds rows by name or by id, and keeps the names that it cannot find."""

    def __init__(self, problem: Problem, *, changed: bool = False, under_way: bool = False) -> None:
        """With `changed`, stops may have come and gone since the plan was made.

        If it is `under_way` too, a new order must not pass for one of the same name that has been served.
        """
        self.names = tuple(map(problem.stop_name, range(len(problem.demand))))
        self.has_reloads = problem.has_reloads
        self.load_names = list(map(fold, problem.load_names))
        self.changed = changed
        self.by_number = False  # Whether a file gave rows, and no names.
        self.unknown: dict[str, str] = {}  # Each name has its place.
        self._problem = problem
        details = problem.stop_details.items() if under_way else ()
        self._lasting = {fold(title): texts for title, texts in details if is_tag(title) and not _counts_rows(texts)}
        self._index = NameIndex(self.names)
        bare = [split_tag(name)[0] for name in self.names]
        counts = Counter(bare)
        self._bare = [each if counts[each] > 1 else name for each, name in zip(bare, self.names, strict=True)]
        self._namesakes = NameIndex(self._bare)
        self._tags = tags_of(problem.stop_details, problem.coordinates, geographic=problem.geographic)

    def choose_key(self, text: str) -> None:
        """A file whose text has none of the stops' names may have their ids."""
        ids = ids_in(self._problem.stop_details)
        pieces = {piece.strip(' "') for line in text.split("\n") for piece in _BETWEEN.split(line.replace(":", ","))}
        if ids and not any(row >= self._problem.depots for piece in pieces for row in self._fitting(piece)):
            words = pieces | {word for piece in pieces for word in piece.split()}
            self._index = fittest([self._index, *map(NameIndex, ids)], words)

    def knows(self, text: str) -> bool:
        return bool(self._fitting(text))

    def _fitting(self, text: str) -> list[int]:
        """The rows with a name, be it with the tag of a shared name or without."""
        return self._index.fitting(text) or self._namesakes.fitting(text) or self._namesakes.fitting(split_tag(text)[0])

    def named_in(self, text: str, numbers_too: bool) -> bool:
        """Whether a list holds a stop's name."""
        pieces = (piece for piece in (text, *_BETWEEN.split(text)) if numbers_too or not piece.strip().isdigit())
        return any(map(self.knows, pieces))

    def occur_in(self, sheet: Sheet) -> bool:
        return any(self.knows(text) for row in islice(sheet.rows(), HEADER_WITHIN) for text in row.cells)

    def rows(self, cells: Iterable[tuple[str, str]], tags: Mapping[str, str] | None = None) -> list[int]:
        """Of the names that are known, each of which comes with its place. A table has `tags` by their headers."""
        found = []
        for place, text in cells:
            if (row := self._row(place, text, tags or {})) is not None:
                found.append(row)
            elif text:
                self.unknown.setdefault(text[:160], place)
        return found

    def route(self, place: str, label: str, cells: Sequence[tuple[str, str]]) -> ListedRoute:
        """The route of some names, each of which comes with its place."""
        rows = self.rows(cells)
        return ListedRoute(place, label, rows, dropped=self.dropped_at({place for place, _ in cells}))

    def dropped_at(self, places: Container[str]) -> tuple[str, ...]:
        return tuple(name for name, place in self.unknown.items() if place in places)

    def _row(self, place: str, text: str, tags: Mapping[str, str]) -> int | None:
        """Of the stops that share a name, it is the one with the id, the address or the position that is given."""
        if (row := self._index.find(text)) is not None:
            return None if self._is_another(row, tags) else row
        rows = self._fitting(text)
        tag = split_tag(text)[1]
        given = {fold(as_tag(each)) for each in (tag, *tags.values())} - {""}
        for kind in self._tags:
            if len(telling := [row for row in rows if fold(kind[row]) in given]) == 1:
                return telling[0]
        if rows and (not tag or _BY_ROW.fullmatch(tag) or self._namesakes.fitting(text)):
            names = listed(repr(self.names[row]) for row in rows)
            raise InputError(f"{place}: {text!r} is a name that stops share, or shared; write which it is, of {names}")
        return None

    def _is_another(self, row: int, tags: Mapping[str, str]) -> bool:
        """Whether both files give a stop an id or an address, and none of those agree."""
        shared = (title for title in tags if fold(title) in self._lasting)
        pairs = [(fold(plain_id(tags[title])), fold(plain_id(self._lasting[fold(title)][row]))) for title in shared]
        agreements = [then == now for then, now in pairs if then and now]
        return row >= self._problem.depots and bool(agreements) and not any(agreements)

    def listed(self, place: str, text: str) -> list[int]:
        """The stops in `a, b, c` or `a -> b`. A name may itself hold the separator, so the longest fit counts."""
        if not self.knows(text) and all(map(self.knows, text.split())):
            return self.rows((place, word) for word in text.split())
        pieces = _BETWEEN.split(text)
        names, start = [], 0
        while start < len(pieces):
            if fold(pieces[start]) or self.knows(pieces[start]):
                ends = range(min(start + 13, len(pieces)), start, -2)
                end = next((end for end in ends if self.knows("".join(pieces[start:end]))), start + 1)
                names.append("".join(pieces[start:end]).strip())
                start = end - 1
            start += 2
        return self.rows((place, name) for name in names)

    def tell_unknown(self, served: set[int]) -> None:
        """They are passed over with a note, unless one looks like a stop that the plan lacks."""
        absent = {name.lower(): name for row, name in enumerate(self.names) if row not in served}
        for name, place in islice(self.unknown.items(), _MOST_COMPARED):
            alike = [absent[each] for each in difflib.get_close_matches(name.lower(), absent, 1, 0.75)]
            alike += [self.names[row] for row in self._fitting(name) if row not in served]
            if not served or (alike and not self.changed):
                refuse(f"{place}: {unknown_name('stop', name, alike or self.names)}", kind="unknown stop")
            elif alike and (self._fitting(name) or not differ_in_numbers(name, alike[0])):
                cause = f"{name!r} would be dropped, and {alike[0]!r} planned as new"
                doubt(
                    "dropped-stops",
                    f"{place}: {cause}; if they are one stop, give it the same name, id and address in both files",
                )
        stop_if_refused()
        if self.unknown:
            names = listed(map(repr, self.unknown))
            place = next(iter(self.unknown.values()))
            note(f"{place}: dropped {count(len(self.unknown), 'stop')} that the list does not have: {names}")

    def check_rows_kept(self, place: str, served: set[int]) -> None:
        """A name such as `Pantry (row 4)` is of one list. It is the same stop in another if all its namesakes are."""
        by_row = [row for row, name in enumerate(self.names) if _BY_ROW.fullmatch(split_tag(name)[1])]
        in_plan = {self._bare[row] for row in by_row if row in served}
        for name in sorted(in_plan.intersection(self._bare[row] for row in by_row if row not in served)):
            refuse(f"{place}: only their rows tell apart the stops called {name!r}, and rows shift; give each an id")


def _counts_rows(texts: Sequence[str]) -> bool:
    """Whether a column only numbers its rows from 0 or 1, so that its values shift when a row goes."""
    numbers = [text for text in texts if text]
    return any(set(numbers) == {str(first + at) for at in range(len(numbers))} for first in (0, 1))


def differ_in_numbers(one: str, other: str) -> bool:
    """Whether two names are such as `Order 12` and `Order 13`, which is no slip in spelling."""
    return re.findall(r"\d+", one) != re.findall(r"\d+", other)
