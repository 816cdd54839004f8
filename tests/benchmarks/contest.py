"""What the comparisons with peers share: equal CPU time, runs side by side, and a recheck of every plan."""

import os
import re
from pathlib import Path

import moocore
import numpy as np
from joblib import Parallel, delayed

from momgrasp.engine import evaluate
from momgrasp.engine.model.result import Budget
from momgrasp.engine.search.driver import run_search
from momgrasp.engine.search.warm_up import warm_up
from momgrasp.scenarios import load_problem

SIZES = {"C1": 9, "C2": 8, "R1": 12, "R2": 11, "RC1": 8, "RC2": 8}
SOLOMON = [f"{series}{number:02}" for series, size in SIZES.items() for number in range(1, size + 1)]
SEED = 1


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


def molns(source, rounding, objectives, seconds):
    problem = load_problem(source, rounding=rounding)
    front = run_search(problem, objectives, "molns", {}, seed=SEED, budget=Budget(seconds=seconds)).front
    return rechecked(problem, map(front.routes, range(len(front))), objectives)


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
