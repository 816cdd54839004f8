"""What a burst is given and keeps, and the one score by which it compares plans."""

import numpy as np

from momgrasp.engine.algorithms.molns.band import BAND, band_charge, place_band
from momgrasp.engine.algorithms.molns.penalties import PENALTIES, penalty_change, tighten
from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.operators.fleet_insertion import PRIORITY
from momgrasp.engine.operators.roulette import ROULETTE
from momgrasp.engine.pareto.archive import copy_row
from momgrasp.engine.solution.giant_tour import load_tour
from momgrasp.engine.solution.measuring import level
from momgrasp.engine.solution.objective_ids import (
    COST,
    DELAY,
    DISTANCE_IMBALANCE,
    LOAD_IMBALANCE,
    MAKESPAN,
    TIME_VARIANCE,
    TOTAL_TIME,
    VEHICLES,
    WAITING,
)
from momgrasp.engine.solution.state import NEVER, ROWS, VALUES, Record, State, record
from momgrasp.engine.solution.vehicles import price

PROBES = 32  # worsening moves seen before the temperature is set
SAME = 1e-12  # scores are of the order of one
HOPE = 0.5  # the share of its routes' waiting, and of the plan's unevenness, that one move is trusted to remove

BURST = record(
    # Set by the caller.
    weights=(float, VALUES),  # of all of a state's values
    travel=float,  # the weight of distance in the guides that keep routes short
    per_distance=float,  # what a unit of distance adds to the score, with the time to drive it
    corner=float,  # from 0 for a weighted sum, to 1 for the worst weighted loss against the start
    lowering=float,  # how far the plan's ceiling lies below the start's makespan
    band=BAND,
    fleet=np.int64,
    only_distance=bool,  # whether nothing else counts in an insertion
    exchanges=float,  # the share of moves that are cross-exchanges
    timely=float,  # of those, the share whose partners are served at the same time, however far away
    granular=float,  # the share of repairs that look only near each customer
    stand_in=float,  # the part of `travel` that stands for the run's functions
    length=np.int64,  # in units of work, or in moves
    by_moves=bool,
    offers=bool,
    relaxed=bool,  # whether it may cross infeasible plans
    gives_up=bool,  # whether a repair stops once it cannot be accepted
    heat=float,  # the first temperature, in typical worsenings
    # Kept by the kernels.
    anchor=(float, VALUES),  # the start's values
    level=np.int64,  # and the start's
    start=np.int64,
    score=float,
    excess=float,  # of the committed plan
    best=float,
    best_excess=float,
    typical=float,
    probed=np.int64,
    probes=(float, PROBES),
    penalties=PENALTIES,
    ruins=ROULETTE,
    orders=ROULETTE,
    guides=ROULETTE,
    seed_count=np.int64,
    seeds=(np.int64, ROWS),  # the customers of the routes that may change
)


@kernel
def start_from(state: State, burst: Record, tour: np.ndarray) -> None:
    """Makes a tour the working plan, against which others are scored."""
    load_tour(state, tour)
    copy_row(state.values, burst.anchor, state.value_count)
    burst.level, burst.start = level(state), effort(state, burst)
    state.ceiling = state.values[MAKESPAN] - burst.lowering
    place_band(state, burst.band)
    if not (burst.by_moves and burst.length < 4 * PROBES and burst.probed):  # too short to sample for itself
        burst.probed, burst.typical = 0, NEVER
    burst.score = burst.best = score(state, burst)
    burst.excess = burst.best_excess = state.excess
    tighten(state, burst.penalties)


@inline
def effort(state: State, burst: Record) -> int:
    return state.moves if burst.by_moves else state.work


@kernel
def score(state: State, burst: Record) -> float:
    total, worst, excess = 0.0, -NEVER, 0.0
    for objective in range(state.value_count):
        total += burst.weights[objective] * (state.values[objective] - burst.anchor[objective])
    for axis in range(state.width):
        objective = state.objectives[axis]
        worst = max(worst, burst.weights[objective] * (state.values[objective] - burst.anchor[objective]))
    for route in range(state.span if state.pressure > 0 else 0):
        excess += max(0.0, state.routes[route].duration - state.ceiling)
    score = total + burst.corner * (worst - total) + state.pressure * excess + state.penalty * state.excess
    score += band_charge(state, burst.band)
    return score + PRIORITY * (level(state) - burst.level) if state.total_priority else score


@inline
def least_change(state: State, burst: Record) -> float:
    """About the least by which a half-repaired plan can come to score above the committed one, in what is summed.

    An insertion adds distance and delay, but may take up waiting.
    """
    weights = burst.weights
    change = weights[VEHICLES] * (state.used - state.saved_used)
    for index in range(state.touched_count):
        number = np.uint64(state.touched[index])
        now, then = state.routes[number], state.saved_routes[number]
        change += burst.per_distance * (now.distance - then.distance) + weights[DELAY] * (now.delay - then.delay)
        change -= (weights[TOTAL_TIME] + weights[WAITING]) * then.waiting * HOPE
        if state.extended:
            change += weights[COST] * (
                _outlay(state, now, now.duration - now.waiting) - _outlay(state, then, then.duration)
            )
        if state.relaxed:
            change += penalty_change(state, now, then)
    return change


@inline
def _outlay(state: State, route: Record, duration: float) -> float:
    return price(state.types[route.kind], route.distance, duration) if route.size else 0.0


@inline
def uncertain_gain(state: State, burst: Record) -> float:
    """What a move may gain in the objectives that are not sums, and by returning within the limits."""
    gain = 0.0
    for objective in (TIME_VARIANCE, MAKESPAN, DISTANCE_IMBALANCE, LOAD_IMBALANCE):
        gain += burst.weights[objective] * burst.anchor[objective]
    return gain * HOPE + state.penalty * burst.excess
