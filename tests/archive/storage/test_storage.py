"""What goes into an archive comes out the same, from the spool and from the file."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import h5py
import numpy as np
import pytest

from campaigns import done_keys
from made_up import assert_same_run, open_problem, plan_campaign, run_campaign
from momgrasp.archive.records.runs import Failure
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.serialise import manifest_without_folders, pack_failure
from momgrasp.archive.storage.spool import decode_run, encode_run, spool_failure, spool_folder, spool_run
from momgrasp.archive.writing import writer as writer_module
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import Front, MomgraspError, Problem
from momgrasp.engine.model.result import Budget, Snapshot
from support import invoke, random_problem


@pytest.fixture
def path(tmp_path):
    return tmp_path / "results" / "T.h5"


def odd_runs():
    first, second, *_ = plan_campaign()[2]
    nothing = np.empty((0, 2))
    empty = replace(
        first.result,
        front=Front(nothing, np.empty((0, 0), np.int32)),
        initial=nothing,
        snapshots=(Snapshot(0.5, 3, nothing),),
        unserved=(4, 5000),
        replayable=False,
    )
    own = {"algorithm": "mío/ü 1", "source": "raise SystemExit\n\0", "parameters": {"a": [1, {"b": 2.5}], "c": True}}
    return [
        replace(first, result=empty),
        replace(second, spec=replace(second.spec, **own, instance="Cali 東", budget=Budget(seconds=0.1), seed=2**62)),
        *plan_campaign(objectives=("vehicles",))[2],
    ]


def test_runs_read_back_from_bytes_spool_and_file(path):
    runs = odd_runs()
    with Writer(path) as writer:
        for run in runs:
            assert_same_run(decode_run(encode_run(run)), run)
            spool_run(writer.path, decode_run(encode_run(run)))
            with Store(path) as before:
                assert before.spooled == 1
                assert_same_run(before.run(run.spec.key), run)
                writer.checkpoint()
                assert_same_run(before.run(run.spec.key), run)  # its spool file has gone meanwhile
    assert not spool_folder(path).exists()
    with Store(path) as store:
        assert (len(store), store.spooled, store.check_file()) == (len(runs), 0, True)
        for run in runs:
            assert_same_run(store.run(run.spec.key), run)


def test_instances_keep_every_field(path):
    points = [[-76.5, 3.4], [-76.4, 3.5]]
    named = Problem.from_coordinates(points, geographic=True, speed=30, stop_names=("Depósito", "007"), name="a/b")
    problems = [random_problem(1, max_delay=7, depart="latest"), open_problem(2), named]
    campaign = replace(plan_campaign()[0], instances={each.name: each.digest for each in problems})
    with Writer(path) as writer:
        writer.begin(campaign, problems)
        for problem in problems:
            stored = writer.store.problem(problem.digest, run_code=True)
            assert stored.digest == problem.digest
            np.testing.assert_equal(vars(stored), vars(problem))


def test_a_spool_is_read_before_there_is_a_file(tmp_path):
    path, run = tmp_path / "T.h5", plan_campaign()[2][0]
    assert done_keys(path) == set()
    spool_run(path, run)
    assert done_keys(path) == {run.spec.key}
    assert json.loads(invoke("status", path, "--json").stdout)["runs"] == 1
    assert not path.exists()


def test_a_run_that_arrives_twice_is_stored_once(path):
    _, (run, *_), _ = run_campaign(path)
    with Writer(path) as writer:
        spool_run(writer.path, replace(run, result=replace(run.result, steps=999)))
        writer.checkpoint()
        assert len(writer.store.column("key")) == 8
        assert_same_run(writer.store.run(run.spec.key), run)


def test_a_failure_lasts_until_its_job_succeeds(path):
    campaign, problems, (run, *_) = plan_campaign()
    with Writer(path) as writer:
        writer.begin(campaign, problems)
        spool_failure(writer.path, Failure(run.spec, "it hung"))
        writer.checkpoint()
        spool_failure(writer.path, latest := Failure(run.spec, "it \x1b[2Jcrashed", attempts=3))
        shown = invoke("status", path).stdout
        assert "0 runs, 1 failed" in shown
        assert r"a on P1, seed 1: it \x1b[2Jcrashed" in shown
        writer.checkpoint()
        assert writer.store.failures == {run.spec.key: latest}
        assert run.spec.key not in writer.store
        spool_run(writer.path, run)
    status = json.loads(invoke("status", path, "--json").stdout)
    assert (status["runs"], status["failed"], status["spooled"]) == (1, 0, 1)
    assert status["campaigns"][0]["algorithms"]["a"] == {
        "jobs": 4,
        "done": 1,
        "failed": 0,
        "imported": False,
        "unchecked": False,
    }
    assert "only in the spool: 1" in invoke("status", path).stderr


def test_a_failure_no_longer_counts_once_the_manifest_has_moved_on(path):
    campaign, problems, (run, *_) = plan_campaign(steps=8)
    with Writer(path) as writer:
        writer.begin(campaign, problems)
        spool_failure(writer.path, Failure(run.spec, "a bug"))
    run_campaign(path)
    status = json.loads(invoke("status", path, "--json").stdout)
    assert (status["failed"], [each["failed"] for each in status["campaigns"]]) == (0, [1, 0])


def test_an_extension_replaces_its_campaign_and_a_variant_does_not(path):
    names = [
        run_campaign(path, **options)[0].name
        for options in ({}, {"seeds": (1, 2, 3)}, {"steps": 8}, {"role": "tuning"}, {"seeds": (3, 2, 1)})
    ]
    assert names == ["T", "T", "T~2", "T-tuning", "T"]
    with Store(path) as store:
        assert store.campaign_names() == ["T~2", "T-tuning", "T"]
        assert len(store.campaign().entries) == 12
        with pytest.raises(MomgraspError, match="did you mean 'T-tuning'"):
            store.campaign("T-tunning")


def test_running_a_finished_campaign_again_leaves_the_file_alone(path):
    run_campaign(path)
    before = path.stat()
    assert run_campaign(path)[2] == []
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


@pytest.mark.parametrize(("megabytes", "sooner", "due"), [(0, 59, 61), (200, 240, 360), (2000, 2400, 3600)])
def test_one_run_is_checkpointed_after_a_wait_that_grows_with_the_file(path, monkeypatch, megabytes, sooner, due):
    run_campaign(path, seeds=(1, 2, 3, 4))
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(writer_module, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(Store, "check_file", lambda _: True)
    os.truncate(path, path.stat().st_size + megabytes * 10**6)
    with Writer(path) as writer:
        spool_run(writer.path, plan_campaign(seeds=(9,))[2][0])
        clock.now = sooner
        assert not writer.checkpoint_if_due() and writer.checkpoint_age == sooner
        clock.now = due
        assert writer.checkpoint_if_due()
        assert (len(writer.store.column("key")), writer.checkpoint_age) == (17, 0)


def test_a_campaign_that_goes_on_first_takes_in_the_spool_of_a_killed_one(path):
    campaign, (*_, run), _ = run_campaign(path, share=slice(4))
    spool_run(path, run)
    with Writer(path) as writer:
        writer.begin(campaign, ())
        assert (len(writer.store), writer.store.spooled) == (5, 0)


def test_mixed_engines_are_pointed_out(path):
    _, runs, _ = run_campaign(path, share=slice(7))
    assert "engine" not in invoke("status", path).stderr
    spool_run(path, replace(runs[7], provenance=replace(runs[7].provenance, engine="0ld")))
    shown = invoke("status", path)
    assert "the runs of b mix versions of the engine" in shown.stderr and " mixed " in shown.stdout


def test_a_link_leads_to_the_same_archive(path, tmp_path):
    run_campaign(path, share=slice(4))
    link = tmp_path / "latest.h5"
    link.symlink_to(path)
    with Writer(path), pytest.raises(MomgraspError, match="being written"):
        Writer(link)
    run_campaign(link)
    assert link.is_symlink()
    assert len(done_keys(path)) == 8


def test_a_reader_in_h5py_neither_blocks_nor_sees_a_write(path):
    run_campaign(path, share=slice(4))
    with h5py.File(path) as held:
        run_campaign(path)
        assert len(held["runs/key"]) == 4
        assert len(held["runs/values"][:]) == held["runs/values_offsets"][4]
    assert len(done_keys(path)) == 8


def test_reading_imports_no_numba_and_runs_no_stored_code(path, tmp_path):
    _, runs, _ = run_campaign(path, share=slice(7))
    spool_run(path, replace(runs[7], spec=replace(runs[7].spec, source="open('ran', 'w')")))
    script = (
        "import sys; from momgrasp.archive import open_archive\n"
        "runs = open_archive(sys.argv[1]).select()\n"
        "print(len([(run.result, run.score) for run in runs]), 'numba' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script, path], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "8 False\n", done.stderr
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("cause", "stored"),
    [
        ("No such file: '/home/ana/my study/gone.json'", "No such file: 'gone.json'"),
        (r'File "C:\Users\Ana\mine.py", line 3', 'File "mine.py", line 3'),
        ("3 / 4 of data/a.csv at https://example.org/a/b", "3 / 4 of data/a.csv at https://example.org/a/b"),
    ],
)
def test_a_failure_is_stored_without_folders(cause, stored):
    failure = pack_failure(Failure(plan_campaign()[2][0].spec, cause, traceback=cause))
    assert (failure["cause"], failure["traceback"]) == (stored, stored)


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ('"/home/ana/bin/solver {instance} {out}/a/b.sol"', '"solver {instance} {out}/a/b.sol"'),
        ('"/usr/bin/python /home/ana/mine.py --table=/home/ana/t.csv"', '"python mine.py --table=t.csv"'),
        ("\"'/home/ana/my study/solver' bin/data 3/4\"", "\"'solver' bin/data 3/4\""),
    ],
)
def test_a_command_is_stored_without_folders(typed, stored):
    manifest = 'description = "a / b"\n[[algorithms]]\ncommand = {}\n'
    assert manifest_without_folders(manifest.format(typed)) == manifest.format(stored)
