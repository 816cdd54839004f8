import csv
import datetime
import io
import math
import random
import re
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pytest

from momgrasp.engine import InputError
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.instances.stop_list.vocabulary import STOPS
from momgrasp.scenarios.instances.tables.refusals import ReadingNote
from support import ROOT

SAMPLE = ROOT / "tests/stop_lists/stops.csv"
HEADER = "name,lat,lon,demand,ready,due,service"
DEPOT = f"{HEADER}\nHome,2.4,-76.6,0,07:00,17:00,0\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "list.txt").write_bytes(text.encode(encoding))
        return load_problem(tmp_path / "list.txt", **{"speed": 30} | options)

    return read


def save_workbook(path, rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(path)
    return path


def test_a_spanish_spreadsheet_is_the_same_problem():
    clean, saved = (load_problem(path, speed=30) for path in (SAMPLE, SAMPLE.with_name("stops-spreadsheet-es.csv")))
    assert (saved.digest, saved.stop_names) == (clean.digest, clean.stop_names)
    assert clean.stop_names[2:6] == ("Café, Plaza Mayor", "Tienda 007", "Colegio Peñón", "=Hotel <Sur>")
    assert (clean.depart, clean.clock_times, clean.straight_lines) == ("latest", True, True)


@pytest.mark.parametrize("seed", range(60))
def test_a_list_reads_alike_however_it_was_saved(read, seed):
    rng = random.Random(seed)
    names = ["Base", "007", "Añil, S.A.", 'The "Inn"', "=1+1", "a;b"]
    points = [(round(rng.uniform(-99, 99), 4), round(rng.uniform(-60, 60), 3)) for _ in names]
    demand = [0, 2.5, *(rng.randint(0, 3000) for _ in names[2:])]
    ready, service = [rng.randrange(300, 700) for _ in names], [0, *(rng.randint(0, 40) for _ in names[1:])]
    separator, point = rng.choice([",.", ",,", ";,", ";.", "\t,", "\t.", "|."])
    clock = rng.choice(["{}:{:02}", "{:02}:{:02}:00", "{}h{:02}", "2031-05-06 {:02}:{:02}", "{:02}{:02}"])
    group = rng.choice(["", " ", ",."[point == ","]])

    def number(value):
        return f"{value:,}".translate({ord("."): point, ord(","): group})

    columns = {
        "name": names,
        "lon": [number(lon) for lon, _ in points],
        "lat": [number(lat) for _, lat in points],
        "demand": [number(value) if value else "" for value in demand],
        "ready": [clock.format(*divmod(time, 60)) for time in ready],
        "due": [clock.format(*divmod(time + 400, 60)) for time in ready],
        "service": service,
    }
    case = rng.choice([str.upper, str.title, lambda text: text.replace(" ", "_") + " "])
    table = [[case(rng.choice(STOPS.spellings[column])), *cells] for column, cells in columns.items()]
    table.append(["Remarks", *(rng.choice(["", "ring, then wait", "two\nlines"]) for _ in names)])
    rng.shuffle(table)
    rows = list(zip(*table, strict=True))
    rows.insert(rng.randint(1, len(rows)), rng.choice([(), [""] * 8]))
    rows = rng.choice([[], [["Monday, week 3"], []]]) + rows
    quoting, ending = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]), rng.choice(["\n", "\r\n"])
    csv.writer(text := io.StringIO(), delimiter=separator, quoting=quoting, lineterminator=ending).writerows(rows)

    problem = read(text.getvalue(), rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    assert problem.stop_names == tuple(names)
    assert problem.coordinates.tolist() == [list(point) for point in points]
    assert (problem.demand.tolist(), problem.service.tolist()) == (demand, service)
    assert (problem.ready.tolist(), (problem.due - 400).tolist()) == (ready, ready)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_damaged_list_is_read_or_refused_but_never_crashes(read):
    rng, refused = random.Random(4), 0
    for _ in range(400):
        text = SAMPLE.read_text("utf-8")
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice([*'",;\n-:.e9 °', "", "nan", "1e308"]) + text[at + rng.choice([0, 1, 9]) :]
        try:
            assert np.isfinite(read(text).time).all()
        except InputError as error:
            refused += 1
            assert "list.txt" in str(error)
    assert 100 < refused < 400


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,-120.5,40,1,,,", "cell B3 (lat): '-120.5' is not a latitude, which lies between -90 and 90; are lat"),
        ("A,2,190,1,,,", "cell C3 (lon): '190' is not a longitude"),
        ("A,,-76,1,,,", "cell B3 (lat): is empty"),
        (",2,-76,1,,,", "cell A3 (name): is empty"),
        ("A,2,-76,-1,,,", "cell D3 (demand): '-1' is negative"),
        ("A,2,-76,NaN,,,", "cell D3 (demand): 'NaN' is not a number"),
        ("A,2,-76,1,,,inf", "cell G3 (service): 'inf' is not a number"),
        ("A,2,-76,1,10:00,9:00,", "cell F3 (due): '9:00' ends the window before it starts at '10:00'"),
        ("A,2,-76,1,8,10:00,", "cell E3 (ready): '8' is a plain number among clock times"),
        ("A,2,-76,1,8:00,10:75,", "cell F3 (due): '10:75' is not a time"),
        ("A,2,-76,1,1/2/2031 8:00,2/2/2031 9:00,", "cell F3 (due): '2/2/2031 9:00' is on another day"),
        ("A,2,-76,1,,,10:00", "cell G3 (service): '10:00' is 10 hours"),
        ("A,2,-76,7,5,,,\nB,2,-76,1,,,", "row 3 has 8 cells, and the header 7"),
        ("Home,2.4,-76.6,,,,", "cell A3 (name): 'Home' is the depot's name"),
    ],
)
def test_a_bad_cell_is_named(read, row, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(DEPOT + row)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name;x;y;demand\nD;0;0;0\nA;1;1;1.250", "cell D3 (demand): '1.250' could mean 1.25 or 1250"),
        ('name,x,y,demand\nD,0,0,0\nA,1,1,"1,250"', "'1,250' could mean 1.25 or 1250"),
        ("name,lat,lon,ready,due\nD,0,0,7,17\nA,1,1,8.5,12", "the windows look like times of day"),
        ("name,x,y,weight,volume\nD,0,0,,\nA,1,1,1,2", "columns D ('weight') and E ('volume') could each be demand"),
        ("name,x,y,demnad\nD,0,0,\nA,1,1,1", "cell D1: 'demnad' looks like a misspelling of demand"),
        ("name,x,y,ready,shut\nD,0,0,,\nA,1,1,8:00,9:00", "cell E1: 'shut' holds times"),
        ("name,lat,west\nD,0,0\nA,1,1", "there is no column for lon"),
        ("name,x,y,type\nD,0,0,depot\nE,1,1,depot\nA,2,2,shop", "cell D3 (depot): 'depot' marks a second depot"),
        ("name,x,y,type\nD,0,0,depot\nA,2,2,reload", "cell D3: this is a reload with no depot"),
        ("x,y\n" + "1,1\n" * 5002, "5,001 stops, and the limit is 5,000"),
        ("x,y\n" + "1,1\n" * 90_000, "more than 5,000 stops"),
    ],
    ids=lambda value: value[:30],
)
def test_a_doubtful_list_is_refused(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_geographic_stops_need_a_speed():
    with pytest.raises(InputError, match="--speed"):
        load_problem(SAMPLE)


def test_empty_cells_mean_any_time_and_nothing(read):
    problem = read(DEPOT + "A,2,-76,,,,\nB,2,-76")
    assert problem.due.tolist() == [1020, math.inf, math.inf]
    assert not (problem.ready[1:].any() or problem.demand.any() or problem.service.any())


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("name,x,y,demand\nA,1,0,5\nDepósito,0,0,\nB,2,0,5", {}),
        ("name,x,y,tipo\nA,1,0,cliente\nC,0,0,Depósito\nB,2,0,cliente", {}),
        ("name,x,y,demand\nA,1,0,5\nB,2,0,5\nBodega,0,0,", {}),
        ("name,x,y\nYard,0,0\nBodega,1,0\nB,2,0", {}),
        ("name,x,y,depot\nA,1,0,no\nB,2,0,\nC,0,0,yes", {}),
        ("name,x,y\nA,1,0\nB,2,0\nYard,0,0", {"depot": "yard"}),
    ],
)
def test_another_row_can_be_the_depot(read, text, options):
    assert read(text, **options).coordinates[:, 0].tolist() == [0, 1, 2]


