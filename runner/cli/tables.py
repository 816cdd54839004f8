"""Tables on the console."""

from collections.abc import Sequence

from rich.text import Text

from momgrasp.archive.analysis.tables import Cell, Number, Table
from momgrasp.engine.common.wording import printable
from momgrasp.runner.console import out, say


def plain_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str | int]]) -> Table:
    """A table of names and counts."""
    cells = [[Number(cell, ",") if isinstance(cell, int) else cell for cell in row] for row in rows]
    return Table(title, title, header, cells)


def show_table(table: Table, *, sentences: bool = True) -> None:
    """Prints a table, with a star on each best figure. Rich's tables would cut figures short in a narrow window."""
    numeric = table.numeric
    rows = [list(map(_text, row, numeric)) for row in [table.header, *table.rows]]
    widths = [max(text.cell_len for text in column) for column in zip(*rows, strict=True)]
    rule = "-" if out.options.ascii_only else "─"
    rows.insert(1, [Text(rule * width, style="dim") for width in widths])
    say(out, ["", table.title], "bold")
    for row in rows:
        for text, width, right in zip(row, widths, numeric, strict=True):
            text.align("right" if right else "left", width)
        say(out, [Text("  ").join(row)])
    for sentence in table.sentences if sentences else ():
        say(out, sentence)


def _text(cell: Cell, numeric: bool) -> Text:
    if isinstance(cell, Number) and cell.best:
        return Text(f"{cell}*", style="bold green")
    return Text(printable(str(cell)) + " " * numeric)
