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
    "Choose what to write. jsonl gives the runs with their plans. runs, points and traces give tidy CSV. "
    "sol gives VRPLIB plans, and moocore gives fronts as text. csv, markdown and latex give the tables of stats, "
    "and floats gives them for LaTeX's \\input. paper gives a two-column document with all tables and figures. "
    "vrplib gives the instances, or the instance that is named in place of an archive. "
    "By default, the ending .csv, .md, .tex or .vrp of -o decides, and otherwise the format is jsonl."
)
_BY_ENDING = {".csv": Format.CSV, ".md": Format.MARKDOWN, ".tex": Format.LATEX, ".vrp": Format.VRPLIB}


def export(
    sources: options.Scores,
    form: Annotated[
        Format | None, typer.Option("--format", metavar="FORMAT", case_sensitive=False, help=_FORMATS)
    ] = None,
    output: Annotated[
        Path | None,
        options.output(
            "PATH", "Write to this file, or folder for sol, moocore, paper and vrplib. Default: standard output."
        ),
    ] = None,
    *,
    method: options.Method,
    at: options.At = None,
    table: options.Tables = None,
    filters: options.Filters,
) -> None:
    """Export runs, fronts, plans, traces, tables, instances, or a paper's section on results.

    Example:
        momgrasp export results/D-quick.h5 --format runs -o runs.csv
        momgrasp export results/D-quick.h5 --format paper -o paper
    """
    from momgrasp.engine.common.errors import InputError
    from momgrasp.runner.cli.analysis import export_runs, export_tables

    ending = output.suffix.lower() if output else ""
    form = form or _BY_ENDING.get(ending, Format.JSONL)
    if form in (Format.CSV, Format.MARKDOWN, Format.LATEX, Format.FLOATS, Format.PAPER):
        return export_tables.export_tables(sources, form, output, filters, method, at, options.split_names(table))
    given = vars(method) | {"at": at, "table": table}
    allowed: dict[str, str | None] = {"indicator": "hypervolume"}
    if form in (Format.RUNS, Format.TRACES):
        allowed["reference"] = method.reference
    refused = [name for name, value in given.items() if value and value != allowed.get(name)]
    if refused:
        formats = "csv, markdown, latex, floats and paper"
        raise InputError(f"--{refused[0].replace('_', '-')} and its like go with the formats of tables: {formats}")
    export_runs.export_runs(sources, form, output, filters, method.reference_point())
