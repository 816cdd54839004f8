import json
import shutil
import signal
import subprocess
import sys

import pytest

from campaigns import Background, done_keys, write_instance
from momgrasp.archive.storage.reader import Store
from momgrasp.engine import InputError
from momgrasp.runner.campaign.tuning.confirmation import confirm
from momgrasp.runner.campaign.tuning.race import Race
from momgrasp.runner.campaign.tuning.winners import _already_off
from momgrasp.scenarios.experiments.ranges import Range
from momgrasp.scenarios.manifests.reader import load_manifest
from support import ROOT, installed, invoke

# The higher `skill` is, the fewer stops get a route to themselves. Each job that starts is noted in a file.
ALGORITHM = """
import os, time
from pathlib import Path


def search(search, skill=0, broken=False):
    notes = Path(os.environ["NOTES"])
    with notes.open("a") as file:
        print(os.getpid(), file=file)
    while len(notes.read_text().split()) > 20 and notes.with_name("hold").exists():
        time.sleep(0.02)
    if broken:
        raise ValueError("no luck")
    stops = list(range(1, 9))
    search.offer([stops[: skill + 1], *([stop] for stop in stops[skill + 1 :])])
    yield
"""
STUDY = """
version = 1
instances = ["town?.txt"]
objectives = ["vehicles"]
steps = 1
algorithms = [{ file = "mine.py" }]
tuning.instances = ["town0", "town1"]
tuning.values.mine = { skill = { min = 0, max = 3 }, broken = [false, true] }
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Its space has eight settings, so a search of eight trials meets them all, whatever its seed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NOTES", str(tmp_path / "notes"))
    for number in range(4):
        write_instance(tmp_path / f"town{number}.txt", number)
        rows = [line.split() for line in (tmp_path / f"town{number}.txt").read_text().splitlines()]
        rows[-9:] = [[*row[:4], "0", "9000", row[6]] for row in rows[-9:]]
        (tmp_path / f"town{number}.txt").write_text("".join(" ".join(row) + "\n" for row in rows))
    (tmp_path / "mine.py").write_text(ALGORITHM)
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def raced(space, defaults, size, score):
    race = Race(space, defaults, list("abcdef"), [1, 2], size)
    while race.next_round()[0]:
        race.record(lambda trial, case: score(case, **defaults | trial.changes))
    return race.trials


def test_a_race_drops_poor_trials_early_and_repeats_itself():
    def score(case, x, n):
        return None if n == 3 else ord(case[0]) + x

    space = {"x": Range(0.01, 10.0, log=True), "n": Range(1, 3)}
    trials = raced(space, {"x": 20.0, "n": 1}, 16, score)  # The defaults lie outside the space, and beat all of it.
    assert len(trials) == 16 and (trials[0].changes, trials[0].state) == ({}, "finished")
    for trial in trials[1:]:
        assert all(trial.changes[name] in values for name, values in space.items())
        expected = ("finished", 12) if trial.number < 4 else ("dropped", 4)
        assert (trial.state, len(trial.scores)) == (("failed", 0) if trial.changes["n"] == 3 else expected)
    longer = raced(space, {"x": 20.0, "n": 1}, 20, score)
    assert [trial.changes for trial in longer[:16]] == [trial.changes for trial in trials]


def test_a_race_ends_when_every_setting_is_tried():
    trials = raced({"way": ["a", ["b"], "c"]}, {"way": "a"}, 10, lambda case, way: 1.0)
    assert sorted(str(trial.changes.get("way", "a")) for trial in trials) == ["['b']", "a", "c"]


def test_a_verdict_needs_both_the_test_and_the_means():
    level = [0.5] * 20
    assert confirm([0.6] * 20, level).verdict == "better"
    assert (found := confirm([0.4] * 20, level)).verdict == "worse" and (found.better, found.worse) == (0, 20)
    for winner in (level, [0.4, 0.6] * 10, [0.501] * 19 + [0.0]):
        assert confirm(winner, level).verdict == "undecided"


@pytest.mark.long
def test_a_killed_search_goes_on_and_loses_nothing(study):
    folder, archive = study.parent, study.parent / "results/study.h5"
    (folder / "hold").touch()
    with Background(folder / "log", "tune", study, "--trials", 8) as command:
        command.until(lambda: (folder / "notes").exists() and len((folder / "notes").read_text().split()) > 20)
        command.signal_all(signal.SIGKILL)
    (folder / "hold").unlink()
    before = done_keys(archive)
    with pytest.raises(InputError, match="no winner for mine yet"):
        invoke("run", study, "--tuned")
    with pytest.raises(InputError, match="--run-code"):
        invoke("resume", archive)
    assert "The winner is really better than the defaults" in invoke("resume", archive, "--run-code").stdout
    starts = (folder / "notes").read_text().split()
    assert len(set(starts)) == 2  # Each command kept its one worker through all rounds.

    found = json.loads(invoke("tune", study, "--trials", 8, "--json").stdout)
    assert (folder / "notes").read_text().split() == starts
    assert found["best"]["parameters"] == {"skill": 3, "broken": False}
    assert [trial["state"] == "failed" for trial in found["trials"]] == [False] * 4 + [True] * 4
    assert found["confirmed_on"]["instances"] == ["town2", "town3"]
    assert not set(found["confirmed_on"]["seeds"]) & set(found["searched_on"]["seeds"])
    with Store(archive) as store:
        (campaign,) = store.campaigns
        assert before and before < store.keys() <= {entry.key for entry in campaign.entries}
        assert len(starts) - len(store) - 3 * len(store.failures) <= 3  # Only the job in progress started again.
        assert store.bounds_names() == [found["bounds"]]

    study.write_text(STUDY.replace('"mine.py" }', '"mine.py", parameters.skill = 1 }'))
    with pytest.raises(InputError, match="tuned with other code, parameters or objectives"):
        invoke("run", study, "--tuned")
    study.write_text(STUDY)
    with pytest.raises(InputError, match="every instance was tuned on"):
        invoke("run", study, "--tuned", "--instances", "town0")


@pytest.mark.long
def test_one_manifest_goes_from_tuning_three_algorithms_to_a_papers_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = ROOT / "examples/rivals"
    subprocess.run([installed("cc"), "-o", "restarts", examples / "restarts.c"], check=True)
    for number in range(12):
        write_instance(tmp_path / f"town{number}.txt", number)
    with shutil.copy(examples / "tuned.toml", tmp_path / "tuned.toml").open("a") as file:
        file.write('[presets.small]\ninstances = ["town*.txt"]\nseconds = 0.02\nseeds = 1\n')
        file.write('tuning = { instances = ["town0", "town1"], seeds = 1 }\n')
    options = ["tuned.toml", "--preset", "small", "--archive", "a.h5"]
    found = json.loads(invoke("tune", *options, "--trials", 3, "--json").stdout)
    labels = ["momgrasp", "mmoeasa", "restarts"]
    assert [trial["algorithm"] for trial in found["trials"]] == [label for label in labels for _ in range(3)]
    assert "restarts had 3 trials" in invoke("resume", "a.h5", "--run-code").stdout
    said = invoke("run", *options, "--tuned", "--instances", "town[0-3]").stderr
    assert "left out: town0 and town1" in said
    with Store("a.h5") as store:
        campaign = store.campaign()
    assert list(campaign.instances) == ["town2", "town3"] and campaign.launch.budget.seconds == 0.02
    for label, tuned in found["algorithms"].items():
        assert tuned["best"]["parameters"].items() <= campaign.launch.setups[label].parameters.items()
    invoke("export", "a.h5", "--format", "paper", "-o", "paper")
    text = "".join(path.read_text() for path in (tmp_path / "paper").rglob("*.tex"))
    assert all(name in text for name in (*labels, "town2")) and text.count("town0") == len(labels)
    assert all(f"{label} was tuned by up to 3 trials on town0 and town1, and runs with" in text for label in labels)


def test_an_ablation_leaves_out_a_part_that_the_winner_has_off():
    manifest = {"instances": "R101", "steps": 1, "algorithms": [{"name": "molns", "ablate": ["explore", "relax"]}]}
    won = [config.with_parameters({"relax": False}) for config in load_manifest(manifest).configs]
    assert _already_off(won) == ["molns without relax"]


def space_of(**values):
    manifest = {"instances": "R101", "steps": 1, "algorithms": "molns", "tuning": {"values": {"molns": values}}}
    return load_manifest(manifest).tuning_values["molns"]


def test_a_range_is_whole_only_where_its_parameter_is():
    space = space_of(heat={"min": 1, "max": 10}, region={"min": 10, "max": 99, "log": True})
    assert (space["heat"].whole, space["region"].whole) == (False, True)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"heat": {"min": 1}}, "tuning.values.molns: heat: a range needs two finite numbers"),
        ({"heat": {"min": 1, "mx": 2}}, "did you mean 'max'"),
        ({"heat": {"min": 2, "max": 1}}, "min must be below max"),
        ({"heat": {"min": 0, "max": 1, "log": True}}, "min must be above 0"),
        ({"heat": {"min": 0, "max": 1e6}}, "at most 1000"),
        ({"region": {"min": 10.5, "max": 20}}, "whole number"),
        ({"relax": {"min": 0, "max": 1}}, "list its choices"),
    ],
)
def test_a_wrong_range_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        space_of(**values)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("tune", "skill has a range.*--trials N"),
        ("tune --trials 1", "--trials must be from 2"),
        ("tune --trials 9 --shard 1/2", "--shard cannot go with --trials"),
        ("run --tuned", "holds no search for mine"),
    ],
)
def test_a_wrong_request_is_refused(study, words, message):
    with pytest.raises(InputError, match=message):
        invoke(*words.split(), study)
    assert not (study.parent / "results").exists()


def test_without_optuna_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    monkeypatch.delitem(sys.modules, Race.__module__)
    with pytest.raises(InputError, match="pip install"):
        __import__(Race.__module__)
