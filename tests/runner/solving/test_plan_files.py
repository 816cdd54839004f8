import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from momgrasp.engine import Problem, VehicleType
from momgrasp.runner.solving.output import terminal
from momgrasp.runner.solving.output.geojson import line_geometry
from momgrasp.runner.solving.output.plan_files import plan_files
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
