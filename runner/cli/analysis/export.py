"""`momgrasp export`: results as files for other programs."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.cli import options


class Format(StrEnum):
    JSONL = "jsonl"
    RUNS = "runs"
    POINTS = "points"
    TRACES = "traces"
    SOL = "sol"
    MOOCORE = "moocore"
    CSV = "csv"
    MARKDOWN = "markdown"
    LATEX = "latex"
    FLOATS = "floats"
    PAPER = "paper"
    VRPLIB = "vrplib"


_FORMATS = (
    "jsonl: runs with their plans. runs, points, traces: tidy CSV. sol: VRPLIB plans. moocore: fronts as text. "
    "csv, markdown, latex: the tables of stats. floats: those tables for \\input. paper: a two-column document with "
    "all tables and figures. vrplib: the instances, or the instance that is given in place of an archive. "
    "Default: by the ending .csv, .md, .tex or .vrp of -o, or else jsonl."
)
_BY_ENDING = {".csv": Format.CSV, ".md": Format.MARKDOWN, ".tex": Format.LATEX, ".vrp": Format.VRPLIB}


def export(
    sources: options.Scores,
    form: Annotated[
        Format | None, typer.Option("--format", metavar="FORMAT", case_sensitive=False, help=_FORMATS)
    ] = None,
    output: Annotated[
        Path | None,
        options.output("PATH", "A file, or for sol, moocore, paper and vrplib a folder. Default: standard output."),
    ] = None,
    *,
    method: options.Method,
    at: options.At = None,
    table: options.Tables = None,
    filters: options.Filters,
) -> None:
    """Export runs, fronts, plans, traces, tables, instances, or a paper's section on results."""
    from momgrasp.engine.common.errors import InputError
    from momgrasp.runner.cli.analysis import export_runs, export_tables

    form = form or _BY_ENDING.get(output.suffix.lower() if output else "", Format.JSONL)
    if form in (Format.CSV, Format.MARKDOWN, Format.LATEX, Format.FLOATS, Format.PAPER):
        return export_tables.export_tables(sources, form, output, filters, method, at, options.split_names(table))
    given = vars(method) | {"at": at, "table": table}
    allowed = {"indicator": "hypervolume"} | (
        {"reference": method.reference} if form in (Format.RUNS, Format.TRACES) else {}
    )
    for name in (name for name, value in given.items() if value and value != allowed.get(name)):
        formats = "csv, markdown, latex, floats and paper"
        raise InputError(f"--{name.replace('_', '-')} and its like go with the formats of tables: {formats}")
    export_runs.export_runs(sources, form, output, filters, method.reference_point())
