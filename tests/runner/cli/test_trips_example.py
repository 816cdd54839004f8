"""The manual's day with trips, from the morning's plan through a late order."""

import json

from support import ROOT, invoke

DAY = ROOT / "examples/trips"


def test_a_late_order_leaves_on_a_later_trip(tmp_path):
    fleet = "--fleet", DAY / "fleet.csv"
    invoke("solve", DAY / "stops.csv", *fleet, "--objectives", "cost,makespan", "--steps", 100, "--out", tmp_path / "a")
    change = "--from", tmp_path / "a/best-compromise", "--now", "11:00"
    search = "--objectives", "cost,changes", "--steps", 100, "--out", tmp_path / "b"
    invoke("solve", DAY / "late-order.csv", *fleet, *change, *search)
    scored = invoke("evaluate", DAY / "late-order.csv", tmp_path / "b/best-compromise", *fleet, *change, "--json")

    departures = {}
    for day in json.loads(scored.stdout)["timetables"]:
        departure = day["departure"]
        for visit in day["visits"]:
            departure = visit["leave"] if visit["reload"] else departure
            departures[visit["row"]] = departure
    assert departures[37] >= 11 * 60
