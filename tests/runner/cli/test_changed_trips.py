"""A list that has changed must not rewrite what a driver's timetable says is past."""

import csv

import pytest

from support import invoke, momgrasp

HEADER = "name,type,x,y,demand,ready,due,service\nDepot,depot,0,0,0,08:00,20:00,0\n"
STOPS = {
    "A": "5,0,4,08:00,08:05,10",
    "Far": "60,0,3,08:00,20:00,10",
    "B": "10,0,3,08:00,20:00,10",
    "C": "0,10,10,08:00,20:00,10",
}
OPTIONS = "--vehicles", 1, "--capacity", 10, "--reload", 20, "--speed", 60


def listed(path, **changes):
    path.write_text(HEADER + "".join(f"{name},,{row}\n" for name, row in (STOPS | changes).items() if row))
    return path


@pytest.fixture
def replan(tmp_path):
    def run(route, now, command=invoke, code=0, **changes):
        (tmp_path / "plan.txt").write_text(f"vehicle: {route}\n")
        invoke("evaluate", listed(tmp_path / "a.csv"), tmp_path / "plan.txt", *OPTIONS, "--out", tmp_path / "a")
        (earlier,) = {file.parent for file in (tmp_path / "a").rglob("driver-1.csv")}
        search = "--from", earlier, "--now", now, "--steps", 20, "--objectives", "finish", "--out", tmp_path / "b"
        done = command("solve", listed(tmp_path / "b.csv", **changes), *OPTIONS, *search, code=code)
        if code:
            return done.stderr
        with next((tmp_path / "b").rglob("driver-1.csv")).open(encoding="utf-8-sig") as file:
            return [line for line in csv.DictReader(file) if line["stop"] != "(change)"]

    return run


def test_a_van_on_its_way_to_a_cancelled_stop_is_not_at_the_next_one(replan):
    lines = {line["stop"]: line for line in replan("A, Far, B, Depot, C", "09:00", Far=None)}
    assert lines["B"]["start"] == "10:10"


def test_nor_is_it_back_at_the_depot(replan):
    lines = replan("A, B, Far, Depot, C", "09:00", Far=None)
    assert [(line["stop"], line["leave"]) for line in lines[3:5]] == [("Depot", "10:50"), ("C", "11:10")]


def test_a_trip_that_has_left_shows_no_release(replan):
    assert "release" not in replan("A, B, Far, Depot, C", "10:55")[0]


def test_an_order_that_has_grown_since_it_was_loaded_is_refused(replan):
    message = replan("A, B, Depot, Far, Depot, C", "08:10", momgrasp, 2, B="10,0,6,08:00,20:00,10")
    assert "left at 08:00 with 7, and the stops of that trip now need 10" in " ".join(message.split())
