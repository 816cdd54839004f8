"""An archive's status on the console."""

import shlex
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from momgrasp.archive.maintenance.status import Status
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.result import Budget
from momgrasp.runner.cli.tables import plain_table, show_table
from momgrasp.runner.console import out, say
from momgrasp.runner.log import log_path

FAILURES_SHOWN = 20


def show_status(archive: Path, found: Status, *, tracebacks: bool) -> None:
    say(out, f"{archive}: {count(found.runs, 'run')}, {found.failed:,} failed", style="bold")
    _show_process(archive, found)
    _show_campaigns(found)
    if found.failures:
        say(out, ["", "Failed, and tried again by the next run:"], style="red")
        show_failures = _show_tracebacks if tracebacks else _show_causes
        show_failures(found.failures)


def _show_process(archive: Path, found: Status) -> None:
    if owner := found.running:
        say(out, f"Running: {owner}", "green")
        heard = "" if owner.is_here else f" It was last heard of {max(0, time.time() - owner.heard):.0f} s ago."
        say(out, f"`kill {owner.pid}` on {owner.host} stops it, and loses no finished run.{heard}")
    elif found.campaigns:
        latest = found.campaigns[-1]
        if latest["done"] < latest["jobs"]:
            command = shlex.join(["momgrasp", "resume", str(archive)])
            say(out, f"Not running. `{command}` goes on with {latest['name']}.")
    if log_path(archive).exists():
        say(out, f"Log: {log_path(archive)}")


def _show_campaigns(found: Status) -> None:
    rows = []
    for campaign in reversed(found.campaigns):
        for place, (label, counts) in enumerate(campaign["algorithms"].items()):
            heading = [_name(campaign), _budget(campaign)] if place == 0 else ["", ""]
            engine = _engine(campaign["engines"].get(label, []))
            to_do = counts["jobs"] - counts["done"] - counts["failed"]
            figures = [counts["jobs"], counts["done"], counts["failed"], to_do]
            rows.append([*heading, label + _origin_mark(counts), engine, *figures])
    if rows:
        header = ["campaign", "budget", "algorithm", "engine", "jobs", "done", "failed", "to do"]
        show_table(plain_table("Campaigns, the latest first", header, rows))
    say(out, ["", f"Bounds: {', '.join(found.bounds) or 'none frozen yet'}"])


def _name(campaign: dict[str, Any]) -> str:
    return campaign["name"] + (", shard {}/{}".format(*campaign["shard"]) if campaign["shard"] else "")


def _origin_mark(counts: dict[str, int]) -> str:
    if counts["unchecked"]:
        return " (unchecked)"
    return " (imported)" if counts["imported"] else ""


def _budget(campaign: dict[str, Any]) -> str:
    return str(Budget(**campaign["budget"])) if campaign["budget"] else "unknown"


def _engine(versions: list[str]) -> str:
    return "mixed" if len(versions) > 1 else "".join(versions)


def _job(failure: dict[str, Any]) -> str:
    return f"{failure['algorithm']} on {failure['instance']}, seed {failure['seed']}"


def _show_causes(failures: list[dict[str, Any]]) -> None:
    for each in failures[:FAILURES_SHOWN]:
        say(out, f"  {_job(each)}: {' '.join(each['cause'].split())[:500]}")
    if len(failures) > FAILURES_SHOWN:
        say(out, f"  and {len(failures) - FAILURES_SHOWN:,} more; --json lists them all")
    if any(each["traceback"] for each in failures):
        say(out, "--tracebacks shows where they raised.")


def _show_tracebacks(failures: list[dict[str, Any]]) -> None:
    """Shows each traceback once, under the names of the jobs that have it."""
    jobs = defaultdict(list)
    for each in failures:
        jobs[each["traceback"] or each["cause"]].append(_job(each))
    for text, names in jobs.items():
        say(out, ["", f"{listed(names, 3)}:"], "bold")
        say(out, (f"  {line}" for line in text.splitlines()), wrap=False)
