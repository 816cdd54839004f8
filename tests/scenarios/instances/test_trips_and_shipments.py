"""Benchmarks with reloads, shipments or several windows, and their plans."""

import json
import math

import pytest

from momgrasp.engine import InputError, evaluate
from momgrasp.scenarios import load_problem
from support import invoke, public_data

# A separate evaluator gave these costs for the published plans.
PUBLISHED = {
    "MTVRPTWR/C201R0.25.vrp": 1500.600,
    "MTVRPTWR/C2_2_08R0.25.vrp": 4585.300,
    "MTVRPTWR/R209R0.75.vrp": 1288.600,
    "MTVRPTWR/RC202R0.25.vrp": 1790.800,
    "MTVRPTWR/RC2_2_10R0.75.vrp": 4967.600,
    "PDPTW/lc2_2_4.txt": 1767.118,
    "PDPTW/lr104.txt": 1013.389,
    "PDPTW/lr1_2_5.txt": 4760.182,
    "PDPTW/lr2_4_1.txt": 9726.882,
    "PDPTW/lrc1_4_2.txt": 8346.061,
    "PDPTW/lrc205.txt": 1302.198,
}

# The stops lie on a line. 1 sends 7 to 3, and 4 sends 5 to 2.
LI_LIM = """2\t10\t1
0\t0\t0\t0\t0\t100\t0\t0\t0
1\t1\t0\t7\t0\t90\t2\t0\t3
2\t2\t0\t-5\t0\t90\t2\t4\t0
3\t3\t0\t-7\t10\t90\t2\t1\t0
4\t4\t0\t5\t0\t90\t2\t0\t2
"""

BELHAIZA = """4 2 2 1\t\t
0 200
\t0 0 0 0 0 0 0 0 100
\t1 3 4 1 10 1 1 3 0 2 20 30 50 60\t\t
\t2 6 8 1 10 1 1 1 0 70
"""

TRIPS = """TYPE: MTVRPTWR
DIMENSION: 4
VEHICLES: 2
CAPACITY: 10
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 0 2
4 1 0
DEMAND_SECTION
1 0
2 8
3 8
4 8
TIME_WINDOW_SECTION
1 0 100
2 0 100
3 0 100
4 0 100
RELEASE_TIME_SECTION
1 0
2 0
3 40
4 0
VEHICLES_RELOAD_DEPOT_SECTION
1 1
2 1
DEPOT_SECTION
1
EOF
"""


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_plans_are_feasible_at_their_costs(name):
    path = public_data(f"families/{name}")
    rounding = "trunc1" if path.suffix == ".vrp" else "exact"
    told = json.loads(invoke("evaluate", path, path.with_suffix(".sol"), "--rounding", rounding, "--json").stdout)
    assert told["feasible"] and told["objectives"]["cost"] == pytest.approx(PUBLISHED[name], abs=1e-3)


@pytest.mark.parametrize(("name", "vehicles"), [("cm101", 10), ("rcm101", 11), ("rm101", 10)])
def test_belhaizas_files_are_read(name, vehicles):
    path = public_data(f"belhaiza/{name}.txt")
    problem = load_problem(path)
    assert (problem.customers, problem.vehicles, problem.capacity) == (100, vehicles, 200)
    last = list(map(float, path.read_text().split("\n")[102].split()))
    assert [time for window in problem.windows_of(100) for time in window] == last[8:]


def test_li_and_lims_pairs_ride_together(read):
    problem = read(LI_LIM)
    assert (problem.deliver_to.tolist(), problem.demand.tolist()) == ([0, 3, 0, 0, 2], [0, 7, 5, 7, 5])
    scored = evaluate(problem, [[1, 3, 4, 2]])
    assert (scored.feasible, scored.objectives["distance"]) == (True, 8)
    too_heavy, backwards, apart = [[1, 4, 3, 2]], [[3, 1, 4, 2]], [[1, 2], [4, 3]]
    assert not any(evaluate(problem, plan).feasible for plan in (too_heavy, backwards, apart))


def test_a_vehicle_waits_for_the_first_of_belhaizas_windows_that_it_can_meet(read):
    problem = read(BELHAIZA)
    assert list(problem.windows_of(1)) == [(0, 2), (20, 30), (50, 60)]
    assert [visit.start for visit in evaluate(problem, [[1, 2]]).routes[0].visits] == [20, 26]


def test_a_trip_leaves_after_its_release(read):
    scored = evaluate(read(TRIPS), [[1, 0, 2, 0, 3]])
    assert (scored.feasible, scored.objectives["distance"], scored.objectives["finish"]) == (True, 16, 46)


@pytest.mark.parametrize(
    ("old", "new", "trips"),
    [
        ("", "", [math.inf]),
        ("VEHICLES: 2", "VEHICLES: 2\nVEHICLES_MAX_RELOADS: 1", [2]),
        ("DEPOT_SECTION\n1\n", "VEHICLES_MAX_RELOADS_SECTION\n1 0\n2 2\n", [1, 3]),
        ("1 1\n2 1\n", "1 1\n2\n", [math.inf, 1]),
        ("VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1", "VEHICLES_RELOAD_DEPOT: 1", [math.inf]),
    ],
)
def test_a_vehicle_makes_one_trip_more_than_its_reloads(read, old, new, trips):
    assert [each.trips for each in read(TRIPS.replace(old, new)).fleet] == trips


TWO_DEPOTS = TRIPS.replace("2 8\n", "2 0\n").replace("\n1\nEOF", "\n1\n2\nVEHICLES_DEPOT_SECTION\n1 1\n2 2\nEOF")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LI_LIM.replace("\t0\t3\n", "\t0\t9\n"), "line 3: there is no stop 9"),
        (LI_LIM.replace("\t0\t2\n", "\t0\t3\n"), "line 4: its pickup, stop 4 on line 6, does not name it"),
        (LI_LIM.replace("-7", "-6"), "line 3: the demand is 7, and its delivery, stop 3 on line 5, has -6"),
        (LI_LIM.replace("\t0\t3\n", "\t0\t0\n"), "line 3: a stop must name either"),
        (LI_LIM.replace("10\t1\n", "10\t2\n"), "line 1: the speed is 2.*--speed"),
        (BELHAIZA.replace(" 50 60", ""), "line 4: expected 14 values"),
        (BELHAIZA.replace("50 60", "60 50"), "line 4: the window ends at 50"),
        (TRIPS.replace("2 1\nDEPOT", "2 3\nDEPOT"), "line 28: node 3 is not in DEPOT_SECTION"),
        (TWO_DEPOTS, "line 28: the vehicle does not start at node 1"),
        (TRIPS.replace("VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1\n", ""), "VEHICLES_RELOAD_DEPOT_SECTION is missing"),
    ],
    ids=range(10),
)
def test_a_fault_is_named_with_its_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
