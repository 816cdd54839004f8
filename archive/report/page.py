"""Puts the tables and figures of a study on one page."""

import shlex
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from momgrasp.archive.analysis import summary
from momgrasp.archive.analysis.findings import Findings
from momgrasp.archive.analysis.study import Study
from momgrasp.archive.records.notes import about
from momgrasp.archive.report import style
from momgrasp.archive.report.figure_files import FigureFiles
from momgrasp.archive.report.layout import WIDTHS
from momgrasp.archive.report.plots import Plots
from momgrasp.archive.report.provenance import own_sources, provenance_tables
from momgrasp.archive.tables.table import Table
from momgrasp.engine.common.atomic import write_whole
from momgrasp.engine.common.wording import natural_order, printable

PHONE_WIDTH = 3.6  # So many inches fill a screen of 390 pixels, with text of 11 pixels.


class _Summary(NamedTuple):
    """A figure over all instances, as the page shows it."""

    image: str
    narrow_image: str  # A phone shows this one.
    caption: str
    share: float  # The figure takes this share of the page's width.


def write_report(
    study: Study,
    findings: Findings,
    path: Path,
    *,
    selection: str,
    files: FigureFiles | None = None,
    on_figure: Callable[[], None] = lambda: None,
) -> None:
    """Writes the page, and its figures as files if given a folder. Calls `on_figure` after each instance.

    `selection` has the words by which a command names these runs, for the page's advice on exports.
    """
    comparison = findings.comparison
    plots = Plots(study, comparison)
    summaries = {}
    instances = {}
    caption = ""
    with style.styled():
        for each in plots.summaries:
            width = WIDTHS["screen" if each.is_wide else "two-columns"]
            summaries[each.name] = _Summary(
                image=style.as_svg(each.figure(width)),
                narrow_image=style.as_svg(each.figure(PHONE_WIDTH)),
                caption=each.caption,
                share=width / WIDTHS["screen"],
            )
            if files:
                files.draw(each)
        for name in sorted(comparison.instances, key=natural_order):
            whole = plots.whole(name)
            instances[name] = style.as_png(whole.figure(WIDTHS["screen"]))
            caption = whole.caption
            if files:
                files.draw(*plots.of_instance(name))
            on_figure()
    tables = [*findings.tables(["all"]), *provenance_tables(study)]
    page = _render(
        comparison=comparison,
        verdict=summary.verdict(comparison),
        against_the_paper=findings.against_the_paper,
        of_the_ablation=findings.ablation.verdict(),
        selection=selection,
        control=shlex.quote(comparison.control or comparison.ranking[0]),
        notes=[(note, about(note)) for note in comparison.notes[1:]],
        tables={table.name: _in_order(table) for table in tables},
        summaries=summaries,
        instances=instances,
        numbers={name: number for number, name in enumerate(instances, 1)},
        instance_caption=caption,
        manifest=study.campaign.manifest,
        sources=own_sources(study),
    )
    write_whole(path.parent, {path.name: page.encode()})
    if files:
        files.write()


def _in_order(table: Table) -> Table:
    if table.header[0] != "instance":
        return table
    return replace(table, rows=sorted(table.rows, key=lambda row: natural_order(str(row[0]))))


def _render(**context: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if isinstance(value, str) and not hasattr(value, "__html__") else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html").render(context)
