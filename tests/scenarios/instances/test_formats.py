"""Solomon's, Castro's and VRPLIB files: right values, other spellings of them, and faults."""

import math
import re

import numpy as np
import pytest
import vrplib

from momgrasp.engine import InputError, evaluate
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.instances.benchmarks import BENCHMARK_SETS, benchmark_file
from support import public_data

SOLOMON = """TOY

VEHICLE
NUMBER     CAPACITY
  2         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0.5      0       0       0     900       0
    1      3.5     -4      10      20      60       9
    2      1.5      2      30       0      80       7
"""
VRPLIB = """NAME : toy
COMMENT : GEOFF's café: a toy
TYPE : VRPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 50
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0.5 0
2 3.5 -4
3 1.5 2
DEMAND_SECTION
1 0
2 10
3 30
SERVICE_TIME_SECTION
1 0
2 9
3 7
TIME_WINDOW_SECTION
1 0 900
2 20 60
3 0 80
DEPOT_SECTION
1
-1
EOF
"""
EXPLICIT = VRPLIB.replace(
    "EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1 2\n3 0 4\n5 6 0"
)
LENGTHS = [[0, 5, math.sqrt(5)], [5, 0, math.sqrt(40)], [math.sqrt(5), math.sqrt(40), 0]]
BOTH = pytest.mark.parametrize("text", [SOLOMON, VRPLIB], ids=["solomon", "vrplib"])


