import base64
import io
from dataclasses import replace
from html.parser import HTMLParser
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.text import Text
from PIL import Image

from analysed import as_imported, stats, store_campaign, without_plans
from made_up import open_problem, spec_for
from momgrasp.archive.analysis.study import load_study
from momgrasp.archive.records.runs import Failure
from momgrasp.archive.records.scores import Box
from momgrasp.archive.report import front_plots, layout, style
from momgrasp.archive.report.plots import Plots
from momgrasp.archive.storage.reader import Store
from momgrasp.engine import OBJECTIVES, InputError
from momgrasp.engine.model.result import Budget
from support import OFFLINE, installed, invoke
from workbench import non_dominated

ODD = '_<script>alert("x")</script> $\\frac$'


def images(page):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tag == "img" and found.append(dict(attributes)["src"])
    parser.feed(page.read_text(encoding="utf-8"))
    return found


@pytest.fixture
def figures(monkeypatch):
    """The instances' figures of the reports that a test makes."""
    drawn = []
    monkeypatch.setattr(style, "as_png", lambda figure: drawn.append(figure) or "")
    return drawn


def colours(axes):
    """The algorithms' colours among some axes' data."""
    lines = [to_hex(line.get_color()) for line in axes.lines if len(line.get_xdata())]
    lines += [to_hex(each.get_color()[0]) for each in axes.collections if getattr(each, "get_segments", list)()]
    return [each for each in style.COLOURS[:4] if each.lower() in lines]


def figure_of(path, name, **selection):
    with Store(path) as store, style.styled():
        study = load_study(store, **selection)
        comparison = study.compare()
        return comparison, next(each for each in Plots(study, comparison).summaries if each.name == name).figure(6.9)


def check_the_contents_by_keyboard(page):
    for place in page.locator("section, figure").all():
        place.locator("a[href='#contents']").focus()
        page.keyboard.press("Enter")
        page.keyboard.press("Tab")
        assert page.evaluate("document.activeElement.textContent") == "Statistics"


def check_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.querySelector('#hypervolume img').naturalWidth < 390")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    # Text of 7.5 pt in a figure of 9.6 in must be at least 9 px high.
    assert page.locator(".instance img").first.bounding_box()["width"] * 7.5 / 72 / 9.6 >= 9
    cell = page.locator("#means td").first
    before = cell.bounding_box()["x"]
    assert page.locator("#means .scroll").evaluate("table => (table.scrollLeft = 999, table.scrollLeft)") > 0
    assert cell.bounding_box()["x"] == before


def test_a_browser_shows_the_whole_report_with_no_network(tmp_path):
    sync_api = pytest.importorskip("playwright.sync_api")
    failure = Failure(spec_for(open_problem(1), "a", 3), "Bad <b>luck</b>\x1b[2J", attempts=3)

    def change(run):
        return None if run.spec.key == failure.spec.key else as_imported(run) if run.spec.algorithm == "x" else run

    names, labels = {"P1": "C101", "P2": "</h1><i>R"}, ["a", ODD, "x"]
    options = {"labels": labels, "seeds": (1, 2, 3), "imported": ("x",), "manifest": "# <b>\nseeds = 3\n"}
    store_campaign(tmp_path / "a.h5", change, [failure], names, **options)
    invoke("report", tmp_path / "a.h5", "-o", tmp_path / "r.html")
    expected, requests, errors = stats(tmp_path / "a.h5"), [], []
    with sync_api.sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=installed("chromium"), args=OFFLINE).new_page(offline=True)
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.goto((tmp_path / "r.html").as_uri(), timeout=120_000)
        assert page.inner_text("body").startswith(expected["verdict"])
        assert page.locator("#means th").all_inner_texts() == ["instance", "a", ODD, "x (imported)"]
        assert page.locator("#means .best").last.inner_text() == f"{max(expected['instances']['C101'].values()):.4f}"
        assert page.locator("#failures td").all_inner_texts() == ["C101", "a", "3", "3", r"Bad <b>luck</b>\x1b[2J"]
        assert page.text_content("pre") == options["manifest"]
        assert page.locator("script, b, i").count() == 0
        # The diagram, two figures of progress and two instances.
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 300)") == [True] * 5
        assert page.locator("#means td a").all_inner_texts() == ["</h1><i>R", "C101"]  # sorted
        page.click("#means a:text('C101')")
        assert page.text_content(":target span") == "C101" and page.evaluate("scrollY") > 1000
        assert page.locator(".contents").bounding_box()["y"] == 0
        page.click(".notes li:has-text('are imported') a")
        assert page.inner_text(":target h3") == "Algorithms"
        assert page.inner_text("body").count(f"bounds {expected['bounds']} (rule") == 1
        assert "momgrasp export a.h5 --format paper --control" in page.inner_text("body")
        check_the_contents_by_keyboard(page)
        check_on_a_phone(page)
    assert [url for url in requests if not url.startswith("data:")] == [(tmp_path / "r.html").as_uri()]
    assert errors == []


