"""A run belongs to the code that made it: the engine, a user's files, and the data that those read."""

import os
import shutil
import subprocess
import sys

import h5py
import pytest

from analysed import stats
from campaigns import write_manifest
from momgrasp.archive import open_archive
from momgrasp.archive.storage.checkpoint import Update
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import InputError
from momgrasp.engine.search.warm_up import load_kernels
from momgrasp.engine.version import engine_version
from momgrasp.runner import run_manifest
from support import ROOT, invoke

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def of_another_engine(tmp_path_factory):
    """A campaign that a copy of the package has run, after an edit to its driver."""
    folder = tmp_path_factory.mktemp("edited")
    for name in ("engine", "scenarios", "archive", "runner"):
        shutil.copytree(ROOT / name, folder / "momgrasp" / name, ignore=shutil.ignore_patterns("*.npz"))
    (folder / "momgrasp/__init__.py").touch()
    with (folder / "momgrasp/engine/search/driver.py").open("a") as file:
        file.write("WATCH_SECONDS = 0.2\n")
    (study := folder / "study").mkdir()
    write_manifest(study, "momgrasp", "nsga2", instances=1)
    script = "from momgrasp.runner import run_manifest; run_manifest('study.toml', archive='a.h5', progress=False)"
    subprocess.run([sys.executable, "-c", script], cwd=study, env=os.environ | {"PYTHONPATH": str(folder)}, check=True)
    with Store(study / "a.h5") as store, Writer(study / "half.h5") as writer:
        runs = [store.packed(entry.key) for entry in store.campaign().entries if entry.seed == 1]
        writer.commit(Update(runs=runs, campaigns=store.campaigns, problems=map(store.problem, store.digests())))
    return study


@pytest.fixture
def study(of_another_engine, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(of_another_engine, tmp_path / "study"))


def engines(archive, campaign=None):
    """Whether each of nsga2's runs is of this engine."""
    with open_archive(archive) as opened:
        return (opened.select(algorithm="nsga2", campaign=campaign).column("engine") == engine_version()).tolist()


def test_an_edited_engine_runs_the_jobs_again_and_says_why(study):
    for options in (["--dry-run"], []):
        said = invoke("run", "study.toml", "--archive", "a.h5", *options).output
        assert "4 jobs will run again, since the engine has changed" in said and "4 jobs to run: about" in said
    assert (engines("a.h5", "study"), engines("a.h5", "study~2")) == ([False] * 2, [True] * 2)
    assert "Nothing is left" in invoke("run", "study.toml", "--archive", "a.h5", "--keep-runs").stderr
    assert engines("a.h5") == [True] * 2
    assert "2 versions of the engine" in " ".join(stats("a.h5", "--campaign", "study,study~2")["notes"])


def test_kept_runs_count_as_done_only_where_nothing_else_differs(study):
    def missing(*options):
        return invoke("run", "study.toml", "--archive", "a.h5", "--keep-runs", "--dry-run", *options).stdout

    assert "Nothing is left" in missing() and "2 jobs to run" in missing("--seeds", 3)
    assert "4 jobs to run" in missing("--steps", 31)
    with open("study.toml", "a") as file:  # noqa: PTH123
        file.write("parameters = { population = 50 }\n")
    assert "2 jobs to run" in missing()
    with pytest.raises(InputError, match="Merge the shards first"):
        missing("--shard", "1/2")


def test_resuming_stops_before_any_job_and_both_ways_on_work(study):
    assert "Nothing is left" in invoke("resume", "a.h5").stderr
    with pytest.raises(InputError, match=r"(?s)another version of the engine.*--rerun.*--keep-runs"):
        invoke("resume", "half.h5")
    assert engines("half.h5") == [False]
    shutil.copy("half.h5", "copy.h5")

    invoke("resume", "half.h5", "--keep-runs")
    assert engines("half.h5") == [False, True] and stats("half.h5")["mixed"] == ["momgrasp", "nsga2"]
    assert stats("half.h5")["campaign"] == "study" and "Nothing is left" in invoke("resume", "half.h5").stderr

    invoke("resume", "copy.h5", "--rerun")
    assert (engines("copy.h5", "study"), engines("copy.h5")) == ([False], [True, True])


def test_merging_pools_no_two_versions(study):
    shutil.copy("town0.txt", "other.txt")
    with open("other.txt", "a") as file:  # noqa: PTH123
        file.write("9 1 1 10 0 900 10\n")
    run_manifest("study.toml", archive="b.h5", instances=["other.txt"], progress=False)
    invoke("merge", "a.h5", "b.h5")
    assert (engines("a.h5", "study"), engines("a.h5", "study~2")) == ([False] * 2, [True] * 2)


def test_a_worker_with_another_engine_than_was_planned_stores_no_run(tmp_path, monkeypatch):
    monkeypatch.setattr("momgrasp.scenarios.experiments.jobs.engine_version", lambda: "planned")
    manifest = write_manifest(tmp_path, "nsga2", instances=1, seeds=1)
    outcome = run_manifest(manifest, archive=tmp_path / "a.h5", progress=False)
    assert outcome.done == 0 and "the engine has changed from version planned" in outcome.failures[0]


TOLL = """
from pathlib import Path

RATE = float((Path(__file__).parent / "rate.txt").read_text())


def toll(route):
    return RATE * route.leg.sum()
"""


