"""The tabs of an xlsx file as rows of text cells."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple
from xml.parsers import expat

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries
from openpyxl.utils.escape import unescape

from momgrasp.engine.common.errors import InputError
from momgrasp.scenarios.tabular.names import clean, fold
from momgrasp.scenarios.tabular.numbers import StoredNumber
from momgrasp.scenarios.tabular.sheet import Row, Sheet
from momgrasp.scenarios.tabular.units import KG_IN, LITRES_IN

MAX_UNPACKED_BYTES = 300 * 2**20
MAX_COLUMNS = 2**14  # The format has no more.

_Span = tuple[int, int, int]  # a merged cell's column, first row and last row
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


class _Outline(NamedTuple):
    """What openpyxl tells of a tab only if it may hold every cell of the file in memory."""

    merged: list[_Span]  # the cells that span rows
    hidden_rows: set[int]
    hidden_columns: set[int]


def read_workbook(path: Path) -> list[Sheet]:
    """The visible tabs, with the one that was open when the file was saved first."""
    content = path.read_bytes()
    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to {unpacked >> 20:,} MB, and the limit is {MAX_UNPACKED_BYTES >> 20} MB")
        content = _transitional(content)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            values = ExcelReader(io.BytesIO(content), read_only=True, data_only=True)
            formulas = ExcelReader(io.BytesIO(content), read_only=True)
            values.read()
            formulas.read()
            members = {tab.name: link.target for tab, link in values.parser.find_sheets()}
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path}: not a readable .xlsx workbook ({error}); save it as .xlsx or as CSV") from None
    tabs = [tab for tab in values.wb.worksheets if tab.sheet_state == "visible"]
    sheets = []
    for tab in sorted(tabs, key=lambda tab: tab is not values.wb.active):
        name = f"{path}, sheet {tab.title!r}" if len(tabs) > 1 else str(path)
        outline = cache(partial(_outline, values.archive, members[tab.title]))
        rows = partial(_rows, name, tab, formulas.wb[tab.title], outline)
        hidden_rows = partial(_hidden_rows, outline)
        hidden_columns = partial(_hidden_columns, outline)
        sheets.append(Sheet(name, rows, hidden_rows=hidden_rows, hidden_columns=hidden_columns, title=tab.title))
    return sheets


def _transitional(content: bytes) -> bytes:
    """A Strict workbook under the usual namespaces, which are the only ones that openpyxl knows."""
    saved = zipfile.ZipFile(io.BytesIO(content))
    if "xl/workbook.xml" not in saved.namelist() or not _STRICT.search(saved.read("xl/workbook.xml")):
        return content
    with zipfile.ZipFile(usual := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(saved.namelist()):
            copy.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", saved.read(name)))
    return usual.getvalue()


def _hidden_rows(outline: Callable[[], _Outline]) -> set[int]:
    return outline().hidden_rows


def _hidden_columns(outline: Callable[[], _Outline]) -> set[int]:
    return outline().hidden_columns


def _rows(name: str, values: Any, formulas: Any, outline: Callable[[], _Outline]) -> Iterator[Row]:
    values.reset_dimensions()  # some programs declare a wrong size
    formulas.reset_dimensions()
    try:
        merged, above = outline().merged, Row(0, [])
        for number, pair in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
            cells = [_text(*both, values.parent.epoch) for both in zip(*pair, strict=True)]
            if not any(cells):
                continue
            for column, top, bottom in merged:
                if top <= above.number < number <= bottom:
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = above.cell(column)
            yield (above := Row(number, cells))
    except Exception as error:
        raise InputError(f"{name}: the workbook is damaged ({error})") from None


def _outline(workbook: zipfile.ZipFile, member: str) -> _Outline:
    boxes = []
    hidden_rows: set[int] = set()
    hidden_columns: set[int] = set()
    row = 0

    def note(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row
        is_hidden = attributes.get("hidden") in ("1", "true") or float(attributes.get("ht", 1)) == 0
        if tag.endswith("mergeCell"):
            boxes.append(range_boundaries(attributes["ref"]))
        elif tag == "row" or tag.endswith(":row"):
            row = int(float(attributes.get("r", row + 1)))
            if is_hidden:
                hidden_rows.add(row)
        elif is_hidden and (tag == "col" or tag.endswith(":col")):  # One entry stands for a run of columns.
            hidden_columns.update(range(int(attributes["min"]) - 1, min(int(attributes["max"]), MAX_COLUMNS)))

    parser = expat.ParserCreate()
    parser.StartElementHandler = note
    with workbook.open(member) as source:
        parser.ParseFile(source)
    merged = [(left - 1, top, bottom) for left, top, _, bottom in boxes if left and top and bottom > top]
    return _Outline(merged, hidden_rows, hidden_columns)


@lru_cache(maxsize=256)
def _unit_shown(number_format: str | None) -> str:
    """The unit that a format such as `0 "lb"` shows after each number, or ""."""
    shown = re.fullmatch(r'(?:General|[#0,.]+)[\\ ]*"\s*(\w+)\.?\s*"', number_format or "")
    return shown[1] if shown and fold(shown[1]) in (*KG_IN, *LITRES_IN, "mi", "miles", "h", "s", "sec") else ""


def _text(cell: Any, formula: Any, epoch: datetime.datetime) -> str:
    value = cell.value
    if value is None:
        # A formula that was never calculated must not pass for an empty cell. One that gave "" has the type "str".
        return clean(str(formula.value)) if formula.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, datetime.datetime) and value.year <= max(epoch.year, 1900):  # as Excel stores 24:00 and later
        value -= epoch if value.year == 1904 else min(datetime.datetime(1899, 12, 31), value.replace(hour=0, minute=0))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}" + (f":{seconds:02d}" if seconds else "")
    if isinstance(value, int | float) and not isinstance(value, bool):
        if unit := _unit_shown(cell.number_format):
            return f"{value} {unit}"
        digits = len(cell.number_format) if re.fullmatch("0+", cell.number_format or "") else 1  # 7 shown as 007
        return StoredNumber(f"{int(value):0{digits}d}" if value % 1 == 0 else repr(value))
    return clean(unescape(str(value)))
