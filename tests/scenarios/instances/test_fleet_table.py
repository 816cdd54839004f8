"""A planner's table of vehicles, and what the stop list says beside it."""

import math
from dataclasses import replace

import openpyxl
import pytest

from momgrasp.engine import InputError, VehicleType
from momgrasp.scenarios import load_problem

STOPS = """name,type,x,y,weight (kg),volume,ready,due,skills,penalty
Bakery,delivery,3,4,120,1.5,08:00,12:00,cold,
North,depot,0,9,,,06:00,18:00,,
Dump,pickup,6,8,40,0.5,,,,25
South,depot,0,0,,,06:00,18:00,,
"""
FLEET = """name,count,weight,volume,start,end,from,to,max_duration,max_distance,fixed_cost,km_cost,hour_cost,skills,\
break,break_from,break_to
Van,2,800,4.5,South,North,07:00,16:00,7h30,,45,0.3,30,cold; lift,30,11:30,13:00
Bike,1,150,,North,anywhere,09:00,14:00,,25,,0.05,,,,,
"""
VAN = VehicleType(
    name="Van", count=2, capacity=(800, 4.5), start=1, end=0, shift=(420, 960), max_duration=450, fixed_cost=45,
    distance_cost=0.3, time_cost=0.5, skills={"cold", "lift"}, break_duration=30, break_window=(690, 780),
)  # fmt: skip
BIKE = VehicleType(
    name="Bike", capacity=(150, math.inf), open_end=True, shift=(540, 840), max_distance=25, distance_cost=0.05
)


@pytest.fixture
def read(tmp_path):
    def read(fleet=FLEET, stops=STOPS, **options):
        (tmp_path / "fleet.csv").write_text(fleet, "utf-8")
        (tmp_path / "stops.csv").write_text(stops, "utf-8")
        return load_problem(tmp_path / "stops.csv", **{"fleet": tmp_path / "fleet.csv"} | options)

    return read


def test_every_column_is_read(read):
    problem = read()
    assert problem.fleet == (VAN, BIKE)
    assert (problem.depots, problem.stop_names) == (2, ("North", "South", "Bakery", "Dump"))
    assert problem.loads[2:].tolist() == [[120, 1.5], [40, 0.5]]
    assert (problem.pickup[2:].tolist(), problem.penalty[2:].tolist()) == ([False, True], [math.inf, 25])
    assert problem.skills[2:] == ({"cold"}, set())


def test_a_table_as_somebody_types_it(read):
    typed = """Our vehicles

Vehicle;Plate no;Qty;Max weight (t);Volume;Depot;Return to;Shift;Max hours;Max km;Cost per day;Cost per km;\
Cost per hour;Equipment;Lunch;Lunch window
Van;4471;2;0,8;4,5;south;NORTH;7:00 - 16:00;7,5;-;45 €;0,30 €;30 €;Cold, Lift;0:30;11:30-13:00
Spare;5012;0;1;1;South;;;;;;;;;;
Bike;;;0,15;;North;Anywhere;9:00 - 14:00;;25;;0,05 €;;none;;
"""
    assert read(typed).fleet == (VAN, BIKE)


def test_a_workbook(read, tmp_path):
    book = openpyxl.Workbook()
    for line in FLEET.splitlines():
        book.active.append([float(cell) if cell.replace(".", "").isdigit() else cell for cell in line.split(",")])
    book.save(tmp_path / "fleet.xlsx")
    assert read().digest == load_problem(tmp_path / "stops.csv", fleet=tmp_path / "fleet.xlsx").digest


def test_without_costs_the_cost_is_the_distance(read):
    (only,) = read("count,weight,start,skills\n3,500,South,cold\n").fleet
    assert only == VehicleType(count=3, capacity=500, start=1, skills={"cold"})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("South,North", "Suoth,North", "fleet.csv, cell E2.*Suoth.*South"),
        ("South,North", "South,Bakery", "fleet.csv, cell F2.*is a stop, and no depot"),
        ("South,North", ",North", "fleet.csv, cell E2.*2 depots"),
        ("11:30,13:00", "16:30,17:00", "fleet.csv, cell P2.*outside its vehicle's shift"),
        ("11:30,13:00", ",", "fleet.csv, cell O2.*needs the times"),
        ("30,11:30", ",11:30", "fleet.csv, cell P2.*its length is missing"),
        ("volume", "pallets", "fleet.csv, cell D1.*no column for pallets"),
        ("fixed_cost", "fixd_cost", "fleet.csv, cell K1.*fleet.fixed_cost=fixd_cost"),
        ("fixed_cost", "reloads", "fleet.csv, cell K1.*reloading is given by the columns reload"),
        ("cold; lift", "lift", "stops.csv, cell I2.*cold, which no vehicle has"),
        ("7h30", "8", "fleet.csv, cell I2.*write 8 h"),
        ("Van,2", "Van,2.5", "fleet.csv, cell B2.*not a whole number"),
        ("Van,2", "Van,20000", "fleet.csv.*the limit is 10,000"),
        ("07:00,16:00", "17:00,16:00", "fleet.csv, cell [GH]2"),
    ],
)
def test_a_fault_is_named_with_its_cell(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(FLEET.replace(old, new))


def test_a_skill_that_nobody_has_is_no_fault_where_the_stop_may_be_left_out(read):
    problem = read(FLEET.replace("cold; lift", "lift"), allow_unserved=True)
    assert problem.fleet[0] == replace(VAN, skills={"lift"})


def test_without_a_fleet_skills_and_penalties_are_unused_unless_named(tmp_path):
    (path := tmp_path / "stops.csv").write_text("name,x,y,demand,skills,penalty\nYard,0,0,0,,\nBakery,3,4,5,cold,7\n")
    with pytest.raises(InputError, match="'penalty' lets stops be left out"):
        load_problem(path)
    assert not load_problem(path, columns={"penalty": ""}).extensions
    assert load_problem(path, columns={"penalty": "penalty"}).penalty[1] == 7


def test_a_fleet_excludes_its_short_form(read):
    with pytest.raises(InputError, match="give a fleet or vehicles, not both"):
        read(vehicles=3)


@pytest.mark.parametrize(
    ("fleet", "types", "drivers"),
    [
        (
            'name,count,drivers\nVan,3,"Ana, Bo"\nOld,0,Cy\nCar,1,"Roe, Di"',
            ["Van", "Car"],
            ("Ana", "Bo", "", "Roe, Di"),
        ),
        ("Conductor,count\nAna,1\nBo y Cy,2", ["Ana", "Bo y Cy"], ("Ana", "Bo", "Cy")),
        ("name,count,driver\nVan,2,-", ["Van"], ()),
    ],
)
def test_drivers_come_from_the_fleet(read, fleet, types, drivers):
    problem = read(fleet, "name,x,y\nYard,0,0\nBakery,3,4")
    assert ([kind.name for kind in problem.fleet], problem.drivers) == (types, drivers)
