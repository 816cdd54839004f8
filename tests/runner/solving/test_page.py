import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from momgrasp.engine import Problem, VehicleType, evaluate, objective
from momgrasp.engine.model.objectives import resolve_objectives
from momgrasp.engine.model.replanning.start import as_of, starting_from
from momgrasp.runner.solving.output.folder import plan_files
from momgrasp.runner.solving.output.page import render_page
from momgrasp.runner.solving.representatives import LabelledPlan
from momgrasp.runner.solving.unserved import Causes
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.instances.plans import read_plan
from support import OFFLINE, installed, random_problem

NAMES = ("Yard", "</script><b>A", "=Hotel <Sur>", "<img src=x onerror=alert(1)>", "{{ 007 }}")
SEARCHED = resolve_objectives(["distance", "makespan"])


@objective(unit="<b>t")
def small_tonnes(route):
    """<i>Small numbers."""
    return route.load[0] / 8000


def named_day():
    """Two labelled plans and three others. The fourth and the fifth have the same values."""
    fleet = [
        VehicleType(name="Van", count=2),
        VehicleType(name="=Lorry", break_duration=20, break_window=(550, 600)),
    ]
    problem = Problem.from_coordinates(
        [(0, 0), (30, 0), (30, 40), (-30, 40), (-30, 0), (0, -10)],
        name="Monday",
        stop_names=("Yard", "Blue Door Café", 'The "Fig", Restaurant', "=Hotel", "Garden Centre Warehouse", "Kiosk"),
        stop_details={
            "Address": ["", "1 Mill Lane", "2 Quay,\nrear", "", "<b>", ""],
            "Phone": ["", "+34 007", *[""] * 4],
        },
        drivers=("Ana", "", "Ben"),
        fleet=fleet,
        ready=[420, 0, 540, 0, 0, 0],
        due=[999, 999, 545, 999, 999, 999],
        service=[0, 5, 5, 5, 5, 5],
        demand=[0, 1, 2, 3, 4, 0],
        more_loads=np.arange(6).reshape(6, 1) / 10,
        load_names=("weight", "pallets"),
        penalty=[0, *[np.inf] * 4, 9],
        clock_times=True,
        distance_unit="km",
        time_unit="min",
    )
    choices = [
        ([[1, 2, 3, 4]], ["least distance"]),
        ([[1, 4], [2], [3]], ["best compromise"]),
        ([[1], [], [2, 3, 4]], []),
        ([[1, 2], [4, 3]], []),
        ([[4, 3], [1, 2]], []),
    ]
    return problem, [LabelledPlan.of(problem, routes, SEARCHED, labels, Causes(problem)) for routes, labels in choices]


@pytest.fixture(scope="module")
def tab():
    chromium = installed("chromium")
    with sync_playwright() as playwright:
        page, faults = playwright.chromium.launch(executable_path=chromium, args=OFFLINE).new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
        yield page, faults


@pytest.fixture
def show(tab, tmp_path):
    page, faults = tab

    def show(problem, plans, address="", width=1280):
        (tmp_path / "index.html").write_text(render_page(problem, plans, SEARCHED), "utf-8")
        page.set_viewport_size({"width": width, "height": 720})
        page.goto((tmp_path / "index.html").as_uri() + address)
        return page

    faults.clear()
    yield show
    assert faults == []


def chosen(page):
    return page.inner_text("nav .chosen")


def press(page, *selectors):
    """Without the frames for which a real click waits."""
    for selector in selectors:
        page.dispatch_event(selector, "click")


def click_near(page, plan, right=0):
    box = page.locator(f'#front [data-plan="{plan}"]').bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2 + right, box["y"] + box["height"] / 2)


def names(page, cells):
    """What some cells of a timetable say before their marks and details."""
    return page.eval_on_selector_all(cells, "cells => cells.map(cell => cell.firstChild.textContent)")


def values(page):
    """The cells of each row of values, by its title."""
    rows = "rows => rows.map(row => [...row.cells].map(cell => cell.firstChild?.textContent))"
    return {title: cells for title, *cells in page.eval_on_selector_all("#values tr", rows)}


