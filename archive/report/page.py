"""Puts the tables and figures of a study on one page."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from momgrasp.archive.analysis import summary
from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.study import Study
from momgrasp.archive.exchange.exports import file_names
from momgrasp.archive.report import front_plots, style, summary_plots
from momgrasp.archive.report.figure_files import FigureFolder
from momgrasp.archive.report.provenance import provenance_tables
from momgrasp.engine.common.atomic import write_whole
from momgrasp.engine.common.wording import printable
from momgrasp.engine.model.objectives import BUILT_IN, unit_of


def write_report(
    study: Study,
    path: Path,
    *,
    figures: Path | None = None,
    indicator: str = "hypervolume",
    on_figure: Callable[[], None] = lambda: None,
) -> None:
    """Writes the page, and its figures as PDF and PNG if given a folder. Calls `on_figure` after each instance."""
    comparison = study.compare(indicator)
    styles, stems = style.styles(comparison, study.campaign.labels), file_names(study.campaign.instances)
    names = [*summary_plots.NAMES, *(f"fronts-{stem}" for stem in stems.values())]
    folder = figures and FigureFolder(figures, names)

    def saved(name: str, figure: Figure) -> Figure:
        if folder:
            folder.add(name, figure)
        return figure

    with style.styled():
        drawn = summary_plots.progress(study, comparison, styles)
        if (difference := comparison.critical_difference) is not None:
            drawn["critical-difference"] = summary_plots.critical_difference(comparison, difference, styles)
        summaries = {name: style.as_svg(saved(name, figure)) for name, figure in drawn.items()}
        instances = {}
        for row, name in enumerate(comparison.instances):
            figure = _instance_figure(study, comparison, row, styles)
            instances[name] = style.as_png(saved(f"fronts-{stems[name]}", figure))
            on_figure()
    page = _render(
        comparison=comparison,
        verdict=summary.verdict(comparison),
        tables={table.name: table for table in summary.tables(comparison)},
        summaries=summaries,
        instances=instances,
        instance_caption=front_plots.caption(len(study.campaign.objectives)),
        provenance=provenance_tables(study),
        manifest=study.campaign.manifest,
        sources={code.source: Path(code.filename).name for code in study.campaign.functions},
    )
    write_whole(path.parent, {path.name: page.encode()})
    if folder:
        folder.write()


def _instance_figure(study: Study, comparison: Comparison, row: int, styles: dict[str, style.SeriesStyle]) -> Figure:
    name = comparison.instances[row]
    problem = study.store.problem(study.campaign.instances[name])
    # Benchmark instances have units of their own, with no name.
    units = problem.distance_unit or "distance units", problem.time_unit or "time units", "load units"
    own = {code.function: code.decorator_argument("unit") for code in study.campaign.functions}
    labels = []
    for objective in study.campaign.objectives:
        unit = unit_of(own[objective] if objective in own else BUILT_IN[objective], *units)
        labels.append(objective + (f" ({unit})" if unit else ""))
    series = {
        label: front_plots.Series(styles[label], [study.store.values(key) for key in keys], scores)
        for (label, keys), scores in zip(study.runs[name].items(), comparison.scores[row], strict=True)
    }
    return front_plots.instance_figure(name, labels, series, comparison.indicator_name)


def _render(**context: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,  # a subclass is a macro's HTML
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html").render(context)
