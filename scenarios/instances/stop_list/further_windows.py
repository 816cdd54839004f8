"""The headers of a stop's second and later windows, such as `from 2`, `TW2 end` and `second window`."""

import re

from momgrasp.engine.model.validation import MOST_WINDOWS
from momgrasp.scenarios.instances.hours.window_cells import HALVES, WINDOW
from momgrasp.scenarios.instances.stop_list.vocabulary import STOPS
from momgrasp.scenarios.instances.tables.headers import Header
from momgrasp.scenarios.instances.tables.vocabulary import is_yes_or_no, split_unit
from momgrasp.scenarios.tabular.moments import split_spans
from momgrasp.scenarios.tabular.units import UNITS

FURTHER_WINDOWS = [f"{column}{number}" for number in range(2, MOST_WINDOWS + 1) for column in WINDOW]

_ORDINALS = dict.fromkeys(("first", "primer", "primera", "primero", "morning", "am", "manana"), 1)
_ORDINALS |= dict.fromkeys(("second", "segunda", "segundo", "afternoon", "pm", "tarde"), 2)
_ORDINALS |= dict.fromkeys(("third", "tercer", "tercera", "tercero"), 3)


def take_numbered_windows(header: Header) -> None:
    """Finds columns such as `ready2`. One with the number 1 is plain `ready`."""
    found = {at: named for at in header.free if (named := _numbered(header.title(at)))}
    numbers = {number for _, number in found.values()}
    candidates: dict[str, list[int]] = {}
    for at, (base, number) in found.items():
        is_counted = number < 10 or number - 1 in numbers  # The number in `Open 24 hours` counts no windows.
        if is_counted and _may_hold_windows(header, at):
            candidates.setdefault(base if number == 1 else f"{base}{number}", []).append(at)
    for column in filter(header.lacks, candidates):
        unnumbered = [at for at in header.free if STOPS.spelt(header.title(at)) == column and at not in found]
        header.take(column, unnumbered + candidates[column])


def _numbered(header: str) -> tuple[str, int] | None:
    """The column that a header names once its one number is taken out, and that number."""
    name, unit = split_unit(header)
    words = re.findall(r"\d+(?:st|nd|rd|th)\b|\d+|[^\d ]+", name if unit in UNITS else f"{name} {unit}")
    words = [word for word in words if word not in ("hh", "mm", "hhmm")]
    counting = [word for word in words if word in _ORDINALS or word[0].isdecimal()]
    if len(counting) != 1:
        return None
    number = _ORDINALS.get(counting[0]) or int(counting[0].rstrip("stndrh"))
    rest = " ".join(word for word in words if word not in counting)
    if not rest and counting[0] in HALVES:
        return "window", number
    columns = [column for column in WINDOW if rest in STOPS.spellings[column]]
    columns = columns or [column for column in WINDOW if STOPS.fits(rest, column)]
    return (columns[0], number) if len(columns) == 1 and 1 <= number <= MOST_WINDOWS else None


def _may_hold_windows(header: Header, at: int) -> bool:
    """A column called `Open afternoon` may only say yes or no, and one called `Afternoon` may hold anything."""
    texts = set(header.texts(at)) - {"0"}
    if split_unit(header.title(at))[0] in HALVES:
        return any(map(split_spans, texts))
    return not (texts and all(map(is_yes_or_no, texts)))
