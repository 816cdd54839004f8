"""Ways in which the wrong algorithm could win, each on a campaign where the right one is plain."""

import json
import re
import shutil
from dataclasses import replace

import h5py
import numpy as np
import pytest

from analysed import stats, store_campaign, without_plans
from campaigns import write_manifest
from made_up import open_problem, spec_for
from momgrasp.archive import open_archive
from momgrasp.archive.analysis.caveats import unequal_allowances
from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.indicator_names import parse_indicator
from momgrasp.archive.analysis.study import load_study
from momgrasp.archive.records.runs import Failure
from momgrasp.archive.report import style
from momgrasp.archive.report.plots import Plots
from momgrasp.archive.scoring.indicators import score
from momgrasp.archive.scoring.rules import make_box
from momgrasp.archive.storage.reader import Store
from momgrasp.engine import Front, InputError
from momgrasp.engine.model.result import Budget
from momgrasp.runner.cli.analysis.sources import open_findings
from momgrasp.runner.cli.options import Filters, Method
from support import invoke

NO_PLAN = np.nan


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.h5"


def by_distance(*samples, **options):
    names = tuple("abc"[: len(samples)])
    scores = [list(map(np.array, samples))]
    indicator = parse_indicator("distance", ["distance"])
    return Comparison(indicator=indicator, algorithms=names, instances=("x",), scores=scores, **options)


def test_failing_improves_no_mean():
    found = by_distance([1, NO_PLAN, NO_PLAN], [2, 2, NO_PLAN], [900, 900, 900])
    assert found.table.tolist() == [[np.inf, np.inf, 900]]
    assert found.wins == {"a": 0, "b": 0, "c": 1}
    assert replace(found, instances=("x", "y"), scores=found.scores * 2).ranking == ["c", "b", "a"]
    assert by_distance([5, NO_PLAN], [3, NO_PLAN]).wins == {"a": 0, "b": 1}
    assert by_distance([1, 1, NO_PLAN], [2, 2, 2], median=True).table.tolist() == [[1, 2]]
    assert by_distance([NO_PLAN] * 5, [1e9] * 5, control="b").marks == {"a": ["−"]}


def test_a_run_with_no_plan_ranks_below_one_that_scores_0():
    found = Comparison(algorithms=("a", "b"), instances=("x",), scores=[[np.array([NO_PLAN]), np.zeros(1)]])
    assert (found.means, found.wins) == ({"a": 0, "b": 0}, {"a": 0, "b": 1})


def test_no_mean_is_shown_where_a_run_has_no_plan(path):
    store_campaign(path, lambda run: without_plans(run) if (run.spec.algorithm, run.spec.seed) == ("a", 1) else run)
    for form in ("markdown", "latex"):
        assert (
            invoke("export", path, "--indicator", "distance", "--format", form).stdout.count("no plan in 1 of 2") == 2
        )
    printed = invoke("stats", path, "--indicator", "distance", "--json").stdout
    assert json.loads(printed, parse_constant=pytest.fail)["instances"]["P1"]["a"] is None


def test_an_algorithm_does_not_win_by_crashing_where_it_is_weak(path):
    def change(run):
        front = run.result.front
        better = replace(run, result=replace(run.result, front=Front(front.values * 0.8, front.tours)))
        return run if run.spec.algorithm == "b" else better if run.spec.instance == "P1" else None

    failures = [Failure(spec_for(open_problem(number), "a", seed), "crash") for number in (2, 3) for seed in (1, 2)]
    store_campaign(path, change, failures, instances=(1, 2, 3))
    found = stats(path)
    assert (found["wins"], found["without_plan"]) == ({"a": 1, "b": 2}, {"a": 4, "b": 0})
    assert "no plan" in invoke("stats", path, "--table", "all").stdout
    invoke("report", path, "--instances", "P2,P1")


@pytest.mark.parametrize("rule", ["front", "paper"])
def test_an_objective_that_is_constant_on_the_joint_front_counts(rule):
    punctual, late = np.array([[1.0, 9, 0], [9, 1, 0]]), np.array([[1.0, 9, 5], [9, 1, 0]])
    initials = [np.column_stack([np.arange(20.0), np.arange(20.0)[::-1], np.zeros(20)])] * 2
    for fronts in ([punctual, late], [punctual, punctual]):  # the second box has never seen a delay
        box = make_box("x", rule, fronts, initials)
        assert box.rule == rule
        assert score(box, late).hypervolume < score(box, punctual).hypervolume
        assert score(box, late).igd_plus > score(box, punctual).igd_plus == 0


def test_unchecked_values_move_nobodys_bounds(path):
    runs = store_campaign(path)
    invoke("bounds", "freeze", path, "--rule", "front", "--name", "mine")
    before = stats(path)
    points = [(run.spec.instance, (0.97 * run.result.front.values[0]).tolist()) for run in runs]
    path.with_name("peer.jsonl").write_text("\n".join(json.dumps({"instance": n, "values": v}) for n, v in points))
    invoke("import", path, path.with_name("peer.jsonl"), "--label", "peer")
    after = stats(path)
    assert after["bounds"] == "mine" and after["means"].items() > before["means"].items()
    invoke("bounds", "freeze", path, "--rule", "front", "--name", "again")
    assert stats(path)["means"] == after["means"]
    with pytest.raises(InputError, match=r"peer beat the joint front.*igd\+"):
        stats(path, "--indicator", "igd")


