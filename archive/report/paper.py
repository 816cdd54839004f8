"""A section on results as a two-column LaTeX document, whose tables and figures are files that a paper can take."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from momgrasp.archive.analysis import summary
from momgrasp.archive.analysis.findings import Findings
from momgrasp.archive.records.notes import about, without_advice
from momgrasp.archive.report import style
from momgrasp.archive.report.figure_files import OwnFolder, as_file
from momgrasp.archive.report.layout import WIDTHS
from momgrasp.archive.report.plots import Drawing, Plots, summaries_of
from momgrasp.archive.report.rank_diagram import RankDiagram
from momgrasp.archive.tables.latex import latex, latex_floats, latex_key
from momgrasp.archive.tables.table import Table

DOCUMENT = "results.tex"
MOST_EXAMPLES = 3  # The figures of at most so many instances are shown.

_PREAMBLE = rf"""\documentclass[twocolumn]{{article}}
\usepackage[textwidth={WIDTHS["two-columns"]}in,textheight=9.6in,columnsep=0.3in]{{geometry}}
\usepackage{{booktabs,graphicx}}
% Most of these pages are floats.
\setcounter{{topnumber}}{{4}}\setcounter{{dbltopnumber}}{{4}}\setcounter{{totalnumber}}{{6}}
\renewcommand{{\topfraction}}{{0.95}}\renewcommand{{\dbltopfraction}}{{0.95}}\renewcommand{{\textfraction}}{{0.05}}
\renewcommand{{\floatpagefraction}}{{0.6}}\renewcommand{{\dblfloatpagefraction}}{{0.6}}
\makeatletter\@fptop=0pt\@dblfptop=0pt\@fpsep=16pt\@dblfpsep=16pt\makeatother
\raggedbottom\emergencystretch=3em
\begin{{document}}
\section*{{Results}}
"""


def write_paper(findings: Findings, tables: Sequence[Table], folder: Path) -> Path:
    """Writes the document with `tables/NAME.tex` and `figures/NAME.pdf`, and returns its path."""
    comparison = findings.comparison
    names = {table.name for table in tables}
    files = OwnFolder(folder, ".momgrasp-paper", [DOCUMENT, "tables/*.tex", "figures/*.pdf"])
    scope, *notes = (without_advice(note) for note in comparison.notes if about(note) not in names)
    parts = [_PREAMBLE, latex(f"{scope} {findings.verdict}"), latex(" ".join(filter(None, notes)))]
    for table in sorted(tables, key=lambda table: table.name != "ranks"):
        name = f"tables/{latex_key(table.name)}"
        files.add(f"{name}.tex", latex_floats(table, comparison.notes, summary.basis(comparison, table)).encode())
        if table.sentences[1:]:
            reference = rf"Table~\ref{{tab:{latex_key(table.name)}}}"
            parts.append(rf"\paragraph{{{latex(table.title)} ({reference}).}} {latex(' '.join(table.sentences[1:]))}")
        parts.append(rf"\input{{{name}}}")
    parts.append(r"\clearpage")
    with style.styled():
        for drawing in _drawings(findings):
            figure = drawing.figure(WIDTHS["two-columns" if drawing.is_wide else "one-column"])
            files.add(f"figures/{latex_key(drawing.name)}.pdf", as_file(figure, "pdf"))
            text = _float(drawing, "figure*" if drawing.is_wide else "figure")
            if drawing.name == RankDiagram.name:
                parts.insert(-1, text)  # It goes with the tables, before the page is cleared.
            else:
                parts.append(text)
    files.add(DOCUMENT, "\n\n".join([*filter(None, parts), "\\end{document}\n"]).encode())
    files.write()
    return folder / DOCUMENT


def _drawings(findings: Findings) -> Iterator[Drawing]:
    """The summaries, and the figures of the first instance of each class. Only the first of those is explained."""
    comparison = findings.comparison
    if findings.study is None:
        yield from summaries_of(comparison, style.styles(comparison, comparison.algorithms))
        return
    plots = Plots(findings.study, comparison)
    yield from plots.summaries
    examples = [comparison.instances[rows[0]] for rows in comparison.classes.values()][:MOST_EXAMPLES]
    when = f", at {comparison.moment.words}" if comparison.moment else ""
    for number, name in enumerate(examples):
        whole = plots.whole(name)
        yield replace(whole, caption=f"The same for {name}{when}." if number else f"{name}. {whole.caption}")


def _float(drawing: Drawing, kind: str) -> str:
    key = latex_key(drawing.name)
    picture = rf"\includegraphics{{figures/{key}}}"
    caption = rf"\caption{{{latex(drawing.caption)}}}\label{{fig:{key}}}"
    return "\n".join([rf"\begin{{{kind}}}[!htbp]", r"\centering", picture, caption, rf"\end{{{kind}}}"])
