"""A user's objectives, from the manifest to the report."""

import json
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from campaigns import done_keys, fronts, run_cleanly, write_manifest
from momgrasp.archive import open_archive
from momgrasp.engine import InputError, MomgraspError
from support import invoke, momgrasp

# Loading it leaves a trace, and the rate comes from outside the text that is stored.
OBJECTIVES = """
import os
from pathlib import Path
from momgrasp.engine import objective

Path(__file__).with_name("loaded").touch()
RATE = float(os.environ.get("RATE", 1))


@objective(combine="max", unit="<b>t km")
def hauled(route):
    return RATE * (route.leg * route.load).sum()
"""


def own_study(folder, *algorithms, source=OBJECTIVES, **options):
    manifest = write_manifest(folder, *algorithms, **options)
    (folder / "own.py").write_text(source)
    manifest.write_text('objectives = ["distance", "own.py:hauled"]\nscoring = "front"\n' + manifest.read_text())
    return manifest


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Merged from shards that ran in different folders."""
    folders = [tmp_path_factory.mktemp("shard") for _ in range(2)]
    for number, folder in enumerate(folders, 1):
        run_cleanly(own_study(folder, "molns", "nsga2"), folder / "part.h5", shard=(number, 2))
    invoke("merge", merged := folders[0] / "a.h5", *(folder / "part.h5" for folder in folders))
    return merged


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    """Stored code takes the working folder for its own, and leaves its trace there."""
    monkeypatch.chdir(tmp_path)


@pytest.mark.long
def test_analysis_runs_no_code(archive, tmp_path):
    script = [
        ["stats", archive],
        ["report", archive, "-o", tmp_path / "a.html"],
        ["export", archive, "--format", "points", "-o", tmp_path / "points.csv"],
        ["bounds", "export", archive, "-o", tmp_path / "bounds.json"],
        ["resume", archive],
        ["verify", archive],
    ]
    lines = [list(map(str, line)) for line in script]  # in a fresh process, which has not loaded the file
    program = f"from momgrasp.runner.cli import app\nfor line in {lines}: assert not app(line, standalone_mode=False)"
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert not Path("loaded").exists()
    assert "Skipped: the values of hauled in 8 runs" in printed and "distance and hauled" in printed
    assert (tmp_path / "points.csv").read_text().partition("\n")[0].endswith("plan,distance,hauled")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "def hauled(route)" in page and "<b>t km" not in page
    invoke("merge", tmp_path / "copy.h5", archive)
    assert (
        "scored 8 runs"
        in invoke("bounds", "import", tmp_path / "copy.h5", tmp_path / "bounds.json", "--name", "x").stdout
    )


@pytest.mark.long
def test_with_leave_the_stored_code_checks_and_replays(archive, monkeypatch):
    assert "Skipped" not in momgrasp("verify", archive, "--run-code").stdout and Path("loaded").exists()
    assert invoke("replay", archive, "--all", "--run-code").stdout.count("confirmed") == 8
    with pytest.raises(InputError, match=r"the objective hauled is code .* --run-code"):
        invoke("replay", archive)
    monkeypatch.setenv("RATE", "2")
    assert "hauled has other values than when" in momgrasp("verify", archive, "--run-code", code=1).stdout


@pytest.mark.long
def test_importing_and_resuming_need_leave_too(archive, tmp_path):
    invoke("merge", copy := tmp_path / "a.h5", archive.with_name("part.h5"))
    invoke("export", archive, "--algorithm", "molns", "-o", lines := tmp_path / "runs.jsonl")
    with pytest.raises(InputError, match="hauled would be run from the archive"):
        invoke("import", copy, lines, "--label", "other")
    invoke("import", copy, lines, "--label", "other", "--run-code")
    with open_archive(copy) as ours, open_archive(archive) as theirs:
        for each in theirs.select(algorithm="molns"):
            (twin,) = ours.select(algorithm="other", instance=each.instance, seed=each.seed)
            assert twin.values == pytest.approx(each.values)

    manifest, stop = own_study(tmp_path, "molns", "nsga2"), threading.Event()
    stop.set()
    run_cleanly(manifest, tmp_path / "b.h5", stop=stop)
    (tmp_path / "own.py").unlink()
    with pytest.raises(InputError, match="hauled would be run from the archive"):
        invoke("resume", tmp_path / "b.h5")
    invoke("resume", tmp_path / "b.h5", "--run-code")
    assert fronts(tmp_path / "b.h5") == fronts(archive)


@pytest.mark.long
def test_an_edited_function_makes_new_jobs_that_old_bounds_do_not_score(archive, tmp_path):
    invoke("merge", copy := tmp_path / "a.h5", archive)
    invoke("bounds", "export", archive, "-o", tmp_path / "bounds.json")
    invoke("bounds", "import", copy, tmp_path / "bounds.json", "--name", "standing")
    outcome = run_cleanly(own_study(tmp_path, "molns", source=OBJECTIVES.replace("RATE *", "1000 *"), seeds=1), copy)
    assert outcome.ran == 2 and len(done_keys(copy)) == 10
    with open_archive(copy) as opened:
        assert opened.select().bounds != "standing" and opened.select().column("hypervolume").min() > 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("RATE *", "RATE * route.speed *", r"own.py, line 10: .*hauled raised AttributeError.*line 12\) on town0"),
        ("RATE *", "len(os.listdir()) *", r"own.py, line 12: .*hauled does not compile"),
        ('"max"', '"most"', r"own.py failed to load: .*'most'.*line 10"),
        ("(route):", "(route)", r"study.toml: objectives: .*own.py, line 11"),
    ],
)
def test_a_faulty_function_starts_no_job_and_leaves_no_file(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        run_cleanly(own_study(tmp_path, "molns", source=OBJECTIVES.replace(old, new)), tmp_path / "a.h5")
    assert not list(tmp_path.glob("a.h5*"))


@pytest.mark.long
def test_solve_and_evaluate_take_a_users_files(tmp_path):
    own_study(tmp_path, source=OBJECTIVES + "print('chatter')")
    town, objectives = tmp_path / "town0.txt", f"distance,{tmp_path}/own.py:hauled"
    search = ["solve", town, "--algorithm", tmp_path / "mine.py", "--set", f"folder={tmp_path}", "--set", "name=x"]
    search += ["--set", "after=0", "--steps", 20, "--out", tmp_path / "out"]
    done = momgrasp(*search, "--objectives", objectives, "--jobs", 2, "--json")
    told = json.loads(done.stdout)
    assert done.stderr.count("chatter of an algorithm") == 2
    assert (told["algorithm"], told["objectives"]) == ("mine.py:search", ["distance", "hauled"])
    best = tmp_path / "out/lowest-hauled/plan.sol"
    scored = json.loads(invoke("evaluate", town, best, "--objectives", objectives, "--json").stdout)
    assert scored["objectives"]["hauled"] == pytest.approx(told["front"][-1]["values"][1])
    assert [[visit["row"] for visit in day["visits"]] for day in scored["timetables"]] == scored["routes"]
    invoke(*search)
    assert not best.parent.exists()
    with pytest.raises(MomgraspError, match=r"mine.py:search failed: ValueError: no luck \(mine.py, line \d+\)"):
        invoke(*search, "--set", "fault=raise")
