"""Fronts, routes and traces on a user's axes."""

import subprocess
import sys
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure

from analysed import stats, store_campaign, without_plans
from momgrasp.archive import open_archive, plot_front, plot_routes, plot_traces
from momgrasp.engine import Front, InputError, Problem, Result, VehicleType
from momgrasp.runner import solve
from momgrasp.scenarios import load_problem

ODD = r"_$\nonsense$"


def new_axes():
    return Figure().subplots()


def legend(axes):
    axes.figure.draw_without_rendering()
    return [text.get_text() for text in axes.get_legend().get_texts()]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("plots") / "a.h5"
    runs = store_campaign(path, labels=("a", ODD))
    with open_archive(path) as archive:
        yield path, archive, runs


def test_fronts_and_traces_show_the_stored_figures_and_change_no_setting(stored):
    path, archive, runs = stored
    settings = mpl.rcParams.copy()
    axes = new_axes()
    assert plot_front(archive.select()[0], axes, objectives=["makespan", "distance"]) is axes
    assert axes.lines[0].get_xydata().tolist() == runs[0].result.front.values[:, ::-1].tolist()
    assert legend(plot_front(archive.select(instance="P1"), new_axes())) == ["a", ODD]
    axes = plot_traces(archive.select(), new_axes())
    assert legend(axes) == ["a", ODD] and axes.get_xlabel() == "search steps"
    assert [line.get_ydata()[-1] for line in axes.lines] == pytest.approx(list(stats(path)["means"].values()))
    assert plot_traces(runs[0].result, new_axes()).lines[0].get_xdata()[[0, -1]].tolist() == [0.01, 0.1]
    assert "No run found" in plot_front(without_plans(runs[0]).result, new_axes()).texts[0].get_text()
    assert mpl.rcParams.copy() == settings


def test_routes_have_their_own_depots_reloads_and_ends():
    points = [(179, 0), (-179, 0), (179, 1), (179, 2), (-179, 1), (-178, 3)]
    fleet = [VehicleType(name=ODD, end=1, reload=5), VehicleType(name="van", start=1, open_end=True)]
    problem = Problem.from_coordinates(points, geographic=True, speed=50, depots=2, fleet=fleet, allow_unserved=True)
    front = Front.from_routes(np.ones((1, 1)), [[[2, 0, 3], [4]]], fleet=True, depots=2)
    result = Result(objectives=("cost",), front=front, steps=1, seconds=1, initial=front.values, snapshots=())
    axes = plot_routes(result, new_axes(), problem=problem)
    assert [line.get_xydata().tolist() for line in axes.lines] == [
        [[179, 0], [179, 1], [179, 0], [179, 2], [181, 0]],
        [[181, 0], [181, 1]],
        [[182, 3]],
        [[179, 0], [181, 0]],
    ]
    assert legend(axes) == [ODD, "van", "left out", "depot"]
    with pytest.raises(InputError, match="has no coordinates"):
        plot_routes(result, problem=replace(problem, coordinates=None, geographic=False, straight_lines=False))


def test_a_far_plan_is_drawn_where_it_is():
    values = np.array([[number, 50 - number] for number in range(40)] + [[1000, 0]], float)
    front = Front.from_routes(values, [[[1]]] * len(values))
    result = Result(objectives=("distance", "waiting"), front=front, steps=1, seconds=1, initial=values, snapshots=())
    axes = plot_front(result, new_axes())
    assert axes.lines[0].get_xydata().tolist() == values.tolist() and axes.get_xlim()[1] > 1000


def test_what_cannot_be_drawn_is_refused(stored):
    _, archive, runs = stored
    everything = archive.select()
    of_r101 = solve("R101", steps=1)
    for call, words in [
        (lambda: plot_front(everything), "select one of P1 and P2"),
        (lambda: plot_front(everything[:0]), "no finished run"),
        (lambda: plot_front(everything[0], objectives=["cost"]), "cost"),
        (lambda: plot_routes(everything[0], plan=99), "plan must be from 0"),
        (lambda: plot_routes(runs[0].result), "problem="),
        (lambda: plot_routes(of_r101, problem=load_problem("C101")), "of R101, not of C101"),
        (lambda: plot_traces({"a": of_r101, "b": replace(of_r101, instance="C101")}), "must be of one instance"),
        (lambda: plot_traces(everything, against="evaluations"), "no traces against evaluations"),
    ]:
        with pytest.raises(InputError, match=words):
            call()


def test_importing_them_does_not_import_matplotlib():
    code = "import sys, momgrasp.archive; sys.exit(bool({'matplotlib', 'scipy.stats'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)
