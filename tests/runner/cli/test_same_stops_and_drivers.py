"""An earlier plan finds its stops and its drivers again, whatever rows have come and gone."""

import itertools
import json

import pytest

from momgrasp.engine import InputError
from momgrasp.scenarios import load_problem
from support import invoke

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SHOPS = ["Gym,5,5,Park Rd", "Pantry,10,0,Mossy Lane", "Pantry,40,0,Mill Lane", "Pantry,50,0,Well St"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write(folder, rows, header="address"):
    (folder / "stops.csv").write_text("\n".join([f"name,x,y,{header}", "Depot,0,0,", *rows]))


def morning(folder, routes, *options):
    (folder / "plan.sol").write_text("".join(f"Route #{at}: {route}\n" for at, route in enumerate(routes, 1)))
    invoke("evaluate", "stops.csv", "plan.sol", "--out", "am", *options)


def earlier_places(**options):
    problem = load_problem("stops.csv", earlier="am/your-plan", **options)
    return [[problem.coordinates[row, 0] for row in route] for route in problem.earlier.routes]


@pytest.mark.parametrize("header", ["address", "order id", "note"])
def test_stops_of_one_name_never_swap(folder, header):
    write(folder, SHOPS, header)
    morning(folder, ["3 1", "4 2"])
    for size in (1, 2, 3, 4):
        for rows in itertools.permutations(SHOPS, size):
            write(folder, rows, header)
            kept = {int(row.split(",")[1]) for row in rows}
            routes = [[x for x in route if x in kept] for route in ([40, 5], [50, 10])]
            assert list(filter(None, earlier_places())) == list(filter(None, routes))


def test_a_stop_whose_name_is_now_shared_is_found_by_its_address(folder):
    write(folder, SHOPS[2:3])
    morning(folder, ["1"])
    write(folder, SHOPS)
    assert earlier_places() == [[40]]


def test_stops_that_only_their_rows_tell_apart_are_refused_once_those_shift(folder):
    twins = ["Gym,5,5,", "Pantry,10,0,", "Pantry,10,0,"]
    write(folder, twins)
    morning(folder, ["1 2", "3"])
    assert earlier_places() == [[5, 10], [10]]
    write(folder, twins[1:])
    with pytest.raises(InputError, match="'Pantry \\(row 5\\)' is a name that stops share"):
        earlier_places()


def test_a_stop_that_may_have_been_renamed_is_refused(folder):
    write(folder, ["Gym,5,5,", "Pantry,10,0,", "Order 12,1,1,"])
    morning(folder, ["1 2 3"])
    write(folder, ["Gym,5,5,", "Pantrie,10,0,", "Order 13,2,2,"])
    with pytest.raises(InputError, match=r"^[^\n]*'Pantry' would be dropped, and 'Pantrie' planned as new"):
        earlier_places()
    assert earlier_places(accept=["dropped-stops"]) == [[5]]


def test_row_numbers_of_another_list_are_refused(folder):
    write(folder, SHOPS)
    morning(folder, ["3 1", "4 2"])
    (folder / "am/your-plan/plan.sol").rename("ours.sol")
    write(folder, [*SHOPS, "New,1,1,"])
    assert load_problem("stops.csv", earlier="ours.sol").earlier.routes == ((3, 1), (4, 2))
    write(folder, ["New,1,1,", *SHOPS])
    with pytest.raises(InputError, match="they were of another list"):
        load_problem("stops.csv", earlier="ours.sol")


@pytest.mark.parametrize("gone", range(3))
@pytest.mark.parametrize("form", ["name,count,driver\nVan,{count},{drivers}", "name,driver\n{rows}", "name\n{names}"])
def test_the_other_drivers_keep_their_routes(folder, form, gone):
    def fleet(drivers):
        rows = "\n".join(f"Van,{each}" for each in drivers)
        text = form.format(count=len(drivers), drivers="; ".join(drivers), rows=rows, names="\n".join(drivers))
        (folder / "fleet.csv").write_text(text)

    drivers = ["Ana", "Bo", "Cy"]
    places = [[5], [10], [40, 50]]
    write(folder, SHOPS)
    fleet(drivers)
    morning(folder, ["1", "2", "3 4"], "--fleet", "fleet.csv")
    fleet([each for each in drivers if each != drivers[gone]] + ["Di"])
    lost = places.pop(gone)
    assert earlier_places(fleet="fleet.csv") == [*places, [], lost]
    arguments = ["--fleet", "fleet.csv", "--from", "am/your-plan", "--objectives", "changes", "--steps", 5, "--json"]
    assert json.loads(invoke("solve", "stops.csv", *arguments).stdout)["front"][0]["values"] == [len(lost)]
