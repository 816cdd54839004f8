"""The least total time on a three-objective front, beside PyVRP spending all its time on that objective."""

import numpy as np
from contest import SOLOMON, by_series, molns, pyvrp_best, side_by_side

from momgrasp.engine.model.objectives import OBJECTIVE_SETS


def main(seconds=10, names=SOLOMON):
    calls = []
    for name in names:
        calls += [
            (molns, name, "exact", OBJECTIVE_SETS["D"], seconds),
            (pyvrp_best, name, "exact", "total_time", seconds),
        ]
    found = side_by_side(calls)
    ratios = np.array([points[:, 0].min() for points in found[::2]]) / found[1::2]
    assert ratios.all(), "PyVRP found no feasible plan somewhere"
    print(f"molns over PyVRP at {seconds} s: {by_series(names, ratios)}")
    print(f"median {np.median(ratios) - 1:+.2%}, best {ratios.min() - 1:+.2%}, worst {ratios.max() - 1:+.2%}")
