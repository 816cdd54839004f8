"""A doubtful file is refused with the very flag that settles it, and with all its other faults."""

import math
import re
import shlex
from itertools import permutations

import pytest

from momgrasp.engine import InputError
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.instances.settings import SETTINGS_FILE
from momgrasp.scenarios.instances.tables.refusals import ReadingNote

ROWS = ["Depot,50,8", "Ash,50.1,8", "Birch,50.1,8.1", "Cedar,50,8.1"]
ROAD = "{0},Depot,Ash,Birch,Cedar\nDepot,0,{1},{1},{1}\nAsh,{1},0,{1},{1}\nBirch,{1},{1},0,{1}\nCedar,{1},{1},{2},0"


def stops(**columns):
    """Each column is given as one text, with bars between its cells."""
    cells = zip(["name,lat,lon", *ROWS], *([name, *text.split("|")] for name, text in columns.items()), strict=True)
    return "\n".join(map(",".join, cells))


LOADED = stops(demand="0|1|2|3")


@pytest.fixture
def read(tmp_path):
    def read(text, flags=(), **options):
        """Options that hold a line break are the texts of files."""
        for name, value in options.items():
            if "\n" in str(value):
                (tmp_path / f"{name}.csv").write_text(value, "utf-8")
                options[name] = tmp_path / f"{name}.csv"
        given = list(zip(flags[::2], flags[1::2], strict=True))
        options["columns"] = dict(value.split("=", 1) for flag, value in given if flag == "--column")
        options["accept"] = [value for flag, value in given if flag == "--accept"]
        options["depot"] = dict(given).get("--depot")
        (tmp_path / "stops.csv").write_text(text, "utf-8")
        return load_problem(tmp_path / "stops.csv", **{"speed": 30} | options)

    return read


def remedies(message):
    """Each run of flags that a message prints, as a shell would split it."""
    flag = r"--(?:column|accept|depot) (?:'[^']*'|[\w.=-]*[\w=])"
    return [shlex.split(run) for run in re.findall(rf"{flag}(?: {flag})*", message)]


