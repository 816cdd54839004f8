"""A campaign that is left alone: its terminal goes, and someone looks in from another."""

import json
import os
import platform
import re
import signal
from pathlib import Path

import h5py
import pytest

from campaigns import Attached, Background, starts, wait_until, write_manifest
from momgrasp.archive.storage.owner import read_owner
from momgrasp.archive.storage.spool import spool_folder
from support import COMMAND, invoke

pytestmark = pytest.mark.long


def waiting_campaign(folder, *options):
    """The arguments of a command that finishes three of its four jobs, and then waits for the file "cured"."""
    manifest = write_manifest(folder, "momgrasp", {"name": "mine", "fault": "wait", "after": 1}, instances=1)
    return "run", manifest, "--archive", folder / "a.h5", "--jobs", 1, "--patience", 600, *options


def reaches_the_last_job(command, folder):
    command.until(lambda: len(starts(folder, "mine")) == 2)


def runs_in_the_file(folder):
    with h5py.File(folder / "a.h5") as file:
        return len(file["runs/key"])


def assert_it_finished(folder):
    log = (folder / "a.h5.log").read_text()
    for expected in ("study: 4 jobs", "[mine on town0, seed 2] chatter", "mean rank", "(4 of 4 jobs done)"):
        assert expected in log
    assert "\x1b" not in log and "Traceback" not in log
    assert runs_in_the_file(folder) == 4 and not spool_folder(folder / "a.h5").exists()


@pytest.mark.parametrize(("through", "unbuffered"), [("terminal", ""), ("bare terminal", "1"), ("pipe", "")])
def test_it_goes_on_when_nobody_reads_any_more(tmp_path, through, unbuffered):
    report = ["--report"] if (through, unbuffered) == ("terminal", "") else []
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    with Attached(tmp_path / "out", *waiting_campaign(tmp_path, *report), through=through, env=environment) as command:
        reaches_the_last_job(command, tmp_path)
        command.drop()
        if through == "terminal":
            command.signal_all(signal.SIGHUP)  # as a shell passes it on
        (tmp_path / "cured").touch()
        assert "chatter" not in command.ends_with(0)
    assert len(starts(tmp_path, "mine")) == 2
    assert (tmp_path / "a.html").exists() == bool(report)
    assert_it_finished(tmp_path)


@pytest.mark.parametrize(("closing", "unbuffered"), [(">&-", "1"), ("<&- >&- 2>&-", "")])
def test_it_needs_no_streams_at_all(tmp_path, closing, unbuffered):
    (tmp_path / "cured").touch()
    options = {"command": ("sh", "-c", f'exec "$@" {closing}', "sh", COMMAND)}
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    with Background(tmp_path / "out", *waiting_campaign(tmp_path), env=environment, **options) as command:
        command.ends_with(0)
    assert_it_finished(tmp_path)


def test_a_terminal_that_takes_no_output_holds_up_nothing(tmp_path):
    with Attached(tmp_path / "out", *waiting_campaign(tmp_path), through="terminal") as command:
        command.stall()
        (tmp_path / "cured").touch()
        wait_until(lambda: (log := tmp_path / "a.h5.log").exists() and "(4 of 4 jobs done)" in log.read_text(), 60)
        wait_until(lambda: not (tmp_path / "a.h5.owner").exists(), 60)
        assert_it_finished(tmp_path)
        assert "mean rank" not in command.output
        command.drop()
        command.ends_with(0)


def test_ctrl_c_that_also_ends_tee_still_checkpoints(tmp_path):
    with Attached(tmp_path / "out", *waiting_campaign(tmp_path), through="pipe") as command:
        reaches_the_last_job(command, tmp_path)
        command.drop()
        command.signal_all(signal.SIGINT)
        command.ends_with(130)
    assert runs_in_the_file(tmp_path) == 3
    log = (tmp_path / "a.h5.log").read_text()
    assert "Stopped, with 3 of 4 jobs done" in log and "Traceback" not in log


