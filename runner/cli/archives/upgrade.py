"""`momgrasp upgrade`."""

from momgrasp.runner.cli import options


def upgrade(archive: options.Archive) -> None:
    """Give an archive of an earlier version today's format, scores and labelled results."""
    from momgrasp.archive.storage.checkpoint import Update
    from momgrasp.archive.storage.results_group import path_of
    from momgrasp.archive.writing.freezing import finalise
    from momgrasp.archive.writing.writer import open_existing
    from momgrasp.engine.common.wording import listed
    from momgrasp.runner.console import out, say

    with open_existing(archive) as writer:
        writer.commit(Update(), thorough=True)
        for campaign in writer.store.campaigns:
            say(out, finalise(writer, campaign))
        groups = [path for path in map(path_of, writer.store.campaign_names()) if path in writer.store.file]
        say(out, [f"{archive} is up to date" + (f", with {listed(groups)}." if groups else "."), *writer.notes])
