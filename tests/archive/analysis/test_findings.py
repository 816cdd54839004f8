"""The tables that reviewers expect, against figures worked out from the runs themselves."""

import re
import statistics
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from analysed import stats, store_campaign
from made_up import run_campaign
from momgrasp.archive import open_archive
from momgrasp.archive.analysis.rank_tests import against_control
from momgrasp.engine import Front, InputError
from support import invoke


def scaled(factors):
    def change(run):
        front = run.result.front
        worse = Front(front.values * factors.get(run.spec.algorithm, 1), front.tours)
        return replace(run, result=replace(run.result, front=worse))

    return change


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """`good` and `bad` have the plans of a random search at half and at five times their values."""
    path = tmp_path_factory.mktemp("study") / "a.h5"
    options = {"labels": ("good", "plain", "twin", "bad"), "seeds": range(1, 7), "rule": "front"}
    return path, store_campaign(path, scaled({"good": 0.5, "bad": 5}), **options)


def least(runs, instance, label, column=0):
    return [
        r.result.front.values[:, column].min() for r in runs if (r.spec.instance, r.spec.algorithm) == (instance, label)
    ]


def test_marks_are_those_of_an_exact_rank_sum_test_with_holms_correction():
    def exact_p(one, other):
        pooled, wins = [*one, *other], sum(a > b for a in one for b in other)
        splits = [set(each) for each in combinations(pooled, len(one))]
        counts = [sum(a > b for a in each for b in set(pooled) - each) for each in splits]
        return np.mean(abs(np.array(counts) - 12.5) >= abs(wins - 12.5)), np.sign(wins - 12.5)

    rng, seen = np.random.default_rng(0), set()
    for _ in range(40):
        first, control, last = rng.normal(rng.normal(0, 2, (3, 1)), 1, (3, 5))
        (p, sign), (q, other) = exact_p(first, control), exact_p(last, control)
        passed = min(p, q) < 0.025
        expected = [sign * (passed and p < 0.05), 0, other * (passed and q < 0.05)]
        assert against_control([first, control, last], 1) == expected
        seen |= {expected[0]}
    assert seen == {-1, 0, 1} and against_control([np.ones(9), np.ones(9)], 0) == [0, 0]


@pytest.mark.parametrize(
    ("form", "row", "footer"),
    [
        ("markdown", "| P1 | **{}** ({}) + | {} ({}) | {} ({}) ≈ | {} ({}) − |", "| 2/0/0 | control | 0/2/0 | 0/0/2 |"),
        (
            "floats",
            r"P1 & $\mathbf{{{}}}$ (${}$) $+$ & ${}$ (${}$) & ${}$ (${}$) $\approx$ & ${}$ (${}$) $-$",
            "& 0/0/2",
        ),
    ],
)
def test_a_cell_has_the_mean_its_spread_and_its_mark(study, form, row, footer):
    path, runs = study
    text = invoke("export", path, "--format", form, "--indicator", "distance", "--control", "PLAIN").stdout
    samples = [least(runs, "P1", label) for label in ("good", "plain", "twin", "bad")]
    figures = [f"{summary(each):.2f}" for each in samples for summary in (statistics.mean, statistics.stdev)]
    assert row.format(*figures) in text and footer in text and "documentclass" not in text


def test_medians_and_their_ranges(study):
    path, runs = study
    told, sample = stats(path, "--indicator", "makespan", "--median"), least(runs, "P2", "twin", 1)
    low, middle, high = statistics.quantiles(sample, method="inclusive")
    assert (told["instances"]["P2"]["twin"], told["spreads"]["P2"]["twin"]) == pytest.approx((middle, high - low))
    assert "too few for a reliable test" in invoke("stats", path, "--control", "plain", "--seeds", "1-3").stdout


@pytest.mark.parametrize(
    "text",
    [
        "instance,vehicles,distance\np1,2,200.5\nP9,1,1\nP2,3,-\n",
        "Best known\nProblem;NV;Total distance (km);Reference\nP1;2;200,5;RT\n",
        "Instance\tBKS\nP1.txt\t200.5*\n",
    ],
)
def test_gaps_to_best_known_values(study, tmp_path, text):
    path, runs = study
    (tmp_path / "k.csv").write_text(text)
    table = stats(path, "--indicator", "distance", "--best-known", tmp_path / "k.csv")["tables"]["best-distance"]
    best = min(least(runs, "P1", "bad"))
    assert table["P1"]["bad"] == pytest.approx({"value": best, "gap": best / 200.5 - 1})
    assert table["mean gap"]["bad"]["value"] == table["P1"]["bad"]["gap"] and "gap" not in table["P2"]["bad"]


