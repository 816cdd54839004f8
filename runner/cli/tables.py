"""Tables on the console."""

from collections.abc import Sequence

from rich.text import Text

from momgrasp.archive.tables.table import Cell, Number, Table
from momgrasp.engine.common.wording import printable
from momgrasp.runner.console import out, say


def plain_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str | int]]) -> Table:
    """A table of names and counts."""
    cells = [[Number(cell, ",") if isinstance(cell, int) else cell for cell in row] for row in rows]
    return Table(title, title, header, cells)


def show_table(table: Table, *, sentences: bool = True) -> None:
    """Prints a table, with a star on each best figure. Rich's tables would cut figures short in a narrow window."""
    numeric = table.numeric
    rows = [list(map(_text, row, numeric)) for row in [table.header, *table.body]]
    widths = [max(text.cell_len for text in column) for column in zip(*rows, strict=True)]
    rows.insert(1, _rule(widths))
    if table.footer:
        rows.insert(-1, _rule(widths))
    say(out, ["", table.title], "bold")
    for row in rows:
        for text, width, right in zip(row, widths, numeric, strict=True):
            text.align("right" if right else "left", width)
        say(out, [Text("  ").join(row)])
    if sentences:
        for sentence in table.sentences:
            say(out, _for_terminal(sentence))


def _rule(widths: Sequence[int]) -> list[Text]:
    return [Text(_for_terminal("─" * width), style="dim") for width in widths]


def _text(cell: Cell, numeric: bool) -> Text:
    if not isinstance(cell, Number):
        room_for_star = " " if numeric else ""
        return Text(_for_terminal(printable(cell)) + room_for_star)
    figure = Text(f"{cell}*", style="bold green") if cell.best else Text(f"{cell} ")
    return Text.assemble(figure, _for_terminal(f"{cell.suffix} " if cell.suffix else ""))


def _for_terminal(text: str) -> str:
    """Replaces our own signs with ASCII, if the terminal lacks them."""
    return text.translate(str.maketrans("─≈−", "-=-")) if out.options.ascii_only else text
