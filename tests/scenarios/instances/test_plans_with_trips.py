"""Plans in which a vehicle goes back to reload."""

import pytest

from momgrasp.engine import InputError, evaluate
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.instances.plans import read_plan, read_sol
from momgrasp.scenarios.instances.plans.printed import printed_day
from momgrasp.scenarios.instances.plans.reader import list_routes, with_vehicles
from momgrasp.scenarios.instances.plans.stops import Stops
from momgrasp.scenarios.instances.tables.choices import Choices
from momgrasp.scenarios.instances.tables.refusals import all_at_once

pytestmark = pytest.mark.filterwarnings("ignore:.*(dropped|scored as)")

ROWS = {"Depot": "0,0,,07:00-18:00", "Ash": "10,0,5,", "Birch": "0,10,4,", "Cedar": "0,20,3,", "Dell": "0,5,1,"}
FLEET = "name,count,capacity,reload,break,break_from,break_to\nVan,2,5,15,30,08:00,09:00\n"
TIMETABLE = """stop,arrival,wait,start,leave,load,trip,vehicle
Depot,,,,07:00,5,1,Van 1
Ash,07:10,0,07:10,07:10,0,1,Van 1
Depot,07:20,0,07:20,07:35,4,2,Van 1
Birch,07:45,0,07:45,07:45,0,2,Van 1
Depot,07:55,0,07:55,08:10,3,3,Van 1
Cedar,08:30,0,08:30,08:30,0,3,Van 1
(break),,,08:30,09:00,,3,Van 1
Depot,09:20,,,,,3,Van 1
"""


@pytest.fixture
def load(tmp_path):
    def load(without=(), fleet=FLEET, **options):
        rows = [f"{name},{cells}" for name, cells in ROWS.items() if name not in without]
        (tmp_path / "stops.csv").write_text("\n".join(["name,x,y,demand,window", *rows]))
        (tmp_path / "fleet.csv").write_text(fleet)
        return load_problem(tmp_path / "stops.csv", fleet=tmp_path / "fleet.csv", **options)

    return load


@pytest.fixture
def timetable(tmp_path):
    (tmp_path / "driver-1.csv").write_text(TIMETABLE)
    return tmp_path / "driver-1.csv"


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 1 0 2 4\nRoute #2: 3",
        "Route: 0 1 0 0 2 4 0\nRoute: 0 3 0",
        "Van 1: Depot, Ash, Depot, Birch, Dell, Depot\nVan 2: Cedar",
        "Van 1: Ash\nVan 2: Cedar\nVan 1: Birch, Dell",
        "Ana, trip 1: Ash\nAna, trip 2: Birch, Dell\nBo, trip 1: Cedar",
        "vehicle,stop\n1,Ash\n1,Depot\n1,Birch\n1,Dell\n2,Cedar",
        "vehicle,trip,seq,stop\nVan 1,2,2,Dell\nVan 1,2,1,Birch\nVan 1,1,1,Ash\nVan 2,1,1,Cedar",
        "Van 1,Van 2\nAsh,Cedar\nDepot,\nBirch,\nDell,",
    ],
)
def test_a_depot_within_a_route_is_a_reload(load, tmp_path, text):
    (tmp_path / "plan.txt").write_text(text)
    assert read_plan(tmp_path / "plan.txt", load()) == [[1, 0, 2, 4], [3]]


def test_where_nothing_can_reload_a_second_trip_is_refused(load, tmp_path):
    (path := tmp_path / "plan.sol").write_text("Route #1: 0 1 0 2 4 0\nRoute #2: 3")
    with pytest.raises(InputError, match="'Route #1' goes out again"):
        read_plan(path, load(fleet="count\n3"))
    assert (read_sol(path), read_sol(path, reloads=True)) == ([[1], [2, 4], [3]], [[1, 0, 2, 4], [3]])


def test_a_vehicle_that_cannot_reload_breaks_a_rule(load, tmp_path):
    (path := tmp_path / "plan.txt").write_text("Bike: Ash, Depot, Birch\nVan: Cedar, Dell")
    problem = load(fleet="name,reload\nVan,5\nBike,")
    (violation,) = evaluate(problem, read_plan(path, problem)).violations
    assert "(Bike) makes 2 trips" in violation


@pytest.mark.parametrize(
    ("without", "route", "trips", "break_place"),
    [
        ((), [1, 0, 2, 0, 3], [(420, (5,)), (455, (4,)), (490, (3,))], (4, False)),
        (("Ash",), [1, 0, 2], [(455, (4,)), (490, (3,))], (2, False)),
        (("Birch",), [1, 0, 2], [(420, (5,)), (490, (3,))], (2, False)),
        (("Cedar",), [1, 0, 2], [(420, (5,)), (455, (4,))], (2, False)),
    ],
)
def test_a_timetable_gives_each_trip_that_still_has_stops(load, timetable, without, route, trips, break_place):
    problem = load(without)
    with all_at_once():
        routes = list_routes(timetable, problem, Stops(problem, changed=True), Choices("plan", {}))
        (listed,) = with_vehicles(routes, problem).values()
    day = printed_day(problem, listed)
    assert (listed.rows, [trip[:2] for trip in day.trips], day.break_place) == (route, trips, break_place)


def test_replanning_keeps_the_trips_that_have_left(load, timetable):
    progress = load(earlier=timetable, now="07:40").progress_of(0)
    assert (progress.departure, progress.stops, progress.trip) == (420, (1, 0, 2), 1)


@pytest.mark.parametrize("without", ["", "Ash", "Birch", "Cedar", "Ash Birch", "Birch Cedar"])
def test_replanning_survives_any_dropped_trip(load, timetable, without):
    for now in ("06:00", "07:05", "07:25", "07:50", "08:20", "08:45", "10:00"):
        assert load(without.split(), earlier=timetable, now=now).earlier.now


def test_trips_are_refused_for_a_fleet_that_can_no_longer_reload(load, timetable):
    with pytest.raises(InputError, match=r"cell H2: .*give the fleet a column reload"):
        load(fleet="name,count\nVan,3", earlier=timetable, now="07:50")
