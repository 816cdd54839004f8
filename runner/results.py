"""What the commands that analyse results share: reading a comparison, showing tables, and choosing an output file."""

from pathlib import Path
from typing import Any

from rich.text import Text

from momgrasp.archive.comparison import Comparison
from momgrasp.archive.reader import Store, is_hdf5
from momgrasp.archive.study import load_study
from momgrasp.archive.tables import Cell, Figure, Table
from momgrasp.engine.errors import InputError
from momgrasp.engine.wording import printable
from momgrasp.runner.score_table import read_scores
from momgrasp.runner.terminal import out, say


def read_comparison(path: Path, indicator: str, at: str | None, **selection: Any) -> Comparison:
    """The comparison in an archive or in a table of scores. `selection` holds the keywords of `load_study`."""
    # A campaign that has had no checkpoint yet has a spool and no file.
    if not path.is_file() or path.suffix.lower() in (".h5", ".hdf5") or is_hdf5(path):
        with Store(path) as store:
            return load_study(store, **selection).compare(indicator, at)
    instances, algorithms = selection.pop("instances"), selection.pop("algorithms")
    for name, value in (selection | {"at": at}).items():
        if value is not None:
            raise InputError(f"--{name} needs an archive, and {path} is a table")
    return read_scores(path, indicator, instances, algorithms)


def show(table: Table, *, sentences: bool = True) -> None:
    """Prints a table, with a star on each best figure. Rich's tables would cut figures short in a narrow window."""
    numeric = table.numeric
    rows = [list(map(_text, row, numeric)) for row in [table.header, *table.rows]]
    widths = [max(text.cell_len for text in column) for column in zip(*rows, strict=True)]
    rows.insert(1, [Text("─" * width, style="dim") for width in widths])
    out.print()
    say(out, table.title, "bold")
    for row in rows:
        for text, width, right in zip(row, widths, numeric, strict=True):
            text.align("right" if right else "left", width)
        out.print(Text("  ").join(row), soft_wrap=True)
    for sentence in table.sentences if sentences else ():
        say(out, sentence)


def _text(cell: Cell, numeric: bool) -> Text:
    if isinstance(cell, Figure) and cell.best:
        return Text(f"{cell}*", style="bold green")
    return Text(printable(str(cell)) + " " * numeric)


def check_output(output: Path, source: Path) -> None:
    """Refuses an output file that would replace results, and makes its folder."""
    if output.is_dir():
        raise InputError(f"{output} is a folder; name a file")
    if output.resolve() == source.resolve() or (output.is_file() and is_hdf5(output)):
        raise InputError(f"{output} holds results, and is left as it is; name another output file")
    output.parent.mkdir(parents=True, exist_ok=True)
