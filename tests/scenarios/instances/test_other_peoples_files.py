"""Fleets and matrices under the headers that other programs and people give them."""

import math
from dataclasses import replace

import numpy as np
import pytest

from momgrasp.engine import InputError, VehicleType
from momgrasp.scenarios import load_problem

STOPS = """store_id,name,lat,lon,weight_kg,volume_m3,window
S1,Ash,50.1,8,10,1,09:00-12:00
WH,Depot,50,8,0,0,
S2,Birch,50.1,8.1,20,2,
"""
ONE_LOAD = STOPS.replace("weight_kg", "demand").replace("volume_m3", "floor")
ROADS = [[0, 12, 15], [13, 0, 9], [16, 8, 0]]  # The depot comes first here, and second in the list.


@pytest.fixture
def read(tmp_path):
    def read(stops=STOPS, columns=None, **files):
        for name, text in {"stops": stops, **files}.items():
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        paths = {name: tmp_path / f"{name}.csv" for name in files}
        return load_problem(tmp_path / "stops.csv", speed=30, columns=columns, **paths)

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("headers", "cells", "fields"),
    [
        ("max_load", "90", {}),
        ("Payload", "90", {}),
        ("vehicle_capacity_units,co2_g_per_km,year", "90,180,2020", {}),
        ("capacity,setup_cost,variable_cost_per_km", "90,15,0.5", {"fixed_cost": 15, "distance_cost": 0.5}),
        ("capacity,Cost per mile", "90,1.609344", {"distance_cost": 1}),
        ("capacity,driver_wage_per_hour", "90,30", {"distance_cost": 0, "time_cost": 0.5}),
        ("capacity,max_route_duration_min,max_range_km", "90,400,120", {"max_duration": 400, "max_distance": 120}),
        ("capacity,Working hours", "90,8", {"max_duration": 480}),
        ("capacity,work_start_time,work_end_time", "90,07:00,15:00", {"shift": (420, 900)}),
        ("capacity,shift_start_hour,shift_end_hour", "90,7,15", {"shift": (420, 900)}),
        ("capacity,availability", "90,07:00-15:00", {"shift": (420, 900)}),
        ("capacity,Lunch", "90,12:00-12:30", {"break_duration": 30, "break_window": (720, 720)}),
        (
            "capacity,break,break_start,break_end",
            "90,30,12:00,14:00",
            {"break_duration": 30, "break_window": (720, 810)},
        ),
        ("capacity,max_orders,avg_speed_kmh", "90,5,60", {"max_stops": 5, "speed_factor": 2}),
        ("capacity,depot_id,round trip", "90,WH,FALSE", {"open_end": True}),
        ("capacity,start_latitude,start_longitude,end_lat,end_lon", "90,50,8,50,8", {}),
        ("capacity,start_location,available", '90,"50.0, 8.0",yes', {}),
    ],
)
def test_the_headers_of_a_fleet(read, headers, cells, fields):
    (vehicle,) = read(ONE_LOAD, fleet=f"vehicle_type,{headers}\nVan,{cells}").fleet
    assert replace(vehicle, profile="") == VehicleType(name="Van", capacity=90, **fields)


@pytest.mark.parametrize(
    "headers", ["capacity_kg,capacity_m3", "Max payload (kg),Cubic capacity (m3)", "weight,volume"]
)
def test_each_limit_finds_its_load(read, headers):
    problem = read(fleet=f"{headers}\n900,4")
    assert (problem.fleet[0].capacity, problem.loads[2].tolist()) == ((900, 4), [20, 2])


def test_one_capacity_takes_the_load_in_its_measure(read):
    problem = read(fleet="capacity (l)\n4000")
    assert (problem.fleet[0].capacity, problem.demand.tolist()) == ((4,), [0, 1, 2])


def test_a_fleet_marks_the_depots_where_it_starts(read):
    stops = "name,x,y,demand\nAsh,1,1,5\nNorth,0,9,0\nSouth,0,0,0"
    problem = read(stops, fleet="name,base\nVan,South\nCar,North")
    assert (problem.stop_names, [each.start for each in problem.fleet]) == (("North", "South", "Ash"), [1, 0])


def test_a_start_where_no_depot_is(read):
    with pytest.raises(InputError, match=r"cell B2 .* where the stop list has no depot"):
        read(ONE_LOAD, fleet="name,start_lat,start_lon\nVan,50.3,8")


def test_a_night_shift_decides_the_day_where_the_depot_has_no_hours(read):
    stops = "name,x,y,window\nDepot,0,0,\nAsh,1,1,23:00-23:30\nBirch,2,2,after 02:00\nCedar,3,3,01:00-03:00"
    problem = read(stops, fleet="shift\n22:00-06:00")
    assert (problem.ready[1:].tolist(), problem.due[1:].tolist()) == ([1380, 1560, 1500], [1410, math.inf, 1620])


@pytest.mark.parametrize("shift", ["13:00,18:00", "2031-03-09 08:00,2031-03-09 16:00"])
def test_shifts_that_meet_no_window_are_refused(read, shift):
    stops = "name,x,y,ready,due\nDepot,0,0,,\nAsh,1,1,2031-03-02 09:00,2031-03-02 12:00\nElm,2,2,,11:00"
    with pytest.raises(InputError, match=r"no shift can reach Ash|is on another day"):
        read(stops, fleet=f"from,to\n{shift}")


def square(top, side, order=(1, 0, 2)):
    rows = [[*side[at : at + 1], *(ROADS[start][end] for end in order)] for at, start in enumerate(order)]
    return "\n".join(",".join(map(str, row)) for row in [top] * bool(top) + rows)


def legs(header, labels):
    rows = (f"{labels[a]},{labels[b]},{ROADS[a][b] * 1000},{ROADS[a][b] * 120}" for a, b in np.ndindex(3, 3) if a != b)
    return "\n".join([header, *rows])


IDS = ["S1", "WH", "S2"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        square([], []),
        square([0, 1, 2], []),
        square(["", 0, 1, 2], [0, 1, 2]),
        square(["", 1, 2, 3], [1, 2, 3]),
        square(["store_id", *IDS], IDS),
        square(IDS, []),
        square([], IDS),
        square(["Depot", "Ash", "Birch"], [], order=(0, 1, 2)),
        legs("origin_id,destination_id,distance_m,duration_s", ["WH", "S1", "S2"]),
        legs("FromNode,ToNode,Length (metres),Travel seconds", [1, 0, 2]),
        legs("src,dst,road_distance_meters,drive_time_sec", ["depot", "ash", "birch"]),
    ],
    ids=range(11),
)
def test_the_labels_of_a_matrix(read, text):
    is_legs = text.count("\n") > 3
    problem = read(ONE_LOAD, distances=text, **{"times": text} if is_legs else {})
    assert (problem.distance.tolist(), (problem.time / 2).tolist()) == (ROADS, ROADS)


def test_a_matrix_without_names_must_have_the_lists_size(read):
    with pytest.raises(InputError, match="a row and a column for each row of the list"):
        read(ONE_LOAD, distances="0,1,2,3\n1,0,2,3\n1,2,0,3\n1,2,3,0")


def test_the_user_can_name_a_matrixs_columns(read):
    columns = {"distances.from": "a", "distances.to": "b", "distances.distance": "c (m)"}
    assert read(ONE_LOAD, columns, distances=legs("a,b,c,d", ["WH", "S1", "S2"])).distance.tolist() == ROADS


def test_the_order_of_a_fleets_limits_changes_nothing(read):
    assert read(fleet="volume,weight\n4,900").digest == read(fleet="weight,volume\n900,4").digest
