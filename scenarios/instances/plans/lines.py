"""Plans with a line for each route: `Route #1: 5 3 7`, `Ana: Bakery, School`, or bare numbers."""

import re
from pathlib import Path
from typing import NamedTuple

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.result import Routes
from momgrasp.scenarios.instances.plans.stops import ROUTE_WORDS, ListedRoute, Stops
from momgrasp.scenarios.tabular.names import clean, fold
from momgrasp.scenarios.tabular.text import read_text

_ROUTE_LINE = re.compile(rf"\s*(?:{'|'.join(ROUTE_WORDS)}|vehículo|camión)(?![a-z])[^:,;\t]*:.*", re.IGNORECASE)
_LABELLED = re.compile(r"(.*?):(?!\d)(.*)")  # a label may hold a time of day
_BROKEN_LINE = re.compile(r"\s*(\d|route\b\W*\d)", re.IGNORECASE)
_BROKEN_FIRST_LINE = re.compile(r"\s*(\d+[ ,]+\d[\d ,]*$|route\b\W*\d+\W+\d)", re.IGNORECASE)  # and no title
_BETWEEN_NUMBERS = re.compile(r"-+>|=>|(?<=\d)[-–](?=\d)| [-–] |[\s,;>→\[\]()]")
_BETWEEN_LISTS = re.compile(r"(?<=\]), ?(?=\[)")  # A program prints its routes as [[1, 2], [3]].
_SUMMARY = re.compile(
    r"\b(types?|count|costs?|used|total|length|distance|duration|time|load|capacity|demand|name|date|coste?|costo)\b"
)


class _Line(NamedTuple):
    place: str
    label: str
    text: str


def has_routes(text: str) -> bool:
    """Whether a file's text has a line that `read_sol` takes for a route."""
    return any(_ROUTE_LINE.fullmatch(clean(line)) for line in text.split("\n") if ":" in line)


def numbered_routes(path: Path) -> list[ListedRoute]:
    """Those of a `.sol` file, with no problem to check them against."""
    return [ListedRoute(place, label, _row_numbers(place, text)) for place, label, text in _route_lines(path, None)]


def routes_in_lines(path: Path, stops: Stops) -> list[ListedRoute]:
    """Empty if the file has another form."""
    lines = _route_lines(path, stops) or _bare_lines(path, stops)
    routes = _read_stops(path, lines, stops) if lines else []
    return [
        ListedRoute(line.place, line.label, route, dropped=stops.dropped_at({line.place}))
        for line, route in zip(lines, routes, strict=True)
    ]


def _texts(path: Path) -> dict[str, str]:
    """Each line by its place."""
    lines = enumerate(_BETWEEN_LISTS.sub("\n", read_text(path)).split("\n"), 1)
    return {f"{path}, line {number}": "\t".join(map(clean, line.split("\t"))) for number, line in lines}


def _route_lines(path: Path, stops: Stops | None) -> list[_Line]:
    lines = _texts(path)
    numbered = any(map(_ROUTE_LINE.fullmatch, lines.values()))  # then `Cost: 7` is no route, even beside a stop 7
    found, strays = list[_Line](), list[str]()
    for place, line in lines.items():
        parts = _LABELLED.fullmatch(line)
        label, rest = map(str.strip, parts.groups() if parts else line.partition(":")[::2])
        if _sums_up(label, rest, stops):
            continue
        if _ROUTE_LINE.fullmatch(line) or (stops and parts and _is_drivers(label, rest, stops, numbered, bool(found))):
            found.append(_Line(place, label, rest))
        elif found and not found[-1].text and line.strip() and _are_numbers(_words(line)):  # as OR-Tools prints it
            found[-1] = found[-1]._replace(text=line.strip())
        elif (_BROKEN_LINE if found else _BROKEN_FIRST_LINE).match(line) or (stops and stops.named_in(line, False)):
            strays.append(place)
    if found and strays:
        raise InputError(f"{strays[0]}: expected a line such as 'Route #2: 5 3 7' or 'Ana: first stop, second stop'")
    return found


def _sums_up(label: str, rest: str, stops: Stops | None) -> bool:
    """Whether a line is such as `Vehicle types: 1` or `Route 2 length: 31.5 km`."""
    return bool(rest and _SUMMARY.search(fold(label)) and not (stops and stops.named_in(rest, False)))


def _is_drivers(label: str, rest: str, stops: Stops, numbered: bool, after_another: bool) -> bool:
    """A driver whose stops have all gone still has a line among the others."""
    if not label or stops.named_in(label, False) or stops.knows(label):
        return False
    if stops.named_in(rest, not numbered) or (len(rest.split()) > 1 and _are_numbers(_words(rest))):
        return True
    return after_another and not numbered and not re.search(r"[,;\t]", label) and not rest[:1].isdigit()


def _bare_lines(path: Path, stops: Stops) -> list[_Line]:
    """Lines of numbers alone. If each has just one, they are a list of visits."""
    lines = [_Line(place, "", text) for place, text in _texts(path).items() if text.strip()]
    lines = [each for each in lines if not _sums_up(each.text, each.text, stops)]
    words = [_words(each.text) for each in lines]
    bare = all(_are_numbers(each) for each in words) and any(len(each) > 1 for each in words)
    return lines if bare else []


def _words(text: str) -> list[str]:
    return list(filter(None, _BETWEEN_NUMBERS.split(text)))


def _are_numbers(words: list[str]) -> bool:
    return all(word.isascii() and word.isdigit() for word in words)


def _row_numbers(place: str, text: str) -> list[int]:
    for word in _words(text):
        if not re.fullmatch(r"\d{1,9}", word, re.ASCII):
            raise InputError(f"{place}: {word[:40]!r} is not a stop's number")
    return list(map(int, _words(text)))


def _read_stops(path: Path, lines: list[_Line], stops: Stops) -> Routes:
    """Numbers are rows, as in a `.sol` file, unless they can only be names."""
    words = [[(each.place, word) for word in _words(each.text)] for each in lines]
    every = [word for route in words for _, word in route]
    unparted = any(stops.named_in(each.text, False) for each in lines)  # by names such as 12-3
    if unparted or not _are_numbers(every):
        return [stops.listed(each.place, each.text) for each in lines]
    numbers = set(map(str, range(len(stops.names))))
    if any(stops.knows(word) and word not in numbers for word in every):
        return list(map(stops.rows, words))
    as_rows = [_row_numbers(each.place, each.text) for each in lines]
    for each, route in zip(lines, as_rows, strict=True):
        if (row := max(route, default=0)) >= len(stops.names):
            raise InputError(f"{each.place}: there is no stop {row}; they are numbered 1 to {len(stops.names) - 1}")
    if all(map(stops.knows, every)) and list(map(stops.rows, words)) != as_rows and path.suffix.lower() != ".sol":
        raise InputError(
            f"{path}: the numbers could be rows or the stops' names or ids; end the file's name with .sol for rows,"
            " or give names in a table with the columns route and stop"
        )
    stops.by_number = True
    return as_rows
