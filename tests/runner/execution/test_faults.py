"""What goes wrong around a campaign, with real processes and files."""

import ctypes
import json
import os
import re
import signal
from contextlib import suppress
from itertools import product

import h5py
import pytest
from benchmarks.soak import soak

from campaigns import Background, alive, starts, stored, wait_until, write_manifest
from made_up import run_campaign
from momgrasp.archive import open_archive
from momgrasp.archive.storage.reader import Store
from momgrasp.engine import InputError, MomgraspError
from momgrasp.runner import run_manifest
from momgrasp.runner.execution.backends import LocalBackend
from support import invoke, momgrasp

pytestmark = pytest.mark.long


def stuck_campaign(folder, fault):
    """A command that finishes three of its four jobs, and is then stuck in the last."""
    manifest = write_manifest(folder, "momgrasp", {"name": "mine", "fault": fault, "after": 1}, instances=1)
    return Background(folder / "log", "run", manifest, "--archive", folder / "a.h5", "--jobs", 1, "--patience", 600)


def test_bad_jobs_are_retried_and_recorded_and_the_others_go_on(tmp_path):
    faults = [{"name": fault, "fault": fault} for fault in ("crash", "sleep", "raise", "exit")]
    manifest = write_manifest(tmp_path, *faults, {"name": "innocent"}, instances=1, seeds=1)
    options = manifest, "--archive", tmp_path / "a.h5"
    with pytest.raises(MomgraspError, match="4 jobs failed"):
        invoke("run", *options, "--jobs", 2, "--patience", 0.5)
    assert [len(starts(tmp_path, each["name"])) for each in faults] == [3, 3, 3, 3]
    assert len(starts(tmp_path, "innocent")) == 1
    assert not any(map(alive, starts(tmp_path, "sleep")))
    with Store(tmp_path / "a.h5") as store:
        causes = {failure.spec.parameters["name"]: failure.cause for failure in store.failures.values()}
    assert "SIGKILL" in causes["crash"]
    assert "hung" in causes["sleep"]
    assert "ValueError: no luck" in causes["raise"]
    assert "mine.py" in causes["raise"]
    assert "SystemExit: 3" in causes["exit"]
    assert "no luck" in invoke("status", tmp_path / "a.h5").stdout
    for text in (invoke("status", tmp_path / "a.h5", "--tracebacks").stdout, (tmp_path / "a.h5.log").read_text()):
        assert re.search(r'(?s)in search\n +misbehave\(fault\).*in misbehave\n +raise ValueError\("no luck"\)', text)

    (tmp_path / "cured").touch()
    invoke("run", *options, "--jobs", 1)
    status = json.loads(invoke("status", tmp_path / "a.h5", "--json").stdout)
    assert (status["runs"], status["failed"], len(starts(tmp_path, "innocent"))) == (5, 0, 1)


def test_a_failure_inside_the_engine_is_laid_at_the_users_line(tmp_path):
    manifest = write_manifest(tmp_path, {"name": "mine"}, instances=1, seeds=1)
    (tmp_path / "mine.py").write_text("def search(search, **_):\n    yield search.front.routes(99)\n")
    (failure,) = run_manifest(manifest, archive=tmp_path / "a.h5", jobs=1, progress=False).failures
    assert "IndexError" in failure and failure.endswith("(mine.py, line 2)")


SLOW_AND_LOUD = """
import ctypes, logging, os, subprocess, sys, time
time.sleep(2)

def search(search, **_):
    logging.basicConfig()
    logging.warning("logged")
    subprocess.run(["echo", "from a child"], stdout=sys.stdout)
    ctypes.CDLL(None).puts(b"from C")
    print("two\\nlines", file=sys.stderr)
    print("unfinished \\udcff", end="")
    start = time.process_time()
    while time.process_time() < start + 0.4:
        pass
    search.offer(search.construct())
"""


def test_slow_loading_is_no_hang_all_output_is_logged_and_an_overrun_is_flagged(tmp_path):
    manifest = write_manifest(tmp_path, {"name": "mine"}, "momgrasp", instances=1, seeds=2)
    (tmp_path / "mine.py").write_text(SLOW_AND_LOUD)
    printed = invoke("run", manifest, "--archive", tmp_path / "a.h5", "--jobs", 1, "--seconds", 0.1, "--patience", 1)
    log = (tmp_path / "a.h5.log").read_text()
    for seed, line in product((1, 2), ("WARNING:root:logged", "two", "lines", r"unfinished \udcff")):
        assert f"\n[mine on town0, seed {seed}] {line}\n" in log
    assert (log.count("\nfrom a child\n"), log.count("\nfrom C\n")) == (2, 2)
    assert "runs over budget" in printed.stdout and "2 runs of mine found no feasible plan" in printed.stdout
    assert "mine overran its budget of 0.1 s in 2 of 2 runs, taking up to 0." in printed.stdout
    assert json.loads(invoke("stats", tmp_path / "a.h5", "--json").stdout)["overruns"] == {"mine": 2}
    with open_archive(tmp_path / "a.h5") as archive:
        assert ["overran" in " ".join(archive.select(algorithm=each).notes) for each in ("mine", "momgrasp")] == [1, 0]


