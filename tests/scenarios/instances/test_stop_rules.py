"""Shipments, releases, several windows and amounts to collect, as planners type them."""

import math

import pytest

from momgrasp.engine import InputError
from momgrasp.scenarios import load_problem

SPLIT_DAY = [(540, 690), (930, 1050)]


@pytest.fixture
def read(tmp_path):
    def read(headers, *rows, fleet=None, **options):
        """The depot is in row 2, and the stops A, B and so on follow. All come with names and positions."""
        names = ["Depot", *"ABCDEFG"]
        lines = [f"{name},{x},0,{row}" for x, (name, row) in enumerate(zip(names, rows, strict=False))]
        (tmp_path / "stops.csv").write_text("\n".join([f"name,x,y,{headers}", *lines]), "utf-8")
        if fleet:
            (tmp_path / "fleet.csv").write_text(fleet)
        return load_problem(tmp_path / "stops.csv", fleet=fleet and tmp_path / "fleet.csv", **options)

    return read


@pytest.mark.parametrize(
    "cell",
    [
        "09:00-11:30, 15:30-17:30",
        "09:00-11:30;15:30-17:30",
        "9:00 - 11:30 / 15:30 - 17:30",
        "9:00-11:30 and 15:30-17:30",
        "9:00 - 11:30\n15:30 - 17:30",
        "from 9:00 to 11:30 or from 15:30 to 17:30",
        "de 9 a 11:30 y de 15:30 a 17:30",
        "9-11:30am & 3:30-5:30pm",
        "9-11:30, 3:30-5:30",
        "9-11:30, 3:30-4, 4-5:30",
        "15:30-17:30, 9:00-11:30",
        "15:30–17:30, 09:00–11:30,",
        "0900-1130,1530-1730",
        "09:00-10:00, 10:00-11:30, 15:30-17:30",
    ],
)
def test_several_windows_in_one_cell(read, cell):
    problem = read("window", "07:00-18:00", f'"{cell}"', "8:00-9:00")
    assert (list(problem.windows_of(1)), list(problem.windows_of(2))) == (SPLIT_DAY, [(480, 540)])


@pytest.mark.parametrize(
    "headers",
    [
        "from,to,from 2,to 2",
        "ready,due,ready2,due2",
        "From 1,To 1,From 2,To 2",
        "TW1 Start,TW1 End,TW2 Start,TW2 End",
        "open,close,2nd open,2nd close",
        "desde,hasta,desde (2),hasta (2)",
        "morning from,morning to,afternoon from,afternoon to",
        "window 1 (from),window 1 (to),window 2 (from),window 2 (to)",
    ],
)
def test_further_pairs_of_columns(read, headers):
    rows = ["9:00,11:30,15:30,17:30", "8:00,9:00,,", ",,14:00,15:00", "8:00,9:00,00:00,00:00", "8:00,9:00,closed,"]
    problem = read(headers, "7:00,18:00,,", *rows)
    expected = [SPLIT_DAY, [(480, 540)], [(840, 900)], [(480, 540)], [(480, 540)]]
    assert [list(problem.windows_of(row)) for row in range(1, 6)] == expected


@pytest.mark.filterwarnings("ignore:.*were not used")
def test_a_further_window_can_be_named_or_declined(read):
    rows = ("7:00-18:00,", "9:00-11:30,15:30-17:30")
    assert list(read("window,second window", *rows).windows_of(1)) == SPLIT_DAY
    assert list(read("Morning,Afternoon", *rows).windows_of(1)) == SPLIT_DAY
    assert list(read("window,Later", *rows, columns={"window_2": "Later"}).windows_of(1)) == SPLIT_DAY
    assert read("window,window 2", *rows, columns={"window2": ""}).windows is None


