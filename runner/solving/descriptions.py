"""Numbers and facts as a planner reads them, on the console and on the page alike."""

from momgrasp.engine.common.wording import count
from momgrasp.engine.model.objectives import unit_of
from momgrasp.engine.model.problem import Problem

MEANINGS = {
    "total_time": "all routes' durations, added up",
    "waiting": "time spent waiting for stops to open",
    "time_variance": "how unequal the routes' durations are",
    "vehicles": "routes driven",
    "distance": "all routes' lengths, added up",
    "makespan": "the longest route's duration",
    "delay": "lateness at all stops, added up",
    "distance_imbalance": "the longest route less the shortest",
    "load_imbalance": "the largest load less the smallest",
}


def number(value: float, decimals: int = 1) -> str:
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def with_unit(problem: Problem, objective: str) -> str:
    """An objective's name, as `--at-most` spells it, and its unit where that is known."""
    unit = unit_of(objective, problem.distance_unit, problem.time_unit)
    return f"{objective} ({unit})" if unit else objective


def summary(problem: Problem) -> str:
    """The size of the problem, and its rules."""
    fleet = "any number of vehicles" if problem.vehicles == problem.customers else count(problem.vehicles, "vehicle")
    holding = f" of capacity {number(problem.capacity, 3)}" if problem.capacity < float("inf") else ""
    leaving = "as late as is harmless" if problem.depart == "latest" else "when the depot opens"
    late = f", up to {problem.max_delay:g} late" if problem.max_delay else ""
    return f"{count(problem.customers, 'stop')}, {fleet}{holding}, leaving {leaving}{late}"


def straight_line_notice(problem: Problem) -> str:
    """A warning for stop lists without a matrix of distances. Benchmarks are meant to be straight lines."""
    if not (problem.straight_lines and (problem.stop_names or problem.geographic or problem.clock_times)):
        return ""
    return "Distances are straight lines; roads are longer. Give your own with --distances and --times."