@pytest.fixture
def load(tmp_path):
    """Loads text from a file whose name says nothing of its format."""

    def load(content, **options):
        (tmp_path / "toy.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_problem(tmp_path / "toy.csv", **options)

    return load


@pytest.fixture
def specs(tmp_path):
    (tmp_path / "toySpecs.dat").write_text(SOLOMON.replace("    1  ", "  661  ").replace("    2  ", "   17  ", 1))
    (tmp_path / "toyDistanceMatrix.dat").write_text("0\t1.5\t2\t\n3\t0\t0\t\n5\t6\t0\t\n")
    (tmp_path / "toyTimeMatrix.dat").write_text("0 10 20\r\n30 0 40\r\n50 60 0")
    return tmp_path / "toySpecs.dat"


def columns(problem):
    return [array.tolist() for array in (problem.demand, problem.ready, problem.due, problem.service)]


def published(path):
    solution = vrplib.read_solution(path)
    return solution["routes"], pytest.approx(solution["cost"], abs=1e-6)


@BOTH
def test_values(load, text):
    problem = load(text)
    assert (problem.name, problem.vehicles, problem.capacity, problem.depart) == ("toy", 2, 50, "opening")
    assert columns(problem) == [[0, 10, 30], [0, 20, 0], [900, 60, 80], [0, 9, 7]]
    assert problem.distance.tolist() == problem.time.tolist() == LENGTHS


@BOTH
def test_options_override_the_file(load, text):
    problem = load(text, rounding="trunc1", speed=2, vehicles=1, capacity=99, max_delay=4, depart="latest")
    assert problem.distance[2].tolist() == [2.2, 6.3, 0]
    assert problem.time[2].tolist() == [1.1, 3.15, 0]
    assert (problem.vehicles, problem.capacity, problem.max_delay, problem.depart) == (1, 99, 4, "latest")


@BOTH
def test_other_ways_of_saving_give_the_same_problem(load, text):
    encodings = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    forms = [text.encode(encoding) for encoding in encodings]
    forms += [text.replace("\n", ending) for ending in ("\r\n", "\r", " \t\n\n", " # a remark\n")]
    forms += [text.replace(" ", "\t"), text.replace(" ", "\xa0"), text.lower(), text.strip(), text + "\x1a"]
    forms += [text.replace(" 900", " 9e2").replace(" 10", " 10.00"), text.replace(" : ", ":")]
    assert {load(form).digest for form in forms} == {load(text).digest}


def test_solomon_copies_with_other_headings(load):
    fleet, digest = "VEHICLE\nNUMBER     CAPACITY\n  2         50", load(SOLOMON).digest
    assert load(SOLOMON.replace(fleet, "VEHICLE NUMBER 2\nCAPACITY: 50")).digest == digest
    assert load(SOLOMON.replace(fleet, ""), capacity=50).digest == digest
    assert load(SOLOMON.replace("TOY", "2024")).digest == digest
    with pytest.raises(InputError, match="capacity is missing"):
        load(SOLOMON.replace(fleet, ""))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SOLOMON, " 10 ", " NaN ", "line 11: demand is NaN"),
        (SOLOMON, " 80 ", " inf ", "line 12: due is inf"),
        (SOLOMON, " 7\n", " -7\n", "line 12: service is -7"),
        (SOLOMON, " 3.5 ", " 3,5 ", "line 11: x is '3,5', which is not a number; write decimals with a point"),
        (SOLOMON, " 10 ", " 1_0 ", "line 11: demand is '1_0'"),
        (SOLOMON, " 60 ", " 6 ", "line 11: the window ends at 6, before it starts at 20"),
        (SOLOMON, " 7\n", "\n", "line 12: expected 7 values"),
        (SOLOMON, "\n    2  ", "\n    1  ", "line 12: stop 1 is on line 11 too"),
        (SOLOMON, "900       0", "900  5", "line 10: the first stop is the depot"),
        (SOLOMON, "READY TIME  DUE DATE", "DUE DATE  READY TIME", "line 8: the columns must be, in this order"),
        (SOLOMON, "  2         50", "2.5 50", "vehicles must be a whole number"),
        (VRPLIB, "2 10", "2 -10", "line 14: demand is -10"),
        (VRPLIB, "3 1.5 2", "3 nan 2", "line 11: x is nan"),
        (VRPLIB, "2 20 60", "2 70 60", "line 22: the window ends at 60"),
        (VRPLIB, "3 30\n", "", "line 12: DEMAND_SECTION lacks node 3"),
        (VRPLIB, "3 30", "2 30", "line 15: node 2 is in DEMAND_SECTION twice"),
        (VRPLIB, "1 0.5 0", "0 0.5 0", "line 9: there is no node 0"),
        (VRPLIB, "DIMENSION : 3", "DIMENSION : 999999999", "line 4: there are 999,999,998 stops, and the limit is"),
        (VRPLIB, "DIMENSION : 3\n", "", "DIMENSION is missing"),
        (VRPLIB, "CAPACITY : 50\n", "", "CAPACITY is missing"),
        (VRPLIB, "CAPACITY", "CAPACTY", "line 6: unknown keyword 'CAPACTY'; did you mean 'CAPACITY'?"),
        (VRPLIB, "VEHICLES : 2", "CAPACITY : 2", "line 6: CAPACITY is on line 5 too"),
        (VRPLIB, "VEHICLES", "SERVICE_TIME", "line 5: give SERVICE_TIME or SERVICE_TIME_SECTION"),
        (VRPLIB, VRPLIB[VRPLIB.index("TIME_WINDOW") :], "", "TIME_WINDOW_SECTION is missing"),
        (VRPLIB, "EOF\n", "EOF\nCAPACITY : 9\n", "line 28: there is more after EOF"),
        (VRPLIB, "EUC_2D", "GEO", "line 7: EDGE_WEIGHT_TYPE GEO is not supported"),
        (VRPLIB, "1\n-1", "1\n2\n-1", "VEHICLES_DEPOT_SECTION is missing"),
        (VRPLIB, ": VRPTW", ": PDPTW", "TYPE PDPTW asks for pickups"),
        (VRPLIB, ": VRPTW", ": TSP", "TYPE TSP is not supported"),
        (VRPLIB, "SERVICE_TIME_", "BACKHAUL_", "BACKHAUL_SECTION asks for backhauls"),
        (VRPLIB, "SERVICE_TIME_", "BACKHAUL_", "BACKHAUL_SECTION asks for backhauls"),
        (VRPLIB, "SERVICE_TIME_", "CAPACITY_", "line 6: give CAPACITY or CAPACITY_SECTION, not both"),
        (EXPLICIT, "3 0 4", "3 0 -4", "line 11: entry 3 is -4"),
        (EXPLICIT, "3 0 4", "3 0", "line 9: a FULL_MATRIX of 3 nodes has 9 numbers, but there are 8"),
        (EXPLICIT, "EXPLICIT", "EUC_2D", "a matrix needs EDGE_WEIGHT_TYPE EXPLICIT"),
    ],
    ids=lambda value: re.sub(r"\W+", "-", value[:20]),
)
def test_faults_are_named_with_their_place(load, text, old, new, message):
    assert old in text
    with pytest.raises(InputError, match=rf"toy\.csv.*{re.escape(message)}"):
        load(text.replace(old, new))


