"""The stops that a plan's file names, and those among them that the problem lacks."""

import difflib
import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.stop_list.headers import HEADER_WITHIN
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.tabular.names import NameIndex, fold
from momgrasp.scenarios.tabular.sheet import Sheet

ROUTE_WORDS = ["vehicle", "vehiculo", "route", "ruta", "driver", "conductor", "truck", "van", "camion", "lorry"]
ROUTE_WORDS += ["courier", "rider", "tour", "trip", "round", "repartidor", "mensajero", "chofer", "furgoneta"]

TRIP_WORDS = ("trip", "viaje")

DROPPED = -1
OWN_DEPOT = -2  # It stands for a reload in a route whose vehicle is not yet known.

_BETWEEN = re.compile(r"(-+>|=>|→|[,;\t|]| [-–>] )")
_MOST_COMPARED = 20  # unknown names, with the stops that the plan lacks


class PrintedLine(NamedTuple):
    """A line of a timetable."""

    row: int | None  # None for a break, and DROPPED for a stop that the problem lacks
    arrival: str
    start: str
    leave: str
    loads: tuple[str, ...]  # the cells after the times, which start with what is on board on leaving


class ListedRoute(NamedTuple):
    """A route as a file has it."""

    place: str
    label: str  # what stands before it, such as `Route #3` or a vehicle's name
    rows: list[int]
    printed: Sequence[PrintedLine] = ()  # if it is a timetable


class Stops:
    """Finds rows by name, and keeps the names that it cannot find."""

    def __init__(self, problem: Problem) -> None:
        self.names = tuple(map(problem.stop_name, range(len(problem.demand))))
        self.has_reloads = problem.has_reloads
        self.by_number = False  # whether a file gave rows, and no names
        self._index, self.unknown = NameIndex(self.names), dict[str, str]()

    def knows(self, text: str) -> bool:
        return self._index.find(text) is not None

    def named_in(self, text: str, numbers_too: bool) -> bool:
        """Whether a list holds a stop's name."""
        pieces = (piece for piece in (text, *_BETWEEN.split(text)) if numbers_too or not piece.strip().isdigit())
        return any(map(self.knows, pieces))

    def occur_in(self, sheet: Sheet) -> bool:
        return any(self.knows(text) for row in islice(sheet.rows(), HEADER_WITHIN) for text in row.cells)

    def rows(self, cells: Iterable[tuple[str, str]]) -> list[int]:
        """Of the names that are known, each of which comes with its place."""
        found = []
        for place, text in cells:
            if (row := self._index.find(text)) is not None:
                found.append(row)
            elif text:
                self.unknown.setdefault(text[:80], place)
        return found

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

    def tell_unknown(self, served: set[int], *, changed: bool) -> None:
        """They are passed over with a note. Unless the list has `changed`, one that looks misspelt is an error."""
        absent = {name.lower(): name for row, name in enumerate(self.names) if row not in served}
        hints = {}
        for name, place in islice(self.unknown.items(), _MOST_COMPARED):
            hints[name] = [absent[each] for each in difflib.get_close_matches(name.lower(), absent, 1, 0.75)]
            if not served or (hints[name] and not changed):
                raise InputError(f"{place}: {unknown_name('stop', name, hints[name] or self.names)}")
        if self.unknown:
            names = (
                f"{name!r}" + "".join(f" (or is it {each!r}?)" for each in hints.get(name, ())) for name in self.unknown
            )
            place = next(iter(self.unknown.values()))
            note(f"{place}: dropped {count(len(self.unknown), 'stop')} that the list does not have: {listed(names)}")
