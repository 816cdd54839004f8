import json
import os
import re
import select
import signal
import subprocess
import sys

import moocore
import numpy as np
import pytest
from rich.console import Console

from momgrasp.engine import OBJECTIVES, InputError, MomgraspError, Problem, evaluate
from momgrasp.runner.solving.api import solve
from momgrasp.runner.solving.output import terminal
from momgrasp.runner.solving.representatives import LabelledPlan
from momgrasp.scenarios import load_problem
from support import COMMAND, ROOT, invoke, momgrasp, public_data

EXAMPLE = ROOT / "examples/stops.csv"
FLEET = ["--vehicles", "5", "--capacity", "100", "--speed", "22"]


def example():
    return load_problem(EXAMPLE, vehicles=5, capacity=100, speed=22)


def run(*arguments, instance=(EXAMPLE, *FLEET), steps=60):
    return invoke("solve", *instance, "--steps", steps, *arguments).stdout


def checked(problem, told):
    """All values of each plan in `solve --json`, which must be feasible, truthful and not dominated."""
    scored = [evaluate(problem, plan["routes"]) for plan in told["front"]]
    assert scored
    for plan, score in zip(told["front"], scored, strict=True):
        assert score.violations == ()
        assert plan["values"] == pytest.approx([score.objectives[name] for name in told["objectives"]], abs=1e-5)
    assert moocore.is_nondominated([plan["values"] for plan in told["front"]]).all()
    return [score.objectives for score in scored]


def test_json_holds_the_front_that_the_function_returns():
    told = json.loads(run("--json", "--seed", 3, "--front-size", 8, instance=["r101"]))
    assert [told[key] for key in ("instance", "algorithm", "seed", "steps")] == ["R101", "molns", 3, 60]
    assert told["objectives"] == ["total_time", "waiting", "time_variance"]
    assert 1 < len(checked(load_problem("R101"), told)) <= 8
    result = solve("R101", seed=3, steps=60, front_size=8)
    assert result.front.values.tolist() == [plan["values"] for plan in told["front"]]


def test_a_planner_sees_labelled_plans_and_gets_their_files(tmp_path):
    text = run("--out", tmp_path)
    for part in (*OBJECTIVES[:9], "least time", "most even", "compromise", "straight lines", "Mill Market"):
        assert part in text
    plans = {"least-time", "least-waiting", "most-even", "best-compromise"}
    assert plans <= {path.parent.name for path in tmp_path.glob("*/plan.sol")}
    run("--out", tmp_path, "--objectives", "distance")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".momgrasp-files", "index.html", "least-distance"]


def test_five_plans_fit_a_narrow_console_without_broken_words(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "out", Console(width=80))
    labels = ["fewest vehicles", "least distance", "shortest day", "least waiting", "best compromise"]
    problem = example()
    routes = [[row] for row in range(1, problem.customers + 1)]
    terminal.show_values(problem, [LabelledPlan.of(problem, routes, (), [label]) for label in labels])
    assert set(" ".join(labels).split()) <= set(capsys.readouterr().out.split())