@pytest.mark.parametrize(
    ("objectives", "column", "rule", "remedy"),
    [
        ("'distance'", "", "allow_unserved = true", 'Add "unserved"'),
        ("'cost'", "", "allow_unserved = true", 'Add "unserved"'),
        ("'distance'", ",penalty", "fleet = 'fleet.csv'", 'Add "cost"'),
        ("'cost'", ",penalty", "fleet = 'fleet.csv'", None),
        ("'distance', 'unserved'", "", "allow_unserved = true", None),
    ],
)
def test_a_campaign_that_would_reward_leaving_stops_out_is_refused(tmp_path, objectives, column, rule, remedy):
    manifest = write_manifest(tmp_path, instances=0)
    price = ",9" if column else ""
    (tmp_path / "day.csv").write_text(f"name,x,y{column}\nDepot,0,0\nAsh,3,4{price}\nElm,6,8{price}\n")
    (tmp_path / "fleet.csv").write_text("name,count\nVan,2\n")
    lines = ["version = 1", "instances = ['day.csv']", "steps = 5", "algorithms = ['molns']"]
    manifest.write_text("\n".join([*lines, f"objectives = [{objectives}]", "[rules]", rule]))
    command = "run", manifest, "--archive", tmp_path / "a.h5"
    if remedy:
        with pytest.raises(InputError, match=f"day has stops that may be left out.*{remedy}"):
            invoke(*command)
        assert not (tmp_path / "a.h5").exists()
    elif "unserved" in objectives:
        invoke(*command)
        with pytest.raises(InputError, match="distance does not count the stops left out"):
            stats(tmp_path / "a.h5", "--indicator", "distance")
    else:
        assert "1 job to run" in invoke(*command, "--dry-run").stdout


def test_side_by_side_each_ends_at_its_own_budget(tmp_path):
    paths = tmp_path / "short.h5", tmp_path / "long.h5"
    for path, steps in zip(paths, (10, 80), strict=True):
        store_campaign(path, labels="a", steps=steps)
    assert "a@short (10 steps)" in invoke("stats", *paths, "--table", "ranks").stdout
    assert not re.search(r"a@short from (5|10) steps", str(stats(*paths)["notes"]))
    with pytest.raises(InputError, match="past the budget of a@short"):
        stats(*paths, "--at", "20steps")
    assert stats(*paths, "--at", "100%")["means"] == stats(*paths)["means"]
    with open_findings(paths, Filters(), Method()) as findings, style.styled():
        figure = Plots(findings.study, findings.comparison).summaries[1].figure(6.9)
    ends = [[line.get_xdata()[~np.isnan(line.get_ydata())].max() for line in axes.lines] for axes in figure.axes]
    assert ends == [[10, 80], [10, 10]]  # the hypervolumes, and the ranks


def test_a_paper_at_an_early_moment_holds_nothing_of_the_end_and_no_advice(path):
    store_campaign(path, name="other")
    store_campaign(path)
    invoke("export", path, "--format", "paper", "--at", "50%", "-o", folder := path.with_name("paper"))
    tables = {file.stem: file.read_text("utf-8") for file in folder.glob("tables/*")}
    assert tables.keys() == {"means", "wins", "ranks", "pairs"}
    document = (folder / "results.tex").read_text("utf-8")
    captions = re.findall(r"\\caption\{.*", document + "".join(tables.values()))
    assert len(captions) == 7 and all(r"at 50\% of the budget (5 steps)" in each for each in captions)
    assert "joint front" not in document and "campaign" not in document.replace("Campaign T", "")
    with pytest.raises(InputError, match="of the final fronts"):
        stats(path, "--at", "50%", "--table", "coverage")
    with Store(path) as store, style.styled():
        study = load_study(store)
        figure = Plots(study, study.compare(at="50%")).summaries[1].figure(6.9)
    assert max(figure.axes[0].lines[0].get_xdata()) == 5


def test_a_failed_job_counts_side_by_side_in_the_export_and_in_the_labelled_results(tmp_path):
    failure = Failure(spec_for(open_problem(1), "a", 2), "crash")
    store_campaign(path := tmp_path / "a.h5", lambda run: None if run.spec.key == failure.spec.key else run, [failure])
    means = stats(path)["means"]
    both = stats(path, shutil.copy(path, tmp_path / "b.h5"))
    assert both["without_plan"]["a@b"] == 1 and both["means"]["a@b"] == pytest.approx(means["a"])
    invoke("export", path, "--format", "runs", "-o", tmp_path / "runs.csv")
    assert stats(tmp_path / "runs.csv")["means"] == pytest.approx(means)
    with h5py.File(path) as file:
        assert file["results/T/hypervolume"][:].mean(axis=(0, 2)) == pytest.approx(list(means.values()))
    with open_archive(path) as archive:
        assert "1 job of a failed" in " ".join(archive.select().notes)


def test_an_import_that_states_more_time_than_the_budget_says_so_in_its_label():
    ours = replace(spec_for(open_problem(1), "ours", 1), budget=Budget(seconds=10))
    specs = {"ours": ours, "fair": replace(ours, budget=None), "slow": replace(ours, budget=None)}
    assert unequal_allowances(specs, {"ours": 10, "fair": 10.5, "slow": 80}) == {"slow": "up to 80 s"}