def test_a_changed_data_file_makes_new_jobs_and_no_folder_is_stored(tmp_path, monkeypatch):
    manifest = write_manifest(
        tmp_path, "nsga2", {"name": "mine", "fault": "raise", "folder": "."}, instances=1, seeds=1
    )
    manifest.write_text(f"objectives = ['distance', '{tmp_path}/own.py:toll']\n" + manifest.read_text())
    (tmp_path / "own.py").write_text(TOLL)
    monkeypatch.chdir(tmp_path)
    for rate in (1, 100):
        (tmp_path / "rate.txt").write_text(f"{rate}\n")
        assert run_manifest(manifest, archive="a.h5", progress=False).ran == 1
        with open_archive("a.h5") as archive:
            distance, toll = archive.select().points()[0]
        assert toll == pytest.approx(rate * distance)

    (tmp_path / "rate.txt").write_text("7\n")
    said = invoke("run", manifest, "--archive", "a.h5", "--dry-run", "--keep-runs").output
    assert "other data on record for the objective toll" in said and "2 jobs to run" in said
    with pytest.raises(InputError, match=r"(?s)toll reads other data.*--rerun"):
        invoke("resume", "a.h5", "--run-code", "--keep-runs")

    texts = []
    with h5py.File("a.h5") as file:
        file.visititems(lambda _, item: texts.append(item[()].tobytes()) if isinstance(item, h5py.Dataset) else None)
    assert b"no luck" in b"".join(texts)
    assert not [folder for folder in (tmp_path, ROOT) if str(folder).encode() in b"".join(texts)]


def test_an_edit_to_a_module_that_an_algorithm_imports_makes_new_jobs(tmp_path, monkeypatch):
    manifest = write_manifest(tmp_path, {"name": "mine"}, instances=1, seeds=1)
    (tmp_path / "mine.py").write_text(
        "import os, sys\nsys.path.insert(0, os.path.dirname(__file__))\nfrom tools.first import plan\n"
        "def search(search, **_):\n    search.offer(plan(search))\n"
    )
    (tmp_path / "tools").mkdir()
    (tmp_path / "tools/first.py").write_text("from .second import plan\n")
    (tmp_path / "tools/second.py").write_text("def plan(search):\n    return search.construct()\n")
    assert [run_manifest(manifest, archive=tmp_path / "a.h5", progress=False).ran for _ in range(2)] == [1, 0]
    (tmp_path / "tools/second.py").write_text("def plan(search):\n    return search.solution()\n")
    monkeypatch.setattr("momgrasp.scenarios.experiments.jobs.engine_version", lambda: "upgraded")
    said = invoke("run", manifest, "--archive", tmp_path / "a.h5", "--dry-run", "--keep-runs").output
    assert "other code or other data on record for the algorithm mine" in said and "1 job to run" in said


def test_the_estimate_counts_the_compile(tmp_path, monkeypatch):
    command = (
        "run",
        write_manifest(tmp_path, "molns", instances=1, seeds=1),
        "--dry-run",
        "--archive",
        tmp_path / "a.h5",
    )
    monkeypatch.setattr("momgrasp.engine.search.warm_up.kernel_folder", lambda: tmp_path)
    assert "about 35 s on 1 worker, if a step takes a millisecond. That includes about 32 s" in invoke(*command).stdout
    load_kernels.__wrapped__("molns")
    assert "about 3 s on 1 worker" in invoke(*command).stdout


READER = """
import sys
from pathlib import Path

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE / "lib"))
import hidden


def search(search, **_):
    (HERE / "scratch.txt").write_text((HERE / "weights.txt").read_text())
    print((HERE / "scratch.txt").read_text())
"""


def test_runs_are_not_reused_or_pooled_once_a_file_of_their_algorithm_has_changed(tmp_path):
    manifest = write_manifest(tmp_path, {"name": "mine"}, instances=1, seeds=2)
    (tmp_path / "lib").mkdir()
    for name, text in {"mine.py": READER, "weights.txt": "1", "lib/hidden.py": "1"}.items():
        (tmp_path / name).write_text(text)
    command = "run", manifest, "--archive", tmp_path / "a.h5", "--shard", "1/2"
    invoke(*command)
    (tmp_path / "scratch.txt").write_text("what it writes itself is no input")
    assert "Nothing is left" in invoke(*command).stderr
    for name in ("lib/hidden.py", "weights.txt"):
        (tmp_path / name).unlink()
        with pytest.raises(InputError, match=f"mine read {name}, which is no longer here"):
            invoke(*command)
        (tmp_path / name).write_text("22")
        with pytest.raises(InputError, match=f"mine read {name}, which has changed"):
            invoke(*command)
        (tmp_path / name).write_text("1")

    (tmp_path / "weights.txt").write_text("22")
    invoke("run", manifest, "--archive", tmp_path / "b.h5", "--shard", "2/2")
    invoke("merge", tmp_path / "b.h5", tmp_path / "a.h5")
    with pytest.raises(InputError, match=r"read different versions of weights\.txt"):
        stats(tmp_path / "b.h5")
    (tmp_path / "mine.py").write_text(READER + "# new weights\n")
    assert "1 job to run" in invoke(*command, "--dry-run").stdout


def test_a_program_that_a_job_leaves_working_ends_with_it(tmp_path):
    manifest = write_manifest(tmp_path, {"name": "mine"}, instances=1, seeds=2)
    (tmp_path / "mine.py").write_text(
        "import subprocess, sys\ndef search(search, **_):\n"
        "    if hasattr(sys, 'left'):\n        sys.left.wait(10)\n        return\n"
        "    sys.left = subprocess.Popen(['sh', '-c', 'echo; while :; do :; done'], stdout=subprocess.PIPE)\n"
        "    sys.left.stdout.readline()\n"
    )
    outcome = run_manifest(manifest, archive=tmp_path / "a.h5", progress=False, jobs=1)
    assert (outcome.done, outcome.failures) == (2, ())