def test_too_many_stops_are_refused(load):
    with pytest.raises(InputError, match="5,001 stops, and the limit is 5,000"):
        load(SOLOMON + "".join(f"{row} 1 1 1 0 9 0\n" for row in range(3, 5002)))


def test_options_that_cannot_be_honoured_are_refused(load, specs):
    cases = [(SOLOMON, "depot", "x"), (VRPLIB, "times", "t.csv"), (SOLOMON, "columns", {"x": "east"})]
    cases += [(EXPLICIT, "rounding", "trunc1"), (VRPLIB.replace("EUC", "CEIL"), "rounding", "trunc1")]
    for text, option, value in cases:
        with pytest.raises(InputError, match=f"the option {option} does not apply"):
            load(text, **{option: value})
    for option, value in (("speed", 30), ("rounding", "trunc1"), ("distances", "d.csv")):
        with pytest.raises(InputError, match=f"the option {option} does not apply"):
            load_problem(specs, **{option: value})


@pytest.mark.parametrize(
    ("kind", "row"),
    [("FLOOR_2D", [2, 6, 0]), ("CEIL_2D", [3, 7, 0]), ("FLOOR_2D\nSCALE : 100", [2.23, 6.32, 0])],
)
def test_vrplib_roundings(load, kind, row):
    distance = load(VRPLIB.replace("EUC_2D", kind)).distance
    assert distance[2].tolist() == row
    assert distance[0, 1] == 5


def test_vrplib_without_windows_is_a_capacitated_problem(load):
    problem = load(
        VRPLIB[: VRPLIB.index("SERVICE")].replace("VRPTW", "CVRP").replace("VEHICLES : 2", "SERVICE_TIME: 4")
    )
    assert columns(problem) == [[0, 10, 30], [0, 0, 0], [math.inf] * 3, [0, 4, 4]]
    assert evaluate(problem, [[1, 2]]).feasible


def test_castro(specs):
    problem = load_problem(specs)
    assert (problem.name, problem.time_unit, problem.straight_lines) == ("toy", "s", False)
    assert columns(problem) == [[0, 10, 30], [0, 20, 0], [900, 60, 80], [0, 9, 7]]
    assert problem.distance.tolist() == [[0, 1.5, 2], [3, 0, 0], [5, 6, 0]]
    assert problem.time.tolist() == [[0, 10, 20], [30, 0, 40], [50, 60, 0]]


def test_castro_is_never_read_as_straight_lines(specs, load):
    times = specs.with_name("toyTimeMatrix.dat")
    with pytest.raises(InputError, match=r"only a matrix; give toySpecs\.dat"):
        load_problem(times)
    for content, message in (("0 1 2\n3 0 nan\n5 6 0", ", line 2: entry 3 is nan"), ("0 1 2", ": there are 1 rows")):
        times.write_text(content)
        with pytest.raises(InputError, match=f"toyTimeMatrix.dat{message}"):
            load_problem(specs)
    times.unlink()
    with pytest.raises(InputError, match=r"toyTimeMatrix\.dat must be in the same folder"):
        load_problem(specs)
    with pytest.raises(InputError, match="three files"):
        load(SOLOMON.replace("TOY", "test50-0-0-0-0.d0.tw1"))


