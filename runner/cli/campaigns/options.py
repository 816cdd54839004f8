"""The options of the commands that run a campaign."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.cli import options
from momgrasp.runner.cli.options import option

DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Show what would be run and how long it would take, and run nothing.")
]
Report = Annotated[bool, typer.Option("--report", help="End by writing the HTML report beside the archive.")]
KeepRuns = Annotated[
    bool, typer.Option("--keep-runs", help="Count the runs of other versions of the engine as done, and mix them in.")
]
Jobs = Annotated[int | None, option("--jobs", "N", "Use N processes. Default: one for each core.", "Workers")]
Scheduler = Annotated[
    str | None, option("--scheduler", "ADDRESS", "Run on the Dask cluster at this address.", "Workers")
]
Patience = Annotated[
    float | None,
    option("--patience", "S", "Treat a job as hung after S seconds without progress, past its budget.", "Workers"),
]


@dataclass(frozen=True)
class CampaignOptions:
    """The options of `run`, `calibrate` and `tune`."""

    scenario: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO", help="The experiment: one of the built-in A, B, C, D and E, or a manifest file."
        ),
    ]
    preset: Annotated[str | None, option("--preset", "NAME", "Use this preset of the manifest, such as quick.")] = None
    archive: Annotated[
        Path | None, option("--archive", "FILE", "Store the runs here. Default: results/SCENARIO[-PRESET].h5.")
    ] = None
    seconds: options.Seconds = None
    steps: options.Steps = None
    evaluations: options.Evaluations = None
    seeds: Annotated[int | None, option("--seeds", "COUNT", "Run this many seeds.", "Selection")] = None
    instances: options.Instances = None
    algorithms: options.Algorithms = None
    keep_runs: KeepRuns = False
    dry_run: DryRun = False
    report: Report = False
    jobs: Jobs = None
    shard: Annotated[str | None, option("--shard", "I/N", "Run only part I of N, to be merged later.", "Workers")] = (
        None
    )
    scheduler: Scheduler = None
    patience: Patience = None


@dataclass(frozen=True)
class ResumeOptions:
    """The options of `resume`."""

    archive: options.Archive
    campaign: options.Campaign = None
    run_code: options.RunCode = False
    keep_runs: KeepRuns = False
    rerun: Annotated[
        bool, typer.Option("--rerun", help="Run the jobs of another version of the engine anew, as a new campaign.")
    ] = False
    dry_run: DryRun = False
    report: Report = False
    jobs: Jobs = None
    scheduler: Scheduler = None
    patience: Patience = None
