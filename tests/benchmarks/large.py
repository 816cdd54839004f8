"""Gehring and Homberger's 1,000 customers beside PyVRP, and the first plan for a real day with a tight fleet."""

import numpy as np
import psutil
from contest import SEED, cost_in, molns, published, pyvrp_best, side_by_side

from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.result import Budget
from momgrasp.engine.search.driver import run_search
from momgrasp.scenarios import load_problem

NAMES = ("C1_10_1", "R1_10_1", "RC2_10_1")
ORTEC = "ORTEC-VRPTW-ASYM-00c5356f-d1-n258-k12.txt"


def distance_and_memory(path, seconds):
    return molns(path, "trunc1", ("distance",), seconds).item(), psutil.Process().memory_info().rss / 1e6


def main(seconds=60):
    if not (folder := published("vrplib")):
        print(f"skipped: put {', '.join(NAMES)} (.vrp and .sol) and {ORTEC} in $MOMGRASP_TEST_DATA/vrplib")
        return
    calls = []
    for path in (folder / f"{name}.vrp" for name in NAMES):
        calls += [(distance_and_memory, path, seconds), (pyvrp_best, path, "trunc1", "distance", seconds)]
    found, gaps = side_by_side(calls), []
    for name, (ours, megabytes), theirs in zip(NAMES, found[::2], found[1::2], strict=True):
        gaps.append(np.array([ours, theirs]) / cost_in(folder / f"{name}.sol") - 1)
        print(f"{name:9} over the best known: molns {gaps[-1][0]:+.2%} in {megabytes:.0f} MB, PyVRP {gaps[-1][1]:+.2%}")
    print("mean at {} s: molns {:+.2%}, PyVRP {:+.2%}".format(seconds, *np.mean(gaps, axis=0)))

    day, firsts = load_problem(folder / ORTEC), []
    for seed in range(SEED, SEED + 10):
        snapshots = run_search(day, OBJECTIVE_SETS["D"], "molns", {}, seed=seed, budget=Budget(seconds=1)).snapshots
        firsts.append(next((each.seconds for each in snapshots if len(each.values)), np.inf))
    print(
        f"ORTEC day, first snapshot with a plan, ten seeds: median {np.median(firsts):.3f} s, last {max(firsts):.3f} s"
    )
