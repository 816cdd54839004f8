"""Which column of a stop list holds what. Where no spelling is known, its words and its cells must both fit."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.scenarios.instances.hours.window_cells import WINDOW
from momgrasp.scenarios.instances.stop_list.further_windows import FURTHER_WINDOWS, take_numbered_windows
from momgrasp.scenarios.instances.stop_list.loads import find_loads, load_columns, take_named_loads
from momgrasp.scenarios.instances.stop_list.shipments import holds_pairs
from momgrasp.scenarios.instances.stop_list.to_collect import column_for, find_collections
from momgrasp.scenarios.instances.stop_list.vocabulary import BESIDE_A_FLEET, STOPS, is_amount
from momgrasp.scenarios.instances.tables.choices import Choices
from momgrasp.scenarios.instances.tables.headers import Header, header_row, mostly, with_choices
from momgrasp.scenarios.instances.tables.refusals import all_at_once, note
from momgrasp.scenarios.tabular.moments import is_clock, is_time, split_moment, split_span, split_spans
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.positions import parse_position
from momgrasp.scenarios.tabular.sheet import Sheet

_PLACES = ({"lat", "lon"}, {"x", "y"}, {"position"})
_OF_TIME = re.compile(r"time|tw|window|slot|earliest|latest|deliver|arriv|hora|ventana|franja|[(\[]", re.IGNORECASE)
_OF_OTHERS = re.compile(r"break|lunch|closed|descanso|pausa|cerrado|shift|driver|actual|previous|last|2", re.IGNORECASE)

Limits = Mapping[str, str] | None  # The fleet's limits, as `FleetFile` has them. It is None where there is no fleet.


def stop_header(sheets: Sequence[Sheet], choices: Choices, limits: Limits, *, located: bool) -> Header:
    """That of the open sheet if it holds a list, and otherwise of the only one that does.

    Unless the stops must be `located`, a column of names is enough.
    """

    def holds_list(sheet: Sheet) -> bool:
        lacking = "header"
        with suppress(InputError), all_at_once():  # Its faults matter only if it is the one that is read.
            lacking = _lacking_place(_header(sheet, choices, limits, located), located)
        return not lacking

    if not sheets:
        raise InputError("the workbook has no visible sheet")
    sheet, *others = list(filter(holds_list, sheets if len(sheets) > 1 else ())) or sheets[:1]
    if others and sheet is not sheets[0]:
        titles = listed(repr(each.title) for each in (sheet, *others))
        raise InputError(f"{sheet.name}: the sheets {titles} hold lists; save the workbook with the right one open")
    if others:
        note(f"{sheet.name} was read, since it is the open sheet")
    header = _header(sheet, choices, limits, located)
    if lacking := _lacking_place(header, located):
        raise InputError(
            f"{sheet.name}, row {header.row.number}: there is no column for {lacking} among"
            f" {', '.join(repr(cell[:40]) for cell in header.row.cells[:20] if cell)};"
            f" name it with {choices.flag(lacking.split()[0], 'HEADER')}"
        )
    return header


def _header(sheet: Sheet, choices: Choices, limits: Limits, located: bool) -> Header:
    named, row = header_row(sheet, STOPS, choices)
    if not row.cells:
        raise InputError(f"{sheet.name} is empty")
    if not named:
        raise InputError(
            f"{sheet.name} is in no known format. A stop list needs a header row such as"
            " name,lat,lon,demand,ready,due,service; name other headers with --column lat=HEADER"
        )
    loads = load_columns(limits)
    known = [*STOPS.spellings, "position", *loads, *map(column_for, ["demand", *loads]), *FURTHER_WINDOWS]
    header = with_choices(sheet, row, choices, known)
    take_named_loads(header, limits)
    take_numbered_windows(header)
    unsought = BESIDE_A_FLEET if limits is None else ()
    spellings = {column: each for column, each in STOPS.spellings.items() if column not in unsought}
    header.take_spelt(spellings, any_will_do=("name", "depot"))
    _keep_one_way(header)
    _drop_misfits(header)
    for column in (*("lat", "lon", "position", "x", "y") * located, "name", *WINDOW, "service"):
        _guess(header, column)
    find_loads(header, limits)
    find_collections(header, loads)
    return header


def _keep_one_way(header: Header) -> None:
    """Drops the second way of giving positions or windows. What the user chose counts first."""
    positions = header.positions
    for usual, other in (({"lat", "lon"}, {"x", "y"}), ({"lat", "lon"}, {"position"}), ({"ready", "due"}, {"window"})):
        if other & header.chosen & positions.keys():
            dropped = usual
        elif usual <= positions.keys():
            dropped = other
        else:
            continue
        for column in dropped & positions.keys():
            del positions[column]


def _drop_misfits(header: Header) -> None:
    """`Due date` may hold only dates, `Open` whole windows, and `Deliver to` each order's recipient."""
    positions = header.positions
    for column in ("ready", "due", "release"):
        if column in positions and column not in header.chosen:
            texts = header.texts(positions[column])
            is_alone = column != "release" and not {*WINDOW} & positions.keys() - {column}
            if mostly(_is_date, texts, 1):
                del positions[column]
            elif is_alone and mostly(is_clock_span, texts):
                positions["window"] = positions.pop(column)
    if "deliver_to" in positions.keys() - header.chosen and not holds_pairs(header):
        del positions["deliver_to"]


