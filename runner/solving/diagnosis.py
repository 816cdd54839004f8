"""What to tell a planner when a search ends without a plan to offer."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.evaluator.evaluation import is_over
from momgrasp.engine.model.evaluator.timetables import Timetable, timetable
from momgrasp.engine.model.objectives import BUILT_IN
from momgrasp.engine.model.parameters import ALGORITHMS
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget, Result, Routes
from momgrasp.engine.search.driver import run_search
from momgrasp.runner.solving.descriptions import written
from momgrasp.runner.solving.infeasibility import how_to_reload, vehicles_for_demand
from momgrasp.runner.solving.limits import breaches
from momgrasp.runner.solving.obstacles import order_name, order_of
from momgrasp.runner.solving.representatives import LabelledPlan
from momgrasp.runner.solving.request import Request

# The probe is a second, short search, which finds out whether more vehicles would help.
_PROBE_SECONDS = 3.0
_PROBE_STEPS = 1000
_MOST_ORDERS_NAMED = 30


def explain(request: Request, result: Result) -> str:
    """A message that says why a search found no plan, and what to try."""
    if result.nearest is not None:
        return _nearest(request, result.nearest)
    too_short = f"the budget of {request.budget} ended before a first plan was found"
    if request.algorithm == "molns" and not result.unserved:  # It has not yet tried every stop once.
        return f"{too_short}; give more --{request.budget.unit}"

    problem = request.problem
    vehicle_limit = request.limits.get(BUILT_IN["vehicles"], math.inf)
    vehicles = int(min(vehicle_limit, problem.vehicles))
    lines = [f"no feasible plan with {count(vehicles, 'vehicle')} was found"]
    if constraints := [each.name for each in problem.own_rules.constraints]:
        lines.append(f"every route also had to keep to {listed(constraints)}")
    if problem.names_vehicles:
        more = "a higher limit on vehicles" if vehicle_limit < problem.vehicles else "more vehicles"
        advice = f"try more --seconds or {more}, or plan the rest with --allow-unserved"
        return "\n  - ".join([*lines, *_left_out(problem, result.unserved), advice])

    problem = replace(problem, vehicles=vehicles)
    if (needed := vehicles_for_demand(problem)) > problem.vehicles:
        lines.append(f"the total demand alone takes {needed}")
        lines.append(f"to carry more, {how_to_reload(problem)}")
    probe = _fewest_vehicles(problem, request)
    left_over = [run.unserved for run in (result, probe) if run.unserved]
    lines += _left_out(problem, min(left_over, key=len, default=()))
    if probe.nearest is not None:
        timetables = LabelledPlan.of(problem, probe.nearest, ()).timetables
        lines += _on_constraints(problem, timetables, "with more vehicles, the nearest plan")
    elif not len(probe.front):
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
    """A line that names the stops left out, if there are any. The two ends of a shipment are named together."""
    orders = list(dict.fromkeys(order_of(problem, row) for row in rows))
    if not orders:
        return []
    names = [order_name(problem, order) for order in orders[:_MOST_ORDERS_NAMED]]
    if len(orders) > _MOST_ORDERS_NAMED:
        names.append("...")
    stops = count(sum(map(len, orders)), "stop")
    return [f"the best attempt left out {stops}: {'; '.join(names)}"]


def _fewest_vehicles(problem: Problem, request: Request) -> Result:
    """A short search with a vehicle for every stop, which aims at using few."""
    seconds = request.budget.seconds
    budget = Budget(steps=_PROBE_STEPS) if seconds is None else Budget(min(max(seconds, 1.0), _PROBE_SECONDS))
    relaxed = replace(problem, vehicles=problem.customers)
    return run_search(relaxed, ("vehicles",), "molns", {}, seed=request.seed, budget=budget)


def _nearest(request: Request, routes: Routes) -> str:
    """A message that says how near the best plan came to each constraint and limit."""
    problem = request.problem
    plan = LabelledPlan.of(problem, routes, request.concerns, rule=request.timetable_rule)
    rules = ["limits"] if request.limits else []
    if problem.constraints:
        rules.append("constraints")
    lines = [f"no plan was found within the {listed(rules or ['limits'])}"]
    lines += _on_constraints(problem, plan.timetables, "the nearest plan")
    for objective, limit in request.limits.items():
        value, most = written(problem, objective, [plan.values[objective], limit], 2, trim=True)
        verdict = "over" if is_over(plan.values[objective], limit) else "within"
        lines.append(f"{objective.name}: the nearest plan has {value}, {verdict} the limit of {most}")
    return "\n  - ".join([*lines, *_with_more_vehicles(request)])


def _on_constraints(problem: Problem, timetables: Sequence[Timetable], plan: str) -> Iterator[str]:
    """For each constraint, how far a plan breaks it, and which stops of those routes break it alone."""
    for constraint in problem.own_rules.constraints:
        broken = breaches(problem, constraint, timetables)
        if not broken:
            yield f"{constraint.name}: {plan} keeps it"
            continue
        amount, worst = broken[0]
        stops = listed((problem.label(visit.row) for visit in worst.stops), 5)
        others = f", and on {count(len(broken) - 1, 'more route')}" if len(broken) > 1 else ""
        yield f"{constraint.name}: {plan} breaks it by {amount:g} on the route to {stops}{others}"
        vehicle_of = {order_of(problem, visit.row): route.vehicle for _, route in broken for visit in route.stops}
        alone = [
            order_name(problem, order)
            for order, vehicle in vehicle_of.items()
            if breaches(problem, constraint, [timetable(problem, list(order), vehicle)])
        ]
        if alone:
            each = "each of " if len(alone) > 1 else ""
            yield f"{constraint.name}: it is broken even by a route to {each}{listed(alone)} alone"


def _with_more_vehicles(request: Request) -> list[str]:
    """A line on whether more vehicles let the constraints be kept, where they are all that is in the way."""
    problem = request.problem
    if request.limits or not problem.constraints or problem.names_vehicles or problem.vehicles >= problem.customers:
        return []
    probe = _fewest_vehicles(problem, request)
    if not len(probe.front):
        return ["more vehicles did not help"]
    if (enough := int(probe.front.values.min())) > problem.vehicles:
        return [f"{count(enough, 'vehicle')} would be enough"]
    return [f"a second search kept them with {count(enough, 'vehicle')}: try more --seconds"]
