"""`momgrasp report`: a campaign as one page."""

from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.commands.stats import Indicator
from momgrasp.runner.options import Algorithms, Archive, Bounds, Campaign, Instances, Seeds, split_names, split_seeds


def report(
    archive: Archive,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.html", help="The page. Default: the archive's name, with .html."),
    ] = None,
    figures: Annotated[
        Path | None, typer.Option("--figures", metavar="DIR", help="Also write every figure here, as PDF and PNG.")
    ] = None,
    indicator: Indicator = "hypervolume",
    campaign: Campaign = None,
    bounds: Bounds = None,
    instances: Instances = None,
    algorithms: Algorithms = None,
    seeds: Seeds = None,
) -> None:
    """Write one offline page with a campaign's verdict, tables and figures."""
    from rich.progress import Progress

    from momgrasp.archive.reader import Store
    from momgrasp.archive.report.page import write_report
    from momgrasp.archive.study import load_study
    from momgrasp.runner.results import check_output
    from momgrasp.runner.terminal import err, out, say

    with Store(archive) as store, Progress(console=err, transient=True, disable=not err.is_terminal) as progress:
        study = load_study(
            store,
            campaign,
            bounds=bounds,
            instances=split_names(instances),
            algorithms=split_names(algorithms),
            seeds=split_seeds(seeds),
        )
        output = output or archive.with_suffix(".html")
        check_output(output, archive)
        task = progress.add_task("Drawing", total=len(study.runs))
        write_report(study, output, figures=figures, indicator=indicator, on_figure=lambda: progress.advance(task))
    say(out, f"The report is {output}" + (f", and its figures are in {figures}" if figures else ""))
