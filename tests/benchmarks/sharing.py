"""Two searches of molns that share their plans, against one with five thirds of the time."""

import moocore
import numpy as np
from contest import cost_in, published, side_by_side

from momgrasp.runner import solve

NAMES = ("C101", "C204", "R101", "R204", "RC105", "RC202")
SEEDS = (1, 3, 5)
LEAST_RANGE = 0.05  # of an objective's best value, so that an axis that has collapsed cannot decide


def shares(fronts):
    """Each front's hypervolume, in percent of that of them all."""
    joint = moocore.filter_dominated(np.vstack(fronts))
    low = joint.min(axis=0)
    span = np.maximum(np.ptp(joint, axis=0), np.maximum(LEAST_RANGE * low, 1))
    whole, *each = (moocore.hypervolume((front - low) / span, ref=1.1) for front in (joint, *fronts))
    return 100 * np.array(each) / whole


def front(source, objectives, rounding, seed, seconds, jobs):
    return solve(source, objectives=objectives, rounding=rounding, seed=seed, seconds=seconds, jobs=jobs).front.values


def both(cases, seconds):
    """For each case, the fronts of two cores and then those of one."""
    alone = iter(side_by_side([(front, *case, seed, seconds * 5 / 3, 1) for case in cases for seed in SEEDS]))
    return [[front(*case, seed, seconds, 2) for seed in SEEDS] + [next(alone) for _ in SEEDS] for case in cases]


def tell(measure, scores, seconds):
    two, one = np.reshape(scores, (-1, 2, len(SEEDS))).mean(axis=(0, 2))
    print(
        f"{measure}: {two:.2f}% on two cores for {seconds} s, {one:.2f}% on one for {seconds * 5 / 3:g} s", flush=True
    )


def main(for_fronts=3, for_large=30):
    found = both([(name, "D", "exact") for name in NAMES], for_fronts)
    tell("hypervolume on set D, of the joint front's", [shares(fronts) for fronts in found], for_fronts)
    if not (folder := published("families/VRPTW")):
        print("skipped: put some .vrp and .sol files in $MOMGRASP_TEST_DATA/families/VRPTW")
        return
    paths = sorted(folder.glob("*.vrp"))
    found = np.reshape(both([(path, "distance", "trunc1") for path in paths], for_large), (len(paths), -1))
    tell("over the best known", 100 * (found / [[cost_in(path.with_suffix(".sol"))] for path in paths] - 1), for_large)
