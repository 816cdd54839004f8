"""A burst of simulated annealing by ruin and recreate, toward one weighting of the objectives."""

import math

import numpy as np

from momgrasp.engine.chance import WHEEL, below, credit, spin, uniform
from momgrasp.engine.front import Pool, is_full, offer
from momgrasp.engine.jit import entry, kernel
from momgrasp.engine.layout import NEVER, STEP_WORK, Plan, Record, new_record, record
from momgrasp.engine.objectives import (
    DISTANCE,
    DISTANCE_IMBALANCE,
    LOAD_IMBALANCE,
    MAKESPAN,
    OBJECTIVES,
    TIME_VARIANCE,
)
from momgrasp.engine.operators.recreate import ORDERS, order_loose, recreate
from momgrasp.engine.operators.ruin import RUINS, ruin
from momgrasp.engine.solution import commit, is_sound, load_tour, measure, rollback, store_tour

# What guides insertion. A half-built plan says little about balance, and the cheapest position for a time
# objective often wastes the slack that later customers need, so the true weights are only one choice.
TRUE, NO_BALANCE, SHORT, SHORT_NO_BALANCE, CARELESS = range(5)
GUIDES = 5
BLINK, CARELESS_BLINK = 0.01, 0.4
PROBES = 32  # worsening moves seen before the temperature is set

_WIDTH = len(OBJECTIVES)
BURST = record(
    weights=(float, _WIDTH),  # of all nine objectives
    travel=float,  # the weight of distance in the guides that keep routes short
    anchor=(float, _WIDTH),
    corner=float,  # from 0 for a weighted sum, to 1 for the worst weighted excess over the anchor
    fleet=np.int64,
    start=np.int64,  # in units of work
    length=np.int64,
    heat=float,  # the first temperature, in typical worsenings
    chill=float,  # the last temperature over the first
    typical=float,
    probed=np.int64,
    probes=(float, PROBES),
    score=float,
    best=float,
    moves=np.int64,
    ruins=WHEEL,
    orders=WHEEL,
    guides=WHEEL,
)


def new_burst() -> Record:
    burst = new_record(BURST)
    burst.ruins["arms"], burst.orders["arms"], burst.guides["arms"] = RUINS, ORDERS, GUIDES
    return burst


@entry
def begin(plan: Plan, burst: Record, tour: np.ndarray) -> None:
    """Starts a burst from a tour."""
    load_tour(plan, tour)
    for objective in range(_WIDTH):
        burst.anchor[objective] = plan.values[objective]
    burst.start, burst.probed, burst.typical, burst.score, burst.best = plan.work, 0, 0.0, 0.0, 0.0


@entry
def anneal(plan: Plan, burst: Record, pool: Pool, best: np.ndarray) -> bool:
    """Continues the burst for at most a step's work, and says whether it has ended.

    Every new plan is offered to the pool, and the burst's own best is written to `best`.
    """
    end = burst.start + burst.length
    pause = min(plan.work + STEP_WORK, end)
    while plan.work < pause and not is_full(pool):
        before, gain = plan.work, 0.0
        kind, order, guide = spin(plan, burst.ruins), spin(plan, burst.orders), spin(plan, burst.guides)
        score = _ruin_and_recreate(plan, burst, kind, order, guide)
        if score < NEVER and abs(score - burst.score) > 1e-12:
            if offer(pool, plan):
                gain += 0.3
            if score < burst.score - _temperature(plan, burst, score) * math.log(1 - uniform(plan)):
                if score < burst.score:
                    gain += 1.0
                if score < burst.best:
                    burst.best = score
                    store_tour(plan, best)
                burst.score = score
                commit(plan)
        elif score < NEVER:
            offer(pool, plan)
            commit(plan)
        rollback(plan)
        plan.work += 60
        burst.moves += 1
        credit(burst.ruins, kind, gain, (plan.work - before) / 1000)
        credit(burst.orders, order, gain, (plan.work - before) / 1000)
        credit(burst.guides, guide, gain, (plan.work - before) / 1000)
    return plan.work >= end


@kernel
def _ruin_and_recreate(plan: Plan, burst: Record, kind: int, order: int, guide: int) -> float:
    """Makes a neighbour, and returns its score, or NEVER if it is infeasible."""
    if not ruin(plan, kind, 1 + below(plan, plan.rows - 1), burst.fleet):
        return NEVER
    order_loose(plan, order)
    for objective in range(_WIDTH):
        plan.weights[objective] = burst.weights[objective]
    if guide == NO_BALANCE or guide == SHORT_NO_BALANCE:
        for objective in (TIME_VARIANCE, MAKESPAN, DISTANCE_IMBALANCE, LOAD_IMBALANCE):
            plan.weights[objective] = 0.0
    if guide == SHORT or guide == SHORT_NO_BALANCE:
        plan.weights[DISTANCE] += burst.travel
    if not (recreate(plan, burst.fleet, CARELESS_BLINK if guide == CARELESS else BLINK, 0) and is_sound(plan)):
        return NEVER
    measure(plan)

    total, worst = 0.0, -NEVER
    for objective in range(_WIDTH):
        total += burst.weights[objective] * (plan.values[objective] - burst.anchor[objective])
    for axis in range(plan.width):
        objective = plan.objectives[axis]
        worst = max(worst, burst.weights[objective] * (plan.values[objective] - burst.anchor[objective]))
    return total + burst.corner * (worst - total)


@kernel
def _temperature(plan: Plan, burst: Record, score: float) -> float:
    """Zero while the first worsening moves are being sampled, then falling from `heat` times their lower quartile."""
    if burst.probed == PROBES:
        return burst.heat * burst.typical * math.exp(math.log(burst.chill) * (plan.work - burst.start) / burst.length)
    if score > burst.score:
        place = burst.probed
        while place > 0 and burst.probes[place - 1] > score - burst.score:
            burst.probes[place] = burst.probes[place - 1]
            place -= 1
        burst.probes[place] = score - burst.score
        burst.probed += 1
        burst.typical = burst.probes[PROBES // 4]
    return 0.0