@pytest.mark.parametrize("objectives", [("distance",), ("distance", "makespan", "delay"), OBJECTIVES])
def test_any_number_of_objectives_is_drawn_even_where_no_plan_was_found(tmp_path, figures, objectives):
    def change(run):
        return without_plans(run) if run.spec.instance == "P2" or run.spec.algorithm == "c" else run

    store_campaign(tmp_path / "a.h5", change, labels="abc", objectives=objectives)
    invoke("report", tmp_path / "a.h5", "--indicator", "igd+")
    with_plans, without = ([colours(each.axes[at]) for at in (0, -2)] for each in figures)
    assert with_plans == [list(style.COLOURS[:2])] * 2
    assert without == [[], []]  # no score is made up for a run with no plan


def test_figures_are_written_as_files_and_a_selection_keeps_the_colours(tmp_path, figures):
    store_campaign(tmp_path / "a.h5", labels="abc", instances=(1,), names={"P1": "../P1"})
    invoke("report", tmp_path / "a.h5", "--figures", tmp_path / "f", "--algorithms", "a,c", "--width", "88mm")
    assert list(map(colours, figures[0].axes)) == [[style.COLOURS[0], style.COLOURS[2]]] * 4
    assert {text.get_text() for text in figures[0].axes[-2].texts} == {"a", "c"}
    files = sorted((tmp_path / "f").glob("[!.]*"))
    assert [file.stem.split("-")[0] for file in files[::2]] == ["convergence", "critical", "fronts", "hypervolume"]
    assert [file.read_bytes()[:4] for file in files] == [b"%PDF", b"\x89PNG"] * 4
    assert {Image.open(file).width for file in files[1::2]} == {int(88 / 25.4 * 300)}


@pytest.mark.parametrize("objectives", [("distance", "vehicles"), OBJECTIVES[:5]])
def test_all_text_is_legible_and_inside_a_figure_of_one_column(tmp_path, objectives):
    labels = ["momgrasp population=25", "lsmovrptw", "mmoeasa", "a peer from elsewhere"]
    store_campaign(tmp_path / "a.h5", labels=labels, instances=(1,), seeds=(1, 2), objectives=objectives)
    with Store(tmp_path / "a.h5") as store, style.styled():
        plots = Plots(study := load_study(store), study.compare())
        for plot in [single for each in (*plots.summaries, *plots.of_instance("P1")) for single in each.singles()]:
            figure = plot.figure(layout.WIDTHS["one-column"])
            left, bottom, right, top = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer()).extents
            assert min(left, bottom, 3.3 - right, figure.get_figheight() - top) > -0.01, plot.name
            assert min(text.get_size() for text in figure.findobj(Text) if text.get_text()) >= 6
            for axes in (axes for axes in figure.axes if axes.get_ylabel() == "vehicles"):
                assert all(tick == round(tick) for tick in axes.get_yticks())
    assert len({(each.dashes, each.marker) for each in plots.styles.values()}) == 4


