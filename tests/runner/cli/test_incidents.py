"""Vehicles that break down, run late or turn round, and what each driver is then told."""

import csv
import json
import random
from pathlib import Path

import pytest

from momgrasp.engine import InputError
from momgrasp.engine.common.wording import clock_text
from support import invoke

# Along a road, at a kilometre a minute. Ana leaves at 08:50, starts at 09:00, 09:30 and 10:00, and is back at 10:50.
LIST = """name,type,x,y,demand,ready,due,service,deliver to
Yard,depot,0,0,0,07:00,18:00,0,
Shop,,10,0,1,09:00,09:00,20,
School,,20,0,2,07:00,18:00,20,
Farm,,30,0,4,07:00,10:15,20,
Mill,,-10,0,1,14:00,15:00,20,
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def morning(stops=LIST, plan="Ana: Shop, School, Farm\nCy: Mill", fleet="name\nAna\nBo\nCy", *options):
    for name, text in (("stops.csv", stops), ("plan.txt", plan), ("fleet.csv", fleet)):
        Path(name).write_text(text)
    invoke("evaluate", "stops.csv", "plan.txt", "--fleet", "fleet.csv", "--out", "am", *options)


def replan(now, *options, source="am/your-plan", out="pm"):
    """Gives the rows of each driver's file."""
    day = "--fleet", "fleet.csv", "--from", source, "--now", now, *options
    done = invoke("solve", "stops.csv", *day, "--objectives", "distance", "--steps", 20, "--out", out)
    invoke("evaluate", "stops.csv", f"{out}/least-distance", *day)
    return sheets(f"{out}/least-distance"), done


def sheets(folder):
    files = (list(csv.DictReader(each.read_text("utf-8-sig").splitlines())) for each in Path(folder).glob("driver-*"))
    return {rows[0]["vehicle"]: rows for rows in files}


def told(rows):
    return [row["change"] for row in rows if row["stop"] in ("(change)", "(breakdown)", "(held)")]


def arrivals(rows):
    return {row["stop"]: row["arrival"] for row in rows if row["arrival"]}


def test_a_broken_vehicle_keeps_what_it_has_done_and_another_brings_the_rest():
    morning(LIST.replace("10:15", "18:00"))
    days, _ = replan("09:25", "--breakdown", "ana")
    assert arrivals(days["Ana"]) == {"Shop": "09:00"} and days["Ana"][-1]["load"] == "6"
    assert told(days["Ana"])[:2] == ["Broke down at 09:25.", "It holds the goods for School and Farm."]
    others = [row for name in days.keys() - {"Ana"} for row in days[name] if row["stop"] in ("School", "Farm")]
    assert [row["change"] for row in others] == ["from Ana"] * 2 and min(row["arrival"] for row in others) >= "09:45"


def test_what_nobody_can_bring_in_time_is_listed_as_undelivered():
    morning()
    days, done = replan("09:50", "--breakdown", "Ana=09:25")
    assert arrivals(days["Ana"]) == {"Shop": "09:00"} and "Left out: Farm." in told(days["Ana"])
    assert "Farm stays undelivered: its goods are on Ana, which broke down" in done.stdout


def test_a_later_plan_remembers_the_breakdown():
    morning()
    replan("09:25", "--breakdown", "Ana")
    Path("stops.csv").write_text(LIST + "Dump,pickup,10,0,1,07:00,18:00,5,\n")
    days, _ = replan("09:26", source="pm/least-distance", out="later")
    assert arrivals(days["Ana"]) == {"Shop": "09:00"} and told(days["Ana"]) == ["Broke down at 09:25."]


@pytest.mark.parametrize("now", ["08:00", "08:55"])
def test_a_vehicle_that_breaks_down_before_its_first_stop_does_nothing(now):
    morning()
    replan(now, "--breakdown", "Ana")
    days, _ = replan(now, "--allow-unserved", source="pm/least-distance", out="later")
    assert not arrivals(days["Ana"]) and told(days["Ana"])[0] == f"Broke down at {now}."


