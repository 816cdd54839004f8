"""A burst of simulated annealing, toward one weighting of the objectives.

On a large plan, a burst works on one region. A sum is improved part by part, and small parts improve sooner.
"""

import math

import numpy as np

from momgrasp.engine.algorithms.molns.exchanges import exchange_between
from momgrasp.engine.algorithms.molns.local_search import descend
from momgrasp.engine.algorithms.molns.penalties import (
    FIRST_FACTOR,
    OVERLOAD,
    WARP,
    adapt,
    breaks_rules,
    is_stuck,
    note_commit,
    penalty_change,
)
from momgrasp.engine.algorithms.molns.repair import prepare_repair, recreate, ruin_and_recreate
from momgrasp.engine.algorithms.molns.score import PROBES, SAME, score, set_anchor
from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.operators.crossover import exchange_routes
from momgrasp.engine.operators.roulette import credit
from momgrasp.engine.pareto.archive import ParetoArchive, is_full, offer
from momgrasp.engine.solution.counters import EXCHANGE_ROUTES, note_acceptance
from momgrasp.engine.solution.edit import commit, rollback
from momgrasp.engine.solution.giant_tour import load_tour, store_tour
from momgrasp.engine.solution.records import NEVER, NO_ROUTE, STEP_WORK, Record, State
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import column_of, distance, is_served, spend
from momgrasp.engine.solution.rules.optional_stops import PRIORITY
from momgrasp.engine.solution.select import random_stop
from momgrasp.engine.solution.totals import tally_of

COOLING = 0.025  # A burst's last temperature is this share of its first,
WARMEST_END = 0.15  # but at most so many typical worsenings, so that a hot burst freezes too.
MOST_GAIN = 3.0  # A move is credited with at most so many typical worsenings.
DESCENT_REACH = 6.0  # A repair gets no descent if it misses its threshold by more than so many typical worsenings.
MOVE_WORK = 60  # The work of drawing a move.
TOLL = 1000  # The wheels add this to a move's work, or those that fail at once would seem the best.
MENDING_DRAWS = 3  # While the plan breaks a rule, a seed is drawn up to so often again to find a route that does.


FEWEST_ROUTES = 8  # Long routes change only together with their neighbours.


@entry_point
def anneal(state: State, burst: Record, archive: ParetoArchive, best: np.ndarray, mates: np.ndarray) -> bool:
    """Continues a burst for at most a step's work, and says whether it has ended.

    It starts from the tour `best`, recombined with one of the `mates` if there are any, and keeps its best plan there.
    """
    if not burst.started:
        _begin(state, burst, archive, best, mates)
    end = burst.first_effort + burst.length
    pause = state.search.work + STEP_WORK
    while state.search.work < pause and _effort(state, burst) < end and not is_full(archive):
        adapt(state, burst.penalties)
        if is_stuck(burst.penalties):
            burst.penalties.factors[WARP] = burst.penalties.factors[OVERLOAD] = FIRST_FACTOR
            _go_on_from(state, burst, best, False)
            mark_region(state, burst)
        _move(state, burst, archive, best)
    return _effort(state, burst) >= end


@inline
def _effort(state: State, burst: Record) -> int:
    return state.search.moves if burst.counts_moves else state.search.work


@inline
def _begin(state: State, burst: Record, archive: ParetoArchive, tour: np.ndarray, mates: np.ndarray) -> None:
    if not (burst.counts_moves and burst.length < 4 * PROBES and burst.probe_count):  # Those share one sample.
        burst.probe_count = 0
        burst.typical = NEVER
    _go_on_from(state, burst, tour, True)
    if len(mates):
        _recombine(state, burst, archive, tour, mates)
        _go_on_from(state, burst, tour, True)
    burst.best_score = burst.score
    burst.best_excess = state.plan.excess
    burst.first_effort = _effort(state, burst)
    burst.centre = random_stop(state)
    burst.started = True
    mark_region(state, burst)


@kernel
def _go_on_from(state: State, burst: Record, tour: np.ndarray, is_start: bool) -> None:
    """Makes a feasible tour the committed plan."""
    load_tour(state, tour)
    state.search.max_routes = min(state.search.max_routes, burst.max_routes)
    if is_start:
        set_anchor(state, burst)
        tally = tally_of(state, burst.pressure.measure, NO_ROUTE)
        burst.pressure.floor = max(tally.least + burst.pressure.raising, -NEVER)
        burst.pressure.ceiling = tally.most - burst.pressure.lowering
        if not tally.routes:
            burst.pressure.weight = 0.0
    burst.score = score(state, burst)
    penalty_change(state, burst.penalties)
    note_commit(burst.penalties)


@inline
def _recombine(state: State, burst: Record, archive: ParetoArchive, tour: np.ndarray, mates: np.ndarray) -> None:
    """Offers a child of a tour with each mate, for at most a step, and replaces the tour with the best that differs.

    The children fill the holes of a dense front, whose plans are mostly other combinations of the same routes.
    """
    least = NEVER
    pause = state.search.work + STEP_WORK
    for mate in range(len(mates)):
        if state.search.work > pause:
            break
        prepare_repair(state, burst)
        if exchange_routes(state, mates[mate], random_stop(state)) and recreate(state, burst):
            if not is_full(archive):
                offer(archive, state)
            value = score(state, burst) + penalty_change(state, burst.penalties)
            if value < least and abs(value - burst.score) > SAME:
                least = value
                store_tour(state, tour)
        rollback(state)
    state.search.counts[EXCHANGE_ROUTES].accepted += least < NEVER


