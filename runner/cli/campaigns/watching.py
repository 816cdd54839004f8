"""`status --watch`: a campaign's console, from the notice that its process writes each second."""

import time
from contextlib import suppress
from pathlib import Path

from rich.console import Console

from momgrasp.archive.analysis.comparable_runs import NothingToCompare
from momgrasp.archive.analysis.study import load_study
from momgrasp.archive.storage.owner import read_owner
from momgrasp.archive.storage.reader import Store
from momgrasp.runner.campaign.dashboard import FRAME_SECONDS, Display, plain_lines
from momgrasp.runner.campaign.progress import Progress
from momgrasp.runner.cli.campaigns.results import show_ranking
from momgrasp.runner.console import say


def follow(archive: Path, console: Console) -> None:
    """Shows a campaign's progress until no process writes the archive."""
    owner = read_owner(archive)
    if not (owner and owner.is_alive()):
        return
    say(console, f"Watching {owner}. Ctrl-C ends only the watching.")

    def read_progress() -> Progress | None:
        with suppress(TypeError, KeyError):  # Another version of momgrasp may have written it.
            return Progress.from_json(owner.progress) if owner and owner.progress else None
        return None

    if not console.is_interactive and (progress := read_progress()):
        say(console, plain_lines(progress))
    with Display(console, read_progress) as display:
        while owner and owner.is_alive():
            display.tick()
            time.sleep(FRAME_SECONDS)
            owner = read_owner(archive)


def show_standings(store: Store) -> None:
    """Shows the ranking of the campaign that was started last, if it has one."""
    with suppress(NothingToCompare):
        if names := store.campaign_names():
            show_ranking(load_study(store, names[-1]))
