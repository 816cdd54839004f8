"""Reasons why no plan can exist, found without searching. Each is a proof: no solvable problem is refused."""

import math

import numpy as np

from momgrasp.engine.evaluation import TOLERANCE, show_time
from momgrasp.engine.problem import Problem


def obstacles(problem: Problem) -> list[str]:
    """A sentence for every stop that cannot be served, and for a fleet that cannot carry the demand."""
    arrival, homeward = problem.ready[0] + problem.time[0], problem.time[:, 0]
    if _stop_obstacles(problem, arrival, homeward):
        # A detour can beat the direct leg, so that a stop is out of reach only if every way there is.
        arrival, homeward = _earliest_arrivals(problem), _quickest_returns(problem)
    found = _stop_obstacles(problem, arrival, homeward)
    if (needed := vehicles_for_demand(problem)) > problem.vehicles:
        found.append(
            f"the total demand is {problem.demand.sum():g} and the fleet holds {problem.vehicles * problem.capacity:g}"
            f" ({problem.vehicles} × {problem.capacity:g}); it takes at least {needed} vehicles"
        )
    return found


def vehicles_for_demand(problem: Problem) -> int:
    """The fewest vehicles that could hold all of the demand."""
    return max(1, math.ceil(min(problem.demand.sum() / (problem.capacity + TOLERANCE), 1e18)))


def _stop_obstacles(problem: Problem, arrival: np.ndarray, homeward: np.ndarray) -> list[str]:
    back = np.maximum(arrival, problem.ready) + problem.service + homeward
    heavy = problem.demand > problem.capacity + TOLERANCE
    late = arrival > problem.due + problem.max_delay + TOLERANCE
    far = ~late & (back > problem.due[0] + TOLERANCE)
    grace = f" (with a delay of up to {problem.max_delay:g})" if problem.max_delay else ""
    found = []
    for row in (np.flatnonzero((heavy | late | far)[1:]) + 1).tolist():
        name = problem.label(row)
        if heavy[row]:
            found.append(f"{name} needs {problem.demand[row]:g} and a vehicle holds {problem.capacity:g}")
        if late[row]:
            closes, reached = _apart(problem, problem.due[row], arrival[row])
            found.append(f"{name} closes at {closes}{grace} and cannot be reached before {reached}")
        if far[row]:
            closes, reached = _apart(problem, problem.due[0], back[row])
            found.append(f"a vehicle that serves {name} cannot be back before {reached}; the depot closes at {closes}")
    return found


def _apart(problem: Problem, limit: float, later: float) -> tuple[str, str]:
    """Two times as text. Rounding must not make a miss look like a tie."""
    first, second = show_time(problem, limit), show_time(problem, later)
    return first, second if second != first else f"just after {first}"


def _earliest_arrivals(problem: Problem) -> np.ndarray:
    """Dijkstra's algorithm, by way of any stops that are open in time."""
    arrival, settled = problem.ready[0] + problem.time[0], np.arange(problem.customers + 1) == 0
    while not settled.all():
        row = np.where(settled, np.inf, arrival).argmin()
        settled[row] = True
        if arrival[row] <= problem.due[row] + problem.max_delay + TOLERANCE:
            leave = max(arrival[row], problem.ready[row]) + problem.service[row]
            np.minimum(arrival, leave + problem.time[row], out=arrival)
    return arrival


def _quickest_returns(problem: Problem) -> np.ndarray:
    """The least time from each stop to the depot, by way of any stops, whatever their windows."""
    homeward, settled = problem.time[:, 0].copy(), np.arange(problem.customers + 1) == 0
    while not settled.all():
        row = np.where(settled, np.inf, homeward).argmin()
        settled[row] = True
        np.minimum(homeward, problem.time[:, row] + problem.service[row] + homeward[row], out=homeward)
    return homeward
