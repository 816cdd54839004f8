"""`momgrasp report`: a campaign as one page."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.cli import options


def report(
    archives: options.Archives,
    output: Annotated[
        Path | None,
        options.output("FILE.html", "Write the page to this file. Default: the archive's name, with .html."),
    ] = None,
    figures: Annotated[
        Path | None, options.option("--figures", "DIR", "Also write every figure here, as PDF and PNG.", "Figures")
    ] = None,
    width: Annotated[
        str | None,
        options.option(
            "--width",
            "WIDTH",
            "Make those files this wide: one-column, two-columns, screen, or a number of inches.",
            "Figures",
        ),
    ] = None,
    panels: Annotated[
        bool,
        typer.Option("--panels", help="Write each panel of a figure as a file of its own.", rich_help_panel="Figures"),
    ] = False,
    *,
    method: options.Method,
    filters: options.Filters,
) -> None:
    """Write a web page with a campaign's verdict, tables and figures. It is one file, which works offline.

    Example:
        momgrasp report results/D-quick.h5
        momgrasp report results/D-quick.h5 --figures figures --width one-column
    """
    from rich.progress import Progress

    from momgrasp.archive.report.figure_files import FigureFiles, parse_width
    from momgrasp.archive.report.page import write_report
    from momgrasp.engine.common.errors import InputError
    from momgrasp.runner.cli.analysis.sources import open_findings, with_fronts
    from momgrasp.runner.cli.outputs import check_output, default_page
    from momgrasp.runner.console import err, out, say

    if figures is None and (width or panels):
        raise InputError("--width and --panels shape the files of --figures DIR, so give that too")
    inches = parse_width(width or ("one-column" if panels else "screen"))
    side_by_side = len(archives) > 1 or "," in (filters.campaign or "")
    output = output or default_page(archives[0], side_by_side=side_by_side)
    check_output(output, *archives, *filter(None, [method.best_known]))
    bar = Progress(console=err, transient=True, disable=not err.is_terminal)
    with open_findings(archives, filters, method) as findings, bar:
        study = with_fronts(findings, archives, "a report")
        files = FigureFiles(figures, inches, panels=panels) if figures else None
        selection = _selection(archives, filters, method)
        task = bar.add_task("Drawing", total=len(study.runs))
        write_report(study, findings, output, selection=selection, files=files, on_figure=lambda: bar.advance(task))
    say(out, f"The report is {output}" + (f", and its figures are in {figures}" if figures else ""))


def _selection(archives: list[Path], filters: options.Filters, method: options.Method) -> str:
    """The words that give another command the same runs and scores. A page may be published, so they name no folder."""
    words = [path.name for path in archives]
    for name, value in (vars(filters) | vars(method)).items():
        if not value or name == "control":
            continue
        words.append(f"--{name.replace('_', '-')}")
        if isinstance(value, list):
            words.append(",".join(value))
        elif value is not True:  # A flag takes no value.
            words.append(getattr(value, "name", value))
    return shlex.join(words)
