"""`momgrasp status`: how far an archive's campaigns have come."""

from typing import Annotated

import typer

from momgrasp.runner.cli import options


def status(
    archive: options.Archive,
    watch: Annotated[bool, typer.Option("--watch", help="Follow a running campaign until it ends.")] = False,
    tracebacks: Annotated[bool, typer.Option("--tracebacks", help="Show the traceback of each failed job.")] = False,
    as_json: options.Json = False,
) -> None:
    """Show which jobs are done, missing or failed, and which process is running them.

    Example:
        momgrasp status results/D-quick.h5 --watch
    """
    from momgrasp.archive.maintenance.status import read_status
    from momgrasp.archive.storage.reader import Store
    from momgrasp.runner.cli.campaigns.status_text import show_status
    from momgrasp.runner.console import err, out, print_json, say

    if watch:
        from momgrasp.runner.cli.campaigns import watching

        Store(archive).close()  # This refuses a mistyped name at once.
        watching.follow(archive, err if as_json else out)
    with Store(archive) as store:
        found = read_status(store)
        if as_json:
            print_json(found.as_json())
        else:
            show_status(archive, found, tracebacks=tracebacks)
            if watch:
                watching.show_standings(store)
    say(err, found.warnings, "yellow")
