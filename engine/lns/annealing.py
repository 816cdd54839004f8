"""A burst of simulated annealing by ruin and recreate, toward one weighting of the objectives."""

import math

import numpy as np

from momgrasp.engine.chance import WHEEL, below, credit, sort_loose, spin, uniform
from momgrasp.engine.front import Pool, copy_row, is_full, offer
from momgrasp.engine.jit import entry, kernel
from momgrasp.engine.layout import NEVER, ROWS, STEP_WORK, Plan, Record, record
from momgrasp.engine.objectives import DISTANCE, DISTANCE_IMBALANCE, LOAD_IMBALANCE, MAKESPAN, OBJECTIVES, TIME_VARIANCE
from momgrasp.engine.operators.graft import graft
from momgrasp.engine.operators.recreate import ORDERS, order_loose, recreate, scatter
from momgrasp.engine.operators.ruin import STRINGS, ruin
from momgrasp.engine.schedule import distance, head
from momgrasp.engine.solution import commit, is_sound, measure, rollback
from momgrasp.engine.tours import load_tour, store_tour

# What guides insertion. A half-built plan says little about balance, and the cheapest position for a time
# objective often wastes the slack that later customers need, so the true weights are only one choice. A careless
# insertion overlooks many positions, or takes any, even an infeasible one, which puts every plan within reach.
TRUE, NO_BALANCE, SHORT, SHORT_NO_BALANCE, CARELESS = range(5)
GUIDES = 5
BLINK = 0.01

PROBES = 32  # worsening moves seen before the temperature is set
CHILL = 0.03  # a burst's last temperature over its first
FEWEST_ROUTES = 10  # in a region, since long routes change only together with their neighbours
SAME = 1e-12  # scores are of the order of one

_WIDTH = len(OBJECTIVES)
BURST = record(
    # Set by the caller.
    weights=(float, _WIDTH),  # of all nine objectives
    travel=float,  # the weight of distance in the guides that keep routes short
    corner=float,  # from 0 for a weighted sum, to 1 for the worst weighted loss against the start
    lowering=float,  # how far the plan's ceiling lies below the start's makespan
    fleet=np.int64,
    length=np.int64,  # in units of work
    heat=float,  # the first temperature, in typical worsenings
    # Kept by the kernels.
    anchor=(float, _WIDTH),  # the start's values
    start=np.int64,
    score=float,
    best=float,
    typical=float,
    probed=np.int64,
    probes=(float, PROBES),
    ruins=WHEEL,
    orders=WHEEL,
    guides=WHEEL,
    seed_count=np.int64,
    seeds=(np.int64, ROWS),  # the customers of the routes that may change
)


@entry
def begin(plan: Plan, burst: Record, tour: np.ndarray, region: int) -> None:
    """Starts a burst from a tour, on the routes around a random customer that serve about `region` customers."""
    _start_from(plan, burst, tour)
    centre = 1 + below(plan, plan.rows - 1)
    for route in range(plan.span):
        plan.preserved[route], plan.keys[route], plan.loose[route] = True, NEVER, route
    for customer in range(1, plan.rows):
        route = plan.visits[customer].route
        plan.keys[route] = min(plan.keys[route], distance(plan, centre, customer))
    plan.loose_count, burst.seed_count = plan.span, 0
    sort_loose(plan)  # sorts routes, for once: the nearest first
    plan.loose_count = 0
    for rank in range(plan.span):
        if burst.seed_count < region or rank < FEWEST_ROUTES:
            route = plan.loose[rank]
            plan.preserved[route], node = False, head(plan, route)
            for _ in range(plan.routes[route].size):
                burst.seeds[burst.seed_count] = node = plan.visits[node].next
                burst.seed_count += 1


@kernel
def _start_from(plan: Plan, burst: Record, tour: np.ndarray) -> None:
    load_tour(plan, tour)
    copy_row(plan.values, burst.anchor, _WIDTH)
    plan.ceiling = plan.values[MAKESPAN] - burst.lowering
    burst.start, burst.probed, burst.typical = plan.work, 0, NEVER
    burst.score = burst.best = _score(plan, burst)


