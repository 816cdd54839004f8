"""The columns of a table as loads, money, lengths and durations, in the units that the problem has them in."""

import re
from functools import partial

import numpy as np

from momgrasp.scenarios.instances.tables.table import InputTable
from momgrasp.scenarios.tabular.times import parse_duration
from momgrasp.scenarios.tabular.units import (
    KM_IN,
    MINUTES_IN,
    conversion,
    measure_of,
    parse_money,
    parse_quantity,
    split_quantity,
    symbol,
)

_RATES = {"km_cost": "km", "hour_cost": "h"}
_UNREAD_TIME_UNITS = ("d", "day", "days", "dias", "ms", "millis", "milliseconds")


def amounts(table: InputTable, column: str, empty: float = 0.0) -> np.ndarray:
    """A column of numbers, in its `load_unit`."""
    unit = table.load_unit(column)
    return table.values(column, table.number_parser(column, partial(parse_quantity, unit=unit)), empty)


def loads(table: InputTable, column: str, unit: str = "", empty: float = 0.0) -> np.ndarray:
    """Amounts in the `unit` of the column that they are set against, where both have one."""
    own = table.load_unit(column)
    if own != table.unit(column) and measure_of(own).get(own, 1) != 1:
        for cell in table.cells(column):
            if not split_quantity(cell.text)[1] and re.search("[1-9]", cell.text):
                remedy = table.giving_unit([column], own)
                table.refuse(cell, f"has no unit, and other cells are in {own}; if it is too, add {remedy}")
    values = amounts(table, column, empty)
    try:
        return values * (conversion(own, unit) if own and unit else 1)
    except ValueError as error:
        remedy = f"if it is in {unit} after all, add {table.giving_unit([column], unit)}"
        if own.startswith("ton"):
            remedy = f"add {table.giving_unit([column], 't')} or {table.giving_unit([column], 'ust')} to say which"
        table.header.refuse(table.header.positions[column], str(error), remedy)
        return values


def money(table: InputTable, column: str, empty: float = 0.0) -> np.ndarray:
    return table.values(column, table.number_parser(column, partial(parse_money, per=_RATES.get(column, ""))), empty)


def lengths(table: InputTable, column: str, empty: float = 0.0) -> np.ndarray:
    """In km, if a unit is given."""
    unit = table.unit(column) if table.unit(column) in KM_IN else "km"
    parser = table.number_parser(column, partial(parse_quantity, unit=unit, sizes=KM_IN))
    return table.values(column, parser, empty) * KM_IN[unit]


def duration_unit(table: InputTable, column: str, default: str = "min") -> str:
    """That of the plain numbers in a column of times, where the list's times are minutes."""
    return symbol(unit, MINUTES_IN) if (unit := table.unit(column)) in MINUTES_IN else default


def durations(table: InputTable, column: str, *, minutes: bool, empty: float = 0.0, unit: str = "min") -> np.ndarray:
    """Where the list's times are `minutes`, a unit in the cell or the header is converted. `unit` is the default."""
    number = table.number_parser(column)
    mark = table.mark(column)
    scale = MINUTES_IN[duration_unit(table, column, unit)] if minutes else 1.0
    if minutes and table.unit(column) in _UNREAD_TIME_UNITS:
        table.header.refuse(table.header.positions[column], "is in an unknown unit", "write it in s, min or h")

    def duration(text: str) -> float:
        if (value := parse_duration(text, mark)) is None:
            return number(text) * scale
        if not minutes:
            raise ValueError("has a unit, but the list's other times have none; write a plain number")
        if table.unit(column) == "mm ss" and text.count(":") == 1:
            return value / 60
        if re.fullmatch(r"\d+:00(:00)?", text) and value >= 300 and column != "max_duration":
            raise ValueError(f"is {value / 60:g} hours; write {value / 60:g} for minutes, or {value / 60:g} h")
        return value

    return table.values(column, duration, empty)
