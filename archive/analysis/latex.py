"""Tables of results as LaTeX, in which a user's text stays text."""

import re
import unicodedata
from collections.abc import Sequence

from momgrasp.archive.analysis.tables import Cell, Number, Table
from momgrasp.engine.common.wording import printable

LONG_TABLE = 40  # more rows than a LaTeX float can be trusted to fit on a page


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
    if isinstance(cell, Number):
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
