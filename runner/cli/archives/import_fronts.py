"""`momgrasp import`: another program's fronts."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.cli import options

_FILES = (
    "The files to read, or folders of them. Plans may be JSON Lines, .sol or SINTEF's .txt,"
    " and points may be a table or moocore's sets."
)
_FILES_ARE = "Say whether each file is a run, or a folder's files are the plans of one run, if their names do not tell."
_COLUMN = "Say what a column or a JSON key holds: run=batch, algorithm=tag, distance=f2, seconds=cpu or ignore=rank."


class FilesAre(StrEnum):
    RUNS = "runs"
    PLANS = "plans"


def import_fronts(
    archive: options.Archive,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help=_FILES)],
    label: Annotated[str, typer.Option("--label", metavar="NAME", help="Call the other program this in tables.")],
    instance: Annotated[
        str | None, typer.Option("--instance", metavar="NAME", help="Assume this instance where a file names none.")
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(
            "--seed", metavar="N", min=0, max=2**32, help="Assume this seed where a file gives none. Default: 1."
        ),
    ] = None,
    algorithm: Annotated[
        str | None,
        typer.Option("--algorithm", metavar="NAME", help="Take only this algorithm, if the files hold several."),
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
    """Add another program's fronts to a campaign, to compare it with the algorithms there.

    Plans with routes are evaluated again. Values without routes are marked as unchecked.

    Example:
        momgrasp import results/D-quick.h5 solutions/ --label other-solver
    """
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
        own_functions = {code.function for code in writer.store.code_to_evaluate(chosen)}
        if own_functions and not run_code and any(each.plans for each in foreign_runs):
            raise untrusted(archive, own_functions)
        summary = imports.import_fronts(
            writer, chosen, label, foreign_runs, skip_infeasible=skip_infeasible, run_code=run_code
        )
        say(out, summary + notes + writer.notes)
