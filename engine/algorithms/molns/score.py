"""What a burst is given and what it keeps, and the one score by which it compares plans."""

import numpy as np

from momgrasp.engine.algorithms.molns.penalties import EXCESS, OVERLOAD, PENALTIES, WARP, price_of
from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.model.objectives import MOST_OBJECTIVES
from momgrasp.engine.operators.roulette import ROULETTE
from momgrasp.engine.solution.costs import BAND, add_objective, add_term, reset_costs
from momgrasp.engine.solution.measuring import level
from momgrasp.engine.solution.records import (
    FIRST_CUSTOM,
    NEVER,
    OF_DELAY,
    OF_DISTANCE,
    OF_DURATION,
    OF_OVERLOAD,
    OF_WAITING,
    OF_WARP,
    ROWS,
    SUM,
    Record,
    State,
    record,
)
from momgrasp.engine.solution.rules.optional_stops import PRIORITY
from momgrasp.engine.solution.totals import total_of, total_outside

PROBES = 32  # So many worsening moves are sampled before the temperature is set.
SAME = 1e-12  # Scores are of the order of one, and those that differ by less than this are equal.
HOPE = 0.5  # One move is trusted to remove this share of its routes' waiting, and of the plan's unevenness.
MOST_BREACH = 20.0  # A relaxed move is screened out if its penalty is over so many typical worsenings.

# A guide says how a repair's costs differ from the score. It is a sum of these flags.
AS_WEIGHTED = 0
ONLY_SUMS = 1  # A half-built plan says little about balance, or about a custom objective.
SHORT = 2  # The cheapest position for a time objective often wastes the slack that later customers need.
NO_TIMES = 4  # Leaving them out is also much faster.
NOISY = 8  # Overlooking positions puts every plan within reach.

# An objective such as the makespan or an imbalance is a plateau: it falls only when all routes at an extreme move.
# So a burst may also charge each route for how far it lies outside a band.
PRESSURE = record(
    weight=float,
    measure=np.int64,
    raising=float,  # The band's floor lies this far above the start's least amount,
    lowering=float,  # and its ceiling this far below the most.
    floor=float,
    ceiling=float,
)

BURST = record(
    # The caller sets these.
    weights=(float, MOST_OBJECTIVES),  # They are in the order of a plan's values.
    shortness=float,  # The weight of distance besides.
    tchebycheff_weight=float,  # This runs from 0 for a weighted sum, to 1 for the worst weighted loss.
    pressure=PRESSURE,
    travel=float,  # The weight of distance in the guides that are SHORT.
    stand_in=float,  # The part of that which stands for the custom objectives.
    per_distance=float,  # What a unit of distance adds to the score, with the time to drive it.
    waiting_credit=float,  # What an exchange may gain for each unit of its routes' waiting.
    length=np.int64,  # This is in units of work, or else in moves.
    counts_moves=bool,
    heat=float,  # The first temperature, in typical worsenings.
    max_routes=np.int64,
    region=np.int64,  # About so many customers may move.
    offers=bool,  # Whether the plans on the way are offered to the archive.
    exchanges=float,  # The share of the moves that are single exchanges.
    timely=float,  # The share of those whose partners are served at the same time, however far away.
    nearby=float,  # The share of the repairs that look only near each customer.
    descents=float,  # The share of the promising repairs that a descent follows.
    started=bool,
    # The kernels keep these.
    anchor=(float, MOST_OBJECTIVES),  # Scores are counted from the start's values, its distance and its level.
    anchor_distance=float,
    anchor_level=np.int64,
    uncertain_gain=float,  # What an exchange may gain in the objectives that are no plain sums.
    first_effort=np.int64,
    score=float,  # This is the committed plan's, without penalties.
    best_score=float,
    best_excess=float,
    typical=float,  # The lower quartile of the worsenings that were sampled.
    probe_count=np.int64,
    probes=(float, PROBES),
    penalties=PENALTIES,
    ruins=ROULETTE,
    orders=ROULETTE,
    guides=ROULETTE,
    centre=np.int64,  # The region lies around this customer.
    seed_count=np.int64,
    seeds=(np.int64, ROWS),  # The customers of the region.
    surroundings=(np.int64, (2, 9)),  # The nodes around the two customers that an exchange joins.
    pending_count=np.int64,
    pending=(np.int64, ROWS),  # The customers that a descent has yet to look at.
)


@inline
def is_plain_sum(objective: Record) -> bool:
    return objective.combine == SUM and objective.measure < FIRST_CUSTOM


@kernel
def set_anchor(state: State, burst: Record) -> None:
    """Scores are from now on counted from the measured working plan."""
    burst.anchor_distance = total_of(state, OF_DISTANCE)
    burst.anchor_level = level(state)
    burst.uncertain_gain = 0.0
    for number in range(state.goals.count):
        burst.anchor[number] = state.plan.values[number]
        if not is_plain_sum(state.goals.objectives[number]):
            burst.uncertain_gain += HOPE * burst.weights[number] * abs(burst.anchor[number])


@kernel
def score(state: State, burst: Record) -> float:
    """The score of the measured working plan, without penalties."""
    total = 0.0
    worst = -NEVER
    for number in range(state.goals.count):
        loss = burst.weights[number] * (state.plan.values[number] - burst.anchor[number])
        total += loss
        if number < state.goals.width:
            worst = max(worst, loss)
    total += burst.tchebycheff_weight * (worst - total)
    total += burst.shortness * (total_of(state, OF_DISTANCE) - burst.anchor_distance)
    pressure = burst.pressure
    if pressure.weight:
        total += pressure.weight * total_outside(state, pressure.measure, pressure.floor, pressure.ceiling)
    return total + PRIORITY * (level(state) - burst.anchor_level)


@kernel
def set_costs(state: State, burst: Record, guide: int) -> None:
    """Makes the costs of moves follow the score, as far as a guide says."""
    costs = state.search.costs
    penalties = burst.penalties
    reset_costs(state, price_of(penalties, EXCESS))
    for number in range(state.goals.count):
        objective = state.goals.objectives[number]
        if guide & ONLY_SUMS and not is_plain_sum(objective):
            continue
        if not (guide & NO_TIMES and objective.measure in (OF_DURATION, OF_WAITING, OF_DELAY)):
            add_objective(state, number, burst.weights[number])
    pressure = burst.pressure
    if pressure.weight and not guide & ONLY_SUMS:
        add_term(state, pressure.measure, BAND, pressure.weight, pressure.floor, pressure.ceiling)
    costs.prices[OF_DISTANCE] += burst.shortness
    if guide & SHORT:
        costs.prices[OF_DISTANCE] += burst.travel
    else:
        costs.stand_in = burst.stand_in
    if penalties.relaxed and burst.probe_count == PROBES:
        costs.relaxed = True
        costs.prices[OF_WARP] = price_of(penalties, WARP)
        costs.prices[OF_OVERLOAD] = price_of(penalties, OVERLOAD)
        costs.warp_room = MOST_BREACH * burst.typical / costs.prices[OF_WARP]
        costs.overload_room = MOST_BREACH * burst.typical / costs.prices[OF_OVERLOAD]