@pytest.mark.parametrize(
    ("text", "options", "cause", "is_settled"),
    [
        (stops(Firkins="0|1|2|3"), {"capacity": 9}, "no stop has a load", lambda p: p.demand[3] == 3),
        (stops(Weight="0|1|2|3", Volume="0|4|5|6"), {}, "could each be demand", lambda p: p.demand[3] == 3),
        (stops(demand="0|1 t|2 t|3"), {}, "has no unit", lambda p: p.demand[3] == 3),
        (stops(**{"Wait (min)": "0|5|5|5"}), {}, "holds times", lambda p: p.service[1] == 5),
        (stops(service="0|600|900|300"), {}, "15 hours of service", lambda p: p.service[1] == 10),
        (stops(due="|25921||"), {}, "18 days after midnight", lambda p: round(p.due[1]) == 432),
        (stops(ready="7|8|9|9"), {}, "look like times of day", lambda p: p.ready[1] == 480),
        (stops(due="|9:00||", Later="|15:00-16:00||"), {}, "holds windows", lambda p: len(p.windows_of(1)) == 2),
        (stops(window="|TBC||"), {}, "any time", lambda p: p.due[1] == math.inf),
        (stops(service="5|5|5|5"), {}, "is the depot", lambda p: p.service[0] == 0),
        (stops(Prize="|9||"), {}, "lets stops be left out", lambda p: p.penalty[1] == 9),
        (stops(**{"Must go first": "|yes||"}), {}, "states a rule", lambda p: "Must go first" in p.stop_details),
        (stops(Day="|Mon|Tue|Mon"), {}, "several days", lambda p: p.customers == 3),
        (stops(type="depot|delivery|swap|pickup"), {}, "'swap' is neither", lambda p: p.pickup is None),
        (stops().replace("Depot", "Elm Inn"), {}, "marks no depot", lambda p: p.stop_names[0] == "Elm Inn"),
        (stops().replace("Ash", "Szko³a"), {}, "looks garbled", lambda p: p.customers == 3),
        (stops().replace("Ash,50.1,8", "Ash,50.1,-8"), {}, "from most stops", lambda p: p.customers == 3),
        (stops(), {"speed": 1400}, "1,400 km/h", lambda p: p.customers == 3),
        (LOADED, {"fleet": "name,Hold\nVan,9"}, "no column for hold", None),
        (LOADED, {"fleet": "name,fixd cost\nVan,9"}, "would be a limit", lambda p: p.fleet[0].fixed_cost == 9),
        (LOADED, {"fleet": "from,max shift\n8:00,8"}, "read as minutes", lambda p: p.fleet[0].max_duration == 480),
        (LOADED, {"fleet": "name,status\nVan,sold"}, "neither yes nor no", lambda p: p.vehicles == 1),
        (LOADED, {"fleet": "name,allowed zones\nVan,east"}, "states a rule", lambda p: p.vehicles == 1),
        (stops(chilled="|yes||"), {"fleet": "name,chiller\nVan,no"}, "needs of its vehicle", lambda p: not p.skills),
        (
            LOADED,
            {"fleet": "name,from,Clock off\nVan,8:30,16:00"},
            "holds times",
            lambda p: p.fleet[0].shift == (510, 960),
        ),
        (LOADED, {"fleet": "name,Duty\nVan,8:30-16:00"}, "holds times", lambda p: p.fleet[0].shift == (510, 960)),
        (LOADED, {"fleet": "name,day\nVan,Mon\nVan,Tue"}, "several days", lambda p: p.vehicles == 2),
        (LOADED, {"fleet": "name,Gross weight\nVan,3500"}, "own weight", lambda p: p.capacity == math.inf),
        (LOADED, {"fleet": "Number,capacity\n101,9\n102,9"}, "or count them", lambda p: p.vehicles == 2),
        (stops(status="|Cancelled|Confirmed|"), {}, "not to be served", lambda p: p.customers == 3),
        (stops(**{"Delivery time": "|10:00||"}), {}, "for the latest", lambda p: p.ready[1] == 600),
        (stops(), {"times": ROAD.format("", "15:00", "15:00")}, "look like seconds", lambda p: p.time[0, 1] == 15),
        (stops(), {"times": ROAD.format("", 900, 900)}, "look like seconds", lambda p: p.time[0, 1] == 15),
        (stops(), {"distances": ROAD.format("", 14e3, 14e3)}, "look like metres", lambda p: p.distance[0, 1] == 14),
        (stops(), {"distances": ROAD.format("", 9, 9)}, "look like miles", lambda p: p.distance[0, 1] > 14),
        (stops(), {"distances": ROAD.format("km", 14, 0)}, "is zero", lambda p: p.distance[3, 2] == 0),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_each_flag_of_a_refusal_settles_it(read, text, options, cause, is_settled):
    with pytest.raises(InputError, match=re.escape(cause)) as refusal:
        read(text, **options)
    runs = [run for run in remedies(str(refusal.value)) if not run[-1].endswith("HEADER")]
    problems = [read(text, run, **options) for run in runs]
    assert problems and (is_settled is None or is_settled(problems[0]))


@pytest.mark.parametrize(
    ("header", "big", "small"),
    [
        ("in service", "no", "yes"),
        ("In_Service?", "FALSE", "TRUE"),
        ("in use", "N", "Y"),
        ("Out of service", "x", ""),
        ("VOR", "Y", "N"),
        ("shift", "OFF", "8:00-17:00"),
    ],
)
def test_a_vehicle_that_does_not_work_today_is_left_out(read, header, big, small):
    problem = read(LOADED, fleet=f"name,capacity,{header}\nBig,50,{big}\nSmall,9,{small}")
    assert [each.name for each in problem.fleet] == ["Small"]


@pytest.mark.parametrize(
    ("fleet", "cause"),
    [
        ("name,count,capacity\nVan,2,20\nCar,1,10\n,3,50", "row 4 looks like the total"),
        ("name,count,capacity\nVan,2,20\nCar,1,10\nWhole fleet,3,50", "row 4 looks like the total"),
        ("name,capacity\nNorth team,\nVan,20", "row 2 would be a vehicle without any limit"),
        ("name,capacity,available\nBig,50,\nVan,20,x", "cell C2.*is not ticked"),
        ("name,count,capacity\nBig,-,50\nVan,1,20", "cell B2.*none or one"),
    ],
)
def test_a_row_that_may_be_no_vehicle_is_refused(read, fleet, cause):
    with pytest.raises(InputError, match=cause):
        read(LOADED, fleet=fleet)


def test_a_column_that_names_depots_is_used_or_refused(read):
    two = stops(type="depot|depot||")
    assert read(two, fleet="start,Finish at\nDepot,Ash").fleet[0].end == 1
    with pytest.raises(InputError, match="'Parks in' names depots"):
        read(two, fleet="start,Parks in\nDepot,Ash")
    with pytest.raises(InputError, match="ties stops to depots"):
        read(stops(type="depot|depot||", Branch="||Ash|Depot"), fleet="start\nDepot\nAsh")


def test_a_column_of_units_goes_with_the_numbers_beside_it(read):
    problem = read(stops(weight="|800|0.7|1", UOM="|kg|t|kg"), fleet="name,payload,unit\nVan,2000,lb")
    assert problem.demand.tolist() == [0, 800, 700, 1] and round(problem.fleet[0].capacity[0]) == 907


@pytest.mark.parametrize(
    "matrix",
    [
        "Distances in miles\n" + ROAD.format("", 9, 9),
        ROAD.format("", 9, 9) + "\nAll distances (miles)",
        ROAD.format("Mileage", 9, 9),
        "from,to,distance,unit\n"
        + "".join(f"{a},{b},9,mi\n" for a, b in permutations(["Depot", "Ash", "Birch", "Cedar"], 2)),
    ],
    ids=["title", "footer", "corner", "column"],
)
def test_a_matrix_has_the_unit_that_its_file_states_anywhere(read, matrix):
    assert read("name,due\nDepot,18:00\nAsh,\nBirch,\nCedar,", distances=matrix).distance[0, 1] == pytest.approx(
        14.484096
    )


def test_a_corner_can_say_that_the_columns_are_the_origins(read):
    problem = read(stops(), distances=ROAD.format("To \\ From", 14, 15))
    assert (problem.distance[2, 3], problem.distance[3, 2]) == (15, 14)


def test_the_date_serials_of_a_spreadsheet_are_times(read):
    problem = read(stops(ready="|46083.3333|46083.5|", due="|46083.375|46083.75|"))
    assert (problem.ready[1:3].tolist(), problem.due[1:3].tolist()) == ([480, 720], [540, 1080])


def test_a_skill_of_two_words_is_not_met_by_parts_of_others(read):
    problem = read(stops(skills="|tail lift||"), fleet="name,skills\nVan,tail gate; ski lift\nLorry,tail lift")
    assert [problem.skills[1] <= set(each.skills) for each in problem.fleet] == [False, True]


def test_all_the_faults_of_both_files_come_at_once(read):
    text = stops(demand="0|many|2|-3", due="|25:99||", **{"Max height": "|3||"}) + "\nDell,,,4,,"
    with pytest.raises(InputError) as refusal:
        read(text, fleet="count,capacity,km cost\n1.5,9,cheap")
    first, *lines = str(refusal.value).split("\n")
    assert first == "7 things must be settled first:"
    cells = sorted(re.search(r"(\w+)\.csv, cell (\w+)", line).group(1, 2) for line in lines)
    assert cells == [("fleet", "A2"), ("fleet", "C2")] + [("stops", cell) for cell in ("B6", "D3", "D5", "E3", "F1")]


def test_many_faults_of_a_kind_are_counted(read):
    with pytest.raises(InputError, match=r"(?s)^900 things.*cell D5.*and 897 more like it\)$"):
        read("name,lat,lon,demand\nDepot,50,8,0\n" + "".join(f"S{at},50,8,some\n" for at in range(900)))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--column", "demnad=Ash"], "unknown column 'demnad'; did you mean 'demand'"),
        (["--column", "service=(kg)"], "service cannot be in 'kg'"),
        (["--column", "fleet.capacity=Hold"], "columns of --fleet, and that option is not given"),
        (["--accept", "far"], "did you mean 'far-stops'"),
    ],
)
def test_a_flag_that_settles_nothing_is_refused(read, flags, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(LOADED, flags)


def test_json_is_refused_as_that(read):
    with pytest.raises(InputError, match="is JSON"):
        read('{\n "vehicles": [{"id": 1, "start": [8, 50]}],\n "jobs": []\n}')


def test_settings_beside_the_list_stand_under_the_options(read, tmp_path):
    (tmp_path / "vans.csv").write_text("name,Hold\nVan,9")
    settings = 'speed = 60\nfleet = "vans.csv"\n[columns]\ndemand = "Firkins (kg)"\nfleet.capacity = "Hold (t)"'
    (tmp_path / SETTINGS_FILE).write_text(settings)
    text = stops(Firkins="0|1|2|3", Kegs="0|4|5|6")
    with pytest.warns(ReadingNote, match="sets speed, fleet and columns"):
        plain = read(text, speed=None)
    with pytest.warns(ReadingNote, match="sets fleet and columns"):
        changed = read(text, ["--column", "demand=Kegs (t)"])
    assert (plain.demand[1], plain.fleet[0].capacity, plain.time[0, 1]) == (1, (9000,), plain.distance[0, 1])
    assert (changed.demand[1], changed.fleet[0].capacity, changed.time[0, 1]) == (4, (9,), 2 * plain.time[0, 1])


@pytest.mark.parametrize(
    ("settings", "message"),
    [("sped = 3", "did you mean 'speed'"), ('speed = "fast"', "speed cannot be 'fast'"), ("speed =", "line 1")],
)
def test_faulty_settings_are_named(read, tmp_path, settings, message):
    (tmp_path / SETTINGS_FILE).write_text(settings + "\n")
    with pytest.raises(InputError, match=f"{SETTINGS_FILE}: .*{message}"):
        read(LOADED)
