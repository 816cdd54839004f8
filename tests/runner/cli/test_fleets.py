"""A mixed day through the commands: every one knows which vehicle drives which route."""

import csv
import json
import shutil

import numpy as np
import pytest

from momgrasp.archive import open_archive
from momgrasp.engine import evaluate
from momgrasp.runner import run_manifest
from momgrasp.scenarios import load_problem
from support import ROOT, invoke, momgrasp

DAY = ROOT / "examples/mixed-day"
STOPS, OPTIONS = DAY / "stops.csv", ["--fleet", DAY / "fleet.csv", "--speed", 20]
MANIFEST = """version = 1
name = "mixed"
instances = [{{ source = "stops.csv", name = "day", fleet = "fleet.csv", speed = 20 }}]
objectives = ["cost", "makespan"]
seeds = 2
steps = 60
algorithms = {}
"""


def day():
    return load_problem(STOPS, fleet=DAY / "fleet.csv", speed=20)


def values_of(problem, plan):
    """Those of a plan in JSON, which must be feasible."""
    routes = dict(zip(plan["vehicles"], plan["routes"], strict=True))
    scored = evaluate(problem, [routes.get(vehicle, []) for vehicle in range(problem.vehicles)])
    assert scored.violations == ()
    return [scored.objectives["cost"], scored.objectives["makespan"]]


def test_what_solve_writes_is_read_back_at_the_same_cost(tmp_path):
    search = "--objectives", "cost,makespan", "--steps", 200, "--jobs", 2
    told, problem = json.loads(invoke("solve", STOPS, *OPTIONS, *search, "--json", "--out", tmp_path).stdout), day()
    assert len(told["front"]) > 2
    for plan in told["front"]:
        assert plan["values"] == pytest.approx(values_of(problem, plan))

    cheapest, folder = told["front"][0], tmp_path / "least-cost"
    for source in (folder, folder / "plan.sol"):
        scored = json.loads(invoke("evaluate", STOPS, source, *OPTIONS, "--json").stdout)
        assert scored["objectives"]["cost"] == pytest.approx(cheapest["values"][0])
    names = [told["vehicle_names"][vehicle] for vehicle in cheapest["vehicles"]]
    tables = [list(csv.DictReader(path.read_text("utf-8-sig").splitlines())) for path in sorted(folder.glob("*.csv"))]
    assert [table[0]["vehicle"] for table in tables] == names
    assert "(break)" in {row["stop"] for table in tables for row in table}
    features = [each["properties"] for each in json.loads((folder / "routes.geojson").read_text())["features"]]
    assert [each["vehicle"] for each in features if "departure" in each] == names
    missed = set(problem.customer_rows).difference(*cheapest["routes"])
    assert {each["name"] for each in features if each.get("unserved")} == set(map(problem.stop_name, missed)) != set()


def test_an_impossible_day_is_refused_or_planned_without_the_stops_in_the_way(tmp_path):
    (tmp_path / "stops.csv").write_text(
        "name,x,y,weight,due,skills\nYard,0,0,0,18:00,\nHeavy,1,0,90,,cold\nEarly,2,0,5,08:00,\nEasy,3,0,5,,\n"
    )
    (tmp_path / "fleet.csv").write_text("name,weight,from,skills\nLorry,100,09:00,\nChiller,50,10:00,cold\n")
    command = "solve", tmp_path / "stops.csv", "--fleet", tmp_path / "fleet.csv", "--steps", 20, "--json"
    refusal = " ".join(momgrasp(*command, code=2).stderr.split())
    (plan,) = json.loads(invoke(*command, "--allow-unserved").stdout)["front"]
    assert plan["routes"] == [[3]]
    heavy, early = (each["cause"] for each in plan["unserved"])
    assert heavy in refusal and "for Lorry, it needs the skill cold; for Chiller, it needs 90" in heavy
    assert early in refusal and "closes at 08:00 and cannot be reached before 09:02" in early


@pytest.fixture
def manifest(tmp_path):
    path = shutil.copytree(DAY, tmp_path / "day") / "mixed.toml"
    path.write_text(MANIFEST.format(["molns", "nsga2"]))
    return path


