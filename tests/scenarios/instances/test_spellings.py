"""One day, written in the many ways of planners. Each must give the same problem, with no note."""

import csv
import io
import math
import random
import warnings

import pytest

from momgrasp.engine import InputError
from momgrasp.scenarios import load_problem

DAY = {
    "name": ["Depot", "Ash Cafe", "Brook Shop", "Clay Works"],
    "lat": [51.45, 51.47, 51.43, 51.49],
    "lon": [-2.59, -2.61, -2.55, -2.54],
    "demand": [0, 12, 7, 20],
    "ready": ["07:00", "08:00", "10:30", "13:30"],
    "due": ["18:00", "09:00", "12:00", "15:00"],
    "service": [0, 10, 15, 30],
}
READY, DUE = [420, 480, 630, 810], [1080, 540, 720, 900]
WINDOWS, PLACES = ("ready", "due"), ("lat", "lon")


def listing(without=(), **columns):
    table = {name: cells for name, cells in DAY.items() if name not in without} | columns
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([table, *zip(*table.values(), strict=True)])
    return text.getvalue()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spellings")

    def read(text, fleet=None, **options):
        (folder / "day.csv").write_text(text, "utf-8")
        if fleet:
            (folder / "fleet.csv").write_text(fleet, "utf-8")
            options["fleet"] = folder / "fleet.csv"
        with warnings.catch_warnings(action="error"):
            return load_problem(folder / "day.csv", speed=30, **options)

    return read


@pytest.fixture(scope="module")
def same(read):
    clean = read(listing())

    def same(text):
        problem = read(text)
        assert (problem.digest, problem.stop_names) == (clean.digest, clean.stop_names), text

    return same


@pytest.mark.parametrize(
    "header",
    [
        "Location,Latitude,Longitude,Boxes,TW from,TW to,Duration",
        "Company Name,GPS Lat,GPS Long,Order Weight (kg),Earliest delivery,Latest delivery,Dwell time",
        "Ship To,DeliveryLat,DeliveryLng,No. of parcels,TimeWindowFrom,TimeWindowTo,ServiceMins",
        "Account,dest_lat,dest_lon,total_qty,deliver_after,deliver_by,time_on_site",
        "Recipient,Lat (WGS84),Lon (WGS84),Pieces,Not before,Not after,Minutes at stop",
        "Razón social,Latitud GPS,Longitud GPS,Nº de bultos,Inicio de entrega,Hora máxima,Tiempo de atención",
        "name,Y (lat),X (lon),demand,Time window (from),Time window (to),service",
        "name,lat,lon,Pallet count,Open from,Open until,Visit time",
        "name,lat,lon,Quantity ordered,Earliest start,Latest start,T. servicio",
        "name,lat,lon,Cartons,Slot start 1,Slot end 1,Stop minutes",
    ],
)
def test_headers(same, header):
    same(header + "\n" + listing().partition("\n")[2])


def test_columns_that_only_sound_like_ours_are_left_alone(read):
    bare = read(listing([*WINDOWS, "service"]))
    others = {"Time to customer": [0, 5, 6, 7], "Late": [0, 1, 2, 0], "Customer service": ["0800 12 34"] * 4}
    others |= {"Created": ["12:00"] * 4, "Type": ["", "cafe", "shop", "works"]}
    problem = read(listing([*WINDOWS, "service"], **others))
    assert (problem.digest, list(problem.stop_details)) == (bare.digest, list(others))


def test_a_known_header_beats_a_loose_one_and_dates_are_no_times(same):
    same(listing(**{"Order weight": [0, 1, 2, 3], "Deliver to": list("abcd"), "Company": list("abcd")}))
    spans = [f"{start}-{end}" for start, end in zip(DAY["ready"], DAY["due"], strict=True)]
    same(listing(WINDOWS, **{"Due date": ["2026-03-02"] * 4, "When": spans}))
    same(listing(**{"Delivery slot": spans}))


@pytest.mark.parametrize(
    "form",
    [
        *(
            "{}-{}",
            "{} – {}",
            "{} to {}",
            "From {} until {}",
            "between {} and {}",
            "de {} a {}",
            "entre las {} y las {}",
            "('{}', '{}')",
        ),
        *("desde {} hasta {}", "{}/{}", "[{}, {}]", "{}..{}", "{} ~ {}", "{}-{} h", "{}:00-{}:00", "{}-{} CET"),
        *("2026-03-02 {} - 2026-03-02 {}", "02/03/2026 {}-{}", "2.3.2026 {} to 2.3.2026 {}"),
        *("2026-03-02T{}:00-05:00/2026-03-02T{}:00-05:00", "Mon 2 Mar 2026 {} - {}", "2 de marzo de 2026 {} a {}"),
    ],
)
def test_a_window_in_one_cell(same, form):
    same(listing(WINDOWS, **{"Delivery Window": list(map(form.format, DAY["ready"], DAY["due"]))}))