def test_unknown_headers_can_be_mapped(read):
    text = "Who,East,y,Firkins\nD,0,0,\nA,3,4,6"
    problem = read(text, columns={"name": "Who", "x": "east", "demand": "Firkins"})
    assert (problem.stop_names, problem.demand[1], problem.distance[0, 1]) == (("D", "A"), 6, 5)


def test_units_and_a_window_in_one_cell(read):
    problem = read("name,x,y,horario,service (h)\nD,0,0,,\nA,3,4,8 a. m. a 1:30 p. m.,0.5\nB,1,1,8:15-9:00,5 min")
    assert [problem.ready.tolist(), problem.due[1:].tolist()] == [[0, 480, 495], [810, 540]]
    assert problem.service.tolist() == [0, 30, 5]
    assert problem.time[0, 1] == pytest.approx(10)  # 5 km at 30 km/h


@pytest.mark.parametrize(
    ("window", "hours"),
    [
        ("1:00-3:00 pm", (13, 15)),
        ("1-3pm", (13, 15)),
        ("12:30 a 2 p. m.", (12.5, 14)),
        ("9-5 PM", (9, 17)),
        ("9-11am", (9, 11)),
        ("11:30-12 pm", (11.5, 12)),
        ("8:00-8:00 pm", (8, 20)),
        ("1 am-3 pm", (1, 15)),
        ("1:00-15:00", (1, 15)),
    ],
)
def test_a_window_shares_its_am_or_pm(read, window, hours):
    problem = read(f"name,x,y,window\nD,0,0,\nA,3,4,{window}")
    assert (problem.ready[1] / 60, problem.due[1] / 60) == hours


