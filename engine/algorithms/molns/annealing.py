"""A burst of simulated annealing by ruin and recreate, toward one weighting of the objectives."""

import math

import numpy as np

from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.operators.crossover import exchange_routes
from momgrasp.engine.operators.fleet_insertion import PRIORITY
from momgrasp.engine.operators.fleet_moves import draw_optimism, refit
from momgrasp.engine.operators.recreate import ORDERS, insert_anywhere, order_unassigned, recreate
from momgrasp.engine.operators.roulette import ROULETTE, credit, spin
from momgrasp.engine.operators.ruin import STRINGS, ruin
from momgrasp.engine.pareto.archive import ParetoArchive, copy_row, is_full, offer
from momgrasp.engine.solution.edit import commit, is_feasible, rollback
from momgrasp.engine.solution.giant_tour import load_tour, store_tour
from momgrasp.engine.solution.insertion import EVERY_POSITION
from momgrasp.engine.solution.measuring import level, measure
from momgrasp.engine.solution.objective_ids import COST, DISTANCE, MAKESPAN, SUM
from momgrasp.engine.solution.rng import random_below, sort_unassigned, uniform
from momgrasp.engine.solution.routes import distance, head, random_stop
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, ROWS, STEP_WORK, VALUES, Record, State, record

# What guides insertion. A half-built plan says little about balance, and the cheapest position for a time
# objective often wastes the slack that later customers need, so the true weights are only one choice. A noisy
# insertion overlooks many positions, or takes any, even an infeasible one, which puts every plan within reach.
AS_WEIGHTED, NO_BALANCE, SHORT, SHORT_NO_BALANCE, NOISY = range(5)
GUIDES = 5
BLINK = 0.01
REFITTED = 0.9  # the share of moves that end with the cheapest vehicles, which may not be the best for other objectives
SHORTLISTS = (EVERY_POSITION, 8, 3, 0, 3)  # under each guide, how many positions are walked for a run's functions

PROBES = 32  # worsening moves seen before the temperature is set
LAST_TEMPERATURE = 0.03  # a burst's last temperature over its first
FEWEST_ROUTES = 10  # in a region, since long routes change only together with their neighbours
SAME = 1e-12  # scores are of the order of one

BURST = record(
    # Set by the caller.
    weights=(float, VALUES),  # of all of a state's values
    travel=float,  # the weight of distance in the guides that keep routes short
    corner=float,  # from 0 for a weighted sum, to 1 for the worst weighted loss against the start
    lowering=float,  # how far the plan's ceiling lies below the start's makespan
    fleet=np.int64,
    stand_in=float,  # the part of `travel` that stands for the run's functions
    length=np.int64,  # in units of work, or in moves
    by_moves=bool,
    offers=bool,
    heat=float,  # the first temperature, in typical worsenings
    # Kept by the kernels.
    anchor=(float, VALUES),  # the start's values
    level=np.int64,  # and the start's
    start=np.int64,
    score=float,
    best=float,
    best_excess=float,
    typical=float,
    probed=np.int64,
    probes=(float, PROBES),
    ruins=ROULETTE,
    orders=ROULETTE,
    guides=ROULETTE,
    seed_count=np.int64,
    seeds=(np.int64, ROWS),  # the customers of the routes that may change
)


@entry_point
def begin(state: State, burst: Record, tour: np.ndarray, region: int) -> None:
    """Starts a burst from a tour, on the routes around a random customer that serve about `region` customers."""
    _start_from(state, burst, tour)
    centre = random_stop(state)
    for route in range(state.span):
        state.preserved[route], state.keys[route], state.unassigned[route] = True, NEVER, route
    for customer in range(state.depots, state.rows):
        route = state.visits[customer].route
        if route != NO_ROUTE:
            state.keys[route] = min(state.keys[route], distance(state, centre, customer))
    state.unassigned_count, burst.seed_count = state.span, 0
    sort_unassigned(state)  # sorts routes, for once: the nearest first
    state.unassigned_count = 0
    for rank in range(state.span):
        if burst.seed_count < region or rank < FEWEST_ROUTES:
            route = state.unassigned[rank]
            state.preserved[route], node = False, head(state, route)
            for _ in range(state.routes[route].size):
                burst.seeds[burst.seed_count] = node = state.visits[node].next
                burst.seed_count += 1
    if state.optional:
        _add_stops_left_out(state, burst, centre)


@inline
def _add_stops_left_out(state: State, burst: Record, centre: int) -> None:
    """Those that are nearer to the centre than is any route that may not change."""
    reach = NEVER
    for route in range(state.span):
        reach = min(reach, state.keys[route]) if state.preserved[route] else reach
    for customer in range(state.depots, state.rows):
        if state.visits[customer].route == NO_ROUTE and distance(state, centre, customer) <= reach:
            burst.seeds[burst.seed_count] = customer
            burst.seed_count += 1


@kernel
def _start_from(state: State, burst: Record, tour: np.ndarray) -> None:
    load_tour(state, tour)
    copy_row(state.values, burst.anchor, state.value_count)
    burst.level, burst.start = level(state), _effort(state, burst)
    state.ceiling = state.values[MAKESPAN] - burst.lowering
    if not (burst.by_moves and burst.length < 4 * PROBES and burst.probed):  # too short to sample for itself
        burst.probed, burst.typical = 0, NEVER
    burst.score = burst.best = _score(state, burst)
    burst.best_excess = state.excess


