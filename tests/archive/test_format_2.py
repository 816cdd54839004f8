"""Files that version 2.0.0 wrote, and what it read from them. Every later version must agree, so never make them anew.

`campaign.h5` has a fleet, a grid, a user's objective and algorithm, an imported front and a failure. Its last campaign
was killed, which left a run in the spool. `mixed.h5` is the archive of format 1, to which 2.0.0 added a seed.
`verdicts.h5` has four campaigns to which 2.0.0 gave a wrong verdict.
"""

import csv
import json
import shutil
from pathlib import Path

import h5py
import pytest

from analysed import stats
from momgrasp.archive import open_archive
from momgrasp.archive.storage.reader import Store
from momgrasp.engine import InputError
from momgrasp.engine.model.parameters import resolve_parameters
from momgrasp.runner import run_manifest
from support import invoke

KEPT = Path(__file__).with_name("format_2")
LABELS = ["molns heat=0.5", "molns heat=2.0", "nsga2", "own"]


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(KEPT, tmp_path / "copy")


@pytest.fixture(params=["as it is", "upgraded", "merged"])
def archive(request, folder):
    path = folder / "campaign.h5"
    if request.param == "upgraded":
        invoke("upgrade", path)
    elif request.param == "merged":
        invoke("merge", folder / "merged.h5", path)
        path = folder / "merged.h5"
    return path


def test_every_run_score_and_trace_is_whole(archive):
    lines = (KEPT / "runs.jsonl").read_text().splitlines()
    expected = {(run["campaign"], run["key"]): run for run in map(json.loads, lines)}
    for campaign in ("kept", "kept~3"):
        for run in map(json.loads, invoke("export", archive, "--campaign", campaign).stdout.splitlines()):
            assert run.items() >= expected.pop((campaign, run["key"])).items()
    assert not expected
    assert "of 11 runs are feasible" in invoke("verify", archive, "--run-code").stdout
    for file, form in {"scores.csv": "runs", "traces.csv": "traces"}.items():
        then = csv.DictReader((KEPT / file).read_text().splitlines())
        now = csv.DictReader(invoke("export", archive, "--campaign", "kept", "--format", form).stdout.splitlines())
        assert all(row.items() >= old.items() for row, old in zip(now, then, strict=True))
    assert invoke("bounds", "export", archive, "--bounds", "front-2").stdout == (KEPT / "bounds.json").read_text()
    with Store(archive) as store:
        assert [failure.cause for failure in store.failures.values()] == ["ValueError: on purpose (own.py, line 21)"]
        assert [each.name for each in store.problem(store.campaign().instances["town"]).fleet] == ["Van", "Truck"]


@pytest.mark.long
def test_it_extends_as_a_new_campaign_that_stands_beside_the_old(folder):
    archive = folder / "campaign.h5"
    before = stats(archive, "--campaign", "kept")["means"]
    said = invoke("run", folder / "campaign.toml", "--archive", archive, "--seeds", 3).stderr
    assert "8 jobs will run again, since the engine has changed" in said and "12 jobs to run: about" in said
    assert stats(archive)["mixed"] == [] and stats(archive, "--campaign", "kept")["means"] == before
    both = stats(archive, "--campaign", "kept,kept~4", "--algorithms", "nsga2")
    assert both["runs"] == {"nsga2@kept": 2, "nsga2@kept~4": 2}


@pytest.mark.long
def test_it_extends_with_its_runs_kept_and_every_table_says_so(folder):
    archive = folder / "campaign.h5"
    outcome = run_manifest(folder / "campaign.toml", archive=archive, seeds=3, keep_runs=True, progress=False)
    assert (outcome.campaign, outcome.ran, outcome.done) == ("kept", 4, 12)
    assert stats(archive)["mixed"] == LABELS
    for table in ("means", "wins", "ranks", "pairs", "coverage", "best-carbon"):
        options = "--format", "csv", "--table", table, "--algorithms", "nsga2,own"
        assert "nsga2 (mixed versions)" in invoke("export", archive, *options).stdout
    with h5py.File(archive) as file:
        assert [len(each.split()) for each in file["results/kept/engine"].asstr()] == [2, 2, 2, 2, 0]


def test_an_upgrade_takes_the_folders_of_users_code_out(folder):
    def texts():
        with h5py.File(folder / "campaign.h5") as file:
            names = ["settings", "failures", "campaigns/0/functions", "campaigns/0/launch"]
            return [file[name][:].tobytes().decode() for name in names]

    assert all("/own.py" in text for text in texts())
    invoke("upgrade", folder / "campaign.h5")
    assert all("own.py" in text and "/own.py" not in text for text in texts())


def test_an_archive_that_was_mixed_already_is_analysed(folder):
    found = stats(folder / "mixed.h5")
    assert "molns" in found["mixed"] and found["runs"]["molns"] == 3
    invoke("report", folder / "mixed.h5")
    assert "molns (mixed versions)" in (folder / "mixed.html").read_text("utf-8")


@pytest.fixture(params=["as it is", "upgraded"])
def verdicts(request, folder):
    if request.param == "upgraded":
        invoke("upgrade", folder / "verdicts.h5")
    return folder / "verdicts.h5"


def test_wrong_verdicts_are_put_right(verdicts):
    late = stats(verdicts, "--campaign", "overrun", "--indicator", "distance")
    assert late["means"]["slow"] == pytest.approx(80 + 2 * 98**0.5)  # the plan that it held within the budget
    for bounds in ((), ("--bounds", "paper-1")):
        assert stats(verdicts, "--campaign", "overrun", *bounds)["mean_ranks"] == {"slow": 2, "honest": 1}
    for bounds in ((), ("--bounds", "paper-2")):
        assert stats(verdicts, "--campaign", "flat-axis", *bounds)["wins"] == {"punctual": 1, "late": 0}
    assert stats(verdicts, "--campaign", "unchecked")["bounds"] != "paper-5"  # which the unchecked values moved
    with pytest.raises(InputError, match=r'gets no verdict: north has stops that may be left out.*Add "unserved"'):
        stats(verdicts, "--campaign", "unserved-campaign")
    with open_archive(verdicts) as opened:
        runs = opened.select(campaign="unserved-campaign", algorithm="lazy")
        assert runs[0].front.routes(0) == [[1]] and "cannot be compared" in runs.notes[0]
        assert opened.select(campaign="overrun", algorithm="slow")[0].front.routes(0) == [[1, 5, 2], [3, 4]]


def test_parameters_that_molns_has_lost_are_dropped_at_their_defaults_and_otherwise_refused(folder):
    with Store(folder / "campaign.h5") as store:
        stored = next(spec.parameters for spec in map(store.spec, store.keys()) if spec.algorithm == "molns")
    assert "polish" in stored and "polish" not in resolve_parameters("molns", stored)
    with pytest.raises(InputError, match="molns no longer has the part that polish set"):
        resolve_parameters("molns", {**stored, "polish": 2.0})
