"""Which values the plans of an instance can have. It is the only check on values that come without routes."""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from momgrasp.engine.model.evaluator.timetables import TOLERANCE
from momgrasp.engine.model.legs import drivable
from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.engine.model.problem import Problem

COUNTS = ("vehicles", "unserved", "changes")
# Lower bounds are scaled by this, since another program may round or measure its legs a little differently.
SLACK = 0.95


class PossibleRange(NamedTuple):
    least: float = 0.0
    most: float = math.inf


def possible_ranges(problem: Problem) -> dict[str, PossibleRange]:
    """For each built-in objective, a range that holds its value in every feasible plan."""
    required = ~problem.optional
    required[: problem.depots] = False
    fewest_routes = _fewest_routes(problem, int(required.sum())) if required.any() else 0
    most_routes = min(problem.vehicles, problem.customers)

    ways = problem.ways_to_drive.values()
    least_distances = reduce(np.minimum, (legs.distance for legs in ways))
    least_times = reduce(np.minimum, (legs.time for legs in ways))
    distance = _shortest_legs_in(least_distances)[required].sum()
    distance += fewest_routes * _shortest_leg_home(problem, least_distances)
    visits = (_shortest_legs_in(least_times) + problem.service)[required]
    time_home = _shortest_leg_home(problem, least_times)
    total_time = visits.sum() + fewest_routes * time_home
    makespan = max(total_time / most_routes, (visits + time_home).max(initial=0))
    cost = min(kind.fixed_cost for kind in problem.types) * fewest_routes
    cost += min(kind.distance_cost for kind in problem.types) * distance
    cost += min(kind.time_cost for kind in problem.types) * total_time
    fuel = min(min(problem.fuel_rates(kind)) for kind in problem.types) * distance

    most_trips = min(problem.customers, sum(kind.count * kind.trips for kind in problem.types))
    longest_legs_in = np.max([drivable(legs.distance).max(axis=0) for legs in ways], axis=0)
    longest = longest_legs_in[problem.depots :].sum() + most_trips * longest_legs_in[: problem.depots].max()
    return dict.fromkeys(OBJECTIVES, PossibleRange()) | {
        "vehicles": PossibleRange(fewest_routes, most_routes),
        "unserved": PossibleRange(0, int(problem.optional.sum())),
        "changes": PossibleRange(0, problem.customers),
        "distance": PossibleRange(SLACK * distance, 2 * longest),  # The upper end only catches other units.
        "total_time": PossibleRange(SLACK * total_time),
        "makespan": PossibleRange(SLACK * makespan),
        "finish": PossibleRange(SLACK * makespan),
        "latency": PossibleRange(SLACK * problem.ready[required].sum()),
        "cost": PossibleRange(SLACK * cost),
        "time_gini": PossibleRange(0, 1),
        "fuel": PossibleRange(SLACK * fuel),
    }


def why_impossible(objective: str, value: float, possible: PossibleRange) -> str | None:
    """The reason why no plan has this value, with the likely remedy. It is None if some plan may have it."""
    if value < -TOLERANCE:
        return "it cannot be negative. If the values were negated for maximising, change their signs back"
    if value < possible.least - TOLERANCE:
        reason = f"no plan has less than {possible.least:.6g}"
    elif value > possible.most + TOLERANCE:
        reason = f"no plan has more than {possible.most:.6g}"
    elif objective in COUNTS and abs(value - round(value)) > TOLERANCE:
        reason = "a count is a whole number"
    else:
        return None
    return (
        f"{reason}. Give the values of feasible plans in the instance's units, neither normalised nor averaged. "
        "If the objectives are in another order, name them in the file"
    )


def _fewest_routes(problem: Problem, stops: int) -> int:
    """How many vehicles it takes to make so many stops, and to carry the required loads on all their trips."""
    shares = [stops / max(kind.max_stops for kind in problem.types)]
    for dimension in range(problem.loads.shape[1]):
        most_carried = max((kind.holds(dimension) + TOLERANCE) * kind.trips for kind in problem.types)
        shares.append(problem.least_carried(dimension) / most_carried)
    return max(1, math.ceil(max(shares)))


def _shortest_legs_in(matrix: np.ndarray) -> np.ndarray:
    """For each row, the shortest leg that leads to it, or 0 if none does."""
    from_elsewhere = ~np.eye(len(matrix), dtype=bool)
    return _rounded_down(drivable(matrix.min(axis=0, where=from_elsewhere, initial=np.inf)))


def _shortest_leg_home(problem: Problem, matrix: np.ndarray) -> float:
    """The shortest last leg of any route."""
    if any(kind.open_end for kind in problem.types):
        return 0.0
    return float(_rounded_down(drivable(matrix[problem.depots :, : problem.depots].min())))


def _rounded_down(legs: np.ndarray) -> np.ndarray:
    """Legs as a program that works in whole numbers has them. No program would round legs shorter than 1."""
    return np.where(legs >= 1, np.floor(legs), legs)