@pytest.mark.parametrize("command", [["report"], ["export", "--format", "csv"]])
def test_the_table_of_best_known_values_is_never_overwritten(study, tmp_path, command):
    table, text = tmp_path / "k.csv", "instance,vehicles,distance\nP1,2,200.5\n"
    table.write_text(text)
    with pytest.raises(InputError, match="is read by this command"):
        invoke(*command, study[0], "--indicator", "distance", "--best-known", table, "-o", table)
    assert table.read_text() == text


def test_coverage_of_each_pair(study):
    table = stats(study[0], "--table", "coverage")["tables"]["coverage"]
    assert (table["good"]["bad"]["value"], table["bad"]["good"]["value"]) == (1, 0) and "good" not in table["good"]


def test_a_hypervolume_of_0_is_explained_and_its_remedy_works(study):
    path = study[0]
    (note,) = (note for note in stats(path)["notes"] if "hypervolume is 0" in note)
    assert (
        "12 of bad" in note and "12 of bad" in invoke("export", path, "--format", "floats", "--table", "means").stdout
    )
    assert note in invoke("export", path, "--format", "runs").stderr
    assert "--reference" not in note and "--indicator igd+" in note  # that point would be absurdly far out
    store_campaign(path := path.with_name("near.h5"), scaled({"b": 1.25}), rule="front")
    before = path.read_bytes()
    (note,) = (note for note in stats(path)["notes"] if "hypervolume is 0" in note)
    reference = re.search(r"--reference ([\d.]+)\)", note)[1]
    told = stats(path, "--reference", reference)
    assert told["means"]["b"] > 0 and told["reference"] == [float(reference)] * 2
    assert f"reference point at {reference}" in told["notes"][0] and "hypervolume is 0" not in str(told["notes"])
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--control", "goood"], "--control: unknown algorithm 'goood'; did you mean 'good'"),
        (["--reference", "1,2,3"], "one for each of distance and makespan"),
        (["--table", "best-delay"], "unknown table 'best-delay'"),
        (["--indicator", "waiting"], "unknown indicator 'waiting'"),
        (["--campaign", "T,T"], "campaign T of .* is given twice"),
    ],
)
def test_a_wrong_option_is_named(study, options, message):
    with pytest.raises(InputError, match=message):
        stats(study[0], *options)


def test_side_by_side_scores_are_those_of_one_campaign_with_all_the_runs(tmp_path):
    for name, factor in (("before", 1), ("after", 0.9)):  # the same keys, as after a change to the engine
        store_campaign(tmp_path / f"{name}.h5", scaled({"a": factor}), labels="a", rule="front")
    told = stats(tmp_path / "before.h5", tmp_path / "after.h5", "--control", "a@before")
    assert told["wins"] == {"a@before": 0, "a@after": 2} and told["bounds"] == "common"
    assert stats(tmp_path / "after.h5")["means"]["a"] == pytest.approx(told["means"]["a@after"])  # it sets the bounds

    run_campaign(path := tmp_path / "a.h5", steps=10, rule="front")
    run_campaign(path, steps=40, rule="front")
    told = stats(path, "--campaign", "T,T~2", "--algorithms", "a", "--bounds", "front-2")
    with open_archive(path) as archive:
        for campaign in archive.campaigns:
            runs = archive.select(campaign=campaign, algorithm="a", bounds="front-2")
            assert told["means"][f"a@{campaign}"] == pytest.approx(runs.column("hypervolume").mean())
    assert len(told["means"]) == 2


def test_campaigns_that_differ_in_kind_are_not_put_side_by_side(tmp_path):
    store_campaign(tmp_path / "a.h5")
    store_campaign(tmp_path / "b.h5", objectives=("distance", "waiting"))
    store_campaign(tmp_path / "c.h5", names={"P1": "P2", "P2": "P1"})
    for other, message in (("b.h5", "other objectives"), ("c.h5", "P2 has other data or rules")):
        with pytest.raises(InputError, match=message):
            stats(tmp_path / "a.h5", tmp_path / other)