def test_plain_numbers_have_no_unit(read):
    problem = read("name,x,y,ready,due\nD,0,0,0,20\nA,3,4,7.30,12", speed=2)
    assert (problem.ready[1], problem.time[0, 1], problem.clock_times) == (7.3, 2.5, False)


def test_a_total_is_dropped_but_a_stop_called_total_is_not(read):
    text = "name,x,y,demand\nD,1,1,0\nA,2,3,4\n"
    assert [read(text + last).customers for last in ("Total,,,4", "TOTAL,3,4,4", "Total,9,9,4")] == [1, 1, 2]


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ("1,1,Mill Rd,7", "2,2,Ash Rd,8", ("A (7)", "A (8)")),
        ("1,1,Mill Rd (rear),7", "2,2,Ash Rd,7", ("A (Mill Rd rear)", "A (Ash Rd)")),
        ("1,1,,", "2,-2.5,,", ("A (at 1 1)", "A (at 2 -2.5)")),
        ("1,1,,", "1,1,,", ("A (row 3)", "A (row 4)")),
    ],
)
def test_stops_that_share_a_name_are_told_apart(read, first, second, names):
    assert read(f"name,x,y,address,id\nD,0,0,,\nA,{first}\nA,{second}").stop_names[1:] == names


def test_a_workbook_gives_what_its_cells_show(tmp_path):
    rows = [["Monday"], HEADER.split(","), ["Home", 2.4, -76.6, 0, datetime.time(7), datetime.timedelta(hours=25)]]
    rows += [[7, 2.5, "-76,5", 1.125, datetime.time(8, 30), "10:00", datetime.time(0, 15)], ["=B <b>", 2.6, -76.4, 3]]

    def change(sheet):
        sheet["A4"].number_format = "000"
        sheet.merge_cells("E4:E5")
        sheet.parent.create_sheet("Notes", 0).append(["Ring the bell"])

    problem = load_problem(save_workbook(tmp_path / "monday.dat", rows, change), speed=30)
    assert problem.stop_names == ("Home", "007", "=B <b>")
    assert (problem.demand.tolist(), problem.service.tolist()) == ([0, 1.125, 3], [0, 15, 0])
    assert (problem.ready.tolist(), problem.due.tolist()) == ([420, 510, 510], [1500, 600, math.inf])


@pytest.mark.parametrize("spelling", [b"<mergeCell ref='E3:E4'", b'<mergeCell\n  ref = "E3:E4"'])
def test_a_merged_cell_counts_however_its_xml_is_written(tmp_path, spelling):
    rows = [["name", "x", "y", "ready", "due"], ["Home", 0, 0], ["A", 1, 1, 0, 600], ["B", 2, 2, 0]]
    path = save_workbook(tmp_path / "a.xlsx", rows, lambda sheet: sheet.merge_cells("E3:E4"))
    with zipfile.ZipFile(path) as saved, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as respelt:
        for name in saved.namelist():
            respelt.writestr(name, saved.read(name).replace(b'<mergeCell ref="E3:E4"', spelling))
        assert spelling in respelt.read("xl/worksheets/sheet1.xml")
    assert load_problem(tmp_path / "b.xlsx").due.tolist() == [math.inf, 600, 600]