LAYOUTS = {
    "FULL_MATRIX": lambda i, j: True,
    "UPPER_ROW": lambda i, j: i < j,
    "LOWER_ROW": lambda i, j: i > j,
    "UPPER_DIAG_ROW": lambda i, j: i <= j,
    "LOWER_DIAG_ROW": lambda i, j: i >= j,
    "UPPER_COL": lambda column, row: row < column,
    "LOWER_COL": lambda column, row: row > column,
    "UPPER_DIAG_COL": lambda column, row: row <= column,
    "LOWER_DIAG_COL": lambda column, row: row >= column,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", range(3))
def test_random_vrplib_files_read_back_whatever_their_order_wrapping_and_depot(load, layout, seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(4, 9))
    depot, matrix = int(rng.integers(size)), rng.uniform(0, 99, (size, size)) * (1 - np.eye(size))
    matrix = matrix if layout == "FULL_MATRIX" else matrix + matrix.T
    demand = rng.uniform(1, 9, size) * (np.arange(size) != depot)
    entries = (matrix[i, j] for i in range(size) for j in range(size) if LAYOUTS[layout](i, j))
    parts = [
        f"DIMENSION: {size}",
        "CAPACITY: 99",
        "EDGE_WEIGHT_TYPE: EXPLICIT",
        f"EDGE_WEIGHT_FORMAT: {layout}",
        "EDGE_WEIGHT_SECTION\n" + "".join(str(entry) + rng.choice([" ", "\n"]) for entry in entries),
        "DEMAND_SECTION\n" + "\n".join(f"{node + 1} {demand[node]}" for node in rng.permutation(size)),
        f"DEPOT_SECTION\n{depot + 1}\n-1",
    ]
    problem, rows = load("\n".join(rng.permutation(parts))), [depot, *(n for n in range(size) if n != depot)]
    assert problem.distance.tolist() == [[matrix[i, j] for j in rows] for i in rows]
    assert problem.demand.tolist() == demand[rows].tolist()


@pytest.mark.parametrize("seed", range(10))
def test_random_solomon_and_castro_files_read_back(load, specs, seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 12))
    table = np.c_[rng.permutation(999)[:size], rng.normal(0, 50, (size, 2)), np.sort(rng.uniform(0, 99, (size, 4)))]
    table[0, [3, 6]] = 0
    text = SOLOMON[: SOLOMON.index("    0")] + "\n".join(" ".join(map(str, row)) for row in table)
    assert columns(load(text)) == table.T[3:].tolist()
    assert load(text).distance[0, -1] == pytest.approx(math.dist(table[0, 1:3], table[-1, 1:3]))
    specs.write_text(text)
    distance, time = rng.uniform(0, 99, (2, size, size))
    np.savetxt(specs.with_name("toyDistanceMatrix.dat"), distance)
    np.savetxt(specs.with_name("toyTimeMatrix.dat"), time)
    problem = load_problem(specs)
    assert (problem.distance.tolist(), problem.time.tolist()) == (distance.tolist(), time.tolist())


@pytest.mark.parametrize("name", ["solomon", "vrplib", "explicit", "toySpecs.dat", "toyTimeMatrix.dat"])
def test_damaged_files_are_read_or_refused_by_name(specs, name):
    texts, path = {"solomon": SOLOMON, "vrplib": VRPLIB, "explicit": EXPLICIT}, specs.with_name(name)
    pieces = re.split(r"(\s+)", texts.get(name) or path.read_text())
    noise = ["", "\n", "nan", "-1", "1e999", "0", "x", "2.5", ":", "EOF", "é", "9" * 400, "DEPOT_SECTION", "#"]
    rng, refused = np.random.default_rng(1), 0
    for _ in range(150):
        damaged = pieces[: rng.integers(1, len(pieces))] if rng.random() < 0.2 else pieces.copy()
        damaged[rng.integers(len(damaged))] = rng.choice(noise)
        path.write_text("".join(damaged), encoding="utf-8")
        try:
            problem = load_problem(path if name in texts else specs)
        except InputError as error:
            refused += 1
            assert str(path) in str(error)
        else:
            assert np.isfinite(list(evaluate(problem, [[1]]).objectives.values())).all()
    assert 50 < refused < 150


