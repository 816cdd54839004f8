"""Six families of published instances beside PyVRP, and the memory that many types of vehicle take."""

import re
import time
from pathlib import Path

import numpy as np
import pyvrp
from contest import SEED, molns, published, rechecked, side_by_side

from momgrasp.engine import Problem, VehicleType
from momgrasp.engine.common.processes import Processes
from momgrasp.runner import solve
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.instances.plans import read_sol

SECONDS = {"CVRP": 20, "VRPTW": 60, "HFVRP": 20, "MDVRPTW": 20, "SDVRPTW": 20, "PCVRPTW": 30}
ROUNDINGS = {"CVRP": "nearest", "VRPTW": "trunc1", "PCVRPTW": "trunc1"}


def our_gap(path, rounding, seconds):
    plan = read_sol(path.with_suffix(".sol"), reloads=True)
    best = rechecked(load_problem(path, rounding=rounding), [plan], ["cost"])
    return molns(path, rounding, ("cost",), seconds).min(initial=np.inf) / best.item() - 1


def pyvrp_gap(path, rounding, seconds):
    """In its own integers. It models a forbidden stop as a huge leg, which its default penalties would overflow."""
    data = pyvrp.read(path, {"trunc1": "dimacs", "nearest": "round", "exact": "exact"}[rounding])
    penalties = pyvrp.PenaltyParams(**({"max_penalty": 1000} if data.num_profiles > 1 else {}))
    start, options = time.process_time(), {"collect_stats": False, "params": pyvrp.SolveParams(penalty=penalties)}
    found = pyvrp.solve(data, lambda _: time.process_time() - start >= seconds, seed=SEED, **options)
    known = pyvrp.read_solution(path.with_suffix(".sol"), data)
    return found.cost() / pyvrp.CostEvaluator([0], 0, 0).cost(known) - 1


def peak_megabytes(stops, types, seconds):
    """Every type has its own hours, costs and break, so that none can share another's work."""
    rng, size = np.random.default_rng(SEED), 5 + stops
    fleet = [
        VehicleType(
            name=f"type {at}",
            count=4,
            capacity=(100 + 4 * at, 60),
            start=at % 5,
            shift=(at, 700 + at),
            fixed_cost=40 + at,
            time_cost=0.3,
            skills=["cold"] * (at % 2),
            break_duration=30,
            break_window=(250 + at, 370 + at),
        )
        for at in range(types)
    ]
    is_stop = np.arange(size) >= 5
    ready = rng.uniform(0, 450, size) * is_stop
    problem = Problem.from_coordinates(
        rng.uniform(0, 100, (size, 2)),
        fleet=fleet,
        depots=5,
        demand=rng.integers(1, 20, size) * is_stop,
        more_loads=(rng.integers(1, 6, size) * is_stop)[:, None],
        ready=ready,
        due=np.where(is_stop, ready + 180, 800),
        service=10 * is_stop,
        pickup=rng.random(size) < 0.2,
        skills=np.where(rng.random(size) < 0.1, "cold", "").tolist(),
    )
    front = solve(problem, objectives="cost,makespan", seconds=seconds).front
    rechecked(problem, map(front.routes, range(len(front))), ["cost"])
    # getrusage would give the parent's peak, if that is higher: it is inherited.
    return len(front), int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6


def main():
    side_by_side([])  # compiles, which is not the search's memory
    with Processes(1) as fresh:
        plans, megabytes = fresh.submit(peak_megabytes, 1000, 50, 10).result()
    print(f"1,000 stops and 50 types, 10 s: {plans} plans, in at most {megabytes:.0f} MB")
    for family, seconds in SECONDS.items():
        if not (folder := published(f"families/{family}")):
            print(f"skipped: put some .vrp and .sol files in $MOMGRASP_TEST_DATA/families/{family}")
            continue
        paths, rounding = sorted(folder.glob("*.vrp")), ROUNDINGS.get(family, "exact")
        gaps = side_by_side([(gap, path, rounding, seconds) for path in paths for gap in (our_gap, pyvrp_gap)])
        for path, (ours, theirs) in zip(paths, pairs := np.reshape(gaps, (-1, 2)), strict=True):
            print(f"  {path.stem:16} molns {ours:+.2%}, PyVRP {theirs:+.2%}")
        ours, theirs = pairs.mean(axis=0)
        print(f"{family}, {len(paths)} files, {seconds} s, over the best known: molns {ours:+.2%}, PyVRP {theirs:+.2%}")
