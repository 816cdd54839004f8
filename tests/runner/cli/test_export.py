import csv
import json
import resource

import moocore
import numpy as np
import pytest
import vrplib

from analysed import stats, store_campaign, without_plans
from made_up import open_problem
from momgrasp.archive.exchange.exports import file_names
from momgrasp.engine import InputError, MomgraspError, evaluate
from support import invoke


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "a.h5"
    return path, store_campaign(path, seeds=(1, 2, 3))


def rows(*arguments):
    return list(csv.DictReader(invoke("export", *arguments).stdout.splitlines()))


def lines(*arguments):
    return [json.loads(line) for line in invoke("export", *arguments, "--format", "jsonl").stdout.splitlines()]


def test_json_lines_hold_every_run_with_plans_that_have_their_values(archive):
    path, runs = archive
    for line, run in zip(lines(path), runs, strict=True):
        spec = run.spec
        assert (line["instance"], line["algorithm"], line["seed"]) == (spec.instance, spec.algorithm, spec.seed)
        assert (line["steps"], line["seconds"], len(line["front"])) == (10, 0.1, len(run.result.front))
        for plan in line["front"]:
            values = evaluate(open_problem(int(spec.instance[1])), plan["routes"]).objectives
            assert plan["values"] == pytest.approx([values[name] for name in line["objectives"]])


def test_json_lines_take_each_scenario_run_once_and_no_calibration(tmp_path):
    path = tmp_path / "a.h5"
    runs = store_campaign(path, instances=(1, 2)) + store_campaign(path, instances=(2, 3))
    store_campaign(path, role="calibration", seeds=(1_000_001,))
    assert sorted(line["key"] for line in lines(path)) == sorted({run.spec.key for run in runs})
    assert {line["seed"] for line in lines(path, "--campaign", "T-calibration")} == {1_000_001}
    assert {line["instance"] for line in lines(path, "--instances", "p1")} == {"P1"}


@pytest.mark.parametrize("form", ["runs", "points", "traces"])
def test_filters(archive, form):
    found = rows(archive[0], "--format", form, "--instance", "p2", "--algorithms", "B", "--seeds", "2-3")
    assert {(row["instance"], row["algorithm"], row["seed"]) for row in found} == {("P2", "b", "2"), ("P2", "b", "3")}


def test_tidy_tables_agree_with_the_runs_and_with_stats(archive):
    path, runs = archive
    points = [[float(row["distance"]), float(row["makespan"])] for row in rows(path, "--format", "points")]
    assert points == np.vstack([run.result.front.values for run in runs]).tolist()
    summary = rows(path, "--format", "runs")
    volumes = [float(row["hypervolume"]) for row in summary if row["algorithm"] == "a"]
    assert np.mean(volumes) == pytest.approx(stats(path)["means"]["a"])
    ends = [row["hypervolume"] for row in rows(path, "--format", "traces") if row["steps"] == "10"]
    assert ends == [row["hypervolume"] for row in summary]


def test_an_exported_table_gives_the_same_statistics(archive, tmp_path):
    invoke("export", archive[0], "--format", "csv", "-o", tmp_path / "new" / "t.csv")
    again, first = stats(tmp_path / "new" / "t.csv"), stats(archive[0])
    assert (again["instances"], again["friedman"]) == (first["instances"], first["friedman"])


def test_one_table_can_be_chosen(archive):
    text = invoke("export", archive[0], "--format", "latex", "--table", "ranks").stdout
    assert text.count(r"\begin{table}") == 1
    assert f"{stats(archive[0])['means']['a']:.6f}" in text
    assert "paper-1" in text
    assert invoke("export", archive[0], "--format", "markdown").stdout.count("\n## ") == 4


def test_vrplib_reads_the_plans(archive, tmp_path):
    path, runs = archive
    invoke("export", path, "--format", "sol", "-o", tmp_path)
    assert len(list(tmp_path.rglob("*.sol"))) == sum(len(run.result.front) for run in runs)
    solution = vrplib.read_solution(tmp_path / "P1/a/seed-1/plan-001.sol")
    assert solution["routes"] == runs[0].result.front.routes(0)
    assert solution["cost"] == pytest.approx(evaluate(open_problem(1), solution["routes"]).objectives["distance"])
    (tmp_path / f"P1/a/seed-1/plan-{len(runs[0].result.front) + 1:03}.sol").touch()
    with pytest.raises(InputError, match="plans of another front"):
        invoke("export", path, "--format", "sol", "-o", tmp_path)