def test_a_view_leaves_out_a_few_outliers_and_takes_in_a_near_reference_point():
    points = np.column_stack([np.r_[np.arange(99), 1e4], np.arange(100), np.arange(100)])
    box = Box(instance="", rule="front", lower=np.zeros(3), upper=np.array([1e4, 110, 1e4]), front=points)
    assert [view.high for view in front_plots.views("xyz", points, box)] == [98, 110, 99]
    series = [front_plots.Series(style.SeriesStyle("a", style.COLOURS[0], "o"), [points * [1, -1, 1] + [0, 100, 0]])]
    axes = layout.Plot("", "", front_plots.front_panels("xyz", series, box)).figure(9).axes[0]
    assert axes.get_title() == "1 beyond; reference (10k, 110)" and axes.get_xlim()[1] < 110
    assert axes.patches[-1].get_bbox().extents.tolist() == [0, 0, 1e4, 110]


def test_one_imported_run_makes_a_report(tmp_path):
    store_campaign(tmp_path / "a.h5", as_imported, labels="x", instances=(1,), seeds=(1,), imported=("x",))
    invoke("report", tmp_path / "a.h5")
    assert len(images(tmp_path / "a.html")) == 1


@pytest.mark.parametrize("instances", [None, ["P1"]])
def test_curves_run_from_the_first_snapshot_to_the_means_of_the_tables(tmp_path, instances):
    def timed(run):
        return replace(run, spec=replace(run.spec, budget=Budget(seconds=0.098)))  # runs overshoot a little

    store_campaign(tmp_path / "a.h5", timed, seeds=(1, 2, 3, 4, 5))
    comparison, figure = figure_of(tmp_path / "a.h5", "hypervolume", instances=instances)
    volumes, ranks = figure.axes
    assert volumes.lines[0].get_xdata()[[0, -1]] == pytest.approx([0.01, 0.098])
    assert [line.get_ydata()[-1] for line in volumes.lines] == pytest.approx(list(comparison.means.values()))
    assert [line.get_ydata()[-1] for line in ranks.lines] == pytest.approx(list(comparison.mean_ranks.values()))
    assert all(line.get_ydata()[0] < line.get_ydata()[-1] for line in volumes.lines)


def test_the_diagram_puts_each_algorithm_at_its_mean_rank(tmp_path):
    store_campaign(tmp_path / "a.h5", labels="abc", instances=(1, 2, 3))
    comparison, figure = figure_of(tmp_path / "a.h5", "critical-difference")
    (axes,) = figure.axes
    starts = {line.get_color(): line.get_xdata()[0] for line in axes.lines}
    assert [starts[colour] for colour in style.COLOURS[:3]] == list(comparison.mean_ranks.values())


def test_the_line_of_attainment_is_what_two_of_three_runs_reach():
    fronts = [np.array([(1.0, 1.0)]), np.array([(2.0, 3.0)]), np.array([(4.0, 2.0)])]
    series = front_plots.Series(style.SeriesStyle("a", style.COLOURS[0], "o"), fronts)
    (line,) = layout.Plot("", "", front_plots.front_panels("xy", [series], None)).figure(6).axes[1].lines
    assert [point for point in line.get_xydata().tolist() if point[0] in (2, 4)] == [[2, 3], [4, 2]]


def test_attainment_agrees_with_counting():
    rng, grid = np.random.default_rng(0), np.arange(10)
    sets = [rng.integers(0, 10, (size, 2)).astype(float) for size in (0, 1, 4, 6, 6)]
    for runs in range(1, 6):
        curve = front_plots.attained(sets, runs, grid)
        for x in grid:
            for y in grid:
                assert (y >= curve[x]) == (sum((points <= (x, y)).all(axis=1).any() for points in sets) >= runs)


def test_a_thinned_joint_front_keeps_each_best_and_nothing_dominated():
    points = np.random.default_rng(0).dirichlet(np.ones(3), 500)
    thinned = front_plots.Series(None, [points[:250], points + 0.01, points[250:]]).joint(20)
    assert 20 <= len(thinned) <= 23
    assert thinned.sum(axis=1) == pytest.approx(1)
    assert (thinned.min(axis=0) == points.min(axis=0)).all()


