"""A fleet's reloads, limits on stops, speeds and matrices, and legs that cannot be driven."""

import json
import math

import pytest

from momgrasp.engine import InputError, evaluate
from momgrasp.scenarios import load_problem

STOPS = "name,x,y,demand,window\nDepot,0,0,,07:00-18:00\nA,6,8,5,\nB,0,4,5,\n"
ROADS = "km,Depot,A,B\nDepot,0,12,5\nA,12,0,{}\nB,5,9,0\n"


@pytest.fixture
def read(tmp_path):
    (tmp_path / "fleet").mkdir()
    (tmp_path / "fleet" / "roads.csv").write_text(ROADS.format(9))
    (tmp_path / "fleet" / "minutes.csv").write_text("min,Depot,A,B\nDepot,0,7,3\nA,7,0,inf\nB,3,2,0\n")

    def read(fleet=None, stops=STOPS, **options):
        (tmp_path / "stops.csv").write_text(stops)
        (tmp_path / "fleet" / "fleet.csv").write_text(fleet or "")
        files = {name: tmp_path / "fleet" / options[name] for name in ("distances", "times") if name in options}
        return load_problem(tmp_path / "stops.csv", fleet=fleet and tmp_path / "fleet" / "fleet.csv", **options | files)

    return read


def to_a(problem):
    """For each type, the length and the time of the leg from the depot to A."""
    return [pytest.approx(problem.legs_of(each).between(0, 1)) for each in problem.fleet]


def test_reloads_and_limits(read):
    problem = read("name,Reload time,Max trips,Max stops\nA,20,3,12\nB,0,,\nC,,1,N/A\nD,0.5 h,unlimited,\nE,no,,\n")
    assert [(each.reload, each.trips, each.max_stops) for each in problem.fleet] == [
        (20, 3, 12),
        (0, math.inf, math.inf),
        (None, 1, math.inf),
        (30, math.inf, math.inf),
        (None, 1, math.inf),
    ]


def test_the_option_reload_makes_a_fleet_of_one_type(read):
    problem = read(vehicles=1, capacity=5, reload=15)
    assert problem.digest == read("count,capacity,reload\n1,5,15").digest
    scored = evaluate(problem, [[1, 0, 2]])
    assert (scored.feasible, scored.objectives["total_time"]) == (True, 20 + 15 + 8)
    assert load_problem("r101", reload=0).fleet[0].capacity == (200,)
    with pytest.raises(InputError, match="column reload of the fleet's table"):
        read("name\nVan", reload=15)


@pytest.mark.parametrize(("header", "cell"), [("speed", "20"), ("Speed (km/h)", "20"), ("avg speed", "20 km/h")])
def test_a_type_has_its_own_speed(read, header, cell):
    assert to_a(read(f"name,{header}\nVan,\nBike,{cell}", speed=40)) == [(10, 15), (10, 30)]


def test_miles_an_hour_are_converted(read):
    assert to_a(read("name,speed_mph\nVan,10")) == [(10, 60 / 1.609344)]


def test_no_option_is_needed_where_every_type_has_its_own(read):
    assert to_a(read("name,speed\nVan,60\nBike,12", distances="roads.csv")) == [(12, 12), (12, 60)]
    with pytest.raises(InputError, match="travel times need --speed"):
        read("name,speed\nVan,\nBike,12", distances="roads.csv")
    names = "name,window\nDepot,07:00-18:00\nA,\nB,\n"
    fleet = "name,distances,times,speed\nVan,roads.csv,minutes.csv,\nBike,roads.csv,,12"
    assert to_a(read(fleet, names)) == [(12, 7), (12, 60)]


def test_a_speed_beside_a_matrix_of_times_goes_over_the_distances(read):
    problem = read("name,speed\nVan,\nBike,12", times="minutes.csv")
    assert to_a(problem) == [(10, 7), (10, 50)]
    assert not any(problem.legs_of(each).can_drive(1, 2) for each in problem.fleet)


def test_a_type_has_its_own_matrices(read, tmp_path):
    problem = read("name,distances,times\nBike,,\nVan,roads.csv,\nLorry,roads.csv,minutes.csv", speed=30)
    assert to_a(problem) == [(10, 20), (12, 24), (12, 7)]
    assert [problem.legs_of(each).can_drive(1, 2) for each in problem.fleet] == [True, True, False]
    told = json.loads(json.dumps(problem.reading, allow_nan=False))
    assert [each["vehicle"] for each in told["fleet"]["matrices"]] == ["Van", "Lorry", "Lorry"]
    (tmp_path / "fleet" / "roads.csv").rename(tmp_path / "fleet" / "km.csv")
    assert (
        read("name,distances,times\nBike,,\nVan,km.csv,\nLorry,km.csv,minutes.csv", speed=30).digest == problem.digest
    )


def test_a_benchmark_takes_speeds(tmp_path):
    (tmp_path / "fleet.csv").write_text("name,speed,reload\nslow,0.5,10\nusual,,\n")
    problem = load_problem("r101", fleet=tmp_path / "fleet.csv")
    length = math.hypot(41 - 35, 49 - 35)
    assert to_a(problem) == [(length, 2 * length), (length, length)]


@pytest.mark.parametrize("cell", ["inf", "Inf", "infinity", "∞"])
def test_an_infinite_leg_cannot_be_driven(read, tmp_path, cell):
    (tmp_path / "fleet" / "roads.csv").write_text(ROADS.format(cell), "utf-8")
    problem = read(distances="roads.csv", speed=30)
    assert [evaluate(problem, [route]).feasible for route in ([1, 2], [2, 1])] == [False, True]
    assert problem.reading["forbidden_legs"] == 1


@pytest.mark.parametrize(("cell", "message"), [("", "no distance from 'A' to 'B'"), ("1e999", "D3"), ("-inf", "D3")])
def test_no_other_cell_forbids_a_leg(read, tmp_path, cell, message):
    (tmp_path / "fleet" / "roads.csv").write_text(ROADS.format(cell))
    with pytest.raises(InputError, match=message):
        read(distances="roads.csv", speed=30)


def test_infinite_times_raise_no_doubts(read, recwarn):
    stops = "name,lat,lon\nDepot,51.45,-2.59\nA,51.46,-2.59\nB,51.45,-2.58\n"
    assert read(stops=stops, times="minutes.csv").has_forbidden_legs and not recwarn


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ("name,max_trips\nVan,2", "cell B2.*give it in a column reload"),
        ("name,reload,max_trips\nVan,5,2.5", "cell C2.*whole number"),
        ("name,max_stops\nVan,0", "cell B2.*at least 1"),
        ("name,reload\nVan,yes", "cell B2.*write its minutes"),
        ("name,reload\nVan,-5", "cell B2.*negative"),
        ("name,reload,reload at\nVan,5,A", "cell C2.*not the depot where this vehicle starts"),
        ("name,speed\nVan,0", "cell B2.*above 0"),
        ("name,speed (%)\nVan,80", "cell B1.*unknown unit"),
        ("name,speed,times\nVan,30,minutes.csv", "cell B2.*would not be used"),
        ("name,times\nVan,none.csv", "cell B2.*not a matrix's file"),
        ('name,shift\nVan,"7-12, 14-18"', "cell B2.*second breaks and shifts"),
    ],
)
def test_a_fault_is_named_with_its_cell(read, fleet, message):
    with pytest.raises(InputError, match=f"fleet.csv, {message}"):
        read(fleet)
