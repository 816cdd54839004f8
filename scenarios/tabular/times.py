"""Clock times and durations as people write them, in minutes. Date parsers refuse 25:00, and guess at 7.30."""

import re
import unicodedata

from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.units import MINUTES_IN

_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:(?P<mark>[:.]| ?h ?)(?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|(?P<word>h|hs|hrs?|horas?|uhr|o.clock)\.?)?",
    re.ASCII,
)
_TWELVE_HOURS = re.compile(r"(0?[1-9]|1[0-2])([:.][0-5]\d){0,2}")
_NAMED = {"noon": 720.0, "midday": 720.0, "mediodia": 720.0, "mediodía": 720.0, "12 m": 720.0, "12:00 m": 720.0}
_NAMED |= {"12 noon": 720.0, "midnight": 0.0, "medianoche": 0.0}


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


def with_half_of_day(start: str, end: str) -> tuple[str, str]:
    """The ends of a window such as 1:00-3:00 pm or 9am-5, each with the am or pm that the other implies."""
    first, last = (_CLOCK.fullmatch(each) for each in (start, end))
    if last and last["half"] and _TWELVE_HOURS.fullmatch(start):
        afternoon, closing = parse_clock(f"{start} pm"), parse_clock(end)
        return f"{start} pm" if afternoon and closing and afternoon < closing else f"{start} am", end
    if first and first["half"] and _TWELVE_HOURS.fullmatch(end) and not end.startswith("0"):
        opening = parse_clock(start) or 0
        return start, min(f"{end} am", f"{end} pm", key=lambda text: ((parse_clock(text) or 0) - opening - 1) % 1440)
    return start, end


def parse_bare_clock(text: str) -> float | None:
    """Minutes after midnight for 7.30 or 0730, or None. Use it where other cells show that clock times are meant."""
    match = re.fullmatch(r"(\d{1,2})\.([0-5]\d)|([0-2]\d)([0-5]\d)", text, re.ASCII)
    return int(match[1] or match[3]) * 60.0 + int(match[2] or match[4]) if match else None


def parse_duration(text: str, mark: str | None) -> float | None:
    """Minutes for 0:15, 00:15:30, 15 min, 1,5 h, 1h30, 15' or PT15M. None where the text has no unit."""
    text = unicodedata.normalize("NFKC", text).lower().rstrip(".").removeprefix("pt")
    text = re.sub(r"(?<=\d) ?['′’]$", " min", text)
    if match := re.fullmatch(r"(\d{1,3})(?::| ?h ?)([0-5]\d)(?::([0-5]\d))?", text):
        return int(match[1]) * 60 + int(match[2]) + int(match[3] or 0) / 60
    if not re.fullmatch(r"([\d.,]+ ?[a-z]+ ?){1,3}", text):
        return None
    parts = re.findall(r"([\d.,]+) ?([a-z]+)", text)
    if any(unit not in MINUTES_IN for _, unit in parts):
        return None
    return sum(parse_number(number, mark) * MINUTES_IN[unit] for number, unit in parts)
