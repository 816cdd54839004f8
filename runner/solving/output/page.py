"""The offline page on which a planner explores the plans."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from momgrasp.engine.model.objectives import BUILT_IN, Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.descriptions import (
    decimals_for,
    driver_name,
    is_clock,
    straight_line_notice,
    summary,
    with_unit,
)
from momgrasp.runner.solving.output.lines import lines_of
from momgrasp.runner.solving.representatives import COMPROMISE, LabelledPlan

_NEAR_ZERO = ("vehicle", "unserved", "waiting", "delay")


def render_page(problem: Problem, plans: Sequence[LabelledPlan], objectives: Sequence[Objective]) -> str:
    """One HTML file with its style, script and data inside. `objectives` are those that made the front."""
    axes, shown = dict.fromkeys([*objectives, BUILT_IN["distance"], BUILT_IN["total_time"]]), list(plans[0].values)
    data = {
        "objectives": [_objective_data(problem, each, plans) for each in shown],
        "axes": [shown.index(each) for each in axes][:3],
        "searched": len(objectives),
        "clock": problem.clock_times,
        "distanceUnit": problem.distance_unit,
        "names": list(map(problem.stop_name, range(len(problem.demand)))),
        "depots": problem.depots,
        "points": _map_points(problem).tolist(),
        "ready": problem.ready.tolist(),
        "due": [due if due < math.inf else None for due in problem.due.tolist()],
        "pickups": [] if problem.pickup is None else np.flatnonzero(problem.pickup).tolist(),
        "loadNames": problem.load_names if len(problem.load_names) > 1 else ["Load"] * problem.loads.shape[1],
        "plans": [_plan_data(problem, plan) for plan in plans],
        "first": next((at for at, plan in enumerate(plans) if COMPROMISE in plan.labels), 0),
    }
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True)
    return environment.get_template("page.html").render(
        name=problem.name.encode(errors="replace").decode(),
        summary=summary(problem),
        notice=straight_line_notice(problem),
        sketched=problem.coordinates is None,
        depots=problem.depots,
        breaks=any(each.break_duration for each in problem.fleet),
        pickups=problem.pickup is not None,
        plans=len(plans),
        data=data,
    )


def _objective_data(problem: Problem, objective: Objective, plans: Sequence[LabelledPlan]) -> dict[str, Any]:
    values = [plan.values[objective] for plan in plans]
    # A share of the best value says little where that is a small count, or can be as good as nothing.
    relative = not (objective.is_balance or objective.is_moment or objective.measure in _NEAR_ZERO)
    return {
        "name": objective.name,
        "title": with_unit(problem, objective),
        "meaning": objective.meaning,
        "decimals": decimals_for(objective, values, 1),
        "clock": is_clock(problem, objective),
        "squared": objective.combine == "variance",
        "relative": relative,
    }


def _plan_data(problem: Problem, plan: LabelledPlan) -> dict[str, Any]:
    routes = [
        {
            "vehicle": day.vehicle,
            "name": ("" if problem.vehicles_differ else "Driver ") + driver_name(problem, day),
            "lines": [
                [line.row, *(time and round(time, 3) for time in line[1:5]), *(round(load, 6) for load in line.loads)]
                for line in lines_of(problem, day)
            ],
            "departure": round(day.departure, 3),
            "back": round(day.back, 3),
            "distance": round(day.distance, 3),
        }
        for day in plan.timetables
    ]
    verdict = {"violations": plan.violations, "unserved": list(plan.unserved.values())}
    return {"labels": plan.labels, "values": list(plan.values.values()), "routes": routes} | verdict


def _map_points(problem: Problem) -> np.ndarray:
    """Where to draw each stop, with both axes to one scale."""
    if problem.coordinates is None:
        return _sketch(problem.distance)
    points = problem.coordinates - problem.coordinates[0]
    if problem.geographic:
        points[:, 0] = ((points[:, 0] + 180) % 360 - 180) * math.cos(math.radians(problem.coordinates[0, 1]))
    return points.round(7)


def _sketch(distance: np.ndarray) -> np.ndarray:
    """Points whose distances resemble a matrix's, by multidimensional scaling on a few pivots."""
    pivots = np.unique(np.linspace(0, len(distance) - 1, 50).astype(int))
    squares = ((distance[:, pivots] + distance[pivots].T) / 2) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    return (directions[:, :2] * np.sqrt(sizes[:2])).round(7)
