"""`momgrasp status`: how far an archive's campaigns have come."""

import json
from typing import TYPE_CHECKING

import typer

from momgrasp.runner import options

if TYPE_CHECKING:
    from momgrasp.archive.status import Status

FAILURES_SHOWN = 20


def status(archive: options.Archive, as_json: options.Json = False) -> None:
    """Show what is done, missing and failed. It works while a campaign runs."""
    from momgrasp.archive.reader import Store
    from momgrasp.archive.status import read_status
    from momgrasp.engine.wording import count
    from momgrasp.runner.terminal import err, out, say

    with Store(archive) as store:
        found = read_status(store)
    if as_json:
        typer.echo(json.dumps(vars(found)))
    else:
        say(out, f"{archive}: {count(found.runs, 'run')}, {found.failed:,} failed", style="bold")
        _show_campaigns(found)
        _show_failures(found)
    say(err, found.warnings, "yellow")


def _show_campaigns(found: "Status") -> None:
    from momgrasp.runner.listing import show_table
    from momgrasp.runner.terminal import out, say

    rows = [
        [
            "" if place else campaign["name"],
            label + (" (imported)" if counts["imported"] else ""),
            *(counts[name] for name in ("jobs", "done", "failed")),
            counts["jobs"] - counts["done"] - counts["failed"],
        ]
        for campaign in reversed(found.campaigns)
        for place, (label, counts) in enumerate(campaign["algorithms"].items())
    ]
    if rows:
        say(out, "")
        show_table(["Campaign", "Algorithm", "Jobs", "Done", "Failed", "To do"], rows)
    say(out, ["", f"Bounds: {', '.join(found.bounds) or 'none frozen yet'}"])


def _show_failures(found: "Status") -> None:
    from momgrasp.runner.terminal import out, say

    if found.failures:
        say(out, ["", "Failed, and tried again by the next run:"], style="red")
    for each in found.failures[:FAILURES_SHOWN]:
        cause = " ".join(each["cause"].split())
        say(out, f"  {each['algorithm']} on {each['instance']}, seed {each['seed']}: {cause[:500]}")
    if len(found.failures) > FAILURES_SHOWN:
        say(out, f"  and {len(found.failures) - FAILURES_SHOWN:,} more; --json lists them all")
