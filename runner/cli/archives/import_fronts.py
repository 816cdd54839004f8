"""`momgrasp import`: another program's fronts."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.cli import options

_FILES = "Plans as JSON Lines, .sol or SINTEF's .txt; points as a table or as moocore's sets; or folders of them."
_FILES_ARE = "Where their names leave it open: each file is a run, or the files of a folder are the plans of one run."
_COLUMN = "What a column or a JSON key holds, as in run=batch, algorithm=tag, distance=f2, seconds=cpu or ignore=rank."


class FilesAre(StrEnum):
    RUNS = "runs"
    PLANS = "plans"


def import_fronts(
    archive: options.Archive,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help=_FILES)],
    label: Annotated[str, typer.Option("--label", metavar="NAME", help="What tables will call the other program.")],
    instance: Annotated[
        str | None, typer.Option("--instance", metavar="NAME", help="The instance, where a file does not name it.")
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option("--seed", metavar="N", min=0, max=2**32, help="The seed, where a file gives none. Default: 1."),
    ] = None,
    algorithm: Annotated[
        str | None, typer.Option("--algorithm", metavar="NAME", help="The one to take, where the files hold several.")
    ] = None,
    files_are: Annotated[
        FilesAre | None, typer.Option("--files-are", metavar="runs|plans", case_sensitive=False, help=_FILES_ARE)
    ] = None,
    columns: Annotated[list[str] | None, typer.Option("--column", metavar="NAME=HEADER", help=_COLUMN)] = None,
    skip_infeasible: Annotated[
        bool, typer.Option("--skip-infeasible", help="Leave infeasible plans out, rather than stop.")
    ] = False,
    campaign: options.Campaign = None,
    run_code: options.RunCode = False,
) -> None:
    """Add another program's fronts to a campaign. Routes are re-evaluated, and bare values marked as unchecked."""
    from momgrasp.archive.exchange import imports
    from momgrasp.archive.writing.writer import open_existing
    from momgrasp.runner.campaign.resume import untrusted
    from momgrasp.runner.console import out, say
    from momgrasp.runner.foreign.fronts import read_foreign_runs
    from momgrasp.runner.foreign.other_columns import column_roles

    with open_existing(archive) as writer:
        chosen = writer.store.campaign(campaign)
        foreign_runs, notes = read_foreign_runs(
            files,
            chosen,
            instance=instance,
            seed=seed,
            algorithm=algorithm,
            files_are=files_are,
            roles=column_roles(columns or [], chosen.objectives),
        )
        own = {code.function for code in writer.store.code_to_evaluate(chosen)}
        if own and not run_code and any(each.plans for each in foreign_runs):
            raise untrusted(archive, own)
        told = imports.import_fronts(
            writer, chosen, label, foreign_runs, skip_infeasible=skip_infeasible, run_code=run_code
        )
        say(out, told + notes + writer.notes)