@pytest.mark.parametrize("objectives", [("distance", "makespan"), ("distance", "makespan", "distance_imbalance")])
def test_an_instances_figure_holds_each_joint_front_and_each_runs_score(tmp_path, figures, objectives):
    runs = store_campaign(tmp_path / "a.h5", instances=(1,), seeds=(1, 2, 3), objectives=objectives)
    invoke("report", tmp_path / "a.h5")
    means = stats(tmp_path / "a.h5")["means"]
    for label, colour in zip("ab", style.COLOURS, strict=False):
        *panels, (scores,), _ = (
            [line.get_xydata() for line in axes.lines if (line.get_color(), line.get_linestyle()) == (colour, "None")]
            for axes in figures[0].axes
        )
        joint = non_dominated(np.vstack([run.result.front.values for run in runs if run.spec.algorithm == label]))
        for (drawn,), columns in zip(filter(None, panels), combinations(range(len(objectives)), 2), strict=True):
            np.testing.assert_allclose(np.unique(drawn.round(6), axis=0), np.unique(joint[:, columns], axis=0))
        assert (len(scores), scores[:, 0].mean()) == (3, pytest.approx(means[label]))


def test_new_figures_replace_the_earlier_ones_and_none_of_the_users(tmp_path):
    store_campaign(tmp_path / "a.h5", as_imported, labels="a", seeds=(1,), imported=("a",), objectives=("distance",))
    arguments = "report", tmp_path / "a.h5", "--width", "one-column", "--figures", (folder := tmp_path / "figures")
    invoke(*arguments)
    (folder / "fronts-mine.png").write_bytes((folder / "fronts-P2.png").read_bytes())
    (folder / "fronts-P2.pdf").write_text("edited")
    invoke(*arguments, "--instances", "P1")
    kept = {"fronts-mine.png", "fronts-P2.pdf", "fronts-P1.pdf", "fronts-P1.png"}
    assert {each.name for each in folder.glob("[!.]*")} == kept
    with pytest.raises(InputError, match=r"fronts-P2\.pdf was made or edited by someone else"):
        invoke(*arguments)


def test_the_shade_beyond_the_reference_box_survives_on_the_page():
    front = np.array([[0.0, 4], [4, 0]])
    box = Box(instance="", rule="front", lower=np.zeros(2), upper=np.full(2, 2.0), front=front)
    series = front_plots.Series(style.SeriesStyle("a", style.COLOURS[0], "o"), [front])
    with style.styled():
        figure = layout.Plot("any", "", front_plots.front_panels(["x", "y"], [series], box)[:1]).figure(3.3)
        picture = Image.open(io.BytesIO(base64.b64decode(style.as_png(figure).partition(",")[2]))).convert("L")
    inside, beyond = figure.axes[0].transData.transform([(1.3, 1.3), (3.3, 3.3)]).astype(int).tolist()
    assert picture.getpixel((inside[0], picture.height - inside[1])) == 255
    assert 215 < picture.getpixel((beyond[0], picture.height - beyond[1])) < 240


@pytest.mark.parametrize("width", [3.3, 6.9, 9.6])
@pytest.mark.parametrize("names", [["MMOEASA WWW"] * 4, ["molns@D (50 steps)"] * 3, ["W" * 70], ["a"] * 30])
def test_a_legend_covers_no_title_and_stays_in_the_figure(names, width):
    legend = [style.SeriesStyle(name, "black", "o") for name in names]
    panel = layout.Panel("any", lambda axes: axes.set_title("The panel's title"))
    with style.styled():
        figure = layout.Plot("any", "", [panel], legend, "RC1_10_1 WITH MORE WORDS").figure(width)
        FigureCanvasAgg(figure).draw()
        box = figure.legends[0].get_window_extent()
        titles = [each for each in figure.findobj(Text) if "title" in each.get_text() or "RC1" in each.get_text()]
        assert len(titles) == 2 and not any(box.overlaps(each.get_window_extent()) for each in titles)
    assert box.x0 >= 0 and box.y1 <= figure.bbox.y1 + 1