def test_an_uncalculated_formula_is_not_zero(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", [["x", "y", "demand"], [0, 0], [1, 1, "=2*3"]])
    with pytest.raises(InputError, match=r"cell C3 .* formula without a saved result"):
        load_problem(path)


def test_a_damaged_workbook_never_crashes(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", [["x", "y", "demand"], [0, 0], [3, 4, 1]])
    rng, content = random.Random(5), path.read_bytes()
    for at in rng.sample(range(4, len(content)), 30):
        path.write_bytes(content[:at] + b"\xff\x00" + content[at + 2 :])
        with suppress(InputError):
            assert load_problem(path).distance[0, 1] == 5
    path.write_bytes(content[:900])
    with pytest.raises(InputError, match="not a readable"):
        load_problem(path)


def test_other_columns_follow_their_stops_as_typed(read):
    problem = read(f"{HEADER},Address,Phone,Note,Note,Fax\nA,1,1,2,,,,1 Mill Rd,0117,a,b,\nDepot,1.1,1,,,,,,,,,")
    assert problem.stop_details == {
        "Address": ("", "1 Mill Rd"),
        "Phone": ("", "0117"),
        "Note": ("", "a"),
        "Note (column K)": ("", "b"),
    }


def hiding(*rows):
    def hide(sheet):
        for row in rows:
            sheet.row_dimensions[row].hidden = True

    return hide


FILTERED = [["name", "x", "y"], ["A", 1, 1], ["Depot", 0, 0], ["B", 2, 2], ["C", 3, 3]]


def test_hidden_stops_are_left_out_and_a_hidden_depot_stays(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", FILTERED, hiding(3, 4, 9))
    with pytest.warns(ReadingNote, match=r"left out 1 hidden row \(4\)"):
        assert load_problem(path).stop_names == ("Depot", "A", "C")
    with pytest.raises(InputError, match="nothing is left without its hidden rows"):
        load_problem(save_workbook(tmp_path / "b.xlsx", FILTERED, hiding(2, 4, 5)))


def test_hidden_vehicles_are_left_out(tmp_path):
    fleet = save_workbook(tmp_path / "fleet.xlsx", [["name", "count"], ["Van", 2], ["Lorry", 1]], hiding(3))
    with pytest.warns(ReadingNote, match=r"left out 1 hidden row \(3\)"):
        problem = load_problem(save_workbook(tmp_path / "a.xlsx", FILTERED, hiding()), fleet=fleet)
    assert [each.name for each in problem.fleet] == ["Van"]


def test_hidden_columns_are_neither_details_nor_data(tmp_path):
    rows = [["x", "y", "Note", "Invoice no", "Comment"], [0, 0, "", "", ""], [1, 1, "ring", 7, "private"]]
    path = save_workbook(tmp_path / "a.xlsx", rows, lambda sheet: sheet.column_dimensions.group("D", "E", hidden=True))
    with pytest.warns(ReadingNote, match=r"left out 2 hidden columns \(D and E\)"):
        problem = load_problem(path, depot="row 2")
    assert problem.stop_details == {"Note": ("", "ring")} and not problem.data


@pytest.mark.parametrize("kind", ["1904", "strict"])
def test_other_kinds_of_workbook(tmp_path, kind):
    def change(sheet):
        sheet["C2"].number_format = sheet["D2"].number_format = "h:mm"
        if kind == "1904":
            sheet.parent.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904

    path = save_workbook(tmp_path / "a.xlsx", [["x", "y", "ready", "due"], [0, 0, 0.25, 1.25], [3, 4]], change)
    with zipfile.ZipFile(path) as saved, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as copy:
        for name in saved.namelist():
            usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/"
            strict = re.sub(usual, rb"http://purl.oclc.org/ooxml/\1/", saved.read(name))
            copy.writestr(name, strict if kind == "strict" else saved.read(name))
    problem = load_problem(tmp_path / "b.xlsx", depot="row 2")
    assert (problem.ready[0], problem.due[0]) == (360, 1800)
