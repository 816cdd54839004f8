"""Clock times and durations as people write them, in minutes. Date parsers refuse 25:00, and guess at 7.30."""

import re
import unicodedata

from momgrasp.scenarios.tabular.numbers import parse_number

MINUTES_IN = (
    dict.fromkeys(("s", "sec", "secs", "second", "seconds", "seg", "segundo", "segundos"), 1 / 60)
    | dict.fromkeys(("m", "min", "mins", "minute", "minutes", "minuto", "minutos"), 1.0)
    | dict.fromkeys(("h", "hr", "hrs", "hs", "hour", "hours", "hora", "horas"), 60.0)
)

_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4}),?[ t]+(?=\d)")
_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:(?P<mark>[:.]| ?h ?)(?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|(?P<word>h|hs|hrs?|horas?|uhr)\.?)?",
    re.ASCII,
)
_NAMED = {"noon": 720.0, "midday": 720.0, "mediodia": 720.0, "mediodía": 720.0, "12 m": 720.0, "12:00 m": 720.0}


def split_date(text: str) -> tuple[tuple[int, ...], str]:
    """The numbers of the date in `2026-03-02 07:30`, if there is one, and the rest."""
    if match := _DATE.match(text.lower()):
        return tuple(map(int, match.groups())), text[match.end() :]
    return (), text


def parse_clock(text: str) -> float | None:
    """Minutes after midnight for 7:30, 07:30:00, 7h30, 7.30 pm and the like, or None.

    A bare number, such as 7.30 or 0730, is not a clock time by itself: see `parse_bare_clock`.
    """
    text = unicodedata.normalize("NFKC", text).lower().removeprefix("'")
    if not (match := _CLOCK.fullmatch(text)):
        return _NAMED.get(text.rstrip("."))
    if not (match["half"] or match["word"] or match["second"] or match["mark"] not in (None, ".")):
        return None
    hour = int(match["hour"])
    if match["half"]:
        if hour > 12 and (match["half"] == "a" or hour > 23):
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return hour * 60 + int(match["minute"] or 0) + float(match["second"] or 0) / 60


def with_half_of_day(start: str, end: str) -> str:
    """The start of a window such as 1:00-3:00 pm or 9-5pm, with the am or pm that its end implies."""
    last = _CLOCK.fullmatch(unicodedata.normalize("NFKC", end).lower())
    if not (last and last["half"] and re.fullmatch(r"(0?[1-9]|1[0-2])([:.][0-5]\d){0,2}", start)):
        return start
    afternoon, closing = parse_clock(f"{start} pm"), parse_clock(end)
    return f"{start} pm" if afternoon and closing and afternoon < closing else f"{start} am"


def parse_bare_clock(text: str) -> float | None:
    """Minutes after midnight for 7.30 or 0730, or None. Use it where other cells show that clock times are meant."""
    match = re.fullmatch(r"(\d{1,2})\.([0-5]\d)|([0-2]\d)([0-5]\d)", text, re.ASCII)
    return int(match[1] or match[3]) * 60.0 + int(match[2] or match[4]) if match else None


def parse_duration(text: str, mark: str | None) -> float | None:
    """Minutes for 0:15, 00:15:30, 15 min, 1,5 h or 1h30. None where the text has no unit."""
    text = unicodedata.normalize("NFKC", text).lower().rstrip(".")
    if match := re.fullmatch(r"(\d{1,3})(?::| ?h ?)([0-5]\d)(?::([0-5]\d))?", text):
        return int(match[1]) * 60 + int(match[2]) + int(match[3] or 0) / 60
    if not re.fullmatch(r"([\d.,]+ ?[a-z]+ ?){1,3}", text):
        return None
    parts = re.findall(r"([\d.,]+) ?([a-z]+)", text)
    if any(unit not in MINUTES_IN for _, unit in parts):
        return None
    return sum(parse_number(number, mark) * MINUTES_IN[unit] for number, unit in parts)
