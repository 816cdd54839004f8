"""PyVRP with its default settings, as a command. It knows nothing of momgrasp, and handles equal vehicles.

python with_pyvrp.py INSTANCE SECONDS SEED OUT OBJECTIVE
"""

import sys
import time
from pathlib import Path

import numpy as np
import pyvrp


def read(instance: Path, objective: str, scale: int = 1000) -> pyvrp.ProblemData:
    """The objective is distance or total_time.

    PyVRP needs whole numbers. Rounding up keeps its plans feasible, if windows and capacities are whole after scaling.
    """
    data = pyvrp.read(instance, lambda values: np.ceil(scale * np.asarray(values) - 1e-6).astype(np.int64))
    vehicle, *others = data.vehicle_types()
    if others or vehicle.reload_depots:
        sys.exit("this example handles only equal vehicles that make one trip")
    if objective == "total_time":
        vehicle = vehicle.replace(start_late=vehicle.tw_early, unit_distance_cost=0, unit_duration_cost=1)
    elif objective != "distance":
        sys.exit(f"the objective must be distance or total_time, not {objective}")
    return data.replace(vehicle_types=[vehicle])


def solve(data: pyvrp.ProblemData, until: float, seed: int) -> list[list[int]]:
    """The best routes by the time that this process has used `until` CPU-seconds, or none if they are infeasible."""
    result = pyvrp.solve(data, lambda _: time.process_time() >= until, seed=seed, collect_stats=False)
    routes = result.best.routes() if result.is_feasible() else []
    return [[data.num_depots + visit.idx for visit in route if visit.is_client()] for route in routes]


def main(instance: str, seconds: str, seed: str, out: str, objective: str) -> None:
    routes = solve(read(Path(instance), objective), float(seconds), int(seed))
    lines = [f"Route #{number}: {' '.join(map(str, route))}\n" for number, route in enumerate(routes, 1)]
    Path(out, "best.sol").write_text("".join(lines))


if __name__ == "__main__":
    main(*sys.argv[1:])
