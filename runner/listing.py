"""Sentences and tables about an archive. Its text may be anyone's, so control characters are spelt out."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from momgrasp.archive.tables import printable
from momgrasp.runner.terminal import out


def say(sentences: Iterable[str], console: Console = out, style: str | None = None) -> None:
    """Prints a line for each sentence."""
    for sentence in sentences:
        console.print(printable(sentence), style=style, soft_wrap=True)


def show_table(headers: Sequence[str], rows: Sequence[Sequence[str | int]]) -> None:
    """Prints rows under their headers, with counts to the right. Long cells are folded, never cut."""
    sides = [isinstance(cell, int) for cell in rows[0]]
    columns = (
        Column(header, justify="right" if right else "left", overflow="fold")
        for header, right in zip(headers, sides, strict=True)
    )
    table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for row in rows:
        table.add_row(*(Text(f"{cell:,}" if isinstance(cell, int) else printable(cell)) for cell in row))
    out.print(table)
