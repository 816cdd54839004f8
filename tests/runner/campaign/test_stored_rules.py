"""A user's constraints, limits, data and operators, as the commands find them in an archive."""

import json
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from analysed import stats
from campaigns import fronts, run_cleanly, write_manifest
from momgrasp.archive import open_archive
from momgrasp.engine import InputError, evaluate
from support import invoke

# Loading it leaves a mark. Stored code takes the working folder for its own.
OWN = """
from pathlib import Path

Path(__file__).with_name("loaded").touch()


def few_stops(route, data):
    return max(0, len(route.rows) - 2 - data.most)


def stops(route):
    return len(route.rows) - 2


def pair(plan, seed):
    return [seed, plan.neighbours[seed, 0]]
"""
RULES = """
[[algorithms]]
name = "molns"
label = "paired"
parameters = { ruins = "molns+own.py:pair" }

[rules]
data = "own.npz"

[at_most]
vehicles = 6
"own.py:stops" = 8
"""

# Each command runs in a fresh process, which has not loaded the file.
COMMANDS = """
import json, sys
from pathlib import Path
from momgrasp.engine import InputError
from momgrasp.runner.cli import app

for line in json.loads(sys.argv[1]):
    try:
        assert not app(line, standalone_mode=False)
    except InputError as error:
        print(f"{line[0]} is refused: {error}")
    assert Path("loaded").exists() == ("--run-code" in line), line
"""


def variant(folder, rules=RULES):
    manifest = write_manifest(folder, "molns", instances=1)
    (folder / "own.py").write_text(OWN)
    np.savez(folder / "own.npz", most=2, phone=np.arange(9))
    head = 'objectives = ["distance", "time_gini"]\nconstraints = ["own.py:few_stops"]\n'
    manifest.write_text(head + manifest.read_text() + rules)
    return manifest


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Beside it lies the same campaign, stopped before its first job."""
    folder = tmp_path_factory.mktemp("variant")
    stop = threading.Event()
    stop.set()
    run_cleanly(variant(folder), folder / "unfinished.h5", stop=stop)
    run_cleanly(folder / "study.toml", folder / "a.h5")
    return folder / "a.h5"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.long
def test_without_leave_no_command_runs_stored_code(archive):
    script = [
        ["merge", "a.h5", archive],
        ["merge", "unfinished.h5", archive.with_name("unfinished.h5")],
        *([command, "a.h5"] for command in ("status", "upgrade", "stats", "report", "verify", "replay", "resume")),
        ["stats", "a.h5", archive, "--algorithms", "paired"],
        ["export", "a.h5", "--algorithm", "molns", "-o", "runs.jsonl"],
        ["export", "a.h5", "--format", "vrplib"],
        ["import", "a.h5", "runs.jsonl", "--label", "other"],
        ["bounds", "freeze", "a.h5", "--rule", "front", "--name", "again"],
        ["best-known", "check", "a.h5"],
        ["resume", "unfinished.h5", "--dry-run"],
        ["resume", "unfinished.h5"],
        ["resume", "a.h5", "--rerun"],
        ["verify", "a.h5", "--run-code"],
    ]
    printed = subprocess.check_output([sys.executable, "-c", COMMANDS, json.dumps(script, default=str)], text=True)
    refused = [line.split()[0] for line in printed.splitlines() if " is refused: " in line]
    assert refused == ["replay", "export", "import", "best-known", "resume", "resume"]
    printed = " ".join(printed.split())
    assert "Skipped: the constraint few_stops in 4 runs and the limit on stops in 4 runs" in printed
    assert "the code of few_stops, pair and stops would be run" in printed
    page = Path("a.html").read_text("utf-8")
    assert "<td>few_stops</td><td>stops=8, vehicles=6</td><td>most</td>" in page and "def pair(plan" in page
    rules = json.loads(Path("runs.jsonl").read_text().splitlines()[0])["rules"]
    assert (rules["constraints"], rules["at_most"]) == (["few_stops"], {"vehicles": 6, "stops": 8})


@pytest.mark.long
def test_with_leave_it_checks_replays_and_resumes(archive):
    assert "Skipped" not in invoke("verify", archive, "--run-code").stdout
    assert invoke("replay", archive, "--all", "--run-code").stdout.count("confirmed") == 4
    assert stats(archive)["operators"]["paired"]["pair"]["calls"] > 0
    invoke("merge", "b.h5", archive.with_name("unfinished.h5"))
    invoke("resume", "b.h5", "--run-code")
    assert fronts("b.h5") == fronts(archive)
    with open_archive(archive) as opened:
        routes = opened.select()[0].front.routes(0)
        assert max(map(len, routes)) == 2 and evaluate(opened.problem("town0", run_code=True), routes).feasible
        with pytest.raises(InputError, match="run_code=True"):
            evaluate(opened.problem("town0"), routes)


def test_a_paper_names_the_rules_that_its_plans_keep(archive):
    invoke("export", archive, "--format", "paper", "-o", "paper")
    (document,) = Path("paper").glob("*.tex")
    assert r"Plans keep to the constraint few\_stops, stops at most 8" in document.read_text("utf-8")


@pytest.mark.long
def test_an_operator_counts_by_its_code_and_not_by_its_file(archive, tmp_path):
    invoke("merge", "a.h5", archive)
    manifest = variant(tmp_path, RULES.replace("own.py:pair", "renamed.py:pair"))
    Path("renamed.py").write_text(OWN)
    assert run_cleanly(manifest, "a.h5", seeds=3).ran == 2 and stats("a.h5")["runs"] == {"molns": 3, "paired": 3}
    Path("renamed.py").write_text(OWN.replace("seed, 0]", "seed, 1]"))
    told = invoke("run", manifest, "--archive", "a.h5", "--dry-run")
    assert "on record for the operator pair" in " ".join(told.output.split())


def test_an_import_names_the_rule_that_a_plan_breaks(archive):
    invoke("merge", "a.h5", archive)
    invoke("export", archive, "--algorithm", "molns", "-o", "runs.jsonl")
    assert "in 2 runs" in invoke("import", "a.h5", "runs.jsonl", "--label", "other", "--run-code").stdout
    Path("alone.jsonl").write_text(json.dumps({"instance": "town0", "routes": [[row] for row in range(1, 9)]}))
    with pytest.raises(InputError, match="vehicles is 8, over the limit of 6"):
        invoke("import", "a.h5", "alone.jsonl", "--label", "alone", "--run-code")
