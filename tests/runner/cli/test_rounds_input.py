"""A day with reloads, shipments and several windows, from the command line."""

import json

from support import invoke

STOPS = """name,x,y,demand,returns,window,release,deliver to
Depot,0,0,,,07:00-18:00,,
Ash,10,0,5,2,"07:00-07:05, 09:00-10:00",,
Birch,0,10,4,,,10:00,
Mill,0,20,3,,,,Shop
Shop,0,5,,,,,
"""


def test_a_plan_with_a_reload_is_scored_and_its_timetables_are_read_back(tmp_path):
    (stops := tmp_path / "stops.csv").write_text(STOPS)
    (plan := tmp_path / "plan.txt").write_text("Route 1: Ash, Depot, Birch, Mill, Shop")
    rules = ("--vehicles", 1, "--capacity", 5, "--reload", 15, "--json")
    done = invoke("evaluate", stops, plan, *rules, "--out", tmp_path / "out")
    told = json.loads(done.stdout)
    assert (told["feasible"], told["routes"], told["objectives"]["distance"]) == (True, [[1, 0, 2, 3, 4]], 60)
    said = " ".join(done.stderr.split())
    assert 'collect from "returns", window (clock), release (clock), deliver_to' in said
    assert "(2 to collect). Shipments: 1. Stops with several windows: 1. Stops with a release: 1." in said
    (sheet,) = (tmp_path / "out").glob("*/driver-1.csv")
    assert json.loads(invoke("evaluate", stops, sheet.parent, *rules).stdout)["timetables"] == told["timetables"]
