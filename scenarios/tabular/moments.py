"""Times with a date or a zone, and spans of time in one cell. Date parsers would have to be told the locale."""

import datetime
import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from momgrasp.scenarios.tabular.numbers import StoredNumber
from momgrasp.scenarios.tabular.times import parse_clock, with_half_of_day

Date = tuple[int, ...]  # its three numbers, in the order in which they were written

_MONTHS = ["jan|ene", "feb", "mar", "apr|abr", "may", "jun", "jul", "aug|ago", "sep", "oct", "nov", "dec|dic"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
_DATE = re.compile(
    rf"(?:[a-z]{{3,9}}\.?,? )??(\d{{1,4}}|{_MONTH})(?:[-/.]|\.? (?:de )?(?={_MONTH})|(?<=[a-z])\.? )"
    rf"(\d{{1,2}}|{_MONTH})(?:[-/.]|[.,]? (?:de )?(?=\d{{4}}))(\d{{1,4}})(?:,?[ t]+(?:at )?(?=\d)|$)"
)
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_ZONES |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ZONE = re.compile(rf"(.+?) ?\(?({'|'.join(_ZONES)})?(?: ?([-+])(0?\d|1[0-4])(?::?(00|30|45))?)?\)?(?:\[[\w/]+\])?")

_THE = r"(?: (?:de |del )?(?:las? )?|(?<=\W))"
_FROM = (
    r"(?:from|after|post|not before|not? earlier than|later than|earliest|opens?(?: at)?|desde|despues|luego|a partir"
    r"|no antes|>=?|≥)"
)
_UNTIL = (
    r"(?:before|by|until|till?|up to|to|pre-?|prior to|not after|not? later than|earlier than|latest|max|closes(?: at)?"
    r"|antes|hasta|maximo|no mas tarde|<=?|≤|-)"
)
_PADDING = re.compile(r"^(?:(?:must|please|deliver|delivery|arrive|only|any ?time|entregar?|solo) )+| only$|[.!]$")
_OPEN_ENDED = (
    re.compile(rf"{_FROM}:?{_THE}(?P<start>.+?)(?: on| onwards?| en adelante)?"),
    re.compile(rf"{_UNTIL}:?{_THE}(?P<end>.+)"),
    re.compile(r"(?P<start>.+?) ?(?:onwards?|(?:or|and) (?:later|after)|(?:at the )?earliest|en adelante|\+|-)"),
    re.compile(r"(?P<end>.+?) (?:(?:or|and) (?:earlier|before)|(?:at the )?latest|como (?:muy )?tarde)"),
    re.compile(r"(?:at|a las?) (?P<start>(?P<end>.+))"),
)
_LEAD_IN = re.compile(rf"(?:between|entre|de|{_FROM}){_THE}")
_BETWEEN = re.compile(
    rf" ?(?:-+>?|[/~→,;]|\.\.+) ?| (?:to|until|till?|through|and|hasta|a|y)(?: before)?{_THE}|(?<=\d)to| "
)

_BETWEEN_SPANS = re.compile(r" ?[,;/|&+] ?(?:(?:and|or|y|o) )?| (?:and|or|y|o) | ")
_LONGEST_SPAN = 80  # characters


class Moment(NamedTuple):
    date: Date
    time: str
    offset: int | None  # minutes ahead of UTC


@lru_cache(maxsize=4096, typed=True)
def split_moment(text: str) -> Moment:
    """The parts of `2026-03-02T07:30+01:00`, `2 Mar 2026 7:30 pm` or a time alone."""
    if isinstance(text, StoredNumber) or len(text) > 60:
        return Moment((), text, None)
    rest, date = _plain(text), Date()
    if match := _DATE.match(rest):
        rest, date = rest[match.end() :], tuple(map(_date_part, match.groups()))
    zone = _ZONE.fullmatch(rest)
    # Without a date or a zone's name, 08:00-10:00 is a span and no offset.
    if not (zone and (zone[2] or zone[3] == "+" or (zone[3] and date)) and parse_clock(zone[1]) is not None):
        return Moment(date, rest if date else text, None)
    ahead = (int(zone[4] or 0) * 60 + int(zone[5] or 0)) * (-1 if zone[3] == "-" else 1)
    return Moment(date, zone[1], _ZONES.get(zone[2], 0) * 60 + ahead)


def days_after_first(dates: Collection[Date]) -> dict[Date, int] | None:
    """Under the order of day, month and year that brings them closest together. None if no order fits them all."""
    readings = [dict.fromkeys(dates, 0)] if len(dates) < 2 else []
    for year, month, day in ((0, 1, 2), (2, 1, 0), (2, 0, 1)):
        with suppress(ValueError):
            days = {date: datetime.date(date[year], date[month], date[day]).toordinal() for date in dates}
            first = min(days.values())
            readings.append({date: each - first for date, each in days.items()})
    return min(readings, key=lambda days: max(days.values(), default=0), default=None)


def is_clock(text: str) -> bool:
    return parse_clock(split_moment(text).time) is not None


def is_time(text: str) -> bool:
    """Whether it is a clock time, or a number that may stand for one."""
    return is_clock(text) or bool(re.fullmatch(r"\d+([.,]\d+)*", split_moment(text).time))


def split_span(text: str) -> tuple[str, str] | None:
    """The ends of `8:00-10:00`, `de 8 a 10 h`, `before 9:00` and the like, with "" for an open one. Else None."""
    is_pair = text.lstrip()[:1] in ("(", "[")  # Programs print a window so.
    text = _PADDING.sub("", _plain(re.sub("['\"]", "", text[:130]) if is_pair else text[:130]).strip("[]() "))
    inner = text[lead.end() :] if (lead := _LEAD_IN.match(text)) else text
    splits = [(inner[: cut.start()], inner[cut.end() :], cut[0]) for cut in _BETWEEN.finditer(inner)]
    for start, end, cut in sorted(splits, key=lambda split: len(split[2]) == 1):
        # A comma or a space may lie within one number.
        if is_time(start) and is_time(end) and (is_pair or cut not in ", " or (is_clock(start) and is_clock(end))):
            return with_half_of_day(start, end)
    for wording in _OPEN_ENDED:
        if (match := wording.fullmatch(text)) and all(map(is_time, match.groups())):
            return match.groupdict().get("start", ""), match.groupdict().get("end", "")
    return None


@lru_cache(maxsize=4096)
def split_spans(text: str) -> list[tuple[str, str]]:
    """The spans in `9:00-11:30, 15:30-17:30`, as `split_span` gives each. It is empty for any other text.

    A space may part two spans, since a line break becomes one. Of the ways to read a text, the fewest spans win.
    """
    if span := split_span(text):
        return [span]
    text = _plain(text).strip(",; ")
    cuts = [match.span() for match in _BETWEEN_SPANS.finditer(text)] if len(text) < 1000 else []
    readings: dict[int, list[tuple[str, str]]] = {0: []}  # They are of the text before each place.
    for end, following in (*cuts, (len(text), len(text))):
        found = []
        for start, spans in readings.items():
            piece = text[start:end]
            is_whole = len(piece) <= _LONGEST_SPAN and piece == piece.strip("-")
            if is_whole and (span := split_span(piece)):
                found.append([*spans, span])
        if found:
            readings[following] = min(found, key=len)
    return readings.get(len(text), [])


def _plain(text: str) -> str:
    """In lower case, with plain spaces and dashes, and without accents."""
    if not text.isascii():
        letters = (each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
        text = re.sub("[‐‑‒–—−]", "-", "".join(letters))
    return " ".join(text.lower().split())


def _date_part(text: str) -> int:
    return int(text) if text.isdigit() else 1 + next(at for at, month in enumerate(_MONTHS) if re.match(month, text))
