"""Reasons why no plan can exist, found without searching. Each is a proof: no solvable problem is refused."""

import math
from collections.abc import Iterator

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.evaluation import TOLERANCE, service_times, show_time
from momgrasp.engine.model.problem import Problem


def infeasibilities(problem: Problem) -> list[str]:
    """A sentence for every stop that cannot be served, and for a fleet that cannot carry the demand."""
    arrival, homeward = problem.ready[0] + problem.time[0], problem.time[:, 0]
    if _unservable_stops(problem, arrival, homeward):
        # A detour can beat the direct leg, so that a stop is out of reach only if every way there is.
        arrival, homeward = _earliest_arrivals(problem), _quickest_returns(problem)
    found = _unservable_stops(problem, arrival, homeward)
    if (needed := vehicles_for_demand(problem)) > problem.vehicles:
        found.append(
            f"the total demand is {problem.demand.sum():g} and the fleet holds {problem.vehicles * problem.capacity:g}"
            f" ({problem.vehicles} × {problem.capacity:g}); it takes at least {needed} vehicles"
        )
    return found


def vehicles_for_demand(problem: Problem) -> int:
    """The fewest vehicles that could hold all of the demand."""
    return max(1, math.ceil(min(problem.demand.sum() / (problem.capacity + TOLERANCE), 1e18)))


def _unservable_stops(problem: Problem, arrival: np.ndarray, homeward: np.ndarray) -> list[str]:
    back = homeward + [service_times(problem, row, time)[1] for row, time in enumerate(arrival.tolist())]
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
    """The first time at which each stop can be reached, by way of any stops that are open in time."""
    arrival = problem.ready[0] + problem.time[0]
    for row in _nearest_first(arrival):
        if arrival[row] <= problem.due[row] + problem.max_delay + TOLERANCE:
            np.minimum(arrival, service_times(problem, row, arrival[row])[1] + problem.time[row], out=arrival)
    return arrival


def _quickest_returns(problem: Problem) -> np.ndarray:
    """The least time from each stop to the depot, by way of any stops, whatever their windows."""
    homeward = problem.time[:, 0].copy()
    for row in _nearest_first(homeward):
        np.minimum(homeward, problem.time[:, row] + problem.service[row] + homeward[row], out=homeward)
    return homeward


def _nearest_first(times: np.ndarray) -> Iterator[int]:
    """The customers in Dijkstra's order, while the caller lowers `times`. scipy's has no waiting and no windows."""
    settled = np.arange(len(times)) == 0
    while not settled.all():
        settled[row := int(np.where(settled, np.inf, times).argmin())] = True
        yield row


def refuse_impossible(problem: Problem) -> None:
    """Raises InputError with every reason why the problem can have no plan."""
    if reasons := infeasibilities(problem):
        raise InputError("\n  - ".join([f"{problem.name} can have no plan:", *reasons]))
