"""A day that changes: from the drivers' timetables and a new list to a new plan."""

import csv
import json
import re

import pytest

from momgrasp.engine import InputError
from support import invoke

# Along a road, at a kilometre a minute. Shop leaves no slack, so Ana leaves at 08:50.
LIST = """name,type,x,y,demand,ready,due,service
Yard,depot,0,0,0,07:00,18:00,0
Shop,,10,0,1,09:00,09:00,20
School,,20,0,1,07:00,18:00,20
Farm,,30,0,1,07:00,18:00,20
Mill,,-10,0,1,14:00,15:00,20
"""
PLAN = "Ana: Shop, School, Farm\nBo:\nCy: Mill\n"
ACCEPT = "--accept", "dropped-stops"  # A list of routes does not say whether School was served.
NEW = "Bakery,,25,0,1,07:00,18:00,5\nDump,pickup,26,0,1,07:00,18:00,5\n"


@pytest.fixture
def day(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "morning.csv").write_text(LIST)
    (tmp_path / "noon.csv").write_text(LIST.replace("School,,20,0,1,07:00,18:00,20\n", "") + NEW)
    (tmp_path / "plan.txt").write_text(PLAN)
    return tmp_path


def timetable_in(folder):
    lines = csv.DictReader((folder / "driver-1.csv").read_text("utf-8-sig").splitlines())
    return [line for line in lines if line["stop"] != "(change)"]


def replan(*options, source="plan.txt", stops="noon.csv"):
    done = invoke("solve", stops, "--vehicles", 3, "--from", source, "--steps", 30, "--json", *ACCEPT, *options)
    told = json.loads(done.stdout)
    plans = [
        {
            vehicle: [told["stop_names"][row] for row in route]
            for vehicle, route in zip(each["vehicles"], each["routes"], strict=True)
        }
        for each in told["front"]
    ]
    return told, plans, " ".join(done.stderr.split())


def test_stops_come_and_go_and_the_front_shows_what_stability_costs(day):
    told, plans, said = replan("--objectives", "changes,vehicles")
    assert "dropped 1 stop that the list does not have: 'School'" in said
    assert [each["values"] for each in told["front"]] == [[0, 2], [1, 1]]
    assert {"Shop", "Farm"} <= set(plans[0][0]) and "Mill" in plans[0][2] and list(plans[1]) == [0]
    assert replan()[0]["objectives"] == ["total_time", "changes"]


def test_a_new_delivery_waits_for_a_vehicle_at_the_depot_and_a_pickup_need_not(day):
    (day / "noon.csv").write_text((day / "noon.csv").read_text().replace("pickup,26", "pickup,29"))
    _, (plan,), _ = replan("--now", "9:10", "--objectives", "distance", "--out", "new")
    assert (plan[0][0], sorted(plan[0][1:])) == ("Shop", ["Dump", "Farm"])
    assert timetable_in(day / "new/least-distance")[0]["leave"] == "08:50"


def test_timetables_keep_the_departure_that_a_changed_list_would_move(day):
    invoke("evaluate", "morning.csv", "plan.txt", "--from", "plan.txt", "--vehicles", 3, "--out", "sheets")
    assert sorted(path.name for path in day.glob("sheets/your-plan/*.csv")) == ["driver-1.csv", "driver-3.csv"]
    (day / "later.csv").write_text(LIST.replace("09:00,09:00", "07:00,18:00"))
    for source in ("sheets/your-plan", "sheets/your-plan/plan.sol"):
        options = "--vehicles", 3, "--from", source, "--now", "10:00", "--json"
        told = json.loads(invoke("evaluate", "later.csv", "sheets/your-plan", *options).stdout)
        assert (told["vehicles"], told["objectives"]["changes"]) == ([0, 2], 0)
        assert told["timetables"][0]["departure"] == pytest.approx(8 * 60 + 50, abs=0.5)


