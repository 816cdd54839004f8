"""Kills, full disks, wrong files and damage, with real processes and files."""

import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from campaigns import done_keys
from made_up import assert_same_run, plan_campaign, run_campaign
from momgrasp.archive.storage.checkpoint import Update
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.serialise import FORMAT_VERSION, pack
from momgrasp.archive.storage.spool import spool_folder, spool_run
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import Front, InputError, MomgraspError
from support import ROOT, invoke, momgrasp

pytestmark = pytest.mark.long

forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "T.h5"


def in_a_process(function, *arguments):
    """Calls a function of this file in a new interpreter, which has no threads and so may fork."""
    script = f"import runpy, sys; runpy.run_path({__file__!r})[{function.__name__!r}](*sys.argv[1:])"
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests"), "OPENBLAS_NUM_THREADS": "1"}
    line = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(line, env=environment, capture_output=True, text=True, timeout=280)
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    return done.stdout


def write_until_killed(path, runs, pipe):
    try:
        with Writer(path) as writer:
            for run in runs:
                spool_run(writer.path, run)
                os.write(pipe, run.spec.key.encode())
                writer.checkpoint()
    finally:
        os._exit(1)


def kill_writers(path):
    rng, runs, reported, drafts = random.Random(1), plan_campaign(seeds=range(60))[2], set(), 0
    start = time.monotonic()
    run_campaign(path, share=slice(0))
    pace = time.monotonic() - start
    for _ in range(25):
        waiting = [run for run in runs if run.spec.key not in reported]
        reading, writing = os.pipe()
        if not (child := os.fork()):
            write_until_killed(path, waiting, writing)
        os.close(writing)
        with os.fdopen(reading) as keys:
            text = keys.read(32)
            time.sleep(rng.uniform(0, min(pace, 0.15)))
            os.kill(child, 9)
            text += keys.read()
        os.waitpid(child, 0)
        reported |= {text[at : at + 32] for at in range(0, len(text), 32)}
        drafts += Path(f"{path}.draft").exists()
        with Store(path) as store:
            assert store.check_file()
            assert not store.spool.damaged
            assert reported <= store.keys()
    with Writer(path) as writer:
        writer.checkpoint()
        assert len(writer.store.column("key")) == len(writer.store) >= 25
        for run in (run for run in runs if run.spec.key in reported):
            assert_same_run(writer.store.run(run.spec.key), run)
    print(drafts)


@forks
def test_kill_9_at_any_moment_loses_nothing(path):
    assert int(in_a_process(kill_writers, path)) > 0, "no kill fell within a checkpoint"
    assert sorted(each.name for each in path.parent.iterdir() if each.suffix != ".lock") == ["T.h5"]


def fill_the_disk(path):
    import resource

    path, (_, runs, _) = Path(path), run_campaign(path, share=slice(3))
    with Writer(path) as writer:
        spool_run(writer.path, runs[3])
        writer.checkpoint()  # so that the next version has the same parts, and is no smaller
        before, unlimited = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
        spool_run(writer.path, runs[4])
        for room in range(0, len(before) * 9 // 10, len(before) // 20):
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, unlimited[1]))
            with pytest.raises(MomgraspError, match=r"cannot write .*T\.h5: File too large"):
                writer.checkpoint()
            if room == 0:
                with pytest.raises(MomgraspError, match=r"cannot write .*spool"):
                    spool_run(writer.path, runs[5])
            assert path.read_bytes() == before
            assert [each.stem for each in spool_folder(path).iterdir()] == [runs[4].spec.key]
            assert not Path(f"{path}.draft").exists()
        resource.setrlimit(resource.RLIMIT_FSIZE, unlimited)
        writer.checkpoint()


@forks
def test_a_disk_that_fills_at_any_point_of_a_checkpoint_changes_nothing(path):
    in_a_process(fill_the_disk, path)
    with Store(path) as store:
        assert (len(store), store.spooled, store.check_file()) == (5, 0, True)


def write_in_a_read_only_folder(folder):
    path = Path(folder, "T.h5")
    run_campaign(path)
    before = path.read_bytes()
    path.chmod(0o666)
    path.parent.chmod(0o555)
    if os.geteuid() == 0:
        os.setuid(65534)  # permissions do not bind root
    for target in (path, path.with_name("new.h5"), path.parent / "deeper" / "new.h5"):
        with pytest.raises(MomgraspError, match=r"cannot write .*: Permission denied"):
            Writer(target)
    assert len(done_keys(path)) == 8
    assert path.read_bytes() == before


@forks
def test_a_read_only_folder_is_named_and_can_be_read():
    with tempfile.TemporaryDirectory() as folder:  # other users cannot enter tmp_path
        assert in_a_process(write_in_a_read_only_folder, folder) == ""


def test_an_interrupted_checkpoint_keeps_the_spool(path):
    _, runs, _ = run_campaign(path, share=slice(4))
    before = path.read_bytes()
    with Writer(path) as writer:
        spool_run(writer.path, runs[4])
        writer.stop_when = lambda: True
        with pytest.raises(KeyboardInterrupt):
            writer.checkpoint()
        assert (path.read_bytes(), writer.store.spooled) == (before, 1)


def press_ctrl_c_in_a_checkpoint(path):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    _, runs, _ = run_campaign(path, share=slice(4))

    def arriving():
        signal.raise_signal(signal.SIGINT)
        print("held back")
        yield pack(runs[4])

    with Writer(path) as writer, pytest.raises(KeyboardInterrupt):
        writer.commit(Update(runs=arriving()))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_ends_a_checkpoint_at_a_safe_point(path):
    assert in_a_process(press_ctrl_c_in_a_checkpoint, path) == "held back\n"
    assert len(done_keys(path)) == 4