def test_a_shipment_on_a_broken_vehicle_is_not_delivered_from_the_depot():
    morning(LIST.replace("09:00,20,", "09:00,20,School").replace("20,0,2", "20,0,1"))
    days, done = replan("09:25", "--breakdown", "Ana")
    assert all("School" not in arrivals(rows) for rows in days.values())
    assert "School stays undelivered" in done.stdout


def test_a_vehicle_that_has_left_cannot_just_be_taken_out_of_the_fleet():
    morning()
    Path("fleet.csv").write_text("name\nBo\nCy")
    with pytest.raises(InputError, match="keep that vehicle in the fleet, and name it with --breakdown"):
        replan("09:25")


def test_a_late_vehicle_serves_first_what_would_close():
    morning()
    days, _ = replan("09:30", "--late", "Ana=25")  # It is where it was to be at 09:05, and leaves Shop at 09:45.
    assert arrivals(days["Ana"]) == {"Shop": "09:00", "Farm": "10:05", "School": "10:35", "Yard": "11:15"}
    assert told(days["Ana"]) == ["Running 25 min late.", "New times at Farm and School."]
    again, _ = replan("10:00", source="pm/least-distance", out="later")
    assert arrivals(again["Ana"]) == arrivals(days["Ana"]) and told(again["Ana"]) == ["No change."]


def test_what_a_late_vehicle_cannot_reach_is_listed_or_served_late():
    morning()
    days, done = replan("10:05", "--late", "Ana=1h")
    assert "Farm" not in arrivals(days["Ana"]) and "Ana runs too late for it; --max-delay" in done.stdout
    days, _ = replan("10:05", "--late", "Ana=1h", "--max-delay", 30)
    assert arrivals(days["Ana"])["Farm"] == "10:40"


def test_a_late_vehicle_may_pass_its_limits_with_what_it_has_begun():
    morning(LIST.replace("18:00,0,", "14:40,0,"), fleet="name,to\nAna,11:00\nBo,\nCy,")
    days, done = replan("14:20", "--late", "Ana=4h", "--late", "Cy=25")
    assert (arrivals(days["Ana"])["Yard"], arrivals(days["Cy"])) == ("14:50", {"Mill": "14:25", "Yard": "14:55"})
    assert "note" not in done.stderr


def test_a_late_vehicle_that_has_not_left_leaves_later():
    morning(fleet="name,to\nAna,\nBo,08:00\nCy,")
    days, _ = replan("13:00", "--late", "Cy=30")
    assert "Leave at 14:20, not 13:50: 30 min later." in told(days["Cy"])


@pytest.mark.parametrize(
    ("now", "incident"),
    [
        ("08:30", ("--late", "Ana=10")),  # It has not left.
        ("09:15", ("--late", "Ana=10")),  # It is serving Shop.
        ("09:35", ("--late", "Ana=10")),  # It is on its way to School.
        ("09:29", ("--breakdown", "Ana")),
        ("09:59", ("--breakdown", "Ana")),
    ],
)
def test_the_next_plan_keeps_what_an_incident_has_done(now, incident):
    morning(LIST.replace("10:15", "18:00").replace("09:00,09:00", "09:00,09:30").replace(",10,0,1", ",1,0,1"))
    first, _ = replan(now, *incident)
    day = "--fleet", "fleet.csv", "--from", "pm/least-distance", "--now", now
    invoke("evaluate", "stops.csv", "pm/least-distance", *day, "--out", "again")
    second = sheets("again/your-plan")
    for name, rows in first.items():
        stops = [
            [(row["stop"], row["arrival"], row["leave"]) for row in each if row["leave"] or row["arrival"]]
            for each in (rows, second.get(name, []))
        ]
        assert stops[0] == stops[1]


def test_a_vehicle_that_is_held_at_its_depot_is_not_sent_out_sooner_by_the_next_plan():
    morning(fleet="name,to\nAna,\nBo,08:00\nCy,")
    replan("13:00", "--late", "Cy=30")
    days, _ = replan("13:05", source="pm/least-distance", out="later")
    assert told(days["Cy"]) == ["No change."] and arrivals(days["Cy"])["Mill"] == "14:30"