@inline
def _move(state: State, burst: Record, archive: ParetoArchive, best: np.ndarray) -> None:
    """Tries one move. Its threshold is drawn first, so that an exchange is made only if it will meet that.

    The choices that made a ruin are credited with the size of its change if that is accepted, so that timid ones
    do not win.
    """
    work_before = state.search.work
    probing = burst.probe_count < PROBES
    seed = _draw_seed(state, burst)
    threshold = SAME - _temperature(state, burst) * math.log(1 - uniform(state))
    if not probing and uniform(state) < burst.exchanges:
        if exchange_between(state, burst, seed, threshold):
            _decide(state, burst, archive, best, threshold)
    else:
        gain = 0.0
        if ruin_and_recreate(state, burst, seed) and (probing or _descend_if_promising(state, burst, threshold)):
            gain = _decide(state, burst, archive, best, threshold)
        cost = 1 + (state.search.work - work_before) / TOLL
        credit(burst.ruins, gain, cost)
        credit(burst.orders, gain, cost)
        credit(burst.guides, gain, cost)
    rollback(state)
    state.search.moves += 1
    spend(state, MOVE_WORK)


@inline
def _descend_if_promising(state: State, burst: Record, threshold: float) -> bool:
    """Descends from a repaired plan that is new, and near to being accepted. False if it is no longer acceptable."""
    if not burst.descents:
        return True
    change = score(state, burst) - burst.score + penalty_change(state, burst.penalties)
    is_promising = abs(change) > SAME and change < threshold + DESCENT_REACH * burst.typical
    if is_promising and uniform(state) < burst.descents:
        return descend(state, burst)
    return True


@inline
def _draw_seed(state: State, burst: Record) -> int:
    seed = burst.seeds[random_below(state, burst.seed_count)]
    if breaks_rules(burst.penalties.committed):
        for _ in range(MENDING_DRAWS):
            route = state.plan.routes[state.plan.visits[seed].route]
            if route.feasible or not route.size:
                seed = burst.seeds[random_below(state, burst.seed_count)]
    return seed


@kernel
def _decide(state: State, burst: Record, archive: ParetoArchive, best: np.ndarray, threshold: float) -> float:
    """Offers a measured plan, and commits it if its score rises by less than the threshold. Returns the move's gain."""
    value = score(state, burst)
    change = value - burst.score + penalty_change(state, burst.penalties)
    feasible = not breaks_rules(burst.penalties.working)
    if burst.offers and feasible:
        offer(archive, state)
    if burst.probe_count < PROBES and change > SAME and abs(value - burst.score) < PRIORITY / 2:
        _note_worsening(burst, change)
    if change >= threshold:
        return 0.0
    note_acceptance(state)
    commit(state)
    note_commit(burst.penalties)
    burst.score = value
    excess = state.plan.excess
    if feasible and (excess < burst.best_excess or (excess == burst.best_excess and value < burst.best_score - SAME)):
        burst.best_score = value
        burst.best_excess = excess
        store_tour(state, best)
    return (change < -SAME) + min(abs(change) / burst.typical, MOST_GAIN)


@inline
def _temperature(state: State, burst: Record) -> float:
    """It is 0 while the first worsening moves are sampled, and then falls from `heat` times a typical one."""
    if burst.heat == math.inf:
        return math.inf
    if burst.probe_count < PROBES or not burst.heat:
        return 0.0
    progress = (_effort(state, burst) - burst.first_effort) / burst.length
    return burst.heat * burst.typical * math.exp(math.log(min(COOLING, WARMEST_END / burst.heat)) * progress)


@inline
def _note_worsening(burst: Record, change: float) -> None:
    """Adds it to the sorted sample."""
    place = burst.probe_count
    while place > 0 and burst.probes[place - 1] > change:
        burst.probes[place] = burst.probes[place - 1]
        place -= 1
    burst.probes[place] = change
    burst.probe_count += 1
    burst.typical = burst.probes[burst.probe_count // 4]


@kernel
def mark_region(state: State, burst: Record) -> None:
    """Preserves all routes but those nearest to the burst's centre, and lists the customers of the region as seeds."""
    problem = state.problem
    plan = state.plan
    preserved = state.search.preserved
    apart = state.search.keys  # How near each route comes to the centre.
    for route in range(plan.span):
        preserved[route] = True
        apart[route] = NEVER
    for customer in range(problem.depots, problem.rows):
        if is_served(state, customer):
            route = plan.visits[customer].route
            apart[route] = min(apart[route], distance(state, burst.centre, column_of(state, customer)))

    routes = customers = 0
    nearest = _nearest_preserved(state)
    while nearest != NO_ROUTE and (customers < burst.region or routes < FEWEST_ROUTES):
        preserved[nearest] = False
        routes += 1
        customers += plan.routes[nearest].size
        nearest = _nearest_preserved(state)

    reach = NEVER if nearest == NO_ROUTE else apart[nearest]  # Stops that are left out belong to the region up to here.
    burst.seed_count = 0
    for customer in range(problem.depots, problem.rows):
        burst.seeds[burst.seed_count] = customer
        if is_served(state, customer):
            burst.seed_count += not preserved[plan.visits[customer].route]
        else:
            burst.seed_count += distance(state, burst.centre, column_of(state, customer)) <= reach


@inline
def _nearest_preserved(state: State) -> int:
    apart = state.search.keys
    best = NO_ROUTE
    for route in range(state.plan.span):
        if state.search.preserved[route] and (best == NO_ROUTE or apart[route] < apart[best]):
            best = route
    return best
