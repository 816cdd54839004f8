"""A day with reloads at two depots, a shipment and a missing leg, through the commands."""

import json
import shutil

import pytest

from momgrasp.engine import InputError
from support import ROOT, invoke

DAY = ROOT / "tests/archive/format_3"
STOPS = DAY / "stops.csv"
OPTIONS = ("--fleet", DAY / "fleet.csv", "--speed", 60)


def answer(*arguments):
    """What a command prints with --json, in which there may be no infinity and no NaN."""
    return json.loads(invoke(*arguments, *OPTIONS, "--json").stdout, parse_constant=pytest.fail)


def test_what_solve_writes_is_read_back_and_replanned(tmp_path):
    shortest = answer("solve", STOPS, "--objectives", "distance", "--steps", 30, "--out", tmp_path)["front"][0]
    assert any(row < 2 for route in shortest["routes"] for row in route)  # One trip each cannot carry it all.
    folder = tmp_path / "least-distance"
    for source in (folder / "plan.sol", folder):
        scored = answer("evaluate", STOPS, source)
        assert scored["routes"] == shortest["routes"]
        assert scored["objectives"]["distance"] == pytest.approx(shortest["values"][0])
    visits = [visit for day in scored["timetables"] for visit in day["visits"]]
    assert all(visit["reload"] == (visit["row"] < 2) for visit in visits)
    again = answer("solve", STOPS, "--objectives", "changes", "--steps", 10, "--from", folder, "--now", "11:30")
    assert again["front"][0]["values"] == [0]


def test_a_campaign_names_the_rules_that_an_algorithm_cannot_handle(tmp_path):
    manifest = shutil.copytree(DAY, tmp_path / "day") / "campaign.toml"
    manifest.write_text(manifest.read_text().replace("nsga2", "mmoeasa"))
    with pytest.raises(InputError, match="mmoeasa cannot handle town, which has reloading and shipments"):
        invoke("run", manifest, "--archive", tmp_path / "new.h5")
    assert not (tmp_path / "new.h5").exists()
