import csv
import json

import pytest

from momgrasp.engine import InputError
from support import ROOT, invoke

SAMPLES = ROOT / "tests/stop_lists"
FLEET = ["--vehicles", "3", "--capacity", "70", "--speed", "30"]


def evaluate(*arguments, stops="stops.csv", plan="plan.sol", code=0):
    return invoke("evaluate", SAMPLES / stops, SAMPLES / plan, *FLEET, *arguments, code=code).stdout


def files(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("stops", ["stops.csv", "stops-spreadsheet-es.csv"])
@pytest.mark.parametrize(("rule", "values"), [([], "plan-values"), (["--depart", "opening"], "plan-values-opening")])
def test_the_samples_give_their_values(stops, rule, values):
    told = json.loads(evaluate("--json", *rule, stops=stops))
    assert (told["feasible"], told["violations"]) == (True, [])
    expected = json.loads((SAMPLES / f"{values}.json").read_text())
    assert {name: told["objectives"][name] for name in expected} == pytest.approx(expected, abs=1e-6)


def test_violations_are_listed_by_name(tmp_path):
    (tmp_path / "today.txt").write_text("Ana: clinica, Mercado, Tienda 007, Colegio Peñón, Finca El Río", "utf-8")
    text = evaluate(plan=tmp_path / "today.txt", code=1)
    for part in ("=Hotel <Sur> is not served", "carries 82", "reaches Mercado at 13:36", "straight lines"):
        assert part in text


def test_timetables_add_up_and_read_back(tmp_path):
    evaluate("--out", tmp_path)
    with (tmp_path / "your-plan/driver-1.csv").open(encoding="utf-8-sig") as file:
        header, leaving, market, *_, hotel, back = csv.reader(file)
    assert header == ["stop", "arrival", "wait", "start", "leave", "load", "load off", "load on"]
    # Mercado is 1.84 km away, which takes 3.7 minutes, and closes at 08:30.
    assert leaving == ["Depot", "", "", "", "08:26", "61.5", "", "61.5"]
    assert market == ["Mercado", "08:30", "0", "08:30", "08:55", "36.5", "25", ""]
    assert (hotel[0], hotel[3:6], back[:2]) == ("'=Hotel <Sur>", ["13:00", "13:10", "0"], ["Depot", "13:36"])
    for plan in ("your-plan", "your-plan/plan.sol"):
        assert json.loads(evaluate("--json", plan=tmp_path / plan))["routes"] == [[6, 2, 3, 5], [1, 4, 8, 7]]


def test_geojson_puts_longitude_first(tmp_path):
    evaluate("--out", tmp_path)
    features = json.loads((tmp_path / "your-plan/routes.geojson").read_text())["features"]
    lines = [each["geometry"]["coordinates"] for each in features if each["geometry"]["type"] == "LineString"]
    assert lines[0][:2] == [[-76.6147, 2.4448], [-76.5984, 2.4475]]
    assert [line[-1] for line in lines] == [[-76.6147, 2.4448]] * 2
    assert len(features) == 2 + 9


def test_a_new_result_replaces_the_old_one_and_nothing_else(tmp_path):
    out = tmp_path / "deep/out"
    (tmp_path / "three.sol").write_text("Route #1: 6 2 3 5\nRoute #2: 1 4\nRoute #3: 8 7")
    evaluate("--out", out, plan=tmp_path / "three.sol")
    assert "your-plan/driver-3.csv" in files(out)
    mine = {"notes.txt": b"mine", "your-plan/calls.csv": b"mine too"}
    for name, content in mine.items():
        (out / name).write_bytes(content)
    evaluate("--out", out)
    evaluate("--out", tmp_path / "fresh")
    now, fresh = files(out), files(tmp_path / "fresh")
    assert now == fresh | mine | {".momgrasp-files": now[".momgrasp-files"]}


@pytest.mark.parametrize("name", ["index.html", "your-plan/driver-1.csv", "your-plan/driver-9.csv", "most-even"])
def test_a_file_of_the_users_is_never_replaced(tmp_path, name):
    evaluate("--out", tmp_path)
    (tmp_path / name).write_text("mine")
    before = files(tmp_path)
    with pytest.raises(InputError, match=name.rpartition("/")[2]):
        evaluate("--out", tmp_path)
    assert files(tmp_path) == before