def test_a_plan_is_shown_with_its_figures_and_users_text_stays_text(show):
    points = [(0, 0), (30, 0), (30, 40), (-30, 40), (-30, 0)]
    day = {"ready": [420, 0, 540, 0, 0], "service": [0, 5, 5, 5, 5], "demand": [0, 1, 2, 3, 4], "time_unit": "min"}
    problem = Problem.from_coordinates(points, stop_names=NAMES, clock_times=True, name="<i>day", **day)
    choices = [([[1, 2, 3, 4]], ["least time"]), ([[1], [2], [3], [4]], ["shortest day"]), ([[1, 2], [4, 3]], [])]
    own = resolve_objectives([small_tonnes])
    page = show(problem, [LabelledPlan.of(problem, routes, own, labels) for routes, labels in choices])

    for index in (1, 0, 2):
        click_near(page, index)
        routes = choices[index][0]
        assert page.locator("#map polyline").count() == page.locator("#chart g").count() == len(routes)
        stops = names(page, "#timetables td:first-child")
        assert stops == [NAMES[row] for route in routes for row in (0, *route, 0)]
        assert values(page)["Working time"][0] == f"{evaluate(problem, routes).objectives['total_time']:g}"

    # Out at 07:00, 30 minutes to the first stop, 5 there, and 40 more to one that opens at 09:00.
    second = page.locator("#timetables tr").nth(3).locator("td").all_text_contents()
    assert second == ["=Hotel <Sur>Deliver 2 ", "from 09:00", "08:15", "45", "09:00", "09:05", "0"]
    shown = [values(page)[title][0] for title in ("End of the day", "Spread of shifts", "small tonnes")]
    assert shown == ["09:55", "22.5", "0.00125"]  # the shifts take 175 and 130 minutes
    assert page.locator("#values th").last.text_content() == "small tonnes (<b>t)<i>Small numbers"
    assert page.inner_text("h1") == "Plans for <i>day"
    assert page.locator("b, i, img").count() == 0
    text = page.inner_text("body")
    assert "Distance (no unit given)" in text and not re.search(r"--|[a-z]_[a-z]", text)


def test_one_plan_without_coordinates_still_has_a_map(show):
    problem = random_problem(1, 5)
    page = show(problem, [LabelledPlan.of(problem, [[1, 2], [3, 4]], (), ["your plan"])])
    assert not page.is_visible("#front") and not page.is_visible("#next")
    assert page.locator("#map circle").count() == 5
    assert "customer 5 is not served" in page.inner_text("#violations")
    assert "no unit for times or distances" in page.inner_text("header")


def test_every_plan_can_be_reached_by_pointer_buttons_and_keys(show):
    page = show(*named_day())
    click_near(page, 0, right=20)
    assert chosen(page) == "least distance"
    page.keyboard.press("Shift+ArrowRight")
    assert chosen(page) == "least distance"
    seen = {chosen(page)}
    for _ in range(5):
        page.keyboard.press("ArrowRight")
        seen.add(chosen(page))
    assert len(seen) == 5 and page.get_attribute("#next", "aria-disabled") == "true"

    click_near(page, 3)
    upper = chosen(page)
    click_near(page, 3)
    assert {upper, chosen(page)} == {"plan 4", "plan 5"}

    page.press("#show-0", "Enter")
    page.keyboard.press("ArrowRight")
    assert (chosen(page), page.evaluate("document.activeElement.id")) == ("least distance", "show-0")
    press(page, "#next", "#next", "#previous")
    assert chosen(page) == "plan 3"


