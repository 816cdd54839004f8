"""The amounts that stops hand over beside their deliveries: which columns hold them, and of which load."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import islice

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.validation import MAX_STOPS
from momgrasp.scenarios.instances.stop_list import columns
from momgrasp.scenarios.instances.stop_list.blanks import is_blank
from momgrasp.scenarios.instances.stop_list.columns import StopTable
from momgrasp.scenarios.instances.stop_list.further_windows import both_could_be
from momgrasp.scenarios.instances.stop_list.headers import Header
from momgrasp.scenarios.instances.stop_list.vocabulary import (
    ANY_LOAD,
    DELIVERED,
    PICKUP_FLAG,
    collected_kind,
    split_unit,
)
from momgrasp.scenarios.tabular.units import measure_of, parse_quantity, split_quantity


def column_for(load: str) -> str:
    """Our name for the column of what is collected of a load."""
    return "collect" if load == "demand" else f"collect {load}"


def find_collections(header: Header, loads: Sequence[str], mapped: Mapping[str, str]) -> None:
    """Adds the columns of amounts to collect to the header's positions."""
    positions = header.positions
    if "collect" in positions and "demand" not in loads:  # `--column collect` stands for the first load.
        positions[column_for(loads[0])] = positions.pop("collect")
    if mapped.get("collect") == "":
        return
    for at in list(header.unused):
        kind = collected_kind(header.row.cells[at], loads)
        if kind is None or not _holds_amounts(header, at):
            continue
        load = _load_meant(header, at, kind, loads, mapped)
        if load is None or column_for(load) in mapped or (load == loads[0] and "collect" in mapped):
            continue
        if (column := column_for(load)) in positions:
            raise both_could_be(header.sheet, header.row, column, (positions[column], at))
        _check_no_marks(header, at)
        positions[column] = at
        header.unused.remove(at)
    if "collect" in positions and "demand" not in (*positions, *mapped):
        _find_deliveries(header)


def _find_deliveries(header: Header) -> None:
    """Beside amounts to collect, a column of numbers that is called `delivery` is the demand."""
    for at in header.unused:
        if split_unit(header.row.cells[at])[0] in DELIVERED and _holds_amounts(header, at):
            header.positions["demand"] = at
            header.unused.remove(at)
            return


def _texts(header: Header, at: int) -> list[str]:
    rows = islice(header.sheet.below(header.row), MAX_STOPS)
    return [row.cell(at) for row in rows if not is_blank(row.cell(at))]


def _holds_amounts(header: Header, at: int) -> bool:
    return any(re.fullmatch(r"[-+]?[\d.,' ]*\d", split_quantity(text)[0]) for text in _texts(header, at))


def _check_no_marks(header: Header, at: int) -> None:
    title = header.row.cells[at]
    if PICKUP_FLAG.fullmatch(" ".join(split_unit(title)).strip()) and {*_texts(header, at)} - {"0"} == {"1"}:
        raise InputError(
            f"{header.sheet.place(header.row, at)}: the ones under {title!r} could mark pickups, or be amounts to"
            f" collect; write yes for a mark, or add --column {'collect=' + title!r}"
        )


def _load_meant(header: Header, at: int, kind: str, loads: Sequence[str], mapped: Mapping[str, str]) -> str | None:
    """The load of a column such as `collect weight`. It is None for a load that no vehicle limits."""
    titles = {load: header.row.cell(header.positions[load]) for load in loads if load in header.positions}
    names = {load: {load, *split_unit(titles.get(load, ""))[0].split()} for load in loads}
    unit = split_unit(header.row.cells[at])[1]
    if kind:
        fitting = [load for load in loads if kind in names[load]]
        if not fitting and any(kind == split_unit(text)[0] for text in header.row.cells):
            return None
        fitting = fitting or [load for load in loads if names[load] <= {*ANY_LOAD, *DELIVERED}]
    else:
        fitting = [load for load in titles if split_unit(titles[load])[1] in measure_of(unit)]
        fitting = fitting or [load for load in loads if load == "demand" or len(loads) == 1]
    if len(fitting) == 1:
        return fitting[0]
    if any(column.startswith("collect") for column in mapped):
        return None
    title = header.row.cells[at]
    option = f"{column_for(loads[0]).replace(' ', '_')}={title}"
    raise InputError(
        f"{header.sheet.place(header.row, at)}: {title!r} holds amounts to collect, and does not say of which load;"
        f" name that as in --column {option!r}, or add --column collect= to leave the column out"
    )


def collected_amounts(table: StopTable, load: str) -> np.ndarray:
    """What each stop hands over of a load, in the unit of that load's column."""
    column = column_for(load)
    unit = table.load_unit(load)
    own = table.unit(column)
    if not unit:
        return columns.loads(table, column)
    if own in measure_of(unit):
        return columns.loads(table, column) * (measure_of(unit)[own] / measure_of(unit)[unit])
    if measure_of(own):
        place = table.header.sheet.place(table.header.row, table.header.positions[column])
        raise InputError(f"{place}: the amounts to collect are in {own}, which cannot be converted to {unit}")
    return table.values(column, table.number_parser(column, partial(parse_quantity, unit=unit)), 0.0)
