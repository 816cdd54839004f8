"""Published instances with several trips, and with shipments, beside PyVRP."""

import time

import numpy as np
import pyvrp
from contest import SEED, molns, published, rechecked, side_by_side

from fleets import our_gap, pyvrp_gap
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.instances.plans import read_sol

SECONDS = 20
SCALE = 10_000  # PyVRP needs integers.


def best_known(path, objectives):
    return rechecked(load_problem(path), [read_sol(path.with_suffix(".sol"))], objectives)[0]


def pyvrp_gap_on_shipments(path, rounding, seconds):
    """PyVRP has no reader for Li and Lim's files. Its gap is by its own integers."""
    problem = load_problem(path, rounding=rounding)

    def whole(values):
        return np.rint(np.multiply(values, SCALE)).astype(int)

    def end(row):
        return whole([problem.ready[row], problem.due[row], problem.service[row]])

    shipments = [
        pyvrp.Shipment(pickup, delivery, *end(pickup), *end(delivery), amount=[whole(problem.demand[pickup])])
        for pickup, delivery in enumerate(problem.deliver_to)
        if delivery
    ]
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in problem.coordinates],
        [],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(problem.vehicles, [whole(problem.capacity)], tw_late=whole(problem.due[0]))],
        [whole(problem.distance)],
        [whole(problem.time)],
        shipments=shipments,
    )
    start = time.process_time()
    found = pyvrp.solve(data, lambda _: time.process_time() - start >= seconds, seed=SEED, collect_stats=False)
    return found.cost() / SCALE / best_known(path, ["distance"]).item() - 1


def extra_vehicles(path):
    """How many more vehicles the front's smallest fleet has than the published plan."""
    fewest = molns(path, "exact", ("vehicles", "distance"), SECONDS)[:, 0].min(initial=np.inf)
    return fewest - best_known(path, ["vehicles"]).item()


FAMILIES = {"MTVRPTWR": ("*.vrp", "trunc1", pyvrp_gap), "PDPTW": ("*.txt", "exact", pyvrp_gap_on_shipments)}


def main():
    for family, (pattern, rounding, peer_gap) in FAMILIES.items():
        if not (folder := published(f"families/{family}")):
            print(f"skipped: put some {pattern} and .sol files in $MOMGRASP_TEST_DATA/families/{family}")
            continue
        paths = sorted(folder.glob(pattern))
        gaps = side_by_side([(gap, path, rounding, SECONDS) for path in paths for gap in (our_gap, peer_gap)])
        pairs = np.reshape(gaps, (-1, 2))
        for path, (ours, theirs) in zip(paths, pairs, strict=True):
            print(f"  {path.stem:16} molns {ours:+.2%}, PyVRP {theirs:+.2%}")
        ours, theirs = pairs.mean(axis=0)
        print(f"{family}, {len(paths)} files, {SECONDS} s, over the best known: molns {ours:+.2%}, PyVRP {theirs:+.2%}")
        if family == "PDPTW":
            extra = side_by_side([(extra_vehicles, path) for path in paths])
            print(f"With vehicles as an objective, {sum(each <= 0 for each in extra)} have the published fleet")