@pytest.mark.parametrize(
    ("now", "late", "arrival"), [("09:50", 20, "11:30"), ("11:05", 20, "11:35"), ("11:15", 10, "11:40")]
)
def test_waiting_makes_up_for_a_delay(now, late, arrival):
    morning(LIST.replace("2,07:00,18:00", "2,11:00,11:00").replace("07:00,10:15", "07:00,11:45"))
    days, _ = replan(now, "--late", f"Ana={late}")  # It waits at School from 09:30, and was to be at Farm by 11:30.
    assert arrivals(days["Ana"])["Farm"] == arrival


@pytest.mark.parametrize(("place", "arrival"), [("5,0", "10:45"), ("20,12", "10:42"), ("25,0", "10:35")])
def test_a_vehicle_on_its_way_home_turns_off_where_it_is(place, arrival):
    morning(plan="Ana: Shop, School, Farm", stops=LIST[: LIST.index("Mill")], fleet="name,to\nAna,\nBo,08:00")
    Path("stops.csv").write_text(Path("stops.csv").read_text() + f"Dump,pickup,{place},1,07:00,18:00,5,\n")
    days, _ = replan("10:30")  # It is at 20,0 by then.
    assert arrivals(days["Ana"])["Dump"] == arrival and told(days["Ana"]) == ["Added: Dump."]


def test_with_a_matrix_it_goes_by_an_end_of_its_leg():
    Path("legs.csv").write_text("min,Yard,Farm,Dump\nYard,0,30,40\nFarm,30,0,15\nDump,40,15,0")
    stops = "name,type,window\nYard,depot,07:00-18:00\nFarm,,09:00-09:00\n"
    morning(stops, "Ana: Farm", "name,to\nAna,\nBo,08:00", "--times", "legs.csv")
    Path("stops.csv").write_text(stops + "Dump,pickup,\n")
    for now, arrival in (("09:05", "09:25"), ("09:29", "10:10")):
        assert arrivals(replan(now, "--times", "legs.csv")[0]["Ana"])["Dump"] == arrival


def test_each_driver_is_told_what_has_changed():
    morning(LIST + "Inn,,-12,0,1,14:00,15:00,5,\n", "Ana: Shop, School, Farm\nBo: Inn\nCy: Mill")
    Path("stops.csv").write_text(LIST.replace("School,,20,0,2,07:00,18:00,20,\n", "") + "Inn,,-12,0,1,12:00,12:30,5,\n")
    Path("new.txt").write_text("Ana: Shop, Farm\nCy: Inn, Mill")
    day = "--fleet", "fleet.csv", "--from", "am/your-plan", "--now", "09:10"
    invoke("evaluate", "stops.csv", "new.txt", *day, "--out", "pm")
    days = sheets("pm/your-plan")
    assert {name: told(rows) for name, rows in days.items()} == {
        "Ana": ["Cancelled, with the goods on board: School.", "New times at Farm."],
        "Bo": ["No longer needed: do not leave.", "To Cy: Inn."],
        "Cy": ["Leave at 12:18, not 13:50: 92 min sooner.", "From Bo: Inn.", "New times at Mill."],
    }
    assert [row["change"] for row in days["Ana"][2:]] == ["", "under way", "was 10:00", ""]
    again = json.loads(invoke("evaluate", "stops.csv", "pm/your-plan", *day, "--json").stdout)
    assert (again["vehicles"], again["objectives"]["changes"]) == ([0, 2], 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--breakdown", "Anna"], "--breakdown: unknown vehicle 'Anna'; did you mean 'Ana'"),
        (["--breakdown", "Ana=11:00"], "which is after --now 10:00"),
        (["--late", "Ana=soon"], "'soon' is not a delay"),
        (["--late", "Ana=5", "--breakdown", "1"], "named twice, or has broken down"),
    ],
)
def test_a_mistake_is_named(options, message):
    morning()
    with pytest.raises(InputError, match=message):
        replan("10:00", *options)


