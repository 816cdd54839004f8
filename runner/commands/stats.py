"""`momgrasp stats`: which algorithm is best, and how sure that is."""

import json
from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.options import Algorithms, Bounds, Campaign, Instances, Json, Seeds, split_names, split_seeds

Source = Annotated[
    Path,
    typer.Argument(
        metavar="ARCHIVE|TABLE.csv",
        help="An archive, or a table with a row for each instance and a column for each algorithm.",
    ),
]
Indicator = Annotated[
    str, typer.Option("--indicator", metavar="hypervolume|igd+|epsilon", help="The score that is compared.")
]
At = Annotated[
    str | None,
    typer.Option("--at", metavar="10%|2s|500steps", help="Compare the fronts at this part of the budget."),
]


def stats(
    source: Source,
    indicator: Indicator = "hypervolume",
    at: At = None,
    campaign: Campaign = None,
    bounds: Bounds = None,
    instances: Instances = None,
    algorithms: Algorithms = None,
    seeds: Seeds = None,
    as_json: Json = False,
) -> None:
    """Compare the algorithms: means, wins, ranks and significance tests."""
    from momgrasp.archive import findings
    from momgrasp.runner.results import read_comparison, show
    from momgrasp.runner.terminal import out, say

    comparison = read_comparison(
        source,
        indicator,
        at,
        campaign=campaign,
        bounds=bounds,
        instances=split_names(instances),
        algorithms=split_names(algorithms),
        seeds=split_seeds(seeds),
    )
    if as_json:
        typer.echo(json.dumps(findings.as_json(comparison), indent=2))
        return
    for table in findings.tables(comparison):
        show(table)
    for sentence in ("", *comparison.notes, ""):
        say(out, sentence)
    say(out, findings.verdict(comparison), "bold")
