"""What makes one position or move better than another: a price on each measure, and a few further terms.

A term is a weighted objective that is no plain sum of a built-in measure, or a *band*. A band charges each route for
how far its amount lies outside. Limits on single routes are bands, and so is the pressure on a plateau.
"""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.model.objectives import MOST_OBJECTIVES
from momgrasp.engine.solution.records import (
    BY_FUNCTION,
    FIRST_CUSTOM,
    MAX,
    MEASURES,
    NEVER,
    NO_ROUTE,
    OF_COST,
    OF_DELAY,
    OF_DISTANCE,
    OF_DURATION,
    OF_WAITING,
    SUM,
    Record,
    State,
    record,
)
from momgrasp.engine.solution.totals import (
    RouteTally,
    by_function,
    combined,
    outside,
    tally_of,
    with_amount,
    without_amount,
)

BAND = -1  # This stands in the place of a way to combine.
STALE = -1  # This stands in the place of a route.
TIE_BREAK = 1e-7  # This weight of distance sends ties to the shorter plan.
OVERRIDING = 1e9  # No objective outweighs this penalty.

TERM = record(
    measure=np.int64,
    combine=np.int64,
    objective=np.int64,  # Only a term that combines BY_FUNCTION needs its number.
    is_custom=bool,  # Whether it calls a function, and so is known only once a move is settled.
    weight=float,
    floor=float,  # Only a band has a floor and a ceiling.
    ceiling=float,
    value=float,  # The objective's present value.
    tally=(float, len(RouteTally._fields)),
)

COSTS = record(
    prices=(float, FIRST_CUSTOM),  # The cost of one more unit of each measure.
    stand_in=float,  # A price on distance that stands for the custom objectives, until a move is settled.
    follows_detour=bool,  # Whether an insertion costs at least what its detour does.
    has_custom_terms=bool,
    has_custom_gains=bool,  # Whether any of those is no mere limit, so that a price is not even a bound.
    relaxed=bool,  # Whether a move may leave time warp and overload, at their prices.
    warp_room=float,  # The screen then lets so much warp pass,
    overload_room=float,  # and so much overload.
    tallied_without=np.int64,  # The route that the terms' tallies leave out, or STALE.
    term_count=np.int64,
    limit_count=np.int64,  # The first so many terms are the limits on single routes.
    terms=(TERM, 2 * MOST_OBJECTIVES + 1),
)


@kernel
def reset_costs(state: State, limit_penalty: float) -> None:
    """From now on, nothing costs anything but an excess over a limit on single routes."""
    costs = state.search.costs
    for measure in range(FIRST_CUSTOM):
        costs.prices[measure] = 0.0
    costs.stand_in = costs.warp_room = costs.overload_room = 0.0
    costs.follows_detour = True
    costs.has_custom_terms = costs.has_custom_gains = costs.relaxed = False
    costs.tallied_without = STALE
    costs.term_count = 0
    if state.goals.has_route_limits:
        for number in range(state.goals.count):
            objective = state.goals.objectives[number]
            if objective.combine == MAX and objective.limit < NEVER:
                weight = limit_penalty / objective.limit_scale
                add_term(state, objective.measure, BAND, weight, -NEVER, forgiving_limit(objective))
    costs.limit_count = costs.term_count


@inline
def forgiving_limit(objective: Record) -> float:
    """An objective's limit, with some leeway for rounding."""
    return objective.limit + 5e-7 * objective.unit


@kernel
def add_objective(state: State, number: int, weight: float) -> None:
    """Makes one of the goals' objectives count."""
    costs = state.search.costs
    objective = state.goals.objectives[number]
    measure = objective.measure
    if objective.combine == SUM and measure < FIRST_CUSTOM:
        costs.prices[measure] += weight
        if measure in (OF_DURATION, OF_WAITING, OF_DELAY) or (measure == OF_COST and state.problem.has_time_costs):
            costs.follows_detour = False
    elif weight:
        costs.terms[costs.term_count].objective = number
        add_term(state, measure, objective.combine, weight, -NEVER, NEVER)


