"""A cell or a sentence as LaTeX, in which a user's text stays text."""

import re
import unicodedata

from momgrasp.archive.tables.table import MARKS, Cell, Number
from momgrasp.engine.common.wording import printable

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
