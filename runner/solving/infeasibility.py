"""Reasons why a problem has no plan, found without searching. Each is a proof: no solvable problem is refused."""

import math
from collections.abc import Iterator

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.evaluator.timetables import TOLERANCE
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.obstacles import obstacles


def infeasibilities(problem: Problem) -> list[str]:
    """A sentence for every required stop that cannot be served, and for a fleet that is too small for them all."""
    required = [row for row in problem.customer_rows if not problem.optional[row]]
    reasons = [sentence for sentences in obstacles(problem, required).values() for sentence in sentences]
    reasons += _capacity_shortfalls(problem)
    most_stops = sum(each.count * each.max_stops for each in problem.types)
    if len(required) > most_stops:
        reasons.append(f"{len(required):,} stops must be served, and max_stops lets the fleet make {most_stops:,.0f}")
    return reasons


def refuse_impossible(problem: Problem) -> None:
    """Raises InputError with every reason why the problem can have no plan."""
    if reasons := infeasibilities(problem):
        lines = [f"{problem.name} can have no plan:", *(f"  - {reason}" for reason in reasons)]
        if any(_capacity_shortfalls(problem)):
            lines.append(f"To carry more, {how_to_reload(problem)}.")
        raise InputError("\n".join([*lines, "--allow-unserved plans the other stops."]))


def how_to_reload(problem: Problem) -> str:
    """Advice for a fleet that cannot hold the demand."""
    if any(each.reload is not None for each in problem.fleet):
        return "let vehicles reload more often, with the fleet's columns reload and max_trips"
    if problem.fleet:
        means = "a column reload in the fleet, which gives the minutes that it takes"
    else:
        means = "--reload MINUTES"
    return f"let vehicles reload at the depot, with {means}"


def vehicles_for_demand(problem: Problem) -> int:
    """The fewest vehicles that could hold all of the demand, where there is no fleet and so no reloading."""
    full_loads = problem.least_carried() / (problem.capacity + TOLERANCE)
    return max(1, math.ceil(min(full_loads, 1e18)))


def _capacity_shortfalls(problem: Problem) -> Iterator[str]:
    """A sentence for each kind of load of which all trips together hold too little."""
    if not problem.fleet:
        if (needed := vehicles_for_demand(problem)) > problem.vehicles:
            room = f"{problem.vehicles * problem.capacity:g} ({problem.vehicles} × {problem.capacity:g})"
            yield f"{_total(problem, 0)} and the fleet holds {room}; it takes at least {needed} vehicles"
        return
    for dimension in range(problem.loads.shape[1]):
        carriers = [each for each in problem.fleet if each.holds(dimension)]
        trips = sum(each.count * each.trips for each in carriers)
        held = sum(each.count * each.trips * each.holds(dimension) for each in carriers)
        if problem.least_carried(dimension) > held + max(trips, problem.vehicles) * TOLERANCE:
            on_trips = f" on all its {trips:,.0f} trips" if problem.has_reloads and carriers else ""
            yield f"{_total(problem, dimension)} and the fleet holds {held:g}{on_trips}"


def _total(problem: Problem, dimension: int) -> str:
    """The start of a sentence, which says how much of one kind of load must be carried."""
    carried = problem.least_carried(dimension)
    is_collected = problem.collect is not None and carried > problem.deliveries[~problem.optional, dimension].sum()
    total = "the total to collect" if is_collected else "the total demand"
    apart = "" if problem.deliver_to is None else ", apart from shipments,"
    return f"{total}{apart} is {carried:g}{problem.load_name(dimension)}"
