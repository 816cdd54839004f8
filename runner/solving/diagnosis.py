"""What to tell a planner when a search ends without a plan to offer."""

import math
from collections.abc import Sequence
from dataclasses import replace

from momgrasp.engine.common.wording import count
from momgrasp.engine.model.evaluation import is_over
from momgrasp.engine.model.objectives import BUILT_IN
from momgrasp.engine.model.parameters import ALGORITHMS
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget, Result, Routes
from momgrasp.engine.search.driver import run_search
from momgrasp.runner.solving.descriptions import written
from momgrasp.runner.solving.infeasibility import how_to_reload, vehicles_for_demand
from momgrasp.runner.solving.obstacles import order_name, order_of
from momgrasp.runner.solving.representatives import LabelledPlan
from momgrasp.runner.solving.request import Request

_PROBE_SECONDS, _PROBE_STEPS = 3.0, 1000


def explain(request: Request, result: Result) -> str:
    """Why a search gave nothing."""
    if result.nearest is not None:
        return _nearest(request, result.nearest)
    too_short = f"the budget of {request.budget} ended before a first plan was found"
    if request.algorithm == "molns" and not result.unserved:  # It has not yet tried every stop once.
        return f"{too_short}; give more {'--steps' if request.budget.steps else '--seconds'}"
    problem, most = request.problem, request.limits.get(BUILT_IN["vehicles"], math.inf)
    lines = [f"no feasible plan with {count(int(min(most, problem.vehicles)), 'vehicle')} was found"]
    if problem.names_vehicles:
        more = "a higher limit on vehicles" if most < problem.vehicles else "more vehicles"
        advice = f"try more --seconds or {more}, or plan the rest with --allow-unserved"
        return "\n  - ".join([*lines, *_left_out(problem, result.unserved), advice])
    problem = replace(problem, vehicles=int(min(most, problem.vehicles)))
    if (needed := vehicles_for_demand(problem)) > problem.vehicles:
        lines.append(f"the total demand alone takes {needed}")
        lines.append(f"to carry more, {how_to_reload(problem)}")
    probe = _fewest_vehicles(problem, request)
    lines += _left_out(problem, min((run.unserved for run in (result, probe) if run.unserved), key=len, default=()))
    if not len(probe.front):
        lines.append("more vehicles did not help: try wider windows, --max-delay or more --seconds")
    elif (enough := int(probe.front.values.min())) > problem.vehicles:
        lines.append(f"{count(enough, 'vehicle')} would be enough")
    else:
        if request.algorithm_name in ALGORITHMS:
            lines[0] = too_short
        else:
            lines.append("an algorithm of one's own must hand its plans to search.offer")
        advice = "more --seconds" + ("" if request.algorithm == "molns" else ", or --algorithm molns")
        lines.append(f"a second search did it with {enough}: try {advice}, or add vehicles to --objectives")
    return "\n  - ".join(lines)


def _left_out(problem: Problem, rows: Sequence[int]) -> list[str]:
    """The two ends of a shipment are named together."""
    orders = list(dict.fromkeys(order_of(problem, row) for row in rows))
    names = "; ".join(order_name(problem, order) for order in orders[:30]) + ("; ..." if len(orders) > 30 else "")
    return [f"the best attempt left out {count(sum(map(len, orders)), 'stop')}: {names}"] if orders else []


def _fewest_vehicles(problem: Problem, request: Request) -> Result:
    """A short search with a vehicle for every stop, which aims at using few."""
    seconds = request.budget.seconds
    budget = Budget(steps=_PROBE_STEPS) if seconds is None else Budget(min(max(seconds, 1.0), _PROBE_SECONDS))
    roomy = replace(problem, vehicles=problem.customers)
    return run_search(roomy, ("vehicles",), "molns", {}, seed=request.seed, budget=budget)


def _nearest(request: Request, routes: Routes) -> str:
    problem, lines = request.problem, ["no plan was found within the limits"]
    values = LabelledPlan.of(problem, routes, request.concerns, rule=request.timetable_rule).values
    for objective, limit in request.limits.items():
        value, most = written(problem, objective, [values[objective], limit], 2, trim=True)
        verdict = "over" if is_over(values[objective], limit) else "within"
        lines.append(f"{objective.name}: the nearest plan has {value}, {verdict} the limit of {most}")
    return "\n  - ".join(lines)