@pytest.mark.parametrize(
    ("headers", "depot", "stop", "windows", "release"),
    [
        ("window,release", "7:00-18:00,", "9-12,10:15", [(540, 720)], 615),
        ("window,release", "21:00-06:00,", '"22:00-23:00, 02:00-03:00",01:00', [(1320, 1380), (1560, 1620)], 1500),
        ("window,release", "21:00-06:00,", ",20:00", [(0, math.inf)], 1200),
        ("ready,due,release", "0,99,", "5,50,20", [(5, 50)], 20),
        ("from,to,release", "2026-03-02 07:00,,", ",2026-03-02 09:00,2026-03-01 18:00", [(0, 540)], 0),
        ("from,to,release", "07:00Z,,", ",09:00Z,09:30+01:00", [(0, 540)], 510),
    ],
)
def test_a_release_is_on_the_clock_of_the_windows(read, headers, depot, stop, windows, release):
    problem = read(headers, depot, stop)
    assert list(problem.windows_of(1)) == windows
    assert (0 if problem.release is None else problem.release[1]) == release


def test_further_times_take_the_unit_of_the_first_window(tmp_path):
    text = "name,lat,lon,from (h),to (h),from 2,to 2,{}\nDepot,1,1,7,18,,,\nA,1,1.1,9,11.5,15.5,17.5,{}"
    for header, cell in (("release", 8), ("release (min)", 480)):
        (tmp_path / "a.csv").write_text(text.format(header, cell))
        problem = load_problem(tmp_path / "a.csv", speed=30)
        assert (list(problem.windows_of(1)), problem.release[1]) == (SPLIT_DAY, 480)


@pytest.mark.parametrize(
    ("headers", "rows"),
    [
        ("demand,deliver to", [",", "5,C", "2,", "5,"]),
        ("demand,Deliver To", [",", ",c", "2,-", "5,"]),
        ("demand,entregar a", ["0,0", "5,C", "2,0", ",0"]),
        ("demand,deliver_to,id", [",,10", "5,13,11", "2,,12", ",,13"]),
        ("demand,deliver to,type", [",,depot", "5,C,pickup", "2,,delivery", "5,,delivery"]),
        ("demand,deliver to,collect", [",,", ",C,5", "2,,", "5,,"]),
    ],
)
def test_a_pickup_names_its_delivery(read, headers, rows):
    problem = read(headers, *rows)
    assert (problem.deliver_to.tolist(), problem.demand.tolist()) == ([0, 3, 0, 0], [0, 5, 2, 5])
    assert problem.collect is None and problem.reading["loads"][0]["total"] == 7


def test_deliver_to_may_end_a_window_or_name_recipients(read):
    problem = read("deliver from,deliver to", "7:00,18:00", "8:00,9:00")
    assert (problem.deliver_to, problem.due[1]) == (None, 540)
    problem = read("deliver to", "", "Mrs Hill", "Reception")
    assert (problem.deliver_to, problem.stop_details["deliver to"][2]) == (None, "Reception")


@pytest.mark.parametrize(
    ("headers", "cell"),
    [
        ("demand,collect", "3"),
        ("demand,Returns", "3"),
        ("demand,pickup amount", "3"),
        ("delivery,pickup", "3"),
        ("weight,collect weight", "3"),
        ("peso,recogida", "3"),
        ("weight (kg),Pickup (t)", "0.0030"),
        ("weight (kg),to collect", "3000 g"),
    ],
)
def test_a_stop_hands_over_an_amount_beside_its_delivery(read, headers, cell):
    problem = read(headers, ",", f"5,{cell}", "2,")
    assert (problem.demand.tolist(), problem.collect.tolist(), problem.pickup) == ([0, 5, 2], [[0], [3], [0]], None)


def test_a_pickup_column_of_yes_and_no_marks_pickups(read):
    problem = read("demand,pickup", ",", "5,yes", "2,no")
    assert (problem.pickup.tolist(), problem.collect) == ([False, True, False], None)


