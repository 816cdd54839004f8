import csv
import io
import itertools
import random
import re

import pytest

from momgrasp.engine import InputError, Problem, VehicleType
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.plans import read_plan, read_sol
from momgrasp.scenarios.instances.tables.refusals import ReadingNote

NAMES = ("Home", "Café, Sur", "Café", "007", "=Hotel <Sur>", "Van Dyke", "Bar - Grill", "Mill")


def problem_of(names):
    return Problem.from_coordinates([(at, 0) for at in range(len(names))], stop_names=names)


def table(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue()


def lines(label, separator):
    return lambda routes: "".join(f"{label}{at}: {separator.join(route)}\n" for at, route in enumerate(routes, 1))


def visits(routes):
    return [(at, order, name) for at, route in enumerate(routes, 1) for order, name in enumerate(route)]


FORMS = {
    "lines": lines("Route #", ", "),
    "arrows": lines("Ruta ", " -> "),
    "drivers": lines("Ana ", "; "),
    "rows": table,
    "labelled rows": lambda routes: table([f"Truck {at}", *route] for at, route in enumerate(routes)),
    "columns": lambda routes: table([["Ana", "Bo", "Cy"], *itertools.zip_longest(*routes)]),
    "visits": lambda routes: table([["Vehículo", "Orden", "Parada"], *sorted(visits(routes), key=lambda v: -v[1])]),
    "merged": lambda routes: table([["driver", "stop"], *(("" if at else k, name) for k, at, name in visits(routes))]),
    "by the depot": lambda routes: table([["stop"], *([name] for route in routes for name in ("Home", *route))]),
    "couriers": lambda routes: table(
        [["Courier", "Stop No", "Customer"], *sorted(visits(routes), key=lambda v: (v[0], -v[1]))]
    ),
    "blocks": lambda routes: "\n".join(table([name] for name in route) for route in routes),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_plans_come_back_from_every_form(tmp_path, form):
    rng = random.Random(form)
    for _ in range(25):
        rows = rng.sample(range(1, 8), 7)
        first, second = sorted(rng.sample(range(1, 7), 2))
        routes = [rows[:first], rows[first:second], rows[second:]]
        spell = rng.choice([str, str.upper])
        text = FORMS[form]([[spell(NAMES[row]) for row in route] for route in routes])
        (tmp_path / "plan").write_text(text, "utf-8")
        found = read_plan(tmp_path / "plan", problem_of(NAMES))
        assert (sorted(found) == sorted(routes)) if form == "visits" else (found == routes), text


def test_sol_files_hold_rows(tmp_path):
    (path := tmp_path / "a.sol").write_text("Route #1: 3 1 \nRoute #2:\nroute 3 : 0 2 0\nCost 7\nvehicles: 2\n")
    assert read_sol(path) == [[3, 1], [], [2]]
    assert read_plan(path, problem_of(("0", "3", "2", "1"))) == [[3, 1], [2]]


def test_numbers_that_can_only_be_names_are_names(tmp_path):
    (path := tmp_path / "plan").write_text("Route 1: 103 101\nRoute 2: 102")
    assert read_plan(path, problem_of(("100", "101", "102", "103"))) == [[3, 1], [2]]


def test_numbers_that_could_be_rows_or_names_are_refused(tmp_path):
    (path := tmp_path / "plan.txt").write_text("Route 1: 1 2")
    with pytest.raises(InputError, match="rows or the stops' names"):
        read_plan(path, problem_of(("Home", "2", "1")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1 2\nRoute #2: 3 8", "line 2: there is no stop 8"),
        ("Route #1: 1 2\n3 4", "line 2: expected a line such as"),
        ("Route #1 1 2\nRoute #2: 3", "line 1: expected a line such as"),
        ("1 2\nRoute #2: 3", "line 1: expected a line such as"),
        ("Ana Café, Mill\nBo: 007", "line 1: expected a line such as"),
        ("Route 1: Café\nMill", "line 2: expected a line such as"),
        ("Route 1: Café, Mil", "line 1: unknown stop 'Mil'; did you mean 'Mill'?"),
        ("route,stop\n1,Café\n1,Mil", "cell B3: unknown stop 'Mil'"),
        ("route,stop\n,Café\n1,Mill", "cell A2: the first stop must name its route"),
        ("", "holds no routes"),
        ("Who,Customer\nAna,Mill\nAna,007\nBo,Café", "cell A1: 'Who' could name the routes"),
        ("Who,Customer\nAna,Mill\nBo,007", "--column plan.route=Who"),
        ("Van,Order,Customer\n1,41,Mill\n1,37,007", "--column plan.sequence=Order"),
        ("Ana: Mill, Home, 007\nBo: Café", "line 1: 'Ana' goes out again"),
        ("Ana: Mill\nAna: Café", "line 2: 'Ana' goes out again"),
        ('{"routes": [[1, 2]]}', "is JSON"),
    ],
)
def test_a_faulty_plan_is_refused(tmp_path, text, message):
    (tmp_path / "plan").write_text(text, "utf-8")
    with pytest.raises(InputError, match=re.escape(message)):
        read_plan(tmp_path / "plan", problem_of(NAMES))


@pytest.mark.filterwarnings("ignore")
def test_a_damaged_plan_never_crashes(tmp_path):
    rng, problem = random.Random(6), problem_of(NAMES)
    for _ in range(400):
        text = rng.choice(list(FORMS.values()))([NAMES[1:4], NAMES[4:6], NAMES[6:]])
        at = rng.randrange(len(text))
        (tmp_path / "plan").write_text(text[:at] + rng.choice('",;:\n9-') + text[at + rng.randrange(30) :], "utf-8")
        try:
            assert all(0 < row < len(NAMES) for route in read_plan(tmp_path / "plan", problem) for row in route)
        except InputError as error:
            assert "plan" in str(error)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "3 1\n2\n4",
        "Monday 2026-03-02\nAna (07:30): 007, Café, Sur\nSmith, Bo: Café\nCy: =Hotel <Sur>",
        "Ben: 3 1\nRoute #2: 2\nRoute #3: 4",
        "3,1\n2\n4\nCost 31.5\n",
        "[0, 3, 1, 0]\n[0, 2, 0]\n[0, 4, 0]",
        "0-3-1-0-2-0-4-0",
        "[[3, 1], [2], [4]]",
        "Route 1: 0 -> 3 -> 1 -> 0\nRoute 2: 0 → 2 → 0\nRoute 3: 0 - 4 - 0",
        "Route for vehicle 0:\n 0 -> 3 -> 1 -> 0\nDistance of the route: 5m\n"
        "Route for vehicle 1:\n 0 -> 2 -> 0\nRoute for vehicle 2:\n 0 -> 4 -> 0",
        "Vehicle count: 3\nRoute #1: 3 1\nRoute 1 length: 7\nRoute #2: 2\nRoute C: 4\nVehicle types: 1\nCost: 5",
        'Van,Order,Customer\n1,50412,007\n1,50377,"Café, Sur"\n2,50390,Café\n3,50007,=Hotel <Sur>',
        'Tour,Seq,Stop\nx,20,"Café, Sur"\ny,10,Café\nx,10,007\nTour,Seq,Stop\nz,10,=Hotel <Sur>',
    ],
)
def test_no_line_is_lost_and_no_route_gained(tmp_path, text):
    (tmp_path / "plan").write_text(text, "utf-8")
    assert read_plan(tmp_path / "plan", problem_of(NAMES[:5])) == [[3, 1], [2], [4]]