def test_a_second_writer_is_refused_and_told_the_first(path):
    run_campaign(path)
    with Writer(path):
        done = momgrasp("bounds", "freeze", path, "--rule", "front", code=1)
    assert f"being written by process {os.getpid()} on " in done.stderr
    assert "front-2" in invoke("bounds", "freeze", path, "--rule", "front").stdout


def make_other_hdf5(path):
    with h5py.File(path, "w") as file:
        file["runs"] = [1, 2]


def make_newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99


def flip_a_stored_value(path):
    with h5py.File(path) as file:
        place = file["runs/values"].id.get_chunk_info(0).byte_offset + 20
    flip(path, place)


def flip(path, place):
    data = bytearray(path.read_bytes())
    data[place] ^= 0x10
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("my thesis"), "is not a momgrasp archive"),
        (lambda path: path.write_text(""), "is not a momgrasp archive"),
        (make_other_hdf5, "an HDF5 file, but not a momgrasp archive"),
        (make_newer, "newer momgrasp, in format 99"),
        (lambda path: path.write_bytes(path.read_bytes()[:20000]), "is damaged"),
        (flip_a_stored_value, "is damaged"),
    ],
)
def test_a_wrong_file_is_named_and_never_overwritten(path, spoil, message):
    run_campaign(path)
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        Writer(path)
    with pytest.raises(MomgraspError, match=f"{message}|fails the check"):
        invoke("verify", path)
    assert path.read_bytes() == before


def test_a_folder_or_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="is not a file"):
        Writer(tmp_path)
    for arguments in (["status"], ["verify"], ["bounds", "freeze", "--rule", "front"]):
        with pytest.raises(InputError, match="does not exist"):
            invoke(*arguments, tmp_path / "typo.h5")
    assert not list(tmp_path.iterdir())


def test_no_flipped_bit_is_misread_or_missed(path):
    _, runs, _ = run_campaign(path, seeds=(1,))
    sound, rng = path.read_bytes(), random.Random(2)
    for place in rng.sample(range(len(sound) - 30), 40):
        path.write_bytes(sound)
        flip(path, place)
        with pytest.raises(InputError), Store(path) as store:
            for run in runs:
                assert_same_run(store.run(run.spec.key), run)
            store.check_file()


@pytest.mark.parametrize("spoil", [lambda data: b"", lambda data: data[:-1], lambda data: data[:-1] + b"?"])
def test_a_damaged_spool_file_is_set_aside_and_its_job_redone(path, spoil):
    _, runs, _ = run_campaign(path, share=slice(7))
    spool_run(path, runs[7])
    (file,) = spool_folder(path).iterdir()
    file.write_bytes(spoil(file.read_bytes()))
    assert "is damaged" in invoke("status", path).stderr
    with Writer(path) as writer:
        assert "set aside" in writer.notes[0]
        assert runs[7].spec.key not in writer.store
    run_campaign(path)
    assert len(done_keys(path)) == 8
    assert [each.suffix for each in spool_folder(path).iterdir()] == [".damaged"]


def test_a_spool_file_of_a_newer_format_is_left_alone(path):
    _, runs, _ = run_campaign(path, share=slice(7))
    spool_run(path, runs[7])
    (file,) = spool_folder(path).iterdir()
    file.write_bytes(file.read_bytes().replace(b"spool %d" % FORMAT_VERSION, b"spool 99"))
    with pytest.raises(InputError, match="newer momgrasp"):
        Writer(path)
    assert file.exists()


def test_merging_rescues_what_is_sound_in_a_damaged_archive(path, tmp_path):
    _, runs, _ = run_campaign(path, share=slice(6))
    shutil.copy(path, backup := tmp_path / "backup.h5")
    spool_run(path, runs[6])
    flip_a_stored_value(path)
    with pytest.raises(MomgraspError, match="left behind"):
        invoke("merge", tmp_path / "rescued.h5", path)
    assert done_keys(tmp_path / "rescued.h5") == {runs[6].spec.key}
    assert "holds 7 runs" in invoke("merge", tmp_path / "whole.h5", path, backup).stdout


def test_verify_passes_a_sound_archive_on_any_number_of_cores(path):
    _, runs, _ = run_campaign(path)
    plans = sum(len(run.result.front) for run in runs)
    assert f"all {plans} plans of 8 runs" in invoke("verify", path).stdout
    assert f"all {plans} plans of 8 runs" in momgrasp("verify", path, "--jobs", 2).stdout


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda front: Front(front.values * 0.999, front.tours), "plan 1 has distance"),
        (lambda front: Front(front.values * np.nan, front.tours), "plan 1 has distance"),
        (lambda front: Front(front.values, front.tours[:, 1:]), "plan 1 is infeasible: customer"),
        (lambda front: Front(front.values, front.tours * 7), "route 1 holds"),
        (lambda front: Front(front.values[[0, 0]], front.tours[[0, 0]]), "1 of the front's 2 points are dominated"),
    ],
)
def test_verify_names_a_wrong_plan(path, spoil, fault, capsys):
    from momgrasp.runner.cli.archives.upkeep import verify

    _, (*_, run), _ = run_campaign(path, share=slice(7))
    spool_run(path, replace(run, result=replace(run.result, front=spoil(run.result.front))))
    with pytest.raises(MomgraspError, match="fails the check"):
        verify(path)
    assert f"b on P2, seed 2: {fault}" in capsys.readouterr().out


def test_verify_notices_an_edit_made_with_h5py(path):
    run_campaign(path)
    with h5py.File(path, "r+") as file:
        file["scores/paper-1/hypervolume"][0] = 0.99
    with pytest.raises(MomgraspError, match="fails the check"):
        invoke("verify", path)
