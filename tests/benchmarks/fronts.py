"""Scenario D's objectives: molns beside pymoo's NSGA-II, and what the cut to 100 plans loses."""

import numpy as np
from contest import SEED, SIZES, molns, pymoo_nsga2, side_by_side, volumes

from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.result import Budget
from momgrasp.engine.pareto.truncation import by_hypervolume
from momgrasp.engine.search.driver import run_search
from momgrasp.scenarios import load_problem

NAMES = [f"{series}{number:02}" for series in SIZES for number in (3, 6)]
SHARE = 50


def kept_by_the_cut(name, seconds):
    whole = run_search(
        load_problem(name), OBJECTIVE_SETS["D"], "molns", {}, seed=SEED, budget=Budget(seconds), front_size=0
    ).front
    return np.divide(*volumes(whole.values[by_hypervolume(whole.values, 100)], whole.values))


def main(seconds=10, names=NAMES):
    calls = []
    for name in names:
        calls += [(pymoo_nsga2, name, "exact", OBJECTIVE_SETS["D"], seconds)]
        calls += [(molns, name, "exact", OBJECTIVE_SETS["D"], budget) for budget in (seconds, seconds / SHARE)]
    found, rows = side_by_side(calls), []
    print(f"hypervolume, as a share of that of molns at {seconds} s")
    for index, name in enumerate(names):
        peer, full, brief = volumes(*found[3 * index : 3 * index + 3])
        rows.append((peer / full, brief / full))
        print(f"{name:6} pymoo {peer / full:.3f}, molns in 1/{SHARE} of the time {brief / full:.3f}")
    peer, brief = np.transpose(rows)
    ahead = f"ahead on {sum(brief >= peer)} of {len(names)}"
    print(f"mean: pymoo {peer.mean():.3f}, molns in 1/{SHARE} {brief.mean():.3f}, {ahead}")
    kept = side_by_side([(kept_by_the_cut, name, seconds / 5) for name in names])
    print(f"hypervolume kept by 100 plans of the whole archive: mean {np.mean(kept):.2%}, least {min(kept):.2%}")
