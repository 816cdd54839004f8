"""What to tell a planner when a search ends without a plan to offer."""

from collections.abc import Sequence
from dataclasses import replace

from momgrasp.engine.common.wording import count
from momgrasp.engine.model.evaluation import TOLERANCE
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget, Result
from momgrasp.engine.search.driver import run_search
from momgrasp.runner.solving.descriptions import number
from momgrasp.runner.solving.infeasibility import vehicles_for_demand
from momgrasp.runner.solving.request import Request

_PROBE_SECONDS, _PROBE_STEPS = 3.0, 1000


def explain(problem: Problem, request: Request, runs: Sequence[Result]) -> str:
    """Why the runs, made on `problem` with its fleet already limited, gave nothing."""
    if any(len(run.front) for run in runs):
        return _nearest(request, runs)
    lines = [f"no feasible plan with {count(problem.vehicles, 'vehicle')} was found"]
    if (needed := vehicles_for_demand(problem)) > problem.vehicles:
        lines.append(f"the total demand alone takes {needed}")
    probe = _fewest_vehicles(problem, request)
    if left := min((run.unserved for run in (*runs, probe) if run.unserved), key=len, default=()):
        names = "; ".join(problem.label(row) for row in left[:30]) + ("; ..." if len(left) > 30 else "")
        lines.append(f"the best attempt left out {count(len(left), 'stop')}: {names}")
    if not len(probe.front):
        lines.append("more vehicles did not help: try wider windows, --max-delay or more --seconds")
    elif (enough := int(probe.front.values.min())) > problem.vehicles:
        lines.append(f"{count(enough, 'vehicle')} would be enough")
    else:
        advice = "more --seconds" + ("" if request.algorithm == "molns" else ", or --algorithm molns")
        lines.append(f"a second search did it with {enough}: try {advice}, or add vehicles to --objectives")
    return "\n  - ".join(lines)


def _fewest_vehicles(problem: Problem, request: Request) -> Result:
    """A short search with a vehicle for every stop, which aims at using few."""
    seconds = request.budget.seconds
    budget = Budget(steps=_PROBE_STEPS) if seconds is None else Budget(min(max(seconds, 1.0), _PROBE_SECONDS))
    roomy = replace(problem, vehicles=problem.customers)
    return run_search(roomy, ("vehicles",), "molns", {}, seed=request.seed, budget=budget)


def _nearest(request: Request, runs: Sequence[Result]) -> str:
    fronts = [run.front.values for run in runs if len(run.front)]
    nearest = min(
        (values[request.excess(values).argmin()] for values in fronts), key=lambda row: request.excess(row[None])
    )
    lines = ["no plan was found within the limits"]
    for column, name in enumerate(request.searched):
        if name in request.limits:
            limit, least = request.limits[name], min(values[:, column].min() for values in fronts)
            verdict = "over" if nearest[column] > limit + TOLERANCE else "within"
            lines.append(
                f"{name}: the nearest plan has {number(nearest[column], 2)}, {verdict} the limit of {limit:g}"
                + (f"; the least of any plan is {number(least, 2)}" if least < nearest[column] - TOLERANCE else "")
            )
    return "\n  - ".join(lines)