def test_packaged_instances_agree_with_the_vrplib_package():
    for name in BENCHMARK_SETS["solomon"][::5] + BENCHMARK_SETS["homberger200"][::12]:
        ours, theirs = load_problem(name), vrplib.read_instance(benchmark_file(name), "solomon")
        assert (ours.vehicles, ours.capacity) == (theirs["vehicles"], theirs["capacity"])
        assert columns(ours) == np.c_[theirs["demand"], theirs["time_window"], theirs["service_time"]].T.tolist()
        assert np.allclose(ours.distance, theirs["edge_weight"])


def test_all_of_solomons_optima_have_their_published_cost():
    late = []
    for name in BENCHMARK_SETS["solomon"]:
        routes, cost = published(public_data(f"solomon-optima/{name}.sol"))
        result = evaluate(load_problem(name, rounding="trunc1"), routes)
        assert (result.objectives["distance"], result.violations) == (cost, ()), name
        late += [] if evaluate(load_problem(name), routes).feasible else [name]
    assert late == ["R102", "R105", "R107", "R108", "R112", "R211", "RC101", "RC105"]


@pytest.mark.parametrize("name", ["C1_10_1", "R1_10_1", "RC2_10_1"])
def test_best_known_plans_for_a_thousand_customers_have_their_published_cost(name):
    routes, cost = published(public_data(f"vrplib/{name}.sol"))
    result = evaluate(load_problem(public_data(f"vrplib/{name}.vrp"), rounding="trunc1"), routes)
    assert (result.objectives["distance"], result.violations) == (cost, ())


def test_the_ortec_day_agrees_with_the_vrplib_package():
    (path,) = public_data("vrplib").glob("ORTEC-*")
    ours, theirs = load_problem(path), vrplib.read_instance(path)
    assert (ours.customers, ours.vehicles, ours.capacity) == (258, 12, 145)
    assert np.array_equal(ours.distance, theirs["edge_weight"]) and np.array_equal(ours.time, ours.distance)
    assert columns(ours) == np.c_[theirs["demand"], theirs["time_window"], theirs["service_time"]].T.tolist()


def test_the_lkh_dialect_is_the_start_of_c101_truncated():
    part, whole = load_problem(public_data("vrplib/C101.25.3.vrptw")), load_problem("C101", rounding="trunc1")
    assert np.array_equal(part.distance, whole.distance[:26, :26])
    assert columns(part) == [column[:26] for column in columns(whole)]


@pytest.mark.parametrize("first", [0, 101])
def test_nodes_may_count_from_any_number(load, first):
    renumbered = re.sub(r"(?m)^[123]\b", lambda node: str(int(node[0]) - 1 + first), VRPLIB)
    assert load(renumbered).digest == load(VRPLIB).digest


@pytest.mark.parametrize(
    ("kind", "y", "options", "rounding", "length"),
    [
        ("CVRP", 1, {}, "nearest", 1),
        ("CVRP", 1, {"rounding": "exact"}, "exact", 2**0.5),
        ("CVRP", 0.5, {}, "exact", 1.25**0.5),
        ("HFVRP", 1, {}, "exact", 2**0.5),
    ],
)
def test_euc_2d_is_rounded_as_tsplib_says_in_a_cvrp_of_whole_coordinates(read, kind, y, options, rounding, length):
    text = f"TYPE : {kind}\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 {y}\nEOF"
    problem = read(text, **options)
    assert (problem.rounding, problem.distance[0, 1]) == (rounding, pytest.approx(length))
