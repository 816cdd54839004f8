"""Tables that list what an archive holds."""

import sys
from collections.abc import Sequence

from rich import box
from rich.table import Column, Table
from rich.text import Text

from momgrasp.engine.wording import printable
from momgrasp.runner.terminal import out


def show_table(headers: Sequence[str], rows: Sequence[Sequence[str | int]]) -> None:
    """Prints rows under their headers, with counts to the right. A line may outgrow the window: names stay whole."""
    sides = [isinstance(cell, int) for cell in rows[0]]
    columns = (
        Column(header, justify="right" if right else "left") for header, right in zip(headers, sides, strict=True)
    )
    table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for row in rows:
        table.add_row(*(Text(f"{cell:,}" if isinstance(cell, int) else printable(cell)) for cell in row))
    table.width = out.measure(table, options=out.options.update_width(sys.maxsize)).maximum
    out.print(table, crop=False)