def test_evaluate_names_what_undoes_the_past(day):
    (day / "other.txt").write_text("Ana: Farm, Shop, Bakery\nBo: Dump\nCy: Mill")
    options = "--vehicles", 3, "--from", "plan.txt", "--now", "09:10", "--json", *ACCEPT
    said = " ".join(json.loads(invoke("evaluate", "noon.csv", "other.txt", *options, code=1).stdout)["violations"])
    assert "serves Bakery, which was not on board when it left" in said
    assert "does not start with what it has begun: Shop" in said


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--now", "9:10"], "--now needs the plan"),
        (["--objectives", "changes"], "give that with --from"),
        (["--from", "plan.txt", "--now", "12"], "'12' is not a time of day"),
        (["--from", "plan.txt", "--algorithm", "momgrasp"], "cannot handle noon, which has .*an earlier plan"),
        (["--from", "plan.txt", "--now", "17:55", *ACCEPT], "no vehicle can serve Bakery"),
        (["--from", "plan.txt", "--now", "9:10"], "the day so far would be worked out without them"),
    ],
)
def test_a_mistake_is_named(day, options, message):
    with pytest.raises(InputError, match=message):
        invoke("solve", "noon.csv", "--vehicles", 3, *options)


@pytest.mark.parametrize(
    ("old", "new"),
    [("Mill,,-10,0,1,14:00,15:00,20\n", ""), ("14:00,15:00", "07:00,18:00"), ("14:00,15:00", "11:40,11:50")],
)
def test_a_change_in_the_afternoon_leaves_the_morning_as_it_was_printed(day, old, new):
    (day / "morning.csv").write_text(text := LIST.replace("Shop,,10,", "Shop,,10.3,").replace("20,0,1", "20.7,0,1"))
    (day / "noon.csv").write_text(text.replace(old, new))
    (day / "fleet.csv").write_text("name,break,break_from,break_to\nVan,30,09:15,09:25\n")
    (day / "plan.txt").write_text("Van: Shop, School, Farm, Mill")
    invoke("evaluate", "morning.csv", "plan.txt", "--fleet", "fleet.csv", "--out", "old")
    options = "--fleet", "fleet.csv", "--from", "old/your-plan", "--now", "10:30", "--objectives", "distance"
    invoke("solve", "noon.csv", *options, "--steps", 5, "--out", "new")
    before, after = (
        [list(line.values())[:5] for line in timetable_in(day / folder)[:5]]
        for folder in ("old/your-plan", "new/least-distance")
    )
    assert before == after and before[2][0] == "(break)"


def test_a_vehicle_whose_stops_have_all_gone_is_still_out(day):
    invoke("evaluate", "morning.csv", "plan.txt", "--from", "plan.txt", "--vehicles", 3, "--out", "old")
    (day / "noon.csv").write_text(LIST.replace("Mill,,-10,0,1,14:00,15:00", "Late,,-5,0,1,14:00,17:00"))
    _, (plan,), _ = replan("--now", "13:55", "--objectives", "distance", source="old/your-plan")
    assert plan[1] == ["Late"] and 2 not in plan


def test_evaluate_says_where_it_moves_a_printed_departure(day):
    invoke("evaluate", "morning.csv", "plan.txt", "--out", "old")
    said = invoke("evaluate", "morning.csv", "old/your-plan", "--depart", "opening").stderr
    assert re.search("note: .*driver-1.csv.* leaving at 07:00, and not at 08:50", " ".join(said.split()))


def test_a_cancelled_delivery_keeps_its_room_until_the_day_ends(day):
    (day / "morning.csv").write_text(LIST.replace("School,,20,0,1", "School,,20,0,90"))
    (day / "noon.csv").write_text((day / "noon.csv").read_text().replace("pickup,26,0,1", "pickup,26,0,80"))
    (day / "new.txt").write_text("Ana: Shop, Farm, Dump\nBo: Bakery\nCy: Mill\n")
    fleet = "--vehicles", 3, "--capacity", 100
    invoke("evaluate", "morning.csv", "plan.txt", "--from", "plan.txt", *fleet, "--out", "am")

    def violations(source, now, code):
        done = invoke("evaluate", "noon.csv", "new.txt", *fleet, "--from", source, "--now", now, "--json", code=code)
        return json.loads(done.stdout)["violations"]

    overloaded = ["route 1 (vehicle 1) carries 170, and a vehicle holds 100"]
    assert violations("am/your-plan", "9:10", 1) == overloaded
    assert violations("am/your-plan", "9:45", 0) == []  # the school has had its delivery by then
    assert violations("am/your-plan", "8:00", 0) == []  # nothing has been loaded yet
    _, plans, _ = replan(
        "--capacity", 100, "--now", "9:10", "--objectives", "distance", "--out", "pm", source="am/your-plan"
    )
    assert "Dump" not in plans[0][0]
    assert overloaded[0] in violations("pm/least-distance", "9:15", 1)  # the new timetables remember it
    with pytest.raises(InputError, match="does not say what was loaded"):
        violations("plan.txt", "9:10", 2)
