"""PyVRP with its default settings, on one objective."""

import time

import numpy as np
import pyvrp
from contest import SEED, rechecked

from momgrasp.scenarios import load_problem


def solve(source, rounding, objective, seconds):
    """The value of its best plan, or infinity without one. `objective` is distance or total_time."""
    problem = load_problem(source, rounding=rounding)
    data = _data(problem, objective, 10 if rounding == "trunc1" else 1000)
    start = time.process_time()
    result = pyvrp.solve(data, lambda _: time.process_time() - start >= seconds, seed=SEED, collect_stats=False)
    if not result.is_feasible():
        return np.inf
    routes = [[each.idx + 1 for each in route if each.is_client()] for route in result.best.routes()]
    return rechecked(problem, [routes], [objective]).item()


def _data(problem, objective, scale):
    def whole(values):
        """PyVRP needs integers. Rounding up keeps its plans feasible for us."""
        return np.ceil(np.multiply(values, scale) - 1e-6).astype(int)

    demand, ready, due, service = map(whole, (problem.demand, problem.ready, problem.due, problem.service))
    fleet = pyvrp.VehicleType(
        problem.vehicles,
        [whole(problem.capacity)],
        tw_early=ready[0],
        tw_late=due[0],
        start_late=ready[0] if objective == "total_time" else None,
        unit_distance_cost=objective == "distance",
        unit_duration_cost=objective == "total_time",
    )
    return pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in problem.coordinates],
        [pyvrp.Client(row, [demand[row]], [], service[row], ready[row], due[row]) for row in range(1, len(demand))],
        [pyvrp.Depot(0, ready[0], due[0])],
        [fleet],
        [whole(problem.distance)],
        [whole(problem.time)],
    )
