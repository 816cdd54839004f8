"""A table of results, and its text as CSV, Markdown or LaTeX. In each, a user's text stays text."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from momgrasp.engine.wording import printable

LONG_TABLE = 40  # more rows than a LaTeX float can be trusted to fit on a page


@dataclass(frozen=True)
class Figure:
    """A number, how it is shown, and whether it is the best of its row or column."""

    value: float
    format: str = "d"
    best: bool = False

    def __str__(self) -> str:
        return format(self.value, self.format)


Cell = str | Figure


@dataclass(frozen=True)
class Table:
    """Rows under a header, with sentences that say what they mean."""

    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    sentences: Sequence[str] = ()

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so align to the right."""
        return [any(isinstance(row[column], Figure) for row in self.rows) for column in range(len(self.header))]


def safe_cell(text: str) -> str:
    """Text that a spreadsheet will show rather than run as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def csv_line(cells: Iterable[object]) -> str:
    """One row of CSV. Numbers keep all their digits, and None is an empty cell."""
    line = io.StringIO()
    values = (cell.value if isinstance(cell, Figure) else cell for cell in cells)
    csv.writer(line, lineterminator="\n").writerow(
        safe_cell(each) if isinstance(each, str) else each for each in values
    )
    return line.getvalue()


def as_csv(table: Table) -> str:
    return "".join(map(csv_line, [table.header, *table.rows]))


def as_markdown(tables: Sequence[Table], remarks: Sequence[str]) -> str:
    blocks = [_markdown(remark) for remark in remarks]
    for table in tables:
        rule = ["---:" if numeric else "---" for numeric in table.numeric]
        header, *rows = ([_markdown(cell) for cell in row] for row in [table.header, *table.rows])
        grid = "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
        blocks += [f"## {_markdown(table.title)}", grid, *map(_markdown, table.sentences)]
    return "\n\n".join(blocks) + "\n"


def _markdown(cell: Cell) -> str:
    if isinstance(cell, Figure):
        return f"**{cell}**" if cell.best else str(cell)
    return re.sub(r"[\\`*_\[\]<>|&~$#]|^[-+]", r"\\\g<0>", printable(cell))


def as_latex(tables: Sequence[Table], remarks: Sequence[str]) -> str:
    """A whole document for pdflatex. Its tables can be pasted into a paper that loads booktabs and longtable."""
    lines = [r"\documentclass{article}", r"\usepackage[margin=15mm]{geometry}", r"\usepackage{booktabs,longtable}"]
    lines += [r"\begin{document}", ""]
    for remark in remarks:
        lines += [_latex(remark), ""]
    for table in tables:
        lines += [*_latex_table(table), ""]
    return "\n".join([*lines, r"\end{document}", ""])


def _latex_table(table: Table) -> list[str]:
    columns = "".join("r" if numeric else "l" for numeric in table.numeric)
    caption = rf"\caption{{{_latex(' '.join([f'{table.title}.', *table.sentences[:1]]))}}}\label{{tab:{table.name}}}"
    header, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in [table.header, *table.rows])
    head = [r"\toprule", header, r"\midrule"]
    if len(rows) > LONG_TABLE:
        top = [rf"\begin{{longtable}}{{{columns}}}", caption + r" \\", *head, r"\endfirsthead", *head, r"\endhead"]
        return [*top, *rows, r"\bottomrule", r"\end{longtable}"]
    top = [r"\begin{table}[htbp]", r"\centering", caption, r"\smallskip", rf"\begin{{tabular}}{{{columns}}}"]
    return [*top, *head, *rows, r"\bottomrule", r"\end{tabular}", r"\end{table}"]


# The braces keep "[" and "*" from being read as options of the line break before them.
_LATEX = (
    {each: f"\\{each}" for each in "#$%&_{}"}
    | {each: f"{{{each}}}" for each in "[]*"}
    | {each: f"${each}$" for each in "<>|"}
    | {"\\": r"$\backslash$", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': "''", "`": "{`}"}
    | {"²": "$^2$", "×": r"$\times$", "–": "--", "—": "---", "’": "'", "\xa0": "~", "¿": "?`", "¡": "!`"}
    | {"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}", "Æ": r"\AE{}"}
    | {letter: f"$\\{unicodedata.name(letter).split()[-1].lower()}$" for letter in "αβγδεζηθικμνξπρστυφχψω"}
    | {"λ": r"$\lambda$"}
)
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def _latex(cell: Cell) -> str:
    if isinstance(cell, Figure):
        text = re.sub(r"(.+)e\+?(-?)0*(\d+)", r"\1 \\times 10^{\2\3}", str(cell))
        return rf"$\mathbf{{{text}}}$" if cell.best else f"${text}$"
    return "".join(map(_latex_character, unicodedata.normalize("NFC", printable(cell).replace("--", "-\0-"))))


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character).replace("\0", "{}")
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[U+{ord(character):04X}]}}"  # pdflatex stops at a character that its fonts lack