def random_day(rng):
    """Windows that are tight, times that are not whole minutes, and perhaps breaks, reloads and shipments."""
    rows = ["name,type,x,y,demand,window,service,deliver to", "Yard,depot,0,0,0,06:00-20:00,0,"]
    for at in range(12):
        opens = rng.randrange(420, 900)
        window = rng.choice([f"{clock_text(opens)}-{clock_text(opens + rng.choice([0, 10, 90]))}", ""])
        kind = "pickup" if at in (2, 3) else ""
        cells = f"{rng.uniform(-25, 25):.2f},{rng.uniform(-25, 25):.2f},2,{window * (at > 1)},{rng.uniform(2, 20):.1f}"
        rows.append(f"S{at},{kind},{cells},{'S1' * (at == 0)}")
    rules = rng.choice(["8,,,,", "8,30,11:00,13:00,", "4,,,,15", "4,20,10:00,12:00,15"])
    Path("stops.csv").write_text("\n".join(rows))
    Path("fleet.csv").write_text(
        f"name,count,driver,capacity,break,break_from,break_to,reload\nVan,6,A;B;C;D;E;F,{rules}"
    )


@pytest.mark.parametrize("seed", range(12))
def test_replanning_an_unchanged_day_changes_nothing(seed):
    rng = random.Random(seed)
    random_day(rng)
    goal = "--fleet", "fleet.csv", "--objectives", rng.choice(["distance", "total_time", "finish"])
    invoke("solve", "stops.csv", *goal, "--steps", 20, "--out", "plan0")
    source = next(Path("plan0").glob("*/plan.sol")).parent
    before = sheets(source)
    for number, now in enumerate(sorted(rng.sample(range(400, 1000), 4)), 1):
        day = "--from", source, "--now", clock_text(now)
        done = invoke("evaluate", "stops.csv", source, *goal, *day, "--out", f"plan{number}")
        after = sheets(source := f"plan{number}/your-plan")
        assert "note" not in done.stderr and all(told(rows) == ["No change."] for rows in after.values())
        for name, rows in before.items():
            assert [{key: row[key] for key in rows[0]} for row in after[name][1:]] == rows


@pytest.mark.parametrize("seed", range(16))
def test_any_incident_gives_a_feasible_plan_that_keeps_the_past(seed):
    rng = random.Random(seed)
    random_day(rng)
    invoke("solve", "stops.csv", "--fleet", "fleet.csv", "--objectives", "total_time", "--steps", 20, "--out", "am")
    before = sheets("am/least-time")
    vehicle = rng.choice(sorted(before))
    times = [row["leave"] or row["arrival"] for row in before[vehicle]]
    now = rng.randint(*(int(time[:2]) * 60 + int(time[3:]) for time in (times[0], times[-1])))
    late = seed % 2 * rng.choice([5, 45])
    incident = ("--late", f"{vehicle}={late}") if late else ("--breakdown", vehicle)
    after, _ = replan(clock_text(now + late), *incident, source="am/least-time")
    for name, rows in before.items():
        past = [(row["stop"], row["start"]) for row in rows if row["stop"][0] == "S" and row["start"] < clock_text(now)]
        assert [(row["stop"], row["start"]) for row in after[name] if row["stop"][0] == "S"][: len(past)] == past
    if not late:
        assert all(row["start"] <= clock_text(now) for row in after[vehicle] if row["stop"][0] == "S")
    replan(clock_text(now + late + 1), "--allow-unserved", source="pm/least-distance", out="later")


@pytest.mark.parametrize(("then", "now"), [("102,1 High St", "555,9 Far Rd"), (",1 High St", ",9 Far Rd")])
def test_a_new_order_does_not_pass_for_a_served_stop_of_its_name(then, now):
    stops = "name,x,y,window,id,address\nDepot,0,0,07:00-18:00,,\nTesco,5,0,08:00-09:00,{}\nAsh,9,0,,103,4 Mill\n"
    morning(stops.format(then), "Ana: Tesco, Ash")
    Path("stops.csv").write_text(stops.format(now).replace("09:00", "15:00"))
    with pytest.raises(InputError, match="'Tesco' would be dropped"):
        replan("10:00")
    days, _ = replan("10:00", "--accept", "dropped-stops")
    assert max(arrivals(rows).get("Tesco", "") for rows in days.values()) > "10:00"
