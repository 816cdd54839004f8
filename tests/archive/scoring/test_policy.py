"""When bounds are frozen, which ones are used, and how they travel."""

import json
from dataclasses import replace

import numpy as np
import pytest

from made_up import plan_campaign, run_campaign
from momgrasp.archive.scoring.policy import score_campaign
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.spool import spool_run
from momgrasp.archive.writing.freezing import finalise
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import Front, InputError
from support import invoke

CALIBRATION = {"role": "calibration", "seeds": (1_000_001, 1_000_002)}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "T.h5"


def scores_of(path, bounds=None, campaign=None):
    with Store(path) as store:
        return score_campaign(store, store.campaign(campaign), bounds)


def volumes(scores):
    return {key: score.hypervolume for key, score in scores.by_key.items()}


def test_a_complete_campaign_stores_the_scores_of_its_own_bounds(path):
    _, runs, notes = run_campaign(path, rule="front")
    assert notes == ["Froze the bounds front-1 from 8 runs under the rule front."]
    with Store(path) as store:
        stored, bounds = store.scores("front-1"), store.bounds("front-1")
    for run in runs:
        box = bounds.boxes[run.spec.digest, run.spec.objectives]
        points = ((run.result.front.values - box.lower) / (box.upper - box.lower)).clip(max=1)
        staircase = np.diff([*points[:, 0], 1]) @ (1 - points[:, 1])
        assert stored[run.spec.key].hypervolume == pytest.approx(staircase)
        assert stored[run.spec.key].trace[-1].tolist() == pytest.approx([0.1, 10, staircase])
    assert not scores_of(path).provisional


def test_an_interrupted_campaign_freezes_none(path):
    assert run_campaign(path, share=slice(3))[2] == []
    scores = scores_of(path)
    assert (scores.bounds.name, scores.provisional, len(scores.by_key)) == ("provisional", True, 3)
    assert "3 of 8 jobs done" in scores.notes[0]
    assert "rule front is used for P2, where there are fewer than ten" in scores.notes[1]
    assert "no bounds yet" in invoke("bounds", "list", path).stdout


def test_a_new_algorithm_gets_new_bounds_and_the_old_scores_stay(path):
    run_campaign(path)
    before = volumes(scores_of(path))
    run_campaign(path, labels="abc", share=slice(4))
    assert (scores_of(path).bounds.name, scores_of(path).provisional) == ("paper-1", True)
    assert "Earlier sets are kept, with their scores: paper-1" in run_campaign(path, labels="abc")[2][0]
    assert scores_of(path).bounds.name == "paper-2"
    assert before.items() < volumes(scores_of(path, "paper-1")).items()
    assert not before.items() & volumes(scores_of(path)).items()


def test_part_of_a_scored_campaign_keeps_its_scores(path):
    run_campaign(path)
    before = volumes(scores_of(path))
    assert run_campaign(path, instances=(1,))[2] == []
    assert volumes(scores_of(path)).items() < before.items()


def test_campaigns_do_not_borrow_bounds_of_another_rule_or_role(path):
    run_campaign(path, name="D")
    run_campaign(path, name="E", rule="front")
    run_campaign(path, name="D", role="tuning", seeds=(2_000_001,))
    assert [scores_of(path, campaign=name).bounds.name for name in (None, "D", "D-tuning")] == [
        "front-2",
        "paper-1",
        "tuning-3",
    ]


def test_calibration_bounds_hold_for_later_campaigns(path):
    run_campaign(path, rule="front", **CALIBRATION)
    with pytest.raises(InputError, match="holds no scenario campaign; choose one of T-calibration"):
        scores_of(path)
    assert run_campaign(path)[2] == ["Scored against the bounds calibration-1, which stay as they were."]
    before = volumes(scores_of(path))
    _, runs, _ = run_campaign(path, labels="abc")
    scores = scores_of(path)
    assert before.items() < volumes(scores).items()
    assert scores.by_key.keys() == {run.spec.key for run in runs}
    boxes = [(run.result.front.values, scores.bounds.boxes[run.spec.digest, run.spec.objectives]) for run in runs]
    outside = sum(((points < box.lower) | (points > box.upper)).any(axis=1).sum() for points, box in boxes)
    assert outside > 0
    assert f"outside the bounds calibration-1: {outside}," in scores.notes[0]
    assert [each["runs"] for each in json.loads(invoke("bounds", "list", path, "--json").stdout)] == [20]