@pytest.mark.parametrize(
    "form",
    [
        "2026-03-02T{}:00Z",
        "2026-03-02T{}:00.000+01:00",
        "2026-03-02 {}-0500",
        "{} UTC",
        "{}+02",
        "Mar 2, 2026 {} GMT+1",
    ],
)
def test_times_with_a_zone(same, form):
    same(listing(**{column: list(map(form.format, DAY[column])) for column in WINDOWS}))


def test_other_zones_are_brought_to_the_first(same):
    due = ["2026-03-02T17:00Z", "2026-03-02T09:00+01:00", "2026-03-02T06:00-05:00", "2026-03-03T00:00+10:00"]
    same(listing(ready=[f"2026-03-02T{time}+01:00" for time in DAY["ready"]], due=due))


@pytest.mark.parametrize(
    ("window", "texts"),
    [
        ((0, 540), "before 09:00|By 9am|until 9|<9:00|≤ 09:00|no later than 9 am|antes de las 9|hasta las 9:00|-09:00"),
        (
            (810, math.inf),
            "after 13:30|from 1:30 pm|13:30 onwards|13:30+|13:30-|después de las 13:30|a partir de 13:30",
        ),
        ((540, 1020), "9-17|9-5|9am-5|9:00-5:00|de 9 a 17 h|0900-1700|9.00-17.00|9h-17h"),
        ((720, math.inf), "PM|after noon|Deliver after 12 only|from 12:00 onwards"),
        ((600, 600), "at 10:00"),
        ((0, math.inf), "N/A|n.a.|none|NULL|—|Anytime|all day|24h|24/7|no window|sin horario|*|00:00-00:00"),
    ],
)
def test_windows_in_words(read, window, texts):
    for text in texts.split("|"):
        problem = read(listing(WINDOWS, window=["07:00-18:00", text, "", ""]))
        assert (problem.ready[1], problem.due[1]) == window, text


def test_words_in_a_column_for_one_end(read):
    text = listing(ready=["07:00", "N/A", "from 10:30", "TBC"], due=["18:00", "by 9am", "-", "open"])
    problem = read(text, accept="undecided-windows")
    assert (problem.ready.tolist(), problem.due.tolist()) == ([420, 0, 630, 0], [1080, 540, math.inf, math.inf])


@pytest.mark.parametrize(
    ("unit", "write"),
    [
        ("", lambda time: time // 60 * 100 + time % 60),
        (" (hhmm)", lambda time: time // 60 * 100 + time % 60),
        (" (h)", lambda time: f"{time // 60}.{time % 60:02}"),
        ("", lambda time: f"{time // 60},{time % 60:02}"),
        (" (h)", lambda time: f"{time / 60:.2f}"),
        ("", lambda time: time * 60),
        (" (seconds since midnight)", lambda time: time * 60),
        ("", lambda time: f"{time / 1440:.4f}"),
        ("", str),
    ],
)
def test_windows_as_plain_numbers(same, unit, write):
    same(listing(WINDOWS, **{f"ready{unit}": map(write, READY), f"due{unit}": map(write, DUE)}))


def test_service_is_in_seconds_where_the_windows_are(same):
    seconds = {"ready": READY, "due": DUE, "service": DAY["service"]}
    same(listing(**{name: [60 * each for each in times] for name, times in seconds.items()}))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        *((each, [0, 600, 900, 1800]) for each in ("Duration (in seconds)", "service_secs", "Servicio en segundos")),
        ("Unloading [sec.]", ["N/A", 600, "15 min", 1800]),
        ("service", ["-", "10'", "PT15M", "0.5 hrs"]),
        ("service (h:mm)", [0, "0:10", 15, "0:30"]),
    ],
)
def test_units_of_service(same, header, cells):
    same(listing(["service"], **{header: cells}))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("demand", ["0", "12 kg", "7kg", "20 KG"]),
        ("demand", ["n/a", "12 boxes", "7 box", "20"]),
        ("demand", ["", "12 kilos", "7000 g", "0,02 t"]),
        ("Peso (kg)", ["", "12", "7,0 Kgs.", "0,02 toneladas"]),
    ],
)
def test_units_of_loads(same, header, cells):
    same(listing(["demand"], **{header: cells}))


