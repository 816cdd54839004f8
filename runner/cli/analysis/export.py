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


_FORMATS = (
    "jsonl: runs with their plans. runs, points, traces: tidy CSV. sol: VRPLIB plans. moocore: fronts as text. "
    "csv, markdown, latex: the tables of stats. Default: by the ending .csv, .md or .tex of -o, or else jsonl."
)
_BY_ENDING = {".csv": Format.CSV, ".md": Format.MARKDOWN, ".tex": Format.LATEX}


def export(
    source: options.Scores,
    form: Annotated[
        Format | None, typer.Option("--format", metavar="FORMAT", case_sensitive=False, help=_FORMATS)
    ] = None,
    output: Annotated[
        Path | None, options.output("PATH", "A file, or for sol and moocore a folder. Default: standard output.")
    ] = None,
    table: Annotated[
        str | None,
        typer.Option("--table", metavar="means|wins|ranks|pairs", help="One table. Default: all, and means for csv."),
    ] = None,
    indicator: options.Indicator = "hypervolume",
    at: options.At = None,
    *,
    filters: options.Filters,
) -> None:
    """Export runs, fronts, plans, traces or tables."""
    from momgrasp.engine.common.errors import InputError
    from momgrasp.runner.cli.analysis import export_formats

    form = form or _BY_ENDING.get(output.suffix.lower() if output else "", Format.JSONL)
    if form in (Format.CSV, Format.MARKDOWN, Format.LATEX):
        export_formats.export_tables(source, form, output, filters, table=table, indicator=indicator, at=at)
    elif table or at or indicator != "hypervolume":
        raise InputError("--table, --at and --indicator go with the formats of tables: csv, markdown and latex")
    elif form == Format.JSONL:
        export_formats.export_json_lines(source, output, filters)
    elif form in (Format.SOL, Format.MOOCORE):
        export_formats.export_files(source, form, output, filters)
    else:
        export_formats.export_rows(source, form, output, filters)