def test_moocore_reads_a_set_for_each_seed_that_has_plans(tmp_path):
    runs = store_campaign(tmp_path / "a.h5", lambda r: without_plans(r) if r.spec.seed == 2 else r, seeds=(1, 2, 3))
    invoke("export", tmp_path / "a.h5", "--format", "moocore", "-o", tmp_path)
    sets = moocore.read_datasets(tmp_path / "P1" / "a.dat")
    assert sets[sets[:, 2] == 1, :2].tolist() == runs[0].result.front.values.tolist()
    assert sets[sets[:, 2] == 2, :2].tolist() == runs[8].result.front.values.tolist()


@pytest.mark.parametrize("form", ["sol", "moocore"])
def test_names_never_lead_out_of_the_folder(tmp_path, form):
    labels = ["..", "../x", str(tmp_path / "x"), "a", "A", "NUL", "x" * 300]
    store_campaign(tmp_path / "a.h5", labels=labels, instances=(1,), seeds=(1,), names={"P1": ".."})
    before, folder = set(tmp_path.rglob("*")), tmp_path / "out"
    invoke("export", tmp_path / "a.h5", "--format", form, "-o", folder)
    assert all(path.is_relative_to(folder) for path in set(tmp_path.rglob("*")) - before)
    (instance,) = folder.iterdir()
    assert len({path.name.lower() for path in instance.iterdir()}) == len(labels)


def test_ordinary_names_stay_as_they_are():
    names = ["R101", "test50-0-0-0-0.d0.tw1", "pl=0.3", "my_algorithm"]
    assert list(file_names(names).values()) == names


@pytest.mark.parametrize("arguments", [["export"], ["export", "--format", "latex"], ["report"]])
def test_an_archive_is_never_overwritten(archive, arguments):
    path, content = archive[0], archive[0].read_bytes()
    with pytest.raises(InputError, match="holds results"):
        invoke(*arguments, path, "-o", path)
    assert path.read_bytes() == content


@pytest.mark.parametrize(("name", "form"), [("t.tex", "latex"), ("t.md", "markdown"), ("t.CSV", "csv"), ("t", "jsonl")])
def test_the_ending_of_the_file_chooses_the_format_unless_one_is_given(archive, tmp_path, name, form):
    for given, expected in ([], form), (["--format", "points"], "points"):
        invoke("export", archive[0], "-o", tmp_path / name, *given)
        assert (tmp_path / name).read_text("utf-8") == invoke("export", archive[0], "--format", expected).stdout


def test_filters_take_patterns_but_a_name_comes_first(tmp_path):
    path = tmp_path / "a.h5"
    store_campaign(path, labels=["a*", "ab", "b"], instances=(1, 2, 3), seeds=(1,))
    found = lines(path, "--instances", "p[12]", "--algorithms", "a*")
    assert {(line["instance"], line["algorithm"]) for line in found} == {("P1", "a*"), ("P2", "a*")}
    assert set(stats(path, "--algorithms", "*B")["means"]) == {"ab", "b"}
    with pytest.raises(InputError, match="unknown instance 'Q"):
        lines(path, "--instances", "Q*")


@pytest.mark.parametrize(
    "command", ["export", "export --format sol", "export --format moocore", "bounds export", "report --instances P1"]
)
def test_on_a_full_disk_every_output_is_named_and_left_untouched(archive, tmp_path, command):
    arguments = *command.split(), archive[0], "-o", tmp_path / "out"
    invoke(*arguments)
    files = [each for each in tmp_path.rglob("*") if each.is_file()]
    for each in files:
        each.write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, limits[1]))
    try:
        with pytest.raises(MomgraspError, match=f"cannot write {tmp_path / 'out'}.*: File too large"):
            invoke(*arguments)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {each: each.read_text() for each in tmp_path.rglob("*") if each.is_file()} == dict.fromkeys(files, "old")


def test_files_of_an_earlier_export_are_pointed_out(archive, tmp_path):
    arguments = "export", archive[0], "--format", "moocore", "-o", tmp_path
    assert "note" not in invoke(*arguments).stderr
    assert "also holds 2 files of an earlier export" in invoke(*arguments, "--instances", "P1").stderr
