"""`momgrasp report`: a campaign as one page."""

from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.cli import options


def report(
    archive: options.Archive,
    output: Annotated[
        Path | None, options.output("FILE.html", "The page. Default: the archive's name, with .html.")
    ] = None,
    figures: Annotated[
        Path | None, typer.Option("--figures", metavar="DIR", help="Also write every figure here, as PDF and PNG.")
    ] = None,
    indicator: options.Indicator = "hypervolume",
    *,
    filters: options.Filters,
) -> None:
    """Write one offline page with a campaign's verdict, tables and figures."""
    from rich.progress import Progress

    from momgrasp.archive.analysis.study import load_study
    from momgrasp.archive.report.page import write_report
    from momgrasp.archive.storage.reader import Store
    from momgrasp.runner.cli.outputs import check_output, default_page
    from momgrasp.runner.console import err, out, say

    with Store(archive) as store, Progress(console=err, transient=True, disable=not err.is_terminal) as progress:
        study = load_study(store, filters.campaign, filters.bounds, *filters.selection())
        output = output or default_page(archive)
        check_output(output, archive)
        task = progress.add_task("Drawing", total=len(study.runs))
        write_report(study, output, figures=figures, indicator=indicator, on_figure=lambda: progress.advance(task))
    say(out, f"The report is {output}" + (f", and its figures are in {figures}" if figures else ""))