def test_each_kind_of_load_has_its_own_column_to_collect(read):
    fleet = "name,weight,volume\nVan,100,9"
    problem = read("weight,volume,volume to collect,collect weight", ",,,", "5,1,2,30", fleet=fleet)
    assert problem.collect.tolist() == [[0, 0], [30, 2]]
    problem = read("weight,volume,Back", ",,", "5,1,2", fleet=fleet, columns={"collect_volume": "Back"})
    assert problem.collect.tolist() == [[0, 0], [0, 2]]
    with pytest.raises(InputError, match=r"cell F1: 'returns' .* does not say of which load.*collect_weight=returns"):
        read("weight,volume,returns", ",,", "5,1,2", fleet=fleet)


@pytest.mark.parametrize("header", ["Pickup (min)", "Amount to collect (£)", "Cash to collect", "Pickup id"])
def test_other_numbers_are_not_collected(read, header):
    assert read(f"demand,window,service,{header}", ",,,", "5,,1,20").collect is None


def test_a_fleet_may_limit_what_is_only_collected(read):
    assert read("collect", "", "3", fleet="capacity\n9").collect.tolist() == [[0], [3]]
    assert read("collect weight", "", "3", fleet="weight\n9").collect.tolist() == [[0], [3]]
    assert read("delivery,pickup", ",", "5,3", fleet="capacity\n9").demand.tolist() == [0, 5]


def test_a_doubtful_column_to_collect_is_refused(read):
    with pytest.raises(InputError, match=r"cell F1: 'Empties' holds amounts to collect.*--column collect=Empties"):
        read("demand,service,Empties", ",,", "5,1,2")


@pytest.mark.parametrize(
    ("headers", "rows", "message"),
    [
        ("demand,deliver to", [",", "5,Z", "5,"], r"cell E3 \(deliver_to\): unknown stop 'Z'"),
        ("demand,deliver to", [",", "5,Depot", "5,"], "cell E3.*is a depot"),
        ("demand,deliver to", [",A", "5,", "5,"], "cell E2.*in a depot's row"),
        ("demand,deliver to", [",", "5,A", "5,"], "cell E3.*this stop itself"),
        ("demand,deliver to", [",", "5,C", "5,C", "5,"], "cell E4.*already gets the load of row 3"),
        ("demand,deliver to", [",", "5,B", "5,A"], "cell E3.*is a pickup itself"),
        ("demand,deliver to", [",", "5,B", "4,"], "cell D4.*'4' differs from the 5 of its pickup in row 3"),
        ("deliver to,code", [",", "K,", ",K", ",K"], "cell D3.*rows 4 and 5"),
        ("window", ['"7-12, 14-18"', "8-9"], "cell D2.*a depot several windows"),
        ("from,to,from 2,to 2", ["7:00,12:00,14:00,18:00", ",,,"], "cell F2.*a depot several windows"),
        ("window", ["7-18", '"9:00-11:30, 15:30"'], "cell D3.*is not a window"),
        ("window", ["7-18", '"9:00-11:30, 17:30-15:30"'], "cell D3.*ends the window before it starts"),
        ("window", ["7-18", '"after 9:00, before 11:00"'], "cell D3.*could end the stop's other window"),
        ("window", ["7:00-21:00", '"9-12, 6-8"'], "cell D3.*morning or the evening"),
        ("window,release", ["7:00-18:00,", "9-12,soon"], "cell E3.*is not a time"),
        ("window,window 2,second window", [",,", ",,"], "columns E .* and F .* could each be window2"),
        ("demand,collect", [",", "5,2", "5,two"], "cell E4.*is not a number"),
        ("demand,pickup", [",", "5,1", "5,0"], "cell E1: .*could mark pickups, or be amounts"),
        ("weight (kg),collect (l)", [",", "5,2"], "cell E1: .*cannot be converted to kg"),
    ],
)
def test_a_fault_is_named_with_its_cell(read, headers, rows, message):
    with pytest.raises(InputError, match=f"stops.csv, .*{message}"):
        read(headers, *rows)