@pytest.mark.parametrize(
    ("text", "routes", "said"),
    [
        ("Ana: Mill, Gone Grocer, 007\nBo: Closed Shop", [[7, 3]], "2 stops .* 'Gone Grocer' and 'Closed Shop'"),
        ("Gone Grocer\nMill\n007", [[7, 3]], "row 1: 'Gone Grocer' is no stop"),
    ],
)
def test_what_is_passed_over_gets_a_note(tmp_path, text, routes, said):
    (tmp_path / "plan").write_text(text, "utf-8")
    with pytest.warns(ReadingNote, match=said):
        assert read_plan(tmp_path / "plan", problem_of(NAMES)) == routes


def test_routes_find_their_vehicles_by_name_type_or_driver(tmp_path):
    fleet = [VehicleType(name="Van", count=2), VehicleType(name="Lorry", start=1)]
    day = {"fleet": fleet, "depots": 2, "stop_names": ("N", "S", "a", "b", "c"), "drivers": ("", "Bo", "Cy")}
    problem, path = Problem.from_coordinates([(at, 0) for at in range(5)], **day), tmp_path / "plan"
    path.write_text("Cy: a\nVan: b\nBo (Van 2): c")
    assert read_plan(path, problem) == [[3], [4], [2]]
    path.write_text("Lorry: N, a, S")
    with pytest.raises(InputError, match="Lorry starts at S, and not at N"):
        read_plan(path, problem)
    path.write_text("Van: a\nVan: b\nVan: c")
    with pytest.raises(InputError, match="line 3: there are more routes for Van than its count of 2"):
        read_plan(path, problem)


@pytest.mark.parametrize(
    ("columns", "routes"),
    [
        ({"plan.route": "Who", "plan.sequence": "Order"}, [[3, 7], [2]]),
        ({"plan.route": "Who", "plan.order": ""}, [[7, 3], [2]]),
        ({"plan.route": "", "plan.sequence": "Order"}, [[3, 2, 7]]),
    ],
)
def test_the_user_can_settle_a_plans_columns(tmp_path, columns, routes):
    (path := tmp_path / "plan").write_text("Who,Order,Customer\nAna,41,Mill\nAna,37,007\nBo,39,Café", "utf-8")
    assert read_plan(path, problem_of(NAMES), options=ReadOptions(columns=columns)) == routes


@pytest.mark.parametrize("text", ["Ana: S-9, S-7\nBo: S-8", "route,stop_id\n1,s-9\n1,s-7\n2,s-8", "S-9,S-7\nS-8"])
def test_a_plan_may_name_stops_by_their_ids(tmp_path, text):
    details = {"Store ID": ("WH", "S-7", "S-8", "S-9")}
    problem = Problem.from_coordinates([(at, 0) for at in range(4)], stop_names=tuple("Dabc"), stop_details=details)
    (tmp_path / "plan").write_text(text)
    assert read_plan(tmp_path / "plan", problem) == [[3, 1], [2]]
