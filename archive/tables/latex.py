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

MOST_ROWS = 58  # of one float: Solomon's 56 instances and a footer fit a page
COLUMN, PAGE = 229, 469  # the widths of the class article with two columns, in points; those of journals are wider
GAP = 6  # between two columns of a table, in points
SMALLER = 0.94  # the width of \scriptsize over that of \footnotesize
LONGEST_WORD = 30  # characters on a line of a header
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
    """One float, or several if it is too long or too wide. The caption takes the notes that are about this table."""
    facts = (without_advice(note) for note in notes if about(note) == table.name)
    told = [f"{table.title}.", *table.sentences[:1], basis, *facts]
    caption = rf"\caption{{{latex(' '.join(filter(None, told)))}}}\label{{tab:{latex_key(table.name)}}}"
    flat, stacked = [[name] for name in table.header], list(map(_lines, table.header))
    limit = COLUMN if sum(_widths(table, stacked)) <= COLUMN else PAGE
    header = flat if sum(_widths(table, flat)) <= limit else stacked
    widths, size, floats = _widths(table, header), r"\footnotesize", list[str]()
    if sum(widths) > PAGE:
        widths, size = [GAP + SMALLER * (width - GAP) for width in widths], r"\scriptsize"
    length = math.ceil(len(table.body) / math.ceil(len(table.body) / MOST_ROWS)) if table.body else 1
    for columns in _column_groups(widths):
        kind = "table" if sum(widths) <= COLUMN else "table*"
        for start in range(0, len(table.body), length):
            top = [rf"\begin{{{kind}}}[!htbp]", r"\centering", caption, r"\smallskip"]
            top += [rf"{size}\setlength{{\tabcolsep}}{{{GAP // 2}pt}}"]
            body = _tabular(table, header, columns, slice(start, start + length))
            floats.append("\n".join([*top, *body, rf"\end{{{kind}}}", ""]))
            caption = rf"\caption{{{latex(table.title)}, continued.}}"
    # LaTeX can hold back only so many floats.
    return "".join(text + "\\clearpage\n" * (number % 12 == 0) for number, text in enumerate(floats, 1))


def latex_key(name: str) -> str:
    """A name that is safe in \\label and \\input."""
    return re.sub(r"[^A-Za-z0-9_-]", lambda found: f"-{ord(found[0]):x}", name)


def _tabular(table: Table, header: list[list[str]], columns: list[int], rows: slice) -> list[str]:
    sides = ["r" if numeric else "l" for numeric in table.numeric]
    lines = [rf"\begin{{tabular}}{{{''.join(sides[at] for at in columns)}}}", r"\toprule"]
    lines += [" & ".join(_stacked(header[at], sides[at]) for at in columns) + r" \\", r"\midrule"]
    for row in table.body[rows]:
        lines += [r"\midrule"] * (row is table.footer) + [" & ".join(latex(row[at]) for at in columns) + r" \\"]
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
    """In points, as Computer Modern sets it at 8 pt, or a little more. A character that it lacks is spelt out."""
    widths = (_WIDTHS.get(each, 7 if each.isupper() else 4.8 if each < "\u0400" else 42) for each in shown(cell))
    return sum(widths) + 0.65 * len(str(cell)) * (isinstance(cell, Number) and cell.best)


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
        return text + (f" ({latex(cell.aside)})" if cell.aside else "") + (f" {_MARKS[cell.mark]}" if cell.mark else "")
    return "".join(map(_latex_character, unicodedata.normalize("NFC", printable(cell).replace("--", "-\0-"))))


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character).replace("\0", "{}")
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[U+{ord(character):04X}]}}"  # pdflatex stops at a character that its fonts lack
