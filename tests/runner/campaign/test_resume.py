"""Going on with a campaign from its archive alone."""

import json
import re
import shutil

import h5py
import pytest

from campaigns import fronts, starts, stored, write_manifest
from momgrasp.archive.storage.checkpoint import Update
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import InputError
from momgrasp.runner import run_manifest
from momgrasp.runner.execution.backends import LocalBackend
from support import ROOT, invoke


def begin(*arguments):
    """Gives a command that is interrupted before its first job."""

    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LocalBackend, "prepare", interrupt)
        invoke(*arguments, code=130)


@pytest.mark.long
def test_it_runs_the_jobs_of_the_first_command_and_stored_code_only_when_told(tmp_path):
    (lab := tmp_path / "lab").mkdir()
    manifest = write_manifest(lab, "momgrasp", "nsga2", {"name": "mine", "folder": str(tmp_path)}, instances=3)
    manifest.write_text(manifest.read_text() + "[presets.small]\nfront_size = 3\n")
    options = {"preset": "small", "steps": 12, "seeds": 3, "instances": ["town2"], "algorithms": ["mine", "nsga2"]}
    run_manifest(manifest, archive=tmp_path / "whole.h5", jobs=1, progress=False, **options)
    flags = [f"--{name}={','.join(value) if isinstance(value, list) else value}" for name, value in options.items()]
    begin("run", manifest, *flags, "--archive", lab / "a.h5", "--jobs", 1, "--report")
    archive = shutil.copy(lab / "a.h5", tmp_path / "home.h5")
    shutil.rmtree(lab)

    assert "6 jobs to run" in invoke("resume", archive, "--dry-run").stdout
    with pytest.raises(InputError, match=r"code of mine .* give --run-code"):
        invoke("resume", archive)
    assert (len(starts(tmp_path, "mine")), stored(archive)) == (3, 0)
    printed = invoke("resume", archive, "--run-code")
    assert "study-small: 6 jobs" in printed.stderr and "on 1 worker" in printed.stderr
    assert fronts(archive) == fronts(tmp_path / "whole.h5")
    assert (tmp_path / "home.html").exists()
    with Store(archive) as store:
        assert (store.campaign_names(), store.bounds_names()) == (["study"], ["paper-1"])


def test_a_shard_counts_and_resumes_only_its_own_jobs_until_it_is_merged(tmp_path):
    manifest, shards = write_manifest(tmp_path, "momgrasp", seeds=3), [tmp_path / "1.h5", tmp_path / "2.h5"]
    for number, shard in enumerate(shards, 1):
        begin("run", manifest, "--archive", shard, "--shard", f"{number}/3", "--jobs", 1)
    assert re.search(r"study, shard 1/3 +30 steps +momgrasp +2 +0 +0 +2", invoke("status", shards[0]).stdout)
    assert "momgrasp merge" in invoke("resume", shards[0]).stdout
    (campaign,) = json.loads(invoke("status", shards[0], "--json").stdout)["campaigns"]
    assert (campaign["done"], campaign["jobs"], campaign["budget"]["steps"]) == (2, 2, 30)
    assert "What it holds is sound" in invoke("verify", shards[0]).stdout

    invoke("merge", tmp_path / "all.h5", *sorted(tmp_path.glob("[12].h5*")))
    assert "4 of 6 jobs have no run" in invoke("verify", tmp_path / "all.h5").stdout
    assert "4 jobs to run" in invoke("resume", tmp_path / "all.h5", "--dry-run").stdout


def test_a_tuning_ends_with_its_winner_and_an_earlier_variant_keeps_its_name(tmp_path):
    options = write_manifest(tmp_path, "lsmovrptw", instances=1), "--archive", tmp_path / "a.h5", "--jobs", 1
    for steps in (4, 5, 6):
        begin("tune", *options, "--seeds", 1, "--steps", steps, "--values", "depth=1,2")
    printed = invoke("resume", tmp_path / "a.h5", "--campaign", "study-tuning~2").stdout
    assert re.search(r'name = "lsmovrptw"\nparameters = { depth = [12] }', printed)
    with Store(tmp_path / "a.h5") as store:
        assert store.campaign_names() == ["study-tuning", "study-tuning~3", "study-tuning~2"]
        assert [store.row(key).steps for key in store.column("key")] == [5, 5]


def test_an_archive_of_the_first_release_is_resumed_from_what_its_runs_tell(tmp_path):
    archive = shutil.copytree(ROOT / "tests/archive/format_1", tmp_path / "old") / "campaign.h5"
    with pytest.raises(InputError, match="does not record the settings of stall in kept"):
        invoke("resume", archive)
    with Store(archive) as store:
        whole = store.campaign("kept~2")
        runs = [store.packed(entry.key) for entry in whole.entries if entry.seed == 1 or entry.label in whole.imported]
        with Writer(tmp_path / "half.h5") as writer:
            writer.commit(Update(runs=runs, campaigns=[whole], problems=map(store.problem, store.digests())))
    assert "6 jobs to run" in invoke("resume", tmp_path / "half.h5", "--run-code", "--keep-runs").stderr
    with Store(tmp_path / "half.h5") as store:
        (campaign,) = store.campaigns
        assert {entry.name for entry in campaign.entries if entry.key in store} == {e.name for e in whole.entries}


@pytest.mark.parametrize(("launch", "message"), [(None, "the settings of momgrasp"), ({"front_size": 7}, "how all")])
def test_no_job_is_run_on_a_guess(tmp_path, launch, message):
    begin("run", write_manifest(tmp_path, "momgrasp"), "--archive", tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5", "r+") as file:
        text = json.dumps(launch and json.loads(file["campaigns/0/launch"][:].tobytes()) | launch)
        del file["campaigns/0/launch"]
        file["campaigns/0/launch"] = bytearray(text.encode())
    with pytest.raises(InputError, match=f"does not record {message}"):
        invoke("resume", tmp_path / "a.h5")


def test_an_archive_without_a_campaign_is_named(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        invoke("resume", tmp_path / "a.h5")
    with Writer(tmp_path / "a.h5"), pytest.raises(InputError, match="holds no scenario campaign"):
        invoke("resume", tmp_path / "a.h5")