def test_calibration_of_some_instances_is_used_for_those(path):
    run_campaign(path, instances=(1,), **CALIBRATION)
    run_campaign(path)
    with Store(path) as store:
        ((cell, calibrated),) = store.bounds("calibration-1").boxes.items()
    assert scores_of(path).bounds.boxes[cell].upper.tolist() == calibrated.upper.tolist()
    with pytest.raises(InputError, match="calibration-1 have none for P2"):
        scores_of(path, "calibration-1")


def test_a_campaign_with_no_plan_at_all_is_still_scored(path):
    campaign, problems, runs = plan_campaign()
    nothing = Front(np.empty((0, 2)), np.empty((0, 0), np.int32))
    with Writer(path) as writer:
        campaign = writer.begin(campaign, problems)
        for run in runs:
            spool_run(writer.path, replace(run, result=replace(run.result, front=nothing, snapshots=())))
        finalise(writer, campaign)
    assert list(volumes(scores_of(path)).values()) == [0] * 8


def test_freezing_under_the_other_rule(path):
    run_campaign(path)
    invoke("bounds", "freeze", path, "--rule", "FRONT", "--name", "wide")
    assert (scores_of(path).bounds.name, scores_of(path).bounds.rule) == ("wide", "front")
    for options, message in (
        (["--rule", "front", "--name", "wide"], "never change"),
        (["--rule", "front", "--name", "a/b"], "cannot name bounds"),
        (["--rule", "papr"], "did you mean 'paper'"),
    ):
        with pytest.raises(InputError, match=message):
            invoke("bounds", "freeze", path, *options)


def test_two_labs_score_alike(path, tmp_path):
    theirs, file = tmp_path / "theirs.h5", tmp_path / "bounds.json"
    run_campaign(path, seeds=(1, 2, 3))
    run_campaign(theirs, seeds=(1,))
    assert not volumes(scores_of(theirs)).items() & volumes(scores_of(path)).items()
    invoke("bounds", "export", path, "-o", file)
    assert "scored 4 runs" in invoke("bounds", "import", theirs, file).stdout
    assert "already holds" in invoke("bounds", "import", theirs, file).stdout
    run_campaign(theirs, seeds=(1, 2))
    ours, scores = scores_of(path).by_key, scores_of(theirs)
    assert (scores.bounds.name, len(scores.by_key)) == ("imported-paper-1", 8)
    assert all(score[:4] == ours[key][:4] for key, score in scores.by_key.items())
    with pytest.raises(InputError, match="is left as it is"):
        invoke("bounds", "export", path, "-o", theirs)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lower": [0]}, "box 2: 'lower' must hold 2 finite numbers"),
        ({"upper": [float("inf"), 1]}, "box 2: 'upper' must hold 2 finite"),
        ({"upper": ["1", 1]}, "box 2: 'upper' must hold"),
        ({"lower": [1e9, 0]}, "box 2: each upper bound must be at least"),
        ({"front": []}, "box 2: 'front' must hold 1 to"),
        ({"objectives": ["distanse", "makespan"]}, "box 2: unknown objective"),
        ({"digest": None}, "box 2: 'digest' must be text"),
    ],
)
def test_a_wrong_bounds_file_is_named(path, tmp_path, change, message):
    run_campaign(path, seeds=(1,))
    document = json.loads(invoke("bounds", "export", path).stdout)
    document["boxes"][1] |= change
    (file := tmp_path / "bounds.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        invoke("bounds", "import", path, file)


def test_listed_names_stay_whole_so_that_they_can_be_copied(path):
    run_campaign(path, **CALIBRATION)
    name = "long-" * 12 + "name"
    invoke("bounds", "freeze", path, "--rule", "front", "--name", name, "--campaign", "T-calibration")
    rows = [line.split() for line in invoke("bounds", "list", path).stdout.splitlines()[-2:]]
    assert [(row[0], row[3], len(row)) for row in rows] == [
        (each, "T-calibration", 7) for each in ("calibration-1", name)
    ]


def test_several_processes_give_the_bounds_and_scores_of_one(path, monkeypatch):
    campaign, _, _ = run_campaign(path, share=slice(-1), instances=range(3), seeds=range(4))
    with Store(path) as store:
        alone = score_campaign(store, campaign)
        monkeypatch.setattr("momgrasp.archive.scoring.batches.processes_for", lambda *_: 2)
        monkeypatch.setattr(store, "values", None)  # so this process scores nothing
        together = score_campaign(store, campaign)
    assert together.bounds.same_as(alone.bounds) and len(alone.by_key) == 23
    np.testing.assert_equal(together.by_key, alone.by_key)
