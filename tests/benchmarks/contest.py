"""What the comparisons with peers share: equal CPU time, runs side by side, and a recheck of every plan."""

import os
import re
import runpy
import tempfile
import time
from pathlib import Path

import moocore
import numpy as np
from joblib import Parallel, delayed

from momgrasp.engine import evaluate
from momgrasp.engine.model.result import Budget
from momgrasp.engine.search.driver import run_search
from momgrasp.engine.search.warm_up import warm_up
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.experiments.user_code import read_file
from momgrasp.scenarios.instances.formats.vrplib_writer import vrplib_lines

SIZES = {"C1": 9, "C2": 8, "R1": 12, "R2": 11, "RC1": 8, "RC2": 8}
SOLOMON = [f"{series}{number:02}" for series, size in SIZES.items() for number in range(1, size + 1)]
SEED = 1
RIVALS = Path(__file__).parents[2] / "examples/rivals"


def side_by_side(calls):
    """Runs (function, *arguments) tuples on all cores. Neighbours in the list run at the same time."""
    warm_up(["molns"])
    return Parallel(n_jobs=-1, batch_size=1)(delayed(function)(*arguments) for function, *arguments in calls)


def rechecked(problem, plans, objectives):
    """The plain evaluator's points for some plans, which must be feasible."""
    evaluations = [evaluate(problem, routes) for routes in plans]
    for evaluation in evaluations:
        assert evaluation.feasible, (problem.name, evaluation.violations)
    points = [[evaluation.objectives[name] for name in objectives] for evaluation in evaluations]
    return np.array(points).reshape(-1, len(objectives))


def points_of(algorithm, source, rounding, objectives, seconds):
    problem = load_problem(source, rounding=rounding)
    front = run_search(problem, objectives, algorithm, {}, seed=SEED, budget=Budget(seconds=seconds)).front
    return rechecked(problem, map(front.routes, range(len(front))), objectives)


def molns(source, rounding, objectives, seconds):
    return points_of("molns", source, rounding, objectives, seconds)


def pymoo_nsga2(source, rounding, objectives, seconds):
    return points_of(read_file(RIVALS / "with_pymoo.py", "nsga2").load(), source, rounding, objectives, seconds)


def pyvrp_best(source, rounding, objective, seconds):
    """The value of PyVRP's best plan, or infinity without one. Its clock starts once it has read the instance."""
    example = runpy.run_path(str(RIVALS / "with_pyvrp.py"))
    problem = load_problem(source, rounding=rounding)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.vrp")
        path.write_text("".join(vrplib_lines(problem)))
        data = example["read"](path, objective, 10 if rounding == "trunc1" else 1000)
    routes = example["solve"](data, time.process_time() + seconds, SEED)
    return rechecked(problem, [routes], [objective]).item() if routes else np.inf


def published(name):
    """A file under MOMGRASP_TEST_DATA, or None."""
    path = Path(os.environ.get("MOMGRASP_TEST_DATA", ""), name)
    return path if "MOMGRASP_TEST_DATA" in os.environ and path.exists() else None


def cost_in(solution_file):
    return float(re.search(r"Cost:? *([\d.]+)", solution_file.read_text())[1])


def by_series(names, ratios):
    """The mean excess over 1, overall and for each of Solomon's series."""
    ratios, series = np.array(ratios) - 1, np.array([name[:-2] for name in names])
    parts = ", ".join(f"{each} {ratios[series == each].mean():+.2%}" for each in dict.fromkeys(series.tolist()))
    return f"{ratios.mean():+.3%} ({parts})"


def volumes(*fronts):
    """Hypervolumes in the box from the ideal point of the joint front to 1.1 times its range."""
    joint = moocore.filter_dominated(np.vstack(fronts))
    low, span = joint.min(axis=0), np.maximum(np.ptp(joint, axis=0), 1e-9)
    return [moocore.hypervolume((front - low) / span, ref=1.1) if len(front) else 0.0 for front in fronts]
