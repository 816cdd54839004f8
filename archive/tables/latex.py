"""Tables as LaTeX floats that fit a column or a page of a two-column paper. They need only booktabs.

A user's text stays text in them.
"""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

from momgrasp.archive.records.notes import about, without_advice
from momgrasp.archive.tables.table import MARKS, Cell, Number, Table, shown
from momgrasp.engine.common.wording import printable

MOST_ROWS = 58  # One float has at most so many rows. Solomon's 56 instances and a footer fit a page.
FLOATS_PER_FLUSH = 12  # LaTeX can hold back only so many floats.
LONGEST_WORD = 30  # A line of a header has at most so many characters.

# Widths are in points. These two are those of the class article with two columns, and those of journals are wider.
COLUMN = 229
PAGE = 469
GAP = 6  # This space lies between two columns of a table.
SMALLER = 0.94  # This is the width of \scriptsize over that of \footnotesize.
_CLASSES = {".,:;il[]": 2.4, " fj": 2.9, "()rst": 3.4, "cez": 3.8, "0123456789ago/": 4.25, "+=≈−-w": 6.7, "m%@MW": 8}
_WIDTHS = {each: width for characters, width in _CLASSES.items() for each in characters}


_MARKS = dict(zip(MARKS, ("$+$", r"$\approx$", "$-$"), strict=True))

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
    | {mark: text for mark, text in _MARKS.items() if not mark.isascii()}
)


_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def as_latex(tables: Sequence[Table], remarks: Sequence[str]) -> str:
    """A whole document for pdflatex, with one column."""
    lines = [r"\documentclass{article}", r"\usepackage[margin=15mm]{geometry}", r"\usepackage{booktabs}"]
    lines += [r"\begin{document}", "", *(latex(fact) + "\n" for fact in map(without_advice, remarks) if fact)]
    return "\n".join([*lines, *map(latex_floats, tables), r"\end{document}", ""])


def latex_floats(table: Table, notes: Iterable[str] = (), basis: str = "") -> str:
    """A table as one float, or several if it is too long or too wide. The caption takes the notes about it."""
    facts = (without_advice(note) for note in notes if about(note) == table.name)
    sentences = [f"{table.title}.", *table.sentences[:1], basis, *facts]
    caption = rf"\caption{{{latex(' '.join(filter(None, sentences)))}}}\label{{tab:{latex_key(table.name)}}}"

    header = _fitting_header(table)
    widths = _widths(table, header)
    font_size = r"\footnotesize"
    if sum(widths) > PAGE:
        widths = [GAP + SMALLER * (width - GAP) for width in widths]
        font_size = r"\scriptsize"
    kind = "table" if sum(widths) <= COLUMN else "table*"
    parts = math.ceil(len(table.body) / MOST_ROWS)
    rows_per_float = math.ceil(len(table.body) / parts) if table.body else 1

    floats = []
    for columns in _column_groups(widths):
        for start in range(0, len(table.body), rows_per_float):
            top = [rf"\begin{{{kind}}}[!htbp]", r"\centering", caption, r"\smallskip"]
            top += [rf"{font_size}\setlength{{\tabcolsep}}{{{GAP // 2}pt}}"]
            body = _tabular(table, header, columns, slice(start, start + rows_per_float))
            floats.append("\n".join([*top, *body, rf"\end{{{kind}}}", ""]))
            if len(floats) % FLOATS_PER_FLUSH == 0:
                floats[-1] += "\\clearpage\n"
            caption = rf"\caption{{{latex(table.title)}, continued.}}"
    return "".join(floats)


def _fitting_header(table: Table) -> list[list[str]]:
    """The lines of each column's name. Words are stacked only if that helps the table to fit a column or the page."""
    flat = [[name] for name in table.header]
    stacked = [_lines(name) for name in table.header]
    limit = COLUMN if sum(_widths(table, stacked)) <= COLUMN else PAGE
    return flat if sum(_widths(table, flat)) <= limit else stacked


def latex_key(name: str) -> str:
    """A name that is safe in \\label and \\input."""
    return re.sub(r"[^A-Za-z0-9_-]", lambda found: f"-{ord(found[0]):x}", name)


def _tabular(table: Table, header: list[list[str]], columns: list[int], rows: slice) -> list[str]:
    sides = ["r" if numeric else "l" for numeric in table.numeric]
    lines = [rf"\begin{{tabular}}{{{''.join(sides[at] for at in columns)}}}", r"\toprule"]
    lines += [" & ".join(_stacked(header[at], sides[at]) for at in columns) + r" \\", r"\midrule"]
    for row in table.body[rows]:
        if row is table.footer:
            lines.append(r"\midrule")
        lines.append(" & ".join(latex(row[at]) for at in columns) + r" \\")
    return [*lines, r"\bottomrule", r"\end{tabular}"]


def _lines(name: str) -> list[str]:
    """A header with a word on each line, for a table that would otherwise be too wide."""
    return [line for word in name.split() for line in textwrap.wrap(word, LONGEST_WORD, break_on_hyphens=False)] or [""]


def _stacked(lines: list[str], side: str) -> str:
    text = r" \\ ".join(map(latex, lines))
    return text if len(lines) == 1 else rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"


def _widths(table: Table, header: list[list[str]]) -> list[float]:
    columns = ([*lines, *(row[at] for row in table.body)] for at, lines in enumerate(header))
    return [GAP + max(map(_width, column)) for column in columns]


def _width(cell: Cell) -> float:
    """A cell's width in points, as Computer Modern sets it at 8 pt, or a little more."""
    width = sum(map(_character_width, shown(cell)))
    is_bold = isinstance(cell, Number) and cell.best
    return width + 0.65 * len(str(cell)) if is_bold else width


def _character_width(character: str) -> float:
    if character in _WIDTHS:
        return _WIDTHS[character]
    if character.isupper():
        return 7
    return 4.8 if character < "\u0400" else 42  # A character that the font lacks is spelt out.


def _column_groups(widths: list[float]) -> list[list[int]]:
    """The columns of each of the fewest parts, of equal size, that fit the page. Each part repeats the first."""
    others = range(1, len(widths))
    for parts in others:
        size = math.ceil(len(others) / parts)
        groups = [[0, *others[start : start + size]] for start in range(0, len(others), size)]
        if all(sum(widths[at] for at in group) <= PAGE for group in groups):
            break
    return groups


def latex(cell: Cell) -> str:
    if isinstance(cell, Number):
        text = re.sub(r"(.+)e\+?(-?)0*(\d+)", r"\1 \\times 10^{\2\3}", str(cell)).replace("%", r"\%")
        text = rf"$\mathbf{{{text}}}$" if cell.best else f"${text}$"
        text = latex(cell.words) or text
        if cell.aside:
            text += f" ({latex(cell.aside)})"
        if cell.mark:
            text += f" {_MARKS[cell.mark]}"
        return text
    return "".join(map(_latex_character, unicodedata.normalize("NFC", printable(cell).replace("--", "-\0-"))))


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character).replace("\0", "{}")
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[U+{ord(character):04X}]}}"  # pdflatex stops at a character that its fonts lack.