@entry
def anneal(plan: Plan, burst: Record, pool: Pool, best: np.ndarray) -> bool:
    """Continues the burst for at most a step's work, and says whether it has ended.

    Every new plan is offered to the pool, and the burst's own best is written to `best`. The ruin, order and guide
    of a move are credited with the size of the change if it is accepted, which keeps timid moves from winning.
    """
    end = burst.start + burst.length
    pause = min(plan.work + STEP_WORK, end)
    while plan.work < pause and not is_full(pool):
        before, gain = plan.work, 0.0
        kind, order, guide = spin(plan, burst.ruins), spin(plan, burst.orders), spin(plan, burst.guides)
        if burst.probed < PROBES and uniform(plan) < 0.9:
            kind = STRINGS  # so that the temperature does not depend on what the wheel favours
        if ruin(plan, kind, burst.seeds[below(plan, burst.seed_count)], burst.fleet) and _mend(
            plan, burst, order, guide
        ):
            offer(pool, plan)
            change = _score(plan, burst) - burst.score
            if change < SAME - _temperature(plan, burst, change) * math.log(1 - uniform(plan)):
                commit(plan)
                burst.score += change
                gain = (change < -SAME) + min(abs(change) / burst.typical, 3.0)
                if burst.score < burst.best - SAME:
                    burst.best = burst.score
                    store_tour(plan, best)
        rollback(plan)
        plan.moves += 1
        plan.work += 60
        cost = (plan.work - before) / 1000
        credit(burst.ruins, kind, gain, cost)
        credit(burst.orders, order, gain, cost)
        credit(burst.guides, guide, gain, cost)
    return plan.work >= end


@entry
def recombine(plan: Plan, burst: Record, mates: np.ndarray, tour: np.ndarray, tries: int) -> None:
    """Replaces a tour with the best of some grafts from the mates that changes it."""
    _start_from(plan, burst, tour)
    least = NEVER
    for _ in range(tries):
        mate, seed = mates[below(plan, len(mates))], 1 + below(plan, plan.rows - 1)
        if graft(plan, mate, seed, burst.fleet) and _mend(plan, burst, below(plan, ORDERS), below(plan, CARELESS)):
            score = _score(plan, burst)
            if score < least and abs(score - burst.score) > SAME:
                least = score
                store_tour(plan, tour)
        rollback(plan)


@kernel
def _mend(plan: Plan, burst: Record, order: int, guide: int) -> bool:
    """Recreates a ruined plan and, if that is feasible, measures it."""
    order_loose(plan, order)
    copy_row(burst.weights, plan.weights, _WIDTH)
    if guide in (NO_BALANCE, SHORT_NO_BALANCE):
        for objective in (TIME_VARIANCE, MAKESPAN, DISTANCE_IMBALANCE, LOAD_IMBALANCE):
            plan.weights[objective] = 0.0
    if guide in (SHORT, SHORT_NO_BALANCE):
        plan.weights[DISTANCE] += burst.travel
    blink = 0.1 + 1.3 * uniform(plan) if guide == CARELESS else BLINK
    if guide == CARELESS and uniform(plan) < 0.1:
        scatter(plan, burst.fleet)
    if not (recreate(plan, burst.fleet, blink, 0, False) and is_sound(plan)):
        return False
    measure(plan)
    return True


@kernel
def _score(plan: Plan, burst: Record) -> float:
    total, worst, excess = 0.0, -NEVER, 0.0
    for objective in range(_WIDTH):
        total += burst.weights[objective] * (plan.values[objective] - burst.anchor[objective])
    for axis in range(plan.width):
        objective = plan.objectives[axis]
        worst = max(worst, burst.weights[objective] * (plan.values[objective] - burst.anchor[objective]))
    for route in range(plan.span if plan.pressure > 0 else 0):
        excess += max(0.0, plan.routes[route].duration - plan.ceiling)
    return total + burst.corner * (worst - total) + plan.pressure * excess


@kernel
def _temperature(plan: Plan, burst: Record, change: float) -> float:
    """Zero while the first worsening moves are being sampled, then falling from `heat` times their lower quartile."""
    if burst.probed == PROBES:
        return burst.heat * burst.typical * math.exp(math.log(CHILL) * (plan.work - burst.start) / burst.length)
    if change > SAME:
        place = burst.probed
        while place > 0 and burst.probes[place - 1] > change:
            burst.probes[place] = burst.probes[place - 1]
            place -= 1
        burst.probes[place] = change
        burst.probed += 1
        burst.typical = burst.probes[burst.probed // 4]
    return 0.0
