import csv
import io
import itertools
import random
import re

import pytest

from momgrasp.engine import InputError, Problem
from momgrasp.scenarios.instances.plans import read_plan, read_sol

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
    "blocks": lambda routes: "\n".join(table([name] for name in route) for route in routes),
}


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
        ("Route 1: Café\nMill", "line 2: expected a line such as"),
        ("Route 1: Café, Mil", "line 1: unknown stop 'Mil'; did you mean 'Mill'?"),
        ("route,stop\n1,Café\n1,Mil", "cell B3: unknown stop 'Mil'"),
        ("route,stop\n,Café\n1,Mill", "cell A2: the first stop must name its route"),
        ("", "holds no routes"),
    ],
)
def test_a_faulty_plan_is_refused(tmp_path, text, message):
    (tmp_path / "plan").write_text(text, "utf-8")
    with pytest.raises(InputError, match=re.escape(message)):
        read_plan(tmp_path / "plan", problem_of(NAMES))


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