def test_the_files_are_written_even_if_nobody_reads_the_table(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run([COMMAND, "solve", EXAMPLE, *FLEET, "--steps", "5", "--out", tmp_path], stdout=writer, timeout=240)
    os.close(writer)
    assert (tmp_path / "least-time/driver-1.csv").is_file()


def test_a_limit_spends_the_search_on_the_plans_within_it():
    options = {"objectives": "distance,waiting,makespan,load_imbalance", "steps": 150, "front_size": 0}
    whole = solve("R201", **options).front.values
    limit = np.quantile(whole[:, 0], 0.1)
    narrowed, filtered = solve("R201", at_most={"distance": limit}, **options).front.values, whole[whole[:, 0] <= limit]
    assert narrowed[:, 0].max() <= limit + 1e-6
    reference = np.vstack([narrowed, filtered]).max(axis=0) + 1
    assert moocore.hypervolume(narrowed, ref=reference) > moocore.hypervolume(filtered, ref=reference)


def test_limits_take_clock_times_and_durations():
    text = run("--at-most", "finish=2:30 pm", "--at-most", "Makespan=2h45", "--objectives", "distance")
    assert re.search(r"finish +1[34]:\d\d", text)
    told = json.loads(run("--json", "--at-most", "finish=14:30", "--at-most", "makespan=2.75h"))
    assert told["limits"] == {"finish": 870, "makespan": 165}
    assert all(plan["finish"] <= 870.001 and plan["makespan"] <= 165.001 for plan in checked(example(), told))


def test_limits_hold_for_values_that_are_not_objectives():
    told = json.loads(run("--json", "--at-most", "vehicles=4", "--at-most", "load_imbalance=20", steps=150))
    assert len(told["objectives"]) == 3
    assert all(plan["vehicles"] <= 4 and plan["load_imbalance"] <= 20 for plan in checked(example(), told))


def test_a_limit_that_nothing_meets_names_the_nearest_plan():
    with pytest.raises(MomgraspError, match=r"makespan: the nearest plan has \d+.*over the limit of 10") as caught:
        run("--at-most", "makespan=10")
    assert not isinstance(caught.value, InputError)


def test_an_impossible_list_is_refused_with_every_cause():
    stops = ROOT / "tests/stop_lists/stops-impossible.csv"
    done = momgrasp("solve", stops, "--vehicles", 3, "--capacity", 70, "--speed", 30, "--seconds", 9999, code=2)
    assert "Tienda 007 needs 95 and a vehicle holds 70" in done.stderr
    assert "Finca El Río closes at 07:10 and cannot be reached before 07:28" in done.stderr


def test_a_fruitless_search_says_what_would_do(tmp_path):
    (tmp_path / "stops.csv").write_text("name,x,y,due\nYard,0,0,\nEast,9,0,10\nWest,-9,0,10\nNorth,0,9,10")
    with pytest.raises(MomgraspError, match=r"(?s)left out 1 stop: (East|West|North).*3 vehicles would be enough"):
        run(instance=[tmp_path / "stops.csv", "--vehicles", 2])
    assert len(solve(tmp_path / "stops.csv", vehicles=2, steps=20).front) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--out", EXAMPLE / "plans"], "is a file, not a folder"),
        (["--at-most", "makspan=4"], "did you mean 'makespan'"),
        (["--at-most", "vehicles=0"], "at least 1"),
        (["--at-most", "waiting=nan"], "must be a number"),
        (["--at-most", "finish=6h"], "before the depot opens, at 07:00"),
        (["--at-most", "distance=2h"], "is a time, and distance is in km"),
        (["--at-most", "makespan=soon"], "limit on makespan: 'soon' is not a number"),
        (["--at-most", "longest=140"], "one of your own is written FILE.py:FUNCTION"),
        (["--objectives", ROOT / "examples/green.py"], "name the function too"),
        (["--objectives", ROOT / "examples/green.py:carbn"], "did you mean 'carbon'"),
        (["--algorithm", ROOT / "examples/moead.py", "--set", "siz=3"], "did you mean 'size'"),
        (["--algorithm", "mons"], "did you mean 'molns'"),
        (["--set", "archiv=50"], "did you mean 'archive'"),
        (["--seconds", "1"], "not both"),
        (["--jobs", "0"], "jobs must be"),
        (["--seed", "-1"], "seed must be"),
        (["--front-size", "-1"], "front size must be"),
    ],
)
def test_bad_options_are_refused_before_searching(arguments, message):
    with pytest.raises(InputError, match=message):
        run(*arguments, steps=10**12)


@pytest.mark.long
def test_jobs_that_share_nothing_merge_the_fronts_of_consecutive_seeds():
    options = ["--steps", 120, "--seed", 4, "--jobs", 2, "--set", "share=false", "--front-size", 0, "--json"]
    done = momgrasp("solve", EXAMPLE, *FLEET, *options)
    told = json.loads(done.stdout)
    checked(example(), told)
    both = np.vstack([solve(example(), seed=seed, steps=120, front_size=0).front.values for seed in (4, 5)])
    expected = np.unique(moocore.filter_dominated(both).round(5), axis=0)
    assert np.unique(np.round([plan["values"] for plan in told["front"]], 5), axis=0) == pytest.approx(expected)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.long
def test_ctrl_c_gives_the_best_so_far(jobs):
    screen, terminal = os.openpty()
    arguments = [COMMAND, "solve", EXAMPLE, *FLEET, "--seconds", "600", "--jobs", jobs, "--json"]
    options = {"stdout": subprocess.PIPE, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen(arguments, start_new_session=True, **options) as process:
        try:
            shown = b""
            while b" plans " not in shown.replace(b" 0 plans ", b""):
                assert select.select([screen], [], [], 200)[0], shown
                shown += os.read(screen, 65536)
            os.killpg(process.pid, signal.SIGINT)
            output, _ = process.communicate(timeout=120)
            shown += os.read(screen, 65536)
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    assert process.returncode == 130
    assert b"Traceback" not in shown
    checked(example(), json.loads(output))


def test_a_real_day_fits_its_fleet():
    day = public_data("vrplib/ORTEC-VRPTW-ASYM-00c5356f-d1-n258-k12.txt")
    plans = checked(load_problem(day), json.loads(run("--json", instance=[day], steps=1500)))
    assert len(plans) >= 10
    assert max(plan["vehicles"] for plan in plans) <= 12


def test_the_examples_of_the_docs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs/planning.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert capsys.readouterr().out.startswith("('total_time', 'waiting', 'time_variance') [")
    done = invoke(*re.search(r"^momgrasp (evaluate .*)", page, re.MULTILINE)[1].split())
    assert "The plan is feasible" in done.stdout


def test_rules_cannot_be_laid_over_a_problem():
    with pytest.raises(InputError, match="vehicles can be given with a file"):
        solve(Problem.from_coordinates([(0, 0), (1, 1)]), vehicles=2)