@pytest.mark.long
def test_an_archive_of_the_first_release_takes_a_campaign_with_a_fleet(manifest, tmp_path):
    kept = shutil.copytree(ROOT / "tests/archive/format_1", tmp_path / "kept")
    archive, lines = kept / "campaign.h5", tmp_path / "runs.jsonl"
    assert run_manifest(manifest, archive=archive, progress=False).ran == 4
    assert run_manifest(kept / "campaign.toml", archive=archive, progress=False, keep_runs=True).ran == 0
    assert "of 22 runs" in invoke("verify", archive).stdout
    invoke("replay", archive, "--campaign", "mixed", "--instance", "day", "--algorithm", "nsga2", "--seed", 2)

    invoke("export", archive, "--campaign", "mixed", "--algorithms", "molns", "-o", lines)
    plans, problem = [plan for line in lines.read_text().splitlines() for plan in json.loads(line)["front"]], day()
    assert plans and all(plan["values"] == pytest.approx(values_of(problem, plan)) for plan in plans)
    invoke("export", archive, "--campaign", "mixed", "--algorithms", "molns", "--format", "sol", "-o", tmp_path / "sol")
    for label, source in {"lines": lines, "files": tmp_path / "sol"}.items():
        invoke("import", archive, source, "--campaign", "mixed", "--label", label)
    invoke("merge", tmp_path / "merged.h5", archive)
    with open_archive(tmp_path / "merged.h5") as opened:
        stored = opened.problem("day", campaign="mixed")
        assert (stored.digest, stored.fleet, stored.load_names) == (problem.digest, problem.fleet, problem.load_names)
        runs = opened.select(campaign="mixed", algorithm=["molns", "lines", "files"], seed=1)
        assert len(runs) == 3
        for run in runs:
            np.testing.assert_allclose(run.values, runs[0].values)
            assert run.front.routes(0) == runs[0].front.routes(0)


def test_an_algorithm_that_knows_no_fleets_stops_the_campaign_before_it_starts(manifest, tmp_path):
    manifest.write_text(MANIFEST.format(["molns", "mmoeasa"]))
    assert "mmoeasa cannot handle day" in momgrasp("run", manifest, "--archive", tmp_path / "a.h5", code=2).stderr
    assert not (tmp_path / "a.h5").exists()


def test_a_row_may_be_moved_to_another_driver_and_a_plan_may_serve_nobody(tmp_path):
    (tmp_path / "stops.csv").write_text("name,x,y,penalty\nYard,0,0,\nA,9,0,1\nB,0,9,1\nC,9,9,1\n")
    (tmp_path / "fleet.csv").write_text("name,fixed_cost\nBike,5\nVan,9\n")
    (tmp_path / "plan.txt").write_text("Bike: A, B\nVan: C")
    stops, options = tmp_path / "stops.csv", ["--fleet", tmp_path / "fleet.csv", "--json"]
    invoke("evaluate", stops, tmp_path / "plan.txt", *options, "--out", tmp_path / "out")
    bike, van = sorted(tmp_path.glob("out/your-plan/*.csv"))
    one, other = (path.read_text("utf-8").splitlines() for path in (bike, van))
    other.insert(2, one.pop(3))
    for path, lines in ((bike, one), (van, other)):
        path.write_text("\n".join(lines), "utf-8")
    assert json.loads(invoke("evaluate", stops, bike.parent, *options).stdout)["routes"] == [[1], [2, 3]]

    invoke("solve", stops, *options, "--objectives", "cost", "--steps", 9, "--out", tmp_path / "none")
    told = json.loads(invoke("evaluate", stops, tmp_path / "none/least-cost", *options).stdout)
    assert (told["routes"], told["objectives"]["cost"]) == ([], 3)


def test_a_driver_keeps_the_route_though_an_equal_vehicle_stays_at_home(tmp_path):
    (tmp_path / "stops.csv").write_text("name,x,y\nDepot,0,0\nA,9,0\n")
    (tmp_path / "fleet.csv").write_text("name,count,driver\nVan,2,Ana; Bo\n")
    (tmp_path / "plan.txt").write_text("Bo: A")
    command = "evaluate", tmp_path / "stops.csv", tmp_path / "plan.txt", "--fleet", tmp_path / "fleet.csv", "--json"
    assert json.loads(invoke(*command).stdout)["vehicles"] == [1]
