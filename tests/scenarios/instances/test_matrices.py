import csv
import random
import re

import numpy as np
import pytest

from momgrasp.engine import InputError
from momgrasp.scenarios import load_problem

STOPS = "name,lat,lon\nHome,2.40,-76.6\nA,2.45,-76.6\nB,2.50,-76.6\n"


@pytest.fixture
def read(tmp_path):
    def read(stops=STOPS, speed=30, **matrices):
        for name, text in {"stops": stops, **matrices}.items():
            (tmp_path / name).write_text(text)
        return load_problem(tmp_path / "stops", speed=speed, **{name: tmp_path / name for name in matrices})

    return read


@pytest.mark.parametrize("seed", range(40))
def test_a_matrix_is_matched_by_name_in_any_order_and_form(tmp_path, seed):
    rng = random.Random(seed)
    names = rng.choice([["Home", "Café, Sur", "007", "7", "spare"], ["0", "1", "2", "3", "4"]])
    matrix = np.array([[round(rng.uniform(1, 2000), 2) * (a != b) for b in names] for a in names])
    separator, point = rng.choice([",.", ";,", "\t."])
    cells = [[str(value).replace(".", point) for value in row] for row in matrix.tolist()]
    down, across = rng.sample(range(5), 5), rng.sample(range(5), 5)
    body = [[names[a], *(cells[a][b] for b in across)] for a in down]
    top = [names[b].upper() for b in across]
    legs = [["Destino", "Origen", "Distancia"], *([names[b], names[a], cells[a][b]] for a in down for b in across)]
    reversed_square = [row[::-1] for row in [["stop", *top], *body]]
    rows = [[["", *top], *body], [["Roads"], [], ["km", *top], *body], [top, *body], reversed_square, legs][seed % 5]
    with (tmp_path / "roads.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=separator).writerows(rows)
    (tmp_path / "stops.csv").write_text("name;demand\n" + "".join(f"{name};0\n" for name in names[:4]), "utf-8")

    problem = load_problem(tmp_path / "stops.csv", distances=tmp_path / "roads.csv")
    assert problem.distance.tolist() == matrix[:4, :4].tolist()
    assert not problem.straight_lines


def test_times_follow_from_distances_and_speed(read):
    problem = read(distances="metres,Home,A,B\nHome,-,,\nA,6000,-,\nB,12000,7500,-")
    assert problem.distance.tolist() == [[0, 6, 12], [6, 0, 7.5], [12, 7.5, 0]]
    assert problem.time.tolist() == (2 * problem.distance).tolist()


def test_times_alone_leave_distances_straight(read):
    problem = read(speed=None, times=",Home,A,B\nHome,0,0:10,20\nA,11,0,9 min\nB,21,8,0")
    assert problem.time.tolist() == [[0, 10, 20], [11, 0, 9], [21, 8, 0]]
    assert problem.straight_lines
    assert problem.distance[0, 1] == pytest.approx(5.56, abs=0.01)


def test_one_list_of_legs_can_hold_both(read):
    legs = "from,to,distance (m),duration (s)\nHome,A,6000,600\nHome,B,12000,900\nA,B,7000,300"
    problem = read(distances=legs, times=legs)
    assert (problem.distance[2].tolist(), problem.time[2].tolist()) == ([12, 7, 0], [15, 5, 0])


@pytest.mark.parametrize(
    ("option", "corner", "other"),
    [("times", "km", "distances"), ("times", "Distancia", "distances"), ("distances", "Time (min)", "times")],
)
def test_distances_are_not_taken_for_times(read, option, corner, other):
    with pytest.raises(InputError, match=f"row 1: .* give it to --{other}"):
        read(**{option: f"{corner},Home,A,B\nHome,0,6,12\nA,7,0,5\nB,13,4,0"})


@pytest.mark.parametrize("option", ["times", "distances"])
def test_a_speed_in_the_corner_is_no_unit(read, option):
    problem = read(**{option: "at 30 km/h,Home,A,B\nHome,0,6,12\nA,7,0,5\nB,13,4,0"})
    assert getattr(problem, option[:-1])[0].tolist() == [0, 6, 12]


def test_two_deliveries_to_one_place_share_a_row(read):
    problem = read(STOPS + "A,2.45,-76.6", distances=",Home,A,B\nHome,0,6,12\nA,7,0,5\nB,13,4,0")
    assert problem.distance[3].tolist() == [7, 0, 5, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",Home,A\nHome,0,1\nA,1,0", "has no column for 'B'"),
        (",Home,A,B\nHome,0,1,2\nA,1,0,3", "has no row for 'B'"),
        (",Home,A,B\nHome,0,1,2\nA,1,0,\nB,2,3,0", "gives no distance from 'A' to 'B'"),
        (",Home,A,B\nHome,0,1,2\nA,1,0,-3\nB,2,3,0", "cell D3: '-3' is negative"),
        (",Home,A,B\nHome,0,1,2\nA,1,0,far\nB,2,3,0", "cell D3: 'far' is not a number"),
        (",Home,A,B\nHome,0,1,2\nA,1,0,3,5\nB,2,3,0", "row 3 has more cells"),
        (",Home,A,B\nHome,0,1,2\nA,1,0,3\nA,1,0,3", "cell A4: 'A' has a row already"),
        (";Home;A;B\nHome;0;1.200;2\nA;1;0;3\nB;2;3;0", "cell C2: '1.200' could mean 1.2 or 1200"),
        (",Home,A,B\nHome,0,6000,12000\nA,6000,0,7000\nB,12000,7000,0", "look like metres"),
        ("from,to,km\nHome,A,6\nHome,A,7", "cell C3: an earlier row"),
    ],
)
def test_a_faulty_matrix_is_refused(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(distances=text)
