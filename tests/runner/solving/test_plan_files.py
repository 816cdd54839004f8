import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from momgrasp.engine import Problem, VehicleType
from momgrasp.runner.solving.output import terminal
from momgrasp.runner.solving.output.folder import plan_files
from momgrasp.runner.solving.output.geojson import line_geometry
from momgrasp.runner.solving.representatives import LabelledPlan

FIJI = Problem.from_coordinates(
    [(179.9, -16.8), (-179.9, -16.6), (179.8, -16.7)],
    geographic=True,
    speed=30,
    stop_names=("Yard", "Hotel", "Store"),
    fleet=[VehicleType(name="Van", count=2)],
)


def files_of(problem):
    return plan_files(problem, LabelledPlan.of(problem, [[1], [2]], ()))


def table(content):
    return list(csv.reader(content.decode("utf-8-sig").splitlines()))


def test_drivers_and_details_are_new_columns_at_the_end():
    details = {"Phone": ["", "+679 0123", "007"], "Notes": ["", "Ring,\nthen wait", ""], "Route": ["", "=7", ""]}
    plain = table(files_of(FIJI)["driver-1.csv"])
    rows = table(files_of(replace(FIJI, stop_details=details, drivers=("@Ana", "")))["driver-1.csv"])
    assert [row[:6] for row in rows] == plain
    assert rows[0][6:] == ["vehicle", "driver", "Phone", "Notes", "Route (list)"]
    assert rows[2][6:] == ["Van 1", "'@Ana", "'+679 0123", "Ring, then wait", "'=7"]


def test_drivers_are_named_on_the_console_and_in_geojson(capsys):
    problem = replace(FIJI, drivers=("Ana", ""))
    terminal.show_routes(problem, LabelledPlan.of(problem, [[1], [2], [1]], (), ["your plan"]))
    text = capsys.readouterr().out
    assert "Ana (Van 1)" in text and "Van 2" in text
    features = json.loads(files_of(problem)["routes.geojson"])["features"]
    routes = [each for each in features if "departure" in each["properties"]]
    assert [each["properties"].get("driver_name") for each in routes] == ["Ana", None]
    assert [each["geometry"]["type"] for each in routes] == ["MultiLineString", "LineString"]


def test_a_reload_is_a_line_among_the_stops(day_with_trips):
    problem, plan = day_with_trips
    assert plan_files(problem, plan)["driver-1.csv"].decode("utf-8-sig").splitlines() == [
        "stop,arrival,wait,start,leave,load,load off,load on,trip,vehicle,driver,windows,release,shipment",
        "Yard,,,,07:00,6,,6,1,Van,Ana,,,",
        "Inn,07:10,0,07:10,07:15,2,6,2,1,Van,Ana,07:00–07:10,,",
        "<b>Farm,07:25,0,07:25,07:30,5,,3,1,Van,Ana,any,,to Shop",
        "Shop,07:40,0,07:40,07:45,2,3,,1,Van,Ana,any,,from <b>Farm",
        "Yard,07:55,105,09:40,10:00,8,2,8,2,Van,Ana,,,",
        'Mill,10:10,10,10:20,10:25,0,8,,2,Van,Ana,"07:00–07:30, from 10:20",10:00,',
        "Yard,10:35,,,,0,,,2,Van,Ana,,,",
    ]


def test_trips_are_told_apart_on_the_console_and_in_geojson(capsys, day_with_trips):
    problem, plan = day_with_trips
    terminal.show_routes(problem, plan)
    assert capsys.readouterr().out.splitlines()[2].split() == ["2", "10:00", "10:35", "8", "Mill"]
    on_earth = replace(problem, geographic=True, coordinates=np.eye(5, 2))
    features = json.loads(plan_files(on_earth, plan)["routes.geojson"])["features"]
    _, route, *visits = (each["properties"] for each in features)
    assert route["trips"] == 2 and visits[3]["reload"] and visits[3]["load_on"] == 8
    assert [(each.get("order"), each["trip"]) for each in visits] == [(1, 1), (2, 1), (3, 1), (None, 2), (4, 2)]


@pytest.mark.parametrize(
    ("line", "coordinates"),
    [
        (
            [[170, 0], [-160, 30], [170, 0]],
            [[[170, 0], [180, 10]], [[-180, 10], [-160, 30], [-180, 10]], [[180, 10], [170, 0]]],
        ),
        ([[180, 0], [-170, 5], [180, 0]], [[-180, 0], [-170, 5], [-180, 0]]),
        ([[180, 0], [-180, 5]], [[-180, 0], [-180, 5]]),
        ([[-80, 0], [80, 5]], [[-80, 0], [80, 5]]),
        ([[7, 7], [7, 7]], [[7, 7], [7, 7]]),
    ],
)
def test_lines_are_cut_at_the_antimeridian(line, coordinates):
    assert line_geometry(line)["coordinates"] == coordinates


def test_no_leg_goes_the_long_way_round():
    rng = np.random.default_rng(1)
    for _ in range(200):
        line = np.c_[rng.choice([-180, -179.5, -100, 0, 100, 179, 180], 6), rng.uniform(-80, 80, 6)].tolist()
        geometry = line_geometry(line)
        parts = [geometry["coordinates"]] if geometry["type"] == "LineString" else geometry["coordinates"]
        assert all(len(part) > 1 and (abs(np.diff(np.array(part)[:, 0])) <= 180).all() for part in parts)
        assert {lat for _, lat in line} <= {lat for part in parts for _, lat in part}


def test_no_cell_is_a_formula_where_semicolons_part_the_cells():
    problem = replace(FIJI, stop_details={"Note": ("", "ring twice;=1+1; @A1", 'gate;"-2"')})
    lines = "".join(data.decode("utf-8-sig") for name, data in files_of(problem).items() if name.endswith(".csv"))
    cells = [cell.strip(' "') for row in csv.reader(lines.splitlines(), delimiter=";") for cell in row[1:]]
    assert len(cells) == 3 and all(cell.startswith("'") for cell in cells)
