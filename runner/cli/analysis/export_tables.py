"""The exports that hold a comparison's tables."""

from collections.abc import Sequence
from pathlib import Path

from momgrasp.archive.analysis import summary
from momgrasp.archive.tables.latex import as_latex, latex_floats
from momgrasp.archive.tables.table import as_csv, as_markdown
from momgrasp.engine.common.errors import InputError
from momgrasp.runner.cli.analysis.sources import open_findings
from momgrasp.runner.cli.options import Filters, Method
from momgrasp.runner.cli.outputs import need_folder, write_or_print
from momgrasp.runner.console import err, say
from momgrasp.runner.foreign.score_table import with_indicator_column

_DEFAULT_TABLES = {"paper": ["all"], "csv": ["means"]}  # The other formats have the default tables of `stats`.


def export_tables(
    sources: Sequence[Path],
    form: str,
    output: Path | None,
    filters: Filters,
    method: Method,
    at: str | None,
    names: Sequence[str] | None,
) -> None:
    folder = need_folder(form, output) if form == "paper" else None
    with open_findings(sources, filters, method, at) as findings:
        comparison = findings.comparison
        tables = findings.tables(names or _DEFAULT_TABLES.get(form))
        if folder:
            from momgrasp.archive.report.paper import write_paper

            document = write_paper(findings, tables, folder)
            return say(err, f"Wrote {document}, with its tables and figures. Run pdflatex on it in that folder.")
    if form == "csv" and len(tables) > 1:
        raise InputError(f"a CSV file holds one table; choose among {', '.join(table.name for table in tables)}")
    if form == "csv":
        text = as_csv(with_indicator_column(tables[0], comparison))
    elif form == "floats":
        text = "\n".join(latex_floats(table, comparison.notes, summary.basis(comparison, table)) for table in tables)
    else:
        as_text = as_markdown if form == "markdown" else as_latex
        text = as_text(tables, [findings.verdict, *comparison.notes])
    if form in ("csv", "floats"):
        say(err, comparison.notes)
    write_or_print([text], output, [*sources, *filter(None, [method.best_known])])
