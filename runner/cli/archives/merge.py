"""`momgrasp merge`: join archives."""

from pathlib import Path
from typing import Annotated

import typer


def merge(
    target: Annotated[Path, typer.Argument(metavar="OUT", help="The archive to create, or to add to.")],
    sources: Annotated[
        list[Path], typer.Argument(metavar="IN...", help="The archives to read. They stay as they are.")
    ],
) -> None:
    """Join archives, such as a campaign's shards, and score them against common bounds."""
    from momgrasp.archive.maintenance.merge import merge_archives
    from momgrasp.engine.common.errors import MomgraspError
    from momgrasp.engine.common.wording import count
    from momgrasp.runner.console import err, out, say

    merged = merge_archives(target, sources)
    say(out, f"{target} holds {count(merged.runs, 'run')}: {merged.added:,} added, {merged.repeated:,} already there.")
    say(out, merged.notes)
    if merged.lost:
        say(err, merged.lost, "red")
        raise MomgraspError(f"damaged parts were left behind. Run the campaign again on {target} to redo them")