@pytest.mark.parametrize("cell", ["3 pallets", "3 l", "3k", "3O"])
def test_loads_that_do_not_add_up_are_refused(read, cell):
    with pytest.raises(InputError, match="cell D5"):
        read(listing(demand=[0, "12 kg", "7 kg", cell]))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        *(("Coordinates", form) for form in ("{}, {}", "{},{}", "{} {}", "({}; {})", "{}/{}", "lat: {}, lng: {}")),
        ("Location", "{}|{}"),
        ("Lon/Lat", "{1}, {0}"),
        ("geometry", "POINT ({1} {0})"),
        ("Map", "https://maps.example/@{},{},17z"),
        ("GPS", "{0}° N, {2}° W"),
        ("Ubicación", "O{2} N{0}"),
        ("Link", "https://maps.example/place/Ash/@50.1,-2.1,12z/data=!3m1!8m2!3d{}!4d{}"),
        ("Link", "https://maps.example/dir/50.2,-2.2/{},{}/@50.1,-2.1,12z"),
        ("Link", "https://maps.example/dir/?api=1&origin=50.2,-2.2&destination={}%2C{}"),
        ("Link", "https://maps.example/?ll=50.1,-2.1&q={},{}"),
        ("Link", "https://maps.example/?mlat={}&mlon={}#map=12/50.1/-2.1"),
        ("Coordinates (lon, lat)", "[{1}, {0}]"),
        ("geometry", '{{"type": "Point", "coordinates": [{1}, {0}]}}'),
    ],
)
def test_a_position_in_one_cell(same, header, form):
    cells = [form.format(lat, lon, -lon) for lat, lon in zip(DAY["lat"], DAY["lon"], strict=True)]
    same(listing(PLACES, **{header: cells}))
    if header == "Coordinates":
        same(listing(PLACES, **{header: [cell.replace(".", ",") for cell in cells]}))


@pytest.mark.parametrize(
    "rows",
    [
        "Depot,51.45,-2.59,0,07:00,18:00,0",
        "Return to depot,51.450,-2.59,,,,",
        "Depot,,,0,,,0",
        ",,,39,,,55",
        ",205.84,-10.29,39,,,55",
        "3 stops,,,39 kg,,,\nAverage,,,13,,,18.3\nPrinted on Monday",
        "Total:,,,39,,,\nDepot,51.45,-2.59,0,,,0",
        "East total,,,27,,,\nNote: drive safely",
    ],
)
def test_rows_that_are_no_stops(same, rows):
    same(listing() + rows)


@pytest.mark.parametrize(
    "row", ["Total Gym,,,5,,,10", "Dim Sum,,,39,,,", "Page Street Deli", "Max,,,20,,,", "Dale Farm,,,5,08:00,09:00,"]
)
def test_a_last_stop_without_a_position_is_no_footer(read, row):
    with pytest.raises(InputError, match=r"cell B6 \(lat\): is empty"):
        read(listing() + row)


def test_the_last_row_says_by_when_to_be_back(same):
    same(listing(due=["07:00", *DAY["due"][1:]]) + "End,51.45,-2.59,0,,18:00,0")


@pytest.mark.parametrize(
    ("names", "demand", "depot"),
    [
        ("Ash Yard Clay Dale", [4, 0, 1, 1], "Yard"),
        ("Ash Brook Clay Main_warehouse", [4, 0, 1, 0], "Main_warehouse"),
        ("Ash Brook Home_Depot Dale", [0, 1, 1, 1], "Ash"),
        ("HQ Brook Home_Depot Dale", [""] * 4, "HQ"),
    ],
)
def test_a_depot_that_is_not_marked(read, names, demand, depot):
    problem = read(listing(["service"], name=names.split(), demand=demand))
    assert (problem.stop_names[0], problem.demand[0]) == (depot, 0)


def test_what_quotes_hold_is_one_cell(same, read):
    parcels = [""] + [";".join(map(str, range(100, 130)))] * 3
    same(listing(notes=parcels))
    same(listing(notes=[f"{each}, urgent" for each in parcels]) + "Printed on Monday")
    same(listing(notes=["", "1, 2, 3, 4, 5, 6, 7, 8\nring twice", "a, b, c, d, e, f, g, h, i\nj", ""]))