@inline
def _effort(state: State, burst: Record) -> int:
    return state.moves if burst.by_moves else state.work


@entry_point
def anneal(state: State, burst: Record, archive: ParetoArchive, best: np.ndarray) -> bool:
    """Continues the burst for at most a step's work, and says whether it has ended.

    Every new plan is offered to the archive, and the burst's own best is written to `best`. The ruin, order and guide
    of a move are credited with the size of the change if it is accepted, which keeps timid moves from winning.
    """
    end = burst.start + burst.length
    pause = state.work + STEP_WORK
    while state.work < pause and _effort(state, burst) < end and not is_full(archive):
        before, gain = state.work, 0.0
        kind, order, guide = spin(state, burst.ruins), spin(state, burst.orders), spin(state, burst.guides)
        if burst.probed < PROBES and uniform(state) < 0.9:
            kind = STRINGS  # so that the temperature does not depend on what the wheel favours
        seed = burst.seeds[random_below(state, burst.seed_count)]
        if ruin(state, kind, seed, burst.fleet) and _repair(state, burst, order, guide):
            if burst.offers:
                offer(archive, state)
            change = _score(state, burst) - burst.score
            if change < SAME - _temperature(state, burst, change) * math.log(1 - uniform(state)):
                commit(state)
                burst.score += change
                gain = (change < -SAME) + min(abs(change) / burst.typical, 3.0)
                if burst.score < burst.best - SAME:
                    burst.best, burst.best_excess = burst.score, state.excess
                    store_tour(state, best)
        rollback(state)
        state.moves += 1
        state.work += 60
        cost = (state.work - before) / 1000
        credit(burst.ruins, kind, gain, cost)
        credit(burst.orders, order, gain, cost)
        credit(burst.guides, guide, gain, cost)
    return _effort(state, burst) >= end


@entry_point
def cross_with_mates(state: State, burst: Record, mates: np.ndarray, tour: np.ndarray, tries: int) -> None:
    """Replaces a tour with the best of some route exchanges with the mates that changes it."""
    _start_from(state, burst, tour)
    least = NEVER
    for _ in range(tries):
        mate, seed = mates[random_below(state, len(mates))], random_stop(state)
        fits = exchange_routes(state, mate, seed, burst.fleet)
        if fits and _repair(state, burst, random_below(state, ORDERS), random_below(state, GUIDES - 1)):
            score = _score(state, burst)
            if score < least and abs(score - burst.score) > SAME:
                least = score
                store_tour(state, tour)
        rollback(state)


@kernel
def _repair(state: State, burst: Record, order: int, guide: int) -> bool:
    """Recreates a ruined plan and, if that is feasible, measures it."""
    order_unassigned(state, order)
    copy_row(burst.weights, state.weights, state.value_count)
    if guide in (NO_BALANCE, SHORT_NO_BALANCE):
        for objective in range(state.value_count):
            state.weights[objective] *= state.combines[objective] == SUM
    state.shortlist, state.stand_in = SHORTLISTS[guide], burst.stand_in
    if guide in (SHORT, SHORT_NO_BALANCE):
        state.weights[DISTANCE] += burst.travel
        state.stand_in = 0.0
    blink = 0.1 + 1.3 * uniform(state) if guide == NOISY else BLINK
    refitting = state.extended and state.weights[COST] > 0 and uniform(state) < REFITTED
    if refitting and uniform(state) < 0.5:
        refit(state)
    if state.optional:
        draw_optimism(state)
    if guide == NOISY and uniform(state) < 0.1:
        insert_anywhere(state, burst.fleet)
    if not recreate(state, burst.fleet, blink, 0, False):
        return False
    if refitting:
        refit(state)
    if not is_feasible(state):
        return False
    measure(state)
    return True


@kernel
def _score(state: State, burst: Record) -> float:
    total, worst, excess = 0.0, -NEVER, 0.0
    for objective in range(state.value_count):
        total += burst.weights[objective] * (state.values[objective] - burst.anchor[objective])
    for axis in range(state.width):
        objective = state.objectives[axis]
        worst = max(worst, burst.weights[objective] * (state.values[objective] - burst.anchor[objective]))
    for route in range(state.span if state.pressure > 0 else 0):
        excess += max(0.0, state.routes[route].duration - state.ceiling)
    score = total + burst.corner * (worst - total) + state.pressure * excess + state.penalty * state.excess
    return score + PRIORITY * (level(state) - burst.level) if state.total_priority else score


@kernel
def _temperature(state: State, burst: Record, change: float) -> float:
    """Zero while the first worsening moves are being sampled, then falling from `heat` times their lower quartile."""
    if burst.heat == math.inf:
        return math.inf
    if burst.probed == PROBES:
        return (
            burst.heat
            * burst.typical
            * math.exp(math.log(LAST_TEMPERATURE) * (_effort(state, burst) - burst.start) / burst.length)
        )
    if SAME < change < (PRIORITY / 2 if state.total_priority else math.inf):
        place = burst.probed
        while place > 0 and burst.probes[place - 1] > change:
            burst.probes[place] = burst.probes[place - 1]
            place -= 1
        burst.probes[place] = change
        burst.probed += 1
        burst.typical = burst.probes[burst.probed // 4]
    return 0.0
