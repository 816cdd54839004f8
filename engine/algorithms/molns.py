"""MOLNS: multi-objective large neighbourhood search."""

from functools import partial

import numpy as np

from momgrasp.engine.annealing import anneal, begin, new_burst
from momgrasp.engine.fleet import SQUEEZE, serve_all, start_afresh
from momgrasp.engine.front import keep_only, new_pool, new_tours, offer
from momgrasp.engine.layout import STEP_WORK, new_record
from momgrasp.engine.parameters import Molns
from momgrasp.engine.run import Run, Steps
from momgrasp.engine.thinning import COARSE, by_hypervolume


def search(run: Run, parameters: Molns) -> Steps:
    plan = run.plan
    run.pool = pool = new_pool(plan, parameters.archive)
    run.cut, run.quick_cut = by_hypervolume, partial(by_hypervolume, samples=COARSE)
    squeeze, burst, best = new_record(SQUEEZE), new_burst(), new_tours(plan, 1)[0]
    start_afresh(plan, squeeze, 1)
    while not serve_all(plan, squeeze):
        run.unserved = tuple(sorted(squeeze.unserved[: squeeze.count].tolist()))
        yield
    run.note_initial()
    offer(pool, plan)
    while True:
        points = run.points
        scale = np.maximum(np.ptp(points, axis=0), 0.02 * points.min(axis=0) + 1e-6)
        weights = (run.rng.exponential(size=plan.width) ** 2 + 1e-3) / scale
        burst.weights[plan.objectives[: plan.width]] = weights
        burst.travel = weights.sum() / 2
        burst.fleet, burst.heat, burst.chill = plan.slots, 1.0, 0.01
        burst.length = STEP_WORK + plan.work // 50
        begin(plan, burst, run.tour(int((points @ weights).argmin())))
        done = False
        while not done:
            done = anneal(plan, burst, pool, best)
            if pool.size[0] == parameters.archive:
                keep_only(pool, run.quick_cut(run.points, parameters.archive // 2))
            yield
