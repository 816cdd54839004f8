"""`momgrasp status`: how far an archive's campaigns have come."""

from typing import TYPE_CHECKING

from momgrasp.runner.cli import options

if TYPE_CHECKING:
    from momgrasp.archive.maintenance.status import Status

FAILURES_SHOWN = 20


def status(archive: options.Archive, as_json: options.Json = False) -> None:
    """Show what is done, missing and failed. It works while a campaign runs."""
    from momgrasp.archive.maintenance.status import read_status
    from momgrasp.archive.storage.reader import Store
    from momgrasp.engine.common.wording import count
    from momgrasp.runner.console import err, out, print_json, say

    with Store(archive) as store:
        found = read_status(store)
    if as_json:
        print_json(vars(found))
    else:
        say(out, f"{archive}: {count(found.runs, 'run')}, {found.failed:,} failed", style="bold")
        _show_campaigns(found)
        _show_failures(found)
    say(err, found.warnings, "yellow")


def _show_campaigns(found: "Status") -> None:
    from momgrasp.runner.cli.tables import plain_table, show_table
    from momgrasp.runner.console import out, say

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
        header = ["campaign", "algorithm", "jobs", "done", "failed", "to do"]
        show_table(plain_table("Campaigns, the latest first", header, rows))
    say(out, ["", f"Bounds: {', '.join(found.bounds) or 'none frozen yet'}"])


def _show_failures(found: "Status") -> None:
    from momgrasp.runner.console import out, say

    if found.failures:
        say(out, ["", "Failed, and tried again by the next run:"], style="red")
    for each in found.failures[:FAILURES_SHOWN]:
        cause = " ".join(each["cause"].split())
        say(out, f"  {each['algorithm']} on {each['instance']}, seed {each['seed']}: {cause[:500]}")
    if len(found.failures) > FAILURES_SHOWN:
        say(out, f"  and {len(found.failures) - FAILURES_SHOWN:,} more; --json lists them all")
