"""The columns of a stop list that no known header names, found by the words of theirs and by what they hold."""

import re
from collections.abc import Callable, Container, Iterable, Sequence
from functools import partial
from itertools import islice

from momgrasp.engine.model.validation import MAX_STOPS
from momgrasp.scenarios.instances.stop_list.blanks import is_blank, sets_no_time
from momgrasp.scenarios.instances.stop_list.stop_finder import StopFinder
from momgrasp.scenarios.instances.stop_list.vocabulary import loosely_names
from momgrasp.scenarios.tabular.moments import is_clock, is_time, split_moment, split_span, split_spans
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.positions import parse_position
from momgrasp.scenarios.tabular.sheet import Row, Sheet
from momgrasp.scenarios.tabular.times import parse_duration
from momgrasp.scenarios.tabular.units import split_quantity

_SAMPLE = 50  # cells
_EITHER = ({"lat", "lon"}, {"x", "y"}, {"position"})
_OF_TIME = re.compile(r"time|tw|window|slot|earliest|latest|deliver|arriv|hora|ventana|franja|[(\[]", re.IGNORECASE)
_OF_OTHERS = re.compile(r"break|lunch|closed|descanso|pausa|cerrado|shift|driver|actual|previous|last|2", re.IGNORECASE)


def guess_columns(
    sheet: Sheet, header: Row, known: dict[str, int], wanted: Iterable[str], mapped: Container[str]
) -> dict[str, int]:
    """The known positions, and those of the wanted columns that are lacking and that just one column can be."""
    rows = list(islice(sheet.below(header), MAX_STOPS))
    positions = _without_misfits(rows, known, mapped)
    if "deliver_to" in positions and "deliver_to" not in mapped and not _holds_pairs(header, rows, positions):
        del positions["deliver_to"]
    for column in (column for column in wanted if _lacks({*positions}, column, mapped)):
        located = [positions[axis] for axis in ("lat", "x", "position") if axis in positions]
        stops = [row for row in rows if all(re.search(r"\d", row.cell(at)) for at in located)]
        # A column called Location may hold positions, and no names.
        taken = {at for name, at in positions.items() if (name, column) != ("name", "position")}
        free = [at for at in range(len(header.cells)) if at not in taken]
        found = _candidates(column, {at: (header.cells[at], [row.cell(at) for row in stops]) for at in free})
        if len(found) == 1 or (found and column in ("name", "position")):
            positions = {name: at for name, at in positions.items() if at != found[0]} | {column: found[0]}
    return positions


def holds_windows(header: str, texts: Sequence[str]) -> bool:
    """Whether a column's cells are spans of clock times, whatever it is called, unless that is something else."""
    return _mostly(_is_clock_span, texts) and not _OF_OTHERS.search(header)


def _without_misfits(rows: list[Row], known: dict[str, int], mapped: Container[str]) -> dict[str, int]:
    """`Due date` may hold only dates, and `Open` whole windows."""
    positions = dict(known)
    for column in ("ready", "due", "release"):
        if column in known and column not in mapped:
            texts = [row.cell(known[column]) for row in rows[:_SAMPLE]]
            if _mostly(_is_date, texts, 1):
                del positions[column]
            elif column == "release":
                continue
            elif not {"ready", "due", "window"} & positions.keys() - {column} and _mostly(_is_clock_span, texts):
                positions["window"] = positions.pop(column)
    return positions


def _holds_pairs(header: Row, rows: list[Row], positions: dict[str, int]) -> bool:
    """`Deliver to` may also end a window, or name each order's recipient. Pickups are at most half of the stops."""
    finder = StopFinder(header, rows, positions.get("name"))
    texts = {at: row.cell(positions["deliver_to"]) for at, row in enumerate(rows)}
    filled = {at: text for at, text in texts.items() if not finder.is_empty(text)}
    naming = [at for at, text in filled.items() if set(finder.find(text)) - {at}]
    if 2 * len(naming) >= len(filled):
        return True
    return 2 * len(filled) <= len(rows) and not _mostly(is_clock, list(filled.values()))


def _lacks(present: set[str], column: str, mapped: Container[str]) -> bool:
    if column in ("lat", "lon", "position"):
        return column not in present and not any(either <= present for either in _EITHER)
    others = {"ready": ["window"], "due": ["window"], "window": ["ready", "due"]}.get(column, [])
    declined = column == "window" and any(each in mapped for each in others)
    return present.isdisjoint([column, *others]) and not declined


def _candidates(column: str, columns: dict[int, tuple[str, list[str]]]) -> list[int]:
    if column == "position":
        in_degrees = {at: texts for at, (header, texts) in columns.items() if fold(header) not in ("xy", "x y")}
        return [at for at, texts in in_degrees.items() if _mostly(_is_position, texts)]
    named = {at: texts for at, (header, texts) in columns.items() if loosely_names(header, column)}
    if column == "name":
        return [at for at, texts in named.items() if all(texts) and not set(texts[:1]) & set(texts[1:-1])]
    found = [at for at, texts in named.items() if _mostly(_test_of(column, columns[at][0]), texts)]
    return found or [at for at, each in columns.items() if column == "window" and holds_windows(*each)]


def _mostly(fits: Callable[[str], bool], texts: Sequence[str], share: float = 0.6) -> bool:
    filled = list(islice((text for text in texts if not (is_blank(text) or sets_no_time(text))), _SAMPLE))
    return sum(map(fits, filled)) >= share * len(filled) > 0


def _test_of(column: str, header: str) -> Callable[[str], bool]:
    """Whether a cell suits a column. A plain number is a time only under a header that speaks of time."""
    if column in ("ready", "due"):
        return partial(_is_end, is_time if _OF_TIME.search(header) else is_clock)
    return {"window": _is_span, "lat": _is_degrees, "lon": _is_degrees}.get(column, _is_amount)


def _is_degrees(text: str) -> bool:
    return bool(re.match(r"(?i)\W*([nsewo] ?)?\d", text))


def _is_amount(text: str) -> bool:
    """A number with any unit, or a duration. Not a phone number."""
    try:
        return parse_duration(text, ".") is not None or parse_number(split_quantity(text)[0], ".") < 1e6
    except ValueError:
        return False


def _is_date(text: str) -> bool:
    moment = split_moment(text)
    return bool(moment.date) and moment.time in ("", "00:00:00")


def _is_end(is_moment: Callable[[str], bool], text: str) -> bool:
    return not _is_date(text) and (is_moment(text) or "" in (split_span(text) or ()))


def _is_span(text: str) -> bool:
    return bool(split_spans(text)) or text.lower() in ("am", "pm", "morning", "afternoon", "mañana", "tarde")


def _is_clock_span(text: str) -> bool:
    return not is_time(text) and any(is_clock(end) for span in split_spans(text) for end in span)


def _is_position(text: str) -> bool:
    try:
        return len(re.findall(r"\d[.,]\d|[°º]", text)) > 1 and max(map(abs, parse_position(text))) <= 180
    except ValueError:
        return False