def test_a_full_disk_under_standard_output_is_an_error_once_all_is_stored(tmp_path):
    (tmp_path / "cured").touch()
    with (
        Path("/dev/full").open("w") as full,
        Background(tmp_path / "out", *waiting_campaign(tmp_path), stdout=full) as command,
    ):
        assert "error: cannot write to standard output: No space left" in command.ends_with(1)
    assert_it_finished(tmp_path)


def test_it_counts_as_running_until_the_report_is_written(tmp_path, monkeypatch):
    owners = []
    monkeypatch.setattr(
        "momgrasp.archive.report.page.write_report", lambda *_, **__: owners.append(read_owner(tmp_path / "a.h5"))
    )
    invoke(
        "run", write_manifest(tmp_path, "nsga2", instances=1), "--archive", tmp_path / "a.h5", "--jobs", 1, "--report"
    )
    assert [owner.pid for owner in owners] == [os.getpid()]


def test_verify_tells_a_shard_from_a_whole_campaign(tmp_path):
    manifest, archive = write_manifest(tmp_path, "nsga2"), tmp_path / "a.h5"
    invoke("run", manifest, "--archive", archive, "--jobs", 1, "--shard", "1/2")
    printed = invoke("verify", archive).stdout
    assert "2 of 4 jobs have no run. It is shard 1/2, and 2 of those fall to other shards." in printed
    assert "left behind" not in printed and "a.h5 is sound" not in printed
    invoke("run", manifest, "--archive", archive, "--jobs", 1, "--steps", 2)
    assert "Campaign study~2 is whole." in invoke("verify", archive).stdout


def test_another_terminal_sees_the_same_standings_and_who_runs_it(tmp_path):
    archive = tmp_path / "a.h5"
    with Attached(tmp_path / "out", *waiting_campaign(tmp_path), through="terminal") as command:
        reaches_the_last_job(command, tmp_path)
        with Attached(tmp_path / "watch", "status", archive, "--watch", through="terminal") as watcher:
            for each in (command, watcher):
                each.until(lambda: re.search(r"(?s)3/4 .*Provisional, .*: 2 runs, 1 instance", each.output))  # noqa: B023
                assert re.search(r"1 of 1 worker busy, memory .* GB, checkpoint \d+ s ago", each.output)
            status = json.loads(invoke("status", archive, "--json").stdout)
            assert (status["running"]["pid"], status["running"]["host"]) == (command.pid, platform.node())
            for label, mean in status["running"]["progress"]["ranking"]["means"].items():
                assert re.search(rf"{label} .*{mean:.4f}", watcher.output)
            assert f"`kill {command.pid}` on {platform.node()} stops it" in invoke("status", archive).stdout
            (tmp_path / "cured").touch()
            command.ends_with(0)
            assert "mean rank" in watcher.ends_with(0)
    assert json.loads(invoke("status", archive, "--json").stdout)["running"] is None


def test_a_killed_campaign_is_not_said_to_run_and_a_copy_is_not_called_whole(tmp_path):
    with Background(tmp_path / "out", *waiting_campaign(tmp_path)) as command:
        reaches_the_last_job(command, tmp_path)
    assert Path(tmp_path, "a.h5.owner").exists()
    printed = invoke("status", tmp_path / "a.h5", "--watch").stdout
    assert f"Not running. `momgrasp resume {tmp_path / 'a.h5'}`" in printed
    assert re.search(r"study +30 steps +momgrasp +\w{12} +2 +2 +0 +0", printed)

    (tmp_path / "home.h5").write_bytes((tmp_path / "a.h5").read_bytes())
    printed = invoke("verify", tmp_path / "home.h5").stdout
    assert "4 of 4 jobs have no run" in printed and "left behind in the original's spool" in printed
    assert "home.h5 is sound" not in printed
    printed = invoke("verify", tmp_path / "a.h5").stdout
    assert "1 of 4 jobs have no run" in printed and "left behind" not in printed