def test_pins_and_axes_survive_reloading_and_going_back(show):
    page = show(*named_day(), "#plan=3&pins=99,x&up=nothing")
    press(page, "#pin")
    click_near(page, 3)
    page.select_option("#up", "vehicles")
    page.reload()
    assert values(page)[None] == ["plan 4", "plan 3×", "least distance", "best compromise"]
    assert values(page)["Distance"] == ["240", "240", "200", "320"]
    assert page.input_value("#up") == "vehicles"
    assert page.locator('#front .tick[text-anchor="end"]').all_text_contents() == ["1", "2", "3"]
    page.go_back()
    page.go_back()
    page.wait_for_function("document.title === 'Monday: plan 3'")
    assert page.input_value("#up") == "makespan" and "Longest shift (min)" in page.text_content("#front")
    press(page, "#next", "#values .unpin")
    assert "plan 3" not in values(page)[None]


def test_a_search_gives_the_driver_the_time_and_the_place(show):
    page = show(*named_day(), "#plan=3")
    for query in ("cafe", "mill lane", "ANA"):
        page.fill("#search", query)
        assert page.locator("#matches button").count() == 1
        assert "Blue Door Café – Ana (Van 1), stop 1 of 1: arrives 07:30, leaves 07:35" in page.inner_text("#matches")
    assert "Phone: +34 007" in page.inner_text("#matches") and "1 Mill Lane" in page.inner_text("#timetables .sought")
    press(page, "#zoom-in", "#zoom-in")
    ring, whole = (page.locator(each).bounding_box() for each in ("#map .ring", "#map"))
    assert ring["x"] + ring["width"] / 2 == pytest.approx(whole["x"] + whole["width"] / 2, abs=1)
    assert page.locator("#map .name").all_text_contents() == ["Blue Door Café"]
    x, y = whole["x"] + whole["width"] / 2, whole["y"] + whole["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 90, y)
    page.mouse.up()
    assert page.locator("#map .ring").bounding_box()["x"] == pytest.approx(ring["x"] - 90, abs=1)
    page.mouse.click(x - 80, y)
    assert page.input_value("#search") == "Blue Door Café"
    page.fill("#search", "kiosk")
    assert "Kiosk is left out for its penalty of 9" in page.inner_text("#matches")
    page.fill("#search", "nowhere")
    assert page.inner_text("#matches") == "No stop matches."


def saved(page, suffix, folder):
    with page.expect_download() as download:
        press(page, f"#save-{suffix}")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_any_plan_is_saved_under_its_name_with_the_cells_of_its_files(show, tmp_path):
    problem, plans = named_day()
    path = saved(show(problem, plans, "#plan=3"), "csv", tmp_path)
    first, second = (plan_files(problem, plans[2])[f"driver-{number}.csv"] for number in (1, 3))
    assert path.name == "Monday-plan-3.csv"
    assert path.read_bytes() == first + second.partition(b"\n")[2] and b"(break)" in second


@pytest.mark.parametrize("fields", [{}, {"fleet": (), "drivers": ()}])
def test_a_saved_plan_reads_back(show, tmp_path, fields):
    problem = replace(named_day()[0], **fields)
    plan = LabelledPlan.of(problem, [[1], [], [2, 3, 4]], ())
    page = show(problem, [plan])
    assert all(read_plan(saved(page, suffix, tmp_path), problem) == plan.routes for suffix in ("csv", "sol"))


def test_a_day_with_trips_has_one_sheet_and_is_saved_with_its_reloads(show, tmp_path, day_with_trips):
    problem, plan = day_with_trips
    page = show(problem, [plan])
    assert "4 stops on 2 trips" in page.inner_text("#timetables caption")
    assert page.locator("#timetables .trip").all_text_contents() == [
        "Trip 1 of 2: load 6, leave at 07:00, 3 stops",
        "Trip 2 of 2: load 8, leave at 10:00, 1 stop",
    ]
    remarks = map(str.strip, page.locator("#timetables .remark").all_text_contents())
    handled = [each for each in remarks if each.startswith(("Deliver", "Collect"))]
    assert handled == ["Deliver 6", "Collect 2", "Collect 3", "Deliver 3", "Deliver 8"]
    text = page.inner_text("#timetables")
    assert all(part in text for part in ("Shipment from <b>Farm", "Released at 10:00", "07:00–07:30\nfrom 10:20"))
    assert page.locator("#map polyline").count() == 2 and page.locator("#chart .service.reload").count() == 1
    assert not re.search("Infinity|NaN", page.inner_html("main") + page.text_content("#data"))
    assert saved(page, "sol", tmp_path).read_text() == "Route #1: 1 2 3 0 4\n"
    path = saved(page, "csv", tmp_path)
    assert path.read_bytes() == plan_files(problem, plan)["driver-1.csv"]
    assert read_plan(path, problem) == plan.routes


def test_each_driver_gets_a_sheet_that_names_the_plan(show, tmp_path):
    pdftotext = installed("pdftotext")
    page = show(*named_day(), "#plan=3&pins=4,5")
    page.evaluate("() => { window.print = () => { window.printed = true; }; }")
    press(page, "#print")
    assert page.evaluate("window.printed")
    page.pdf(path=tmp_path / "sheets.pdf", format="A4")
    text = subprocess.check_output([pdftotext, "-layout", tmp_path / "sheets.pdf", "-"], text=True)
    overview, ana, ben = text.split("\f")[:-1]
    assert re.search(r"Distance \(km\) +240\b", overview) and "plan 4" not in text
    assert all(part in ana for part in ("Monday: plan 3", "Ana (Van 1)", "1 Mill Lane", "+34 007")) and "Ben" not in ana
    assert all(part in ben for part in ("Monday: plan 3", "Ben (=Lorry)", "Break", "Pallets"))

    page.dispatch_event("#map g", "mouseenter")
    opacity = "getComputedStyle(document.querySelector('#map .faded')).opacity"
    on_screen = page.evaluate(opacity)
    page.emulate_media(media="print")
    on_paper = page.evaluate(opacity)
    page.emulate_media(media="null")
    assert float(on_screen) < float(on_paper) == 1


def test_a_phone_shows_all_of_it_at_a_readable_size(show):
    page = show(*named_day(), "#plan=3&pins=4,5", width=390)

    def boxes(selector):
        return page.eval_on_selector_all(selector, "all => all.map(each => each.getBoundingClientRect().toJSON())")

    assert page.evaluate("document.documentElement.scrollWidth") == 390
    within = boxes("#timetables td, #values .current, nav button, svg text")
    assert all(box["left"] >= 0 and box["right"] <= 390 for box in within)
    assert min(box["height"] for box in boxes("svg text")) >= 12
    assert min(box["width"] for box in boxes("#timetables td:first-child")) > 300


def test_plans_that_share_routes_add_little_to_the_page():
    problem = Problem.from_coordinates(np.random.default_rng(1).random((201, 2)))
    plan = LabelledPlan.of(problem, np.arange(1, 201).reshape(10, 20).tolist(), ())
    turned = replace(plan, timetables=tuple(day._replace(vehicle=9 - day.vehicle) for day in plan.timetables))
    one, many = (len(render_page(problem, plans, SEARCHED)) for plans in ([plan], [plan, *[turned] * 10]))
    assert many - one < 10 * 300


def test_what_is_begun_and_what_is_new_to_a_vehicle_stand_out(show):
    problem = Problem.from_coordinates([(0, 0), (9, 0), (9, 9), (0, 9), (-9, 0)], stop_names=NAMES)
    problem = as_of(starting_from(problem, [[1, 2, 3]]), 10, {})
    page = show(problem, [LabelledPlan.of(problem, [[1, 2, 3], [4]], (), ["your plan"])])
    marked = [names(page, f"#timetables .{mark} > :first-child") for mark in ("begun", "added")]
    assert marked == [[NAMES[1], NAMES[2]], [NAMES[4]]]


def changed_day(tmp_path):
    """At 09:10 Ana is at Shop. School has cancelled, Dump is new, and Inn has moved to the morning and to Cy."""
    stops = "name,type,x,y,demand (kg),window,service,skills\nYard,depot,0,0,,07:00-18:00,,\n"
    stops += "Shop,,10,0,1,at 09:00,20,tail lift\nFarm,,30,0,4,,20,\nMill,,-10,0,1,14:00-15:00,20,\n"
    (fleet := tmp_path / "fleet.csv").write_text("name,count,driver,skills\nVan,4,Ana; Bo; Cy; Di,tail lift")
    (path := tmp_path / "day.csv").write_text(stops + "Inn,,-12,0,1,14:00-15:00,5,\nSchool,,20,0,2,,20,")
    morning = load_problem(path, fleet=fleet)
    (folder := tmp_path / "am").mkdir()
    for name, content in plan_files(morning, LabelledPlan.of(morning, [[1, 5, 2], [4], [3]], ())).items():
        (folder / name).write_bytes(content)
    path.write_text(stops + "Inn,,-12,0,1,12:00-12:30,5,\nDump,pickup,25,0,3,,5,")
    with pytest.warns(UserWarning, match="School"):
        noon = load_problem(path, fleet=fleet, earlier=folder, now="09:10")
    return noon, [LabelledPlan.of(noon, [[1, 2, 5], [], [4, 3]], (), ["your plan"])]


def printed(page, tmp_path):
    page.pdf(path=tmp_path / "sheets.pdf", format="A4")
    text = subprocess.check_output([installed("pdftotext"), "-layout", tmp_path / "sheets.pdf", "-"], text=True)
    return [" ".join(sheet.split()) for sheet in text.split("\f")[:-1]]


def test_each_driver_is_told_the_changes_on_the_page_the_sheet_and_in_the_file(show, tmp_path):
    problem, plans = changed_day(tmp_path)
    page = show(problem, plans)
    told = [
        ["Added: Dump.", "Cancelled, with the goods on board: School.", "New times at Farm."],
        ["No longer needed: do not leave.", "To Cy (Van 3): Inn."],
        ["Leave at 12:18, not 13:50: 92 min sooner.", "From Bo (Van 2): Inn.", "New times at Mill."],
    ]
    assert page.locator("#changes dd").all_text_contents() == list(map(" ".join, told))
    files = [content for name, content in plan_files(problem, plans[0]).items() if name.endswith(".csv")]
    for sentences, sheet, file in zip(told, printed(page, tmp_path)[1:], files, strict=True):
        assert all(each in sheet and each.encode() in file for each in sentences)
    path = saved(page, "csv", tmp_path)
    assert path.read_bytes() == files[0] + b"".join(file.partition(b"\n")[2] for file in files[1:])
    assert read_plan(path, problem) == plans[0].routes


def test_marks_and_their_key_survive_paper_and_a_phone(show, tmp_path):
    page = show(*changed_day(tmp_path), width=390)
    marks = ["✓ under way", "↻ was 10:00", "★ new", "↻ was 13:50", "★ from Bo (Van 2)", "↻ was 14:00"]
    assert page.locator("#timetables mark:visible").all_text_contents() == marks
    assert page.evaluate("document.documentElement.scrollWidth") == 390 and "★ marks a stop" in page.inner_text(
        "#legend"
    )
    ana = printed(page, tmp_path)[1]
    assert all(words in ana for words in ("under way", "was 10:00", "marks a stop that is new", "marks what was done"))


def test_a_sheet_says_what_to_hand_over_and_when_it_was_made(show, tmp_path):
    ana = printed(show(*changed_day(tmp_path)), tmp_path)[1]
    assert all(words in ana for words in ("Deliver 1 kg", "Needs tail lift", "Collect 3 kg"))
    assert re.search(r"Planned on \d{4}-\d\d-\d\d at \d\d:\d\d, as the day stood at 09:10", ana)


def test_a_night_is_shown_as_a_clock_shows_it(show):
    night = {"ready": [1320, 1500], "due": [1800, 1530], "clock_times": True}
    problem = Problem.from_coordinates([(0, 0), (90, 0)], depart="latest", **night)
    page = show(problem, [LabelledPlan.of(problem, [[1]], ())])
    text = page.inner_text("body")
    assert all(
        part in text for part in ("From 23:30 to 02:30 (+1)", "01:00 (+1)–01:30 (+1)", "(+1) is on the next day")
    )
    assert not re.search(r"\b2[4-9]:\d\d", text + page.text_content("#chart"))


@pytest.mark.parametrize(("far", "place"), [(20, "A"), (100, "B")])
def test_waits_add_up_and_a_break_has_its_place(show, far, place):
    van = VehicleType(shift=(420, 999), break_duration=30, break_window=(540, 545))
    day = {"ready": [420, 430, 600], "due": [999, 430, 600], "service": [0, 5, 5], "fleet": [van]}
    points = [(0, 0), (10, 0), (far, 0)]
    problem = Problem.from_coordinates(points, stop_names=("Yard", "A", "B"), clock_times=True, **day)
    plan = LabelledPlan.of(problem, [[1, 2]], ())
    page = show(problem, [plan])
    rows = page.eval_on_selector_all(
        "#timetables tbody tr", "rows => rows.map(row => [...row.cells].map(c => c.textContent))"
    )
    times = [time for row in rows for time in (row[2], row[4], row[5]) if time]
    assert times == sorted(times) and sum(float(row[3] or 0) for row in rows) == plan.timetables[0].waiting > 0
    assert [row[0] for row in rows] == ["Yard", "A", f"Break at {place}", "B", "Yard"]
    spans = (re.findall(r"(\d\d):(\d\d)", each) for each in page.locator("#chart .driving title").all_text_contents())
    assert sum(60 * (int(b[0]) - int(a[0])) + int(b[1]) - int(a[1]) for a, b in spans) == plan.timetables[0].distance


def test_a_street_and_number_finds_its_stop_and_enter_goes_to_its_row(show):
    addresses = ["", *(f"{number} Mill Lane" for number in range(170, 100, -1)), "12 Quay", "12 Mill Lane"]
    details = {"Address": addresses, "Phone": ["0117 12 12"] * len(addresses)}
    points = np.random.default_rng(1).random((len(addresses), 2))
    problem = Problem.from_coordinates(points, stop_names=[f"S{at}" for at in range(73)], stop_details=details)
    page = show(problem, [LabelledPlan.of(problem, [list(range(1, 73))], ())])
    for query in ("12 mill lane", "Mill Lane 12", "12 mill"):
        page.fill("#search", query)
        assert page.locator("#matches strong").all_text_contents() == ["S72"]
    page.press("#search", "Enter")
    assert 0 < page.locator("#timetables .sought").bounding_box()["y"] < 700
    assert page.evaluate("document.activeElement.dataset.row") == "72"


def test_a_benchmarks_stop_is_found_by_its_files_own_number(show, tmp_path):
    nodes = "".join(f"{node} {node} 0\n" for node in range(1, 15))
    (path := tmp_path / "a.vrp").write_text(f"DIMENSION : 14\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n{nodes}")
    problem = load_problem(path)
    page = show(problem, [LabelledPlan.of(problem, [list(range(1, 14))], ())])
    page.fill("#search", "12")
    assert page.locator("#matches strong").first.text_content() == "node 12"
    assert problem.coordinates[int(page.get_attribute("#timetables .sought", "data-row")), 0] == 12


def test_the_map_has_a_key_and_arrows_and_names_the_unused_vehicles(show):
    page = show(*named_day(), "#plan=3")
    key = page.locator("#key li").all_text_contents()
    assert key[:2] + key[-1:] == ["━Ana (Van 1)", "━Ben (=Lorry)", "Not used: Van 2."] and "○Not served" in key
    assert page.locator("#key .sign").first.evaluate("sign => getComputedStyle(sign).color") == "rgb(0, 114, 178)"
    arrows = page.locator("#map .arrows").first.get_attribute("d")
    (out, out_tail), (back, back_tail) = re.findall(r"M([\d.]+),[\d.]+L([\d.]+)", arrows)
    assert float(out) > float(out_tail) and float(back) < float(back_tail)  # Ana drives east, and then west.
