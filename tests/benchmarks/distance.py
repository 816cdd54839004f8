"""Distance alone on Solomon's 56, with legs truncated to one decimal: molns beside PyVRP."""

import numpy as np
from contest import SOLOMON, by_series, cost_in, molns, published, pyvrp_best, side_by_side


def main(seconds=10, names=SOLOMON):
    calls = []
    for name in names:
        calls += [
            (molns, name, "trunc1", ("distance",), seconds),
            (pyvrp_best, name, "trunc1", "distance", seconds),
        ]
    found = side_by_side(calls)
    ours, theirs = np.ravel(found[::2]), np.array(found[1::2])
    print(f"molns over PyVRP at {seconds} s: {by_series(names, ours / theirs)}")
    if folder := published("solomon-optima"):
        optima = np.array([cost_in(folder / f"{name}.sol") for name in names])
        for solver, costs in (("molns", ours), ("PyVRP", theirs)):
            print(f"{solver} over the optima: {by_series(names, costs / optima)}; {sum(costs < optima + 0.01)} optimal")
