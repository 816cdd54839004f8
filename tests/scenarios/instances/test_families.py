"""Benchmarks whose vehicles differ, or have depots or limits of their own."""

import json
import math
import re

import pytest

from momgrasp.engine import InputError, evaluate
from support import invoke, public_data

ROUNDINGS = {"CVRP": "nearest", "VRPTW": "trunc1", "PCVRPTW": "trunc1"}
ROUNDINGS |= dict.fromkeys(("HFVRP", "MDVRPTW", "SDVRPTW"), "exact")

# Node 3 is a depot too, so the rows are the nodes 1, 3, 2 and 4.
MIXED = """NAME: mixed
DIMENSION: 4
VEHICLES: 3
EDGE_WEIGHT_TYPE: EUC_2D
VEHICLES_MAX_DISTANCE: 30
NODE_COORD_SECTION
1 0 0
2 3 4
3 3 0
4 0 12
DEMAND_SECTION
1 0
2 4
3 0
4 9
PRIZE_SECTION
1 0
2 0
3 0
4 70
CAPACITY_SECTION
1 5
2 5
3 20
VEHICLES_FIXED_COST_SECTION
1 10
2 10
3 100
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 1
2 1
3 2
VEHICLES_DEPOT_SECTION
1 3
2 3
3 1
VEHICLES_ALLOWED_CLIENTS_SECTION
1 2 4
2 2 4
3 4
DEPOT_SECTION
1
3
EOF
"""

# Type 6: two depots with one vehicle each, and windows. The depots come last.
CORDEAU = """6 1 2 2
20 10
0 50
1 3 4 2 7 1 2 1 2 40 60
2 9 4 2 8 1 2 1 2 0 100
3 0 0 0 0 0 0 0 200
4 9 0 0 0 0 0 0 200
"""


@pytest.mark.parametrize("family", ROUNDINGS)
def test_published_plans_are_feasible_at_their_published_costs(family):
    paths = sorted(public_data(f"families/{family}").glob("*.vrp"))
    assert len(paths) >= 4
    for path in paths:
        plan = path.with_suffix(".sol")
        told = json.loads(invoke("evaluate", path, plan, "--rounding", ROUNDINGS[family], "--json").stdout)
        ratio = float(re.search(r"Cost:? *([\d.]+)", plan.read_text())[1]) / told["objectives"]["cost"]
        assert ratio == pytest.approx(10 ** round(math.log10(ratio)), rel=1e-5), path.name  # their scales vary


def test_each_section_of_a_vrplib_fleet(read):
    problem = read(MIXED)
    assert [(each.count, each.start, each.max_distance) for each in problem.fleet] == [(2, 1, 30), (1, 0, 30)]
    assert evaluate(problem, [[2], [], [3]]).objectives["cost"] == (10 + 8) + (100 + 2 * 24)
    without = evaluate(problem, [[], [2]])
    assert (without.feasible, without.objectives["cost"], without.unserved) == (True, 10 + 8 + 70, (3,))
    assert [evaluate(problem, plan).feasible for plan in ([[2], [3]], [[], [], [2]], [[], [], [3]])] == [False] * 3


def test_the_key_distance_counts_service_too(read):
    text = "DIMENSION: 2\nDISTANCE: {}\nSERVICE_TIME: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"
    assert [evaluate(read(text.format(limit)), [[1]]).feasible for limit in (12, 11.9, 0)] == [True, False, True]


def test_nearest_rounds_halves_up(read):
    text = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 2.5 0\n3 0 1.4\n"
    assert read(text, rounding="nearest").distance[0].tolist() == [0, 3, 1]


def test_cordeau_s_depots_come_first_and_durations_count_from_the_departure(read):
    problem = read(CORDEAU)
    assert (problem.depots, problem.demand.tolist(), problem.ready[2]) == (2, [0, 0, 7, 8], 40)
    assert [(each.start, each.capacity, each.max_duration) for each in problem.fleet] == [
        (0, (10,), 20),
        (1, (50,), math.inf),
    ]
    scored = evaluate(problem, [[2], [3]])
    assert (scored.feasible, scored.objectives["total_time"]) == (True, 12 + 10)
    assert not evaluate(problem, [[3], [2]]).feasible


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MIXED.replace("2 3\n3 1", "2 2\n3 1"), "line 35: node 2 is not in DEPOT_SECTION"),
        (MIXED.replace("3 20\n", ""), "line 21: CAPACITY_SECTION lacks vehicle 3"),
        (MIXED.replace("3 4\nDEPOT", "3 9\nDEPOT"), "line 40: there is no node 9"),
        (MIXED.replace("VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_RELOADS"), "line 5: .*reloads with no depot"),
        (CORDEAU.replace("6 1", "5 1", 1), "line 1: .*several days"),
        (CORDEAU.rsplit("\n", 2)[0], "5 lines follow the first"),
    ],
    ids=range(6),
)
def test_a_fault_is_named_with_its_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