def _guess(header: Header, column: str) -> None:
    positions = header.positions
    if not _is_wanted(header, column):
        return
    located = [positions[axis] for axis in ("lat", "x", "position") if axis in positions]
    stops = [row for row in header.sample if all(re.search(r"\d", row.cell(at)) for at in located)]

    def texts(at: int) -> list[str]:
        return [row.cell(at) for row in stops]

    if column == "position":  # A column called Location may hold positions, and no names.
        names = [positions[each] for each in {"name"} & positions.keys() - header.chosen]
        in_degrees = (at for at in sorted(header.free + names) if fold(header.title(at)) not in ("xy", "x y"))
        header.take(column, [at for at in in_degrees if mostly(_is_position, texts(at))][:1])
        if positions.get("position") in names:
            del positions["name"]
            header.take_spelt({"name": STOPS.spellings["name"]})
    elif column == "name":
        filled = (at for at in header.fitting(STOPS, column) if all(texts(at)))
        header.take(column, [at for at in filled if not set(texts(at)[:1]) & set(texts(at)[1:-1])][:1])
    else:
        found = [at for at in header.fitting(STOPS, column) if mostly(_test_of(column, header.title(at)), texts(at))]
        if column == "window" and not found:
            found = [at for at in header.free if not _OF_OTHERS.search(header.title(at))]
            found = [at for at in found if mostly(is_clock_span, texts(at))]
        header.take(column, found)


def _is_wanted(header: Header, column: str) -> bool:
    present = header.positions.keys()
    if any(column in place for place in _PLACES):
        return header.lacks(column) and not any(place <= present for place in _PLACES)
    if column == "window":
        return all(map(header.lacks, WINDOW))
    return header.lacks(column) and not (column in WINDOW and "window" in present)


def _lacking_place(header: Header, located: bool) -> str:
    """The columns without which the stops cannot be placed, or ""."""
    present = header.positions.keys()
    if any(place <= present for place in _PLACES):
        return ""
    for one, other in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
        if one in present:
            return other
    if located:
        return "lat and lon, or x and y"
    return "" if "name" in present else "name"


def _test_of(column: str, header: str) -> Callable[[str], bool]:
    """Whether a cell suits a column. A plain number is a time only under a header that speaks of time."""
    if column in ("ready", "due"):
        return partial(_is_end, is_time if _OF_TIME.search(header) else is_clock)
    return {"window": _is_span, "service": is_amount}.get(column, _is_coordinate)


def _is_coordinate(text: str) -> bool:
    return bool(re.match(r"(?i)\W*([nsewo] ?)?\d", text))


def _is_date(text: str) -> bool:
    moment = split_moment(text)
    return bool(moment.date) and moment.time in ("", "00:00:00")


def _is_end(is_moment: Callable[[str], bool], text: str) -> bool:
    return not _is_date(text) and (is_moment(text) or "" in (split_span(text) or ()))


def _is_span(text: str) -> bool:
    return bool(split_spans(text)) or text.lower() in ("am", "pm", "morning", "afternoon", "mañana", "tarde")


def is_clock_span(text: str) -> bool:
    return not is_time(text) and any(is_clock(end) for span in split_spans(text) for end in span)


def _is_position(text: str) -> bool:
    if re.match(r"(?i)(https?://|www\.)\S*map", text):
        return True
    try:
        return len(re.findall(r"\d[.,]\d|[°º]", text)) > 1 and max(map(abs, parse_position(text))) <= 180
    except ValueError:
        return False
