"""The other columns of a stop list that hold numbers. They are data for users' functions."""

import keyword
import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.own_code.data import is_data_name
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.tables.table import InputTable
from momgrasp.scenarios.instances.tables.vocabulary import is_blank
from momgrasp.scenarios.tabular.numbers import decimal_mark, parse_number

_LARGEST_WHOLE = 2**53  # A float holds every whole number up to this one.


def data_name(header: str) -> str:
    """A header in lower case and without accents, with _ between its words.

    >>> data_name("Battery use (kWh)"), data_name("Tamaño"), data_name("Class"), data_name("2nd floor")
    ('battery_use_kwh', 'tamano', 'class_', 'column_2nd_floor')
    """
    letters = (each for each in unicodedata.normalize("NFKD", header) if not unicodedata.combining(each))
    name = "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", "".join(letters)).lower()))
    if keyword.iskeyword(name):
        return f"{name}_"
    return f"column_{name}" if name[:1].isdigit() else name


def data_columns(table: InputTable, depots: int) -> dict[str, np.ndarray]:
    """By name, each other column that holds only numbers and blanks. Two that share a name are both left out."""
    others = table.other_columns()
    names = {at: data_name(table.header.title(at)) for at in others}
    counts = Counter(names.values())
    data = {}
    for at, name in names.items():
        if counts[name] == 1 and is_data_name(name):
            with suppress(ValueError):
                data[name] = _numbers(table, others[at], depots)
    return data


def _numbers(table: InputTable, texts: Sequence[str], depots: int) -> np.ndarray:
    """Raises ValueError if a cell is neither a number nor blank."""
    mark = decimal_mark(texts, table.file_mark)
    values = np.full(len(texts), math.nan)
    values[:depots] = 0
    for row, text in enumerate(texts):
        if not is_blank(text):
            values[row] = parse_number(text, table.header.sheet.mark_for(text, mark))
    is_whole = (values == values.round()) & (abs(values) <= _LARGEST_WHOLE)
    return values.astype(np.int64) if is_whole.all() else values


def headers_by_name(problem: Problem) -> dict[str, list[str]]:
    """The headers of a problem's other columns, by the name that each would have as data."""
    headers = defaultdict(list)
    for header in problem.stop_details:
        headers[data_name(re.sub(r" \(column [A-Z]+\)$", "", header))].append(header)  # A repeated one has this ending.
    return dict(headers)


def why_not_data(problem: Problem) -> dict[str, str]:
    """The cause for each other column that is not among a problem's data, by the name that it would have."""
    causes = {}
    for name, headers in headers_by_name(problem).items():
        if len(headers) > 1:
            causes[name] = f"the columns {listed(map(repr, headers))} share that name; rename one of them"
        elif name not in problem.data and (fault := _first_fault(problem, problem.stop_details[headers[0]])):
            causes[name] = f"in the column {headers[0]!r}, {fault}"
    return causes


def _first_fault(problem: Problem, texts: Sequence[str]) -> str:
    """A cell that is no number at all goes before one whose decimal mark is in doubt."""
    for mark in (".", None):
        for row, text in enumerate(texts):
            try:
                parse_number("0" if is_blank(text) else text, mark)
            except ValueError as error:
                return f"{text[:60]!r} at {problem.label(row)} {error}"
    return ""