@pytest.mark.parametrize("seed", range(20))
def test_a_night_reads_as_if_its_hours_counted_on(read, seed):
    rng = random.Random(seed)
    opens = rng.randrange(17 * 60, 24 * 60)
    closes = rng.randrange(25 * 60, opens + 15 * 60)
    ends = [(opens, closes), *(sorted(rng.sample(range(opens, closes), 2)) for _ in range(3))]
    dates = rng.choice([("", ""), ("2026-12-31 ", "2027-01-01 "), ("31/3/2026 ", "1/4/2026 "), ("3/1/26 ", "3/2/26 ")])
    ready, due = (
        [f"{dates[time // 1440]}{time // 60 % 24:02}:{time % 60:02}" for time in each]
        for each in zip(*ends, strict=True)
    )
    spans = map("{} - {}".format, ready, due)
    problem = read(listing(ready=ready, due=due) if seed % 2 else listing(WINDOWS, window=spans))
    assert list(zip(problem.ready, problem.due, strict=True)) == list(map(tuple, ends))


@pytest.mark.parametrize(
    ("depot", "stop", "window"),
    [
        ("21:00-08:00", "before 02:00", (0, 1560)),
        ("21:00-08:00", "after 03:00", (1620, math.inf)),
        ("21:00-08:00", "00:00-23:59", (0, math.inf)),
        ("21:00-32:00", "01:00-02:00", (1500, 1560)),
        ("06:00-31:00", "05:00-09:00", (300, 540)),
        ("06:00-18:00", "22:00-09:00", (0, 540)),
        ("06:00-18:00", "04:00-05:00", (240, 300)),
        ("06:00-00:00", "16:00-00:00", (960, 1440)),
        ("05:00-02:00", "00:30-01:30", (1470, 1530)),
        ("", "22:00-02:00", (1320, 1560)),
    ],
)
def test_which_side_of_midnight(read, depot, stop, window):
    problem = read(listing(WINDOWS, window=[depot, stop, "", ""]))
    assert (problem.ready[1], problem.due[1]) == window


def test_a_fleet_is_read_in_the_same_words(read):
    fleet = "Vehicle,Qty,Capacity,Working hours,Range,Cost per km,Break,Break window,Tank\n"
    fleet += "Van,2,0.8 t,from 10pm to 6am,100 mi,EUR 0.30/km,30',01:00-02:00,N/A\nBike,1,150 kg,any,25 km,,,,\n"
    stops = listing(WINDOWS, demand=[0, "12 kg", 7, 20], window=["21:00-08:00", "", "", ""])
    van, bike = read(stops, fleet=fleet).fleet
    assert (van.capacity, van.shift, van.break_window) == ((800,), (1320, 1800), (1500, 1560))
    assert (van.max_distance, van.distance_cost, van.break_duration) == (160.9344, 0.3, 30)
    assert (bike.capacity, bike.shift, bike.max_distance) == ((150,), (0, math.inf), 25)


@pytest.mark.parametrize(
    "column",
    [{"Order Type": ["", "Delivery", "Pickup", "Delivery"]}, {"Pickup?": ["", "no", "yes", "no"]}],
)
def test_pickups(read, column):
    problem = read(listing(**column))
    assert problem.pickup.tolist() == [False, False, True, False]
    assert (problem.reading["unused"], problem.reading["loads"][0]["collected"]) == ([], 7)


@pytest.mark.parametrize(
    "text",
    [
        listing(ready=[0] * 4, due=[99999, 600, 700, 800]),
        listing(service=[0, "6 h", 10, 10]),
        listing(PLACES, x=[0.11, 0.52, 0.93, 0.24], y=[0.35, 0.76, 0.17, 0.88]),
        listing(lat=[52.45, *DAY["lat"][1:]]),
        listing(["service"], Phone=["0117"] * 4, Address=["1 Mill Rd"] * 4, Priority=[0, 1, 2, 3]),
    ],
    ids=range(5),
)
def test_an_unusual_list_that_leaves_no_doubt_is_read(read, text):
    assert read(text).customers == 3


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_any_mix_of_words_is_read_or_refused_and_never_crashes(tmp_path):
    rng, accepted = random.Random(6), 0
    pieces = "8|09:00|2026-03-02|31/2/26 7:00|T|Z|+01|-| - |/|to|by|pm|kg|t|,|.|51.4|N|°|(|N/A|24|1e9|0|²|٣|may"
    words = pieces.split("|")
    for _ in range(150):
        table = {name: list(cells) for name, cells in DAY.items() if name not in WINDOWS + PLACES}
        table |= {"Slot": ["7-18"] * 4, "GPS": [f"51.4{at}, -2.5" for at in range(4)]}
        rng.choice(list(table.values()))[rng.randrange(4)] = "".join(rng.choices(words, k=rng.randint(1, 4)))
        (tmp_path / "day.csv").write_text(listing(DAY, **table), "utf-8")
        try:
            accepted += load_problem(tmp_path / "day.csv", speed=30).customers == 3
        except InputError as error:
            assert "day.csv" in str(error)
    assert 20 < accepted < 130