def test_a_running_campaign_can_be_read_refuses_a_rival_and_stops_on_ctrl_c(tmp_path):
    archive = tmp_path / "a.h5"
    with stuck_campaign(tmp_path, "spin") as command:
        command.until(lambda: len(starts(tmp_path, "mine")) == 2)
        assert json.loads(invoke("status", archive, "--json").stdout)["runs"] == 3
        assert set(json.loads(invoke("stats", archive, "--json").stdout)["means"]) == {"momgrasp", "mine"}
        with pytest.raises(MomgraspError, match=f"being written by process {command.pid}"):
            run_manifest(tmp_path / "study.toml", archive=archive)
        with h5py.File(archive) as held:
            command.signal_all(signal.SIGINT)
            printed = command.ends_with(130)
            assert len(held["runs/key"]) == 0
        assert not alive(starts(tmp_path, "mine")[-1])
    assert "Stopped, with 3 of 4 jobs done" in printed
    assert f"again: momgrasp run {tmp_path / 'study.toml'} --archive {archive}" in printed
    with Store(archive) as store:
        assert (len(store), store.spooled, store.failures, store.bounds_names()) == (3, 0, {}, [])


@pytest.mark.parametrize(
    ("signals", "spooled"), [([signal.SIGTERM], 0), ([signal.SIGINT, signal.SIGTERM], 3)], ids=["once", "twice"]
)
def test_one_signal_checkpoints_and_a_second_skips_that(tmp_path, signals, spooled):
    with stuck_campaign(tmp_path, "sleep") as command:
        command.until(lambda: len(starts(tmp_path, "mine")) == 2)
        for number in (signal.SIGSTOP, *signals, signal.SIGCONT):  # held still, so that none comes too late
            os.kill(command.pid, number)
        command.ends_with(130)
        assert not alive(starts(tmp_path, "mine")[-1])
    with Store(tmp_path / "a.h5") as store:
        assert (len(store), store.spooled, store.failures) == (3, spooled, {})


def test_a_worker_stuck_in_compiled_code_dies_with_its_parent(tmp_path):
    with stuck_campaign(tmp_path, "spin") as command:
        command.until(lambda: len(starts(tmp_path, "mine")) == 2)
        command.process.kill()
        wait_until(lambda: not alive(starts(tmp_path, "mine")[-1]), seconds=10)
    assert stored(tmp_path / "a.h5") == 3


def test_ctrl_c_while_the_workers_start_shows_no_traceback(tmp_path):
    with stuck_campaign(tmp_path, "sleep") as command:
        command.until(command.workers)
        command.signal_all(signal.SIGINT)
        assert "To resume" in command.ends_with(130)


def test_an_interrupt_that_a_finaliser_swallows_still_ends_the_campaign(tmp_path, monkeypatch):
    def prepare(*_):
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(LocalBackend, "prepare", prepare)
    with pytest.raises(KeyboardInterrupt):
        run_manifest(write_manifest(tmp_path, "momgrasp"), archive=tmp_path / "a.h5", progress=False)


def test_ctrl_c_ends_a_parallel_verify(tmp_path):
    run_campaign(tmp_path / "a.h5", instances=range(30), seeds=range(6))
    with Background(tmp_path / "log", "verify", tmp_path / "a.h5", "--jobs", 2) as command:
        command.until(lambda: len(command.workers()) == 2)
        workers = command.workers()
        command.signal_all(signal.SIGINT)
        command.ends_with(130)
        assert not any(alive(each.pid) for each in workers)


def test_a_full_disk_stops_the_campaign_and_blames_no_job(tmp_path):
    manifest = write_manifest(tmp_path, {"name": "mine", "fault": "fill", "after": 2})
    with pytest.raises(MomgraspError, match=r"cannot write .*a\.h5\.spool"):
        run_manifest(manifest, archive=tmp_path / "a.h5", jobs=1)
    assert len(starts(tmp_path, "mine")) == 3
    with Store(tmp_path / "a.h5") as store:
        assert (len(store), store.failures, store.spool.damaged) == (2, {}, [])


def obey_permissions():
    """Root may write anywhere, unless it gives up that capability (PR_CAPBSET_DROP, CAP_DAC_OVERRIDE)."""
    if os.geteuid() == 0:
        ctypes.CDLL(None).prctl(24, 1, 0, 0, 0)


def test_a_read_only_folder_is_named(tmp_path):
    manifest, folder = write_manifest(tmp_path, "momgrasp"), tmp_path / "shut"
    folder.mkdir(0o555)
    done = momgrasp("run", manifest, "--archive", folder / "a.h5", code=1, preexec_fn=obey_permissions)
    assert f"cannot write {folder / 'a.h5'}: Permission denied" in done.stderr
    assert not list(folder.iterdir())


def test_another_file_is_not_taken_for_an_archive(tmp_path):
    (tmp_path / "thesis.h5").write_text("my thesis")
    with pytest.raises(InputError, match="not a momgrasp archive"):
        run_manifest(write_manifest(tmp_path, "momgrasp"), archive=tmp_path / "thesis.h5")
    assert (tmp_path / "thesis.h5").read_text() == "my thesis"


def test_random_kills_lose_no_run(tmp_path):
    kills, runs = soak(tmp_path, kills=4, seed=1)
    assert {victim for victim, _ in kills} == {"parent", "worker", "all", "terminal"}
    assert runs == stored(tmp_path / "soak.h5") >= 120
