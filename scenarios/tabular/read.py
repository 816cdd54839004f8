"""Opening a table, whichever kind of file holds it."""

from pathlib import Path

from momgrasp.engine.common.errors import InputError
from momgrasp.scenarios.tabular.delimited import text_sheet
from momgrasp.scenarios.tabular.sheet import Sheet
from momgrasp.scenarios.tabular.text import read_bytes, read_text

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(path: Path) -> bool:
    return read_bytes(path, 4) in (_XLSX, _XLS)


def read_sheets(path: Path) -> list[Sheet]:
    """The one table of a text file, or the visible tabs of a workbook with the open one first."""
    if not is_workbook(path):
        return [text_sheet(str(path), read_text(path))]
    if read_bytes(path, 4) == _XLS:
        raise InputError(f"{path}: an old or password-protected Excel file; save it as plain .xlsx or as CSV")
    from momgrasp.scenarios.tabular.xlsx import read_workbook  # openpyxl is slow to import

    return read_workbook(path)
