"""A burst of simulated annealing by ruin and recreate, toward one weighting of the objectives."""

import math

import numpy as np

from momgrasp.engine.algorithms.molns.cross_exchange import exchange_near
from momgrasp.engine.algorithms.molns.penalties import adapt, judge, keep_verdict, tighten
from momgrasp.engine.algorithms.molns.repair import repair
from momgrasp.engine.algorithms.molns.score import PROBES, SAME, effort, score, start_from
from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.operators.fleet_insertion import PRIORITY
from momgrasp.engine.operators.roulette import credit, spin
from momgrasp.engine.operators.ruin import STRINGS, ruin
from momgrasp.engine.pareto.archive import ParetoArchive, is_full, offer
from momgrasp.engine.solution.edit import commit, is_feasible, rollback
from momgrasp.engine.solution.giant_tour import load_tour, store_tour
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.rng import random_below, sort_unassigned, uniform
from momgrasp.engine.solution.routes import distance, head, random_stop
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, STEP_WORK, Record, State

COOLING = 0.025  # a burst's last temperature over its first
WARMEST_END = 0.15  # and the most that it may be, in typical worsenings, so that a hot burst freezes too
FEWEST_ROUTES = 8  # in a region, since long routes change only together with their neighbours
PROBING_STRINGS = 0.9  # the share of probes that remove strings, so that the temperature does not depend on the wheels
MOST_GAIN = 3.0  # with which a move is credited, in typical worsenings
MOVE_WORK = 60  # for drawing a move
TOLL = 1000  # added to a move's work on the wheels, or those that are given up at once would seem the best
MOST_ASTRAY = 5000  # moves in a row that may be infeasible
MENDING = 0.5  # of those, the share that start in a route that breaks a rule
MENDING_DRAWS = 8


@entry_point
def begin(state: State, burst: Record, tour: np.ndarray, region: int) -> None:
    """Starts a burst from a tour, on the routes around a random customer that serve about `region` customers."""
    start_from(state, burst, tour)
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


@entry_point
def anneal(state: State, burst: Record, archive: ParetoArchive, best: np.ndarray) -> bool:
    """Continues the burst for at most a step's work, and says whether it has ended.

    Every new feasible plan is offered to the archive, and the burst's own best is written to `best`. The choices that
    made a move are credited with the size of the change if it is accepted, which keeps timid moves from winning.
    """
    end = burst.start + burst.length
    pause = state.work + STEP_WORK
    while state.work < pause and effort(state, burst) < end and not is_full(archive):
        before, probing = state.work, burst.probed < PROBES
        if burst.relaxed and not probing:
            adapt(state, burst.penalties)
            if burst.penalties.astray > MOST_ASTRAY:
                _return_to(state, burst, best)
        seed = _draw_seed(state, burst)
        threshold = SAME - _temperature(state, burst) * math.log(1 - uniform(state))
        if not probing and uniform(state) < burst.exchanges:
            if exchange_near(state, burst, archive, seed, threshold) and (state.relaxed or is_feasible(state)):
                measure(state)
                _decide(state, burst, archive, best, threshold)
        else:
            kind, order, guide = spin(state, burst.ruins), spin(state, burst.orders), spin(state, burst.guides)
            kind = STRINGS if probing and uniform(state) < PROBING_STRINGS else kind
            near, gain = uniform(state) < burst.granular, 0.0
            allowance = threshold if burst.gives_up and not probing else math.inf
            if ruin(state, kind, seed, burst.fleet) and repair(state, burst, order, guide, near, allowance):
                gain = _decide(state, burst, archive, best, threshold)
            cost = (state.work - before + TOLL) / 1000
            credit(burst.ruins, kind, gain, cost)
            credit(burst.orders, order, gain, cost)
            credit(burst.guides, guide, gain, cost)
        rollback(state)
        state.moves += 1
        state.work += MOVE_WORK
    return effort(state, burst) >= end


@inline
def _draw_seed(state: State, burst: Record) -> int:
    seed = burst.seeds[random_below(state, burst.seed_count)]
    for _ in range(MENDING_DRAWS if burst.penalties.astray and uniform(state) < MENDING else 0):
        if state.routes[state.visits[seed].route].feasible:
            seed = burst.seeds[random_below(state, burst.seed_count)]
    return seed


@kernel
def _decide(state: State, burst: Record, archive: ParetoArchive, best: np.ndarray, threshold: float) -> float:
    """Offers a measured plan, and commits it if its score rises by less than the threshold. Returns the move's gain."""
    feasible, penalty = judge(state, burst.penalties)
    if burst.offers and feasible:
        offer(archive, state)
    value = score(state, burst)
    change = value - burst.score + penalty
    _probe(state, burst, change)
    if change >= threshold:
        return 0.0
    commit(state)
    keep_verdict(burst.penalties)
    burst.score, burst.excess = value, state.excess
    if feasible and value < burst.best - SAME:
        burst.best, burst.best_excess = value, state.excess
        store_tour(state, best)
    return (change < -SAME) + min(abs(change) / burst.typical, MOST_GAIN)


@inline
def _return_to(state: State, burst: Record, best: np.ndarray) -> None:
    """Takes a burst that finds no way back to feasible plans to its best one, in the same region."""
    load_tour(state, best)
    for route in range(state.span):
        state.preserved[route] = True
    for index in range(burst.seed_count):
        state.preserved[state.visits[burst.seeds[index]].route] = False
    burst.score, burst.excess = burst.best, burst.best_excess
    tighten(state, burst.penalties)


@inline
def _temperature(state: State, burst: Record) -> float:
    """Zero while the first worsening moves are being sampled, then falling from `heat` times their lower quartile."""
    if burst.heat == math.inf:
        return math.inf
    if burst.probed < PROBES or not burst.heat:
        return 0.0
    progress = (effort(state, burst) - burst.start) / burst.length
    return burst.heat * burst.typical * math.exp(math.log(min(COOLING, WARMEST_END / burst.heat)) * progress)


@inline
def _probe(state: State, burst: Record, change: float) -> None:
    if burst.probed < PROBES and SAME < change < (PRIORITY / 2 if state.total_priority else math.inf):
        place = burst.probed
        while place > 0 and burst.probes[place - 1] > change:
            burst.probes[place] = burst.probes[place - 1]
            place -= 1
        burst.probes[place] = change
        burst.probed += 1
        burst.typical = burst.probes[burst.probed // 4]