@kernel
def add_term(state: State, measure: int, combine: int, weight: float, floor: float, ceiling: float) -> None:
    costs = state.search.costs
    term = costs.terms[costs.term_count]
    costs.term_count += 1
    term.measure = measure
    term.combine = combine
    term.weight = weight
    term.floor = floor
    term.ceiling = ceiling
    term.is_custom = measure >= FIRST_CUSTOM or combine == BY_FUNCTION
    costs.has_custom_terms |= term.is_custom
    costs.has_custom_gains |= term.is_custom and not (combine == BAND and floor == -NEVER)
    costs.follows_detour &= combine == BAND and floor == -NEVER


@inline
def weigh_distance(state: State, weight: float) -> None:
    """Only the distance counts, at a weight for each of its units, and the limits override it."""
    reset_costs(state, OVERRIDING)
    state.search.costs.prices[OF_DISTANCE] = weight / state.problem.distance_unit


@inline
def weigh_only(state: State, objective: int) -> None:
    """The best move is the best for one objective, and of equal ones the shortest."""
    weigh_distance(state, TIE_BREAK)
    add_objective(state, objective, 1 / state.goals.objectives[objective].unit)


@inline
def priced_difference(prices: np.ndarray, route: Record, other: Record) -> float:
    """How much more a route costs than another, at a price for each built-in measure."""
    difference = 0.0
    for measure in range(len(MEASURES)):
        difference += prices[measure] * (route.amounts[measure] - other.amounts[measure])
    return difference


@kernel
def update_tallies(state: State, skipped: int) -> None:
    """Tallies each term over all routes but a skipped one. The routes' custom amounts must be up to date."""
    costs = state.search.costs
    costs.tallied_without = skipped
    for index in range(costs.term_count):
        term = costs.terms[index]
        if term.combine == BY_FUNCTION:
            term.value = by_function(state, term.objective, NO_ROUTE, NO_ROUTE)
        elif term.combine > SUM:
            tally = tally_of(state, term.measure, skipped)
            for field, value in enumerate(tally):
                term.tally[field] = value
            if state.plan.routes[skipped].size:
                tally = with_amount(tally, state.plan.routes[skipped].amounts[term.measure])
            term.value = combined(tally, term.combine)


@inline
def _tally_in(term: Record) -> RouteTally:
    kept = term.tally
    return RouteTally(kept[0], kept[1], kept[2], kept[3], kept[4], kept[5], kept[6], kept[7])


@inline
def _charge(term: Record, amount: float) -> float:
    """What a route with customers adds to a term that is a sum over the routes."""
    return outside(amount, term.floor, term.ceiling) if term.combine == BAND else amount


@inline
def custom_charges(state: State, route: Record) -> float:
    """What a route pays for being over the limits on custom measures. No move can gain more than that in them."""
    costs = state.search.costs
    charges = 0.0
    for index in range(costs.term_count):
        term = costs.terms[index]
        if term.is_custom and route.size:
            charges += term.weight * _charge(term, route.amounts[np.uint64(term.measure)])
    return charges


@inline
def _replaced(term: Record, route: Record, used: bool, amount: float) -> RouteTally:
    """A term's tally, once a route has another amount or is no longer used."""
    tally = _tally_in(term)
    if route.size:
        tally = without_amount(tally, route.amounts[np.uint64(term.measure)])
    return with_amount(tally, amount) if used else tally


@inline
def term_change(term: Record, route: Record, used: bool, amount: float) -> float:
    """The change in a term if a route gets another amount, or is no longer used."""
    if term.combine > SUM:
        return term.weight * (combined(_replaced(term, route, used, amount), term.combine) - term.value)
    before = _charge(term, route.amounts[np.uint64(term.measure)]) if route.size else 0.0
    return term.weight * ((_charge(term, amount) if used else 0.0) - before)


@inline
def term_change_of_two(term: Record, route: Record, trial: Record, skipped: Record, its_trial: Record) -> float:
    """The change in a term if a route becomes its trial, and so does the route that the tally skips."""
    amount = trial.amounts[np.uint64(term.measure)]
    other_amount = its_trial.amounts[np.uint64(term.measure)]
    if term.combine <= SUM:
        change = term_change(term, route, trial.size > 0, amount)
        return change + term_change(term, skipped, its_trial.size > 0, other_amount)
    tally = _replaced(term, route, trial.size > 0, amount)
    if its_trial.size:
        tally = with_amount(tally, other_amount)
    return term.weight * (combined(tally, term.combine) - term.value)
