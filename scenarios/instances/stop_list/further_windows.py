"""The headers of a stop's second and later windows, such as `from 2`, `TW2 end` and `second window`."""

import re
from collections.abc import Container
from itertools import islice

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.validation import MAX_STOPS, MOST_WINDOWS
from momgrasp.scenarios.instances.stop_list.vocabulary import (
    COLUMNS,
    HALVES,
    ORDINALS,
    WINDOW,
    loosely_names,
    split_unit,
)
from momgrasp.scenarios.tabular.moments import split_spans
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.sheet import Row, Sheet, column_letters
from momgrasp.scenarios.tabular.units import UNITS

FURTHER_WINDOWS = [f"{column}{number}" for number in range(2, MOST_WINDOWS + 1) for column in WINDOW]

_YES_OR_NO = {"yes", "no", "y", "n", "si", "x", "true", "false", "1"}


def numbered_windows(sheet: Sheet, header: Row, taken: Container[int], mapped: Container[str]) -> dict[str, int]:
    """The positions of columns such as `ready2`. One with the number 1 is plain `ready`."""
    found = {at: named for at, text in enumerate(header.cells) if at not in taken and (named := _numbered(text))}
    numbers = {number for _, number in found.values()}
    positions: dict[str, int] = {}
    for at, (base, number) in found.items():
        column = base if number == 1 else f"{base}{number}"
        is_counted = number < 10 or number - 1 in numbers  # The number in `Open 24 hours` counts no windows.
        if column in mapped or not is_counted or not _may_hold_windows(sheet, header, at):
            continue
        if column in positions:
            raise both_could_be(sheet, header, column, (positions[column], at))
        positions[column] = at
    return positions


def both_could_be(sheet: Sheet, header: Row, column: str, places: tuple[int, int], choice: bool = True) -> InputError:
    """The error for two headers with one meaning. With `choice`, `--column` can settle it."""
    both = " and ".join(f"{column_letters(at)} ({header.cells[at]!r})" for at in places)
    remedy = f", or choose with --column {column.replace(' ', '_')}=HEADER" if choice else ""
    return InputError(f"{sheet.name}, row {header.number}: columns {both} could each be {column}; rename one{remedy}")


def _numbered(header: str) -> tuple[str, int] | None:
    """The column that a header names once its one number is taken out, and that number."""
    name, unit = split_unit(header)
    words = re.findall(r"\d+(?:st|nd|rd|th)\b|\d+|[^\d ]+", name if unit in UNITS else f"{name} {unit}")
    words = [word for word in words if word not in ("hh", "mm", "hhmm")]
    counting = [word for word in words if word in ORDINALS or word[0].isdecimal()]
    if len(counting) != 1:
        return None
    number = ORDINALS.get(counting[0]) or int(counting[0].rstrip("stndrh"))
    rest = " ".join(word for word in words if word not in counting)
    if not rest and counting[0] in HALVES:
        return "window", number
    columns = [column for column in WINDOW if rest in COLUMNS[column]]
    columns = columns or [column for column in WINDOW if loosely_names(rest, column)]
    return (columns[0], number) if len(columns) == 1 and 1 <= number <= MOST_WINDOWS else None


def _may_hold_windows(sheet: Sheet, header: Row, at: int) -> bool:
    """A column called `Open afternoon` may only say yes or no, and one called `Afternoon` may hold anything."""
    texts = {row.cell(at) for row in islice(sheet.below(header), MAX_STOPS)}
    if split_unit(header.cells[at])[0] in HALVES:
        return any(map(split_spans, texts))
    words = set(map(fold, texts)) - {"", "0"}
    return not (words and words <= _YES_OR_NO)
