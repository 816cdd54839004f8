import pytest
from playwright.sync_api import sync_playwright

from momgrasp.engine import Problem, VehicleType, evaluate, objective
from momgrasp.engine.model.objectives import resolve_objectives
from momgrasp.runner.solving.output.page import render_page
from momgrasp.runner.solving.representatives import LabelledPlan
from momgrasp.runner.solving.unserved import Causes
from support import OFFLINE, installed, random_problem

NAMES = ("Yard", "</script><b>A", "=Hotel <Sur>", "<img src=x onerror=alert(1)>", "{{ 007 }}")


@objective(unit="<b>t")
def tonnes(route):
    """<i>Small numbers."""
    return route.load[0] / 8000


OWN = resolve_objectives(["finish", tonnes])


@pytest.fixture(scope="module")
def browser():
    chromium = installed("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def show(browser, tmp_path):
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))

    def show(problem, plans):
        (tmp_path / "index.html").write_text(
            render_page(problem, plans, resolve_objectives(["total_time", "makespan"])), "utf-8"
        )
        page.goto((tmp_path / "index.html").as_uri())
        return page

    yield show
    page.close()
    assert faults == []


def test_clicking_a_point_shows_its_plan(show):
    points = [(0, 0), (30, 0), (30, 40), (-30, 40), (-30, 0)]
    day = {"ready": [420, 0, 540, 0, 0], "service": [0, 5, 5, 5, 5], "demand": [0, 1, 2, 3, 4]}
    problem = Problem.from_coordinates(points, stop_names=NAMES, clock_times=True, name="<i>day", **day)
    choices = [([[1, 2, 3, 4]], ["least time"]), ([[1], [2], [3], [4]], ["shortest day"]), ([[1, 2], [4, 3]], [])]
    page = show(problem, [LabelledPlan.of(problem, routes, OWN, labels) for routes, labels in choices])
    assert page.locator("#timetables table").count() == 1

    for index in (1, 0, 2):
        page.click(f'#front [data-plan="{index}"]')
        routes = choices[index][0]
        assert page.locator("#map polyline").count() == page.locator("#chart g").count() == len(routes)
        stops = page.locator("#timetables td:first-child").all_text_contents()
        assert stops == [NAMES[row] for route in routes for row in (0, *route, 0)]
        total_time = page.locator("#values td.current").first.inner_text()
        assert total_time.startswith(f"{evaluate(problem, routes).objectives['total_time']:g}")

    # Out at 07:00, 30 minutes to the first stop, 5 there, and 40 more to one that opens at 09:00.
    second = page.locator("#timetables tr").nth(3).locator("td").all_text_contents()
    assert second == ["=Hotel <Sur>", "from 09:00", "08:15", "45", "09:00", "09:05", "0"]
    assert page.locator("#values td.current").all_inner_texts()[-2:] == ["09:55", "0.00125"]
    assert page.locator("#values th").last.text_content() == "tonnes (<b>t)<i>Small numbers"
    assert page.inner_text("h1") == "Plans for <i>day"
    assert page.locator("b, i, img").count() == 0
    page.keyboard.press("ArrowLeft")
    assert page.locator(".chosen").first.inner_text() == "least time"


def test_one_plan_without_coordinates_still_has_a_map(show):
    problem = random_problem(1, 5)
    page = show(problem, [LabelledPlan.of(problem, [[1, 2], [3, 4]], (), ["your plan"])])
    assert not page.is_visible("#front")
    assert page.locator("#map circle").count() == 5
    assert "customer 5 is not served" in page.inner_text("#violations")


def test_vehicles_breaks_and_stops_left_out_are_shown(show):
    fleet = [VehicleType(name="Bike"), VehicleType(name="<b>Van", break_duration=20, break_window=(480, 500))]
    day = {"ready": [420, 0, 540, 0, 0], "due": [999, 460, 999, 999, 999], "penalty": [0, 9, 9, 9, 9], "fleet": fleet}
    problem = Problem.from_coordinates([(0, 0), (30, 0), (30, 40), (0, 9), (9, 0)], stop_names=NAMES, **day)
    page = show(problem, [LabelledPlan.of(problem, [[], [1, 2, 4]], (), ["your plan"], Causes(problem))])
    assert "<b>Van" in page.inner_text("#timetables") and "Bike" not in page.inner_text("#timetables")
    assert sum("break" in text.lower() for text in page.locator("#timetables td").all_text_contents()) == 1
    assert f"{NAMES[3]} is left out for its penalty of 9" in page.inner_text("body")
    assert page.locator("b, img").count() == 0
