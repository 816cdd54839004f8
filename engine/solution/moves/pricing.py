"""What a move would cost, without making it. A move replaces one or two routes with splices of the present ones."""

import math
from typing import NamedTuple

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.costs import (
    custom_charges,
    priced_difference,
    term_change,
    term_change_of_two,
    update_tallies,
)
from momgrasp.engine.solution.counters import take_evaluation
from momgrasp.engine.solution.custom_objectives import call_functions, update_custom_amounts
from momgrasp.engine.solution.edit import is_acceptable, set_ends, update_route
from momgrasp.engine.solution.records import (
    BY_FUNCTION,
    FIRST_CUSTOM,
    NO_ROUTE,
    OF_COST,
    OF_DELAY,
    OF_DISTANCE,
    OF_DURATION,
    OF_LOAD,
    OF_OVERLOAD,
    OF_VEHICLE,
    OF_WAITING,
    OF_WARP,
    Record,
    State,
)
from momgrasp.engine.solution.routes import (
    column_of,
    distance,
    first_location,
    head,
    link,
    spend,
    tail,
    travel_time,
    trial_route,
)
from momgrasp.engine.solution.rules.stages import Figures, price, set_figures
from momgrasp.engine.solution.timing import Prefix, Times, added_delay, join, prefix_of, step
from momgrasp.engine.solution.totals import by_function


class Splice(NamedTuple):
    """A prefix that ends at `before`, `length` linked customers from `first`, and a suffix that starts at `after`.

    It would replace the route of `before`. The suffix must end as that route's vehicle does.
    """

    before: int
    first: int
    length: int
    after: int
    vehicle_type: int
    is_drafted: bool  # Whether its customers are linked by `search.drafted`, and not as they are in the plan.


NO_SPLICE = Splice(0, 0, 0, 0, 0, False)
REFUSED, ESTIMATED, EXACT = range(3)


@inline
def splice(state: State, before: int, first: int, count: int, after: int) -> Splice:
    """A splice that keeps its route's vehicle."""
    route = state.plan.routes[state.plan.visits[before].route]
    return Splice(before, first, count, after, np.int64(route.vehicle_type), False)  # type: ignore[arg-type]


@inline
def _end_alike(state: State, one: Record, other: Record) -> bool:
    """Whether the routes of two visits end at the same place, within the same times."""
    if state.problem.type_count == 1:
        return True
    types = state.problem.types
    routes = state.plan.routes
    return types[routes[one.route].vehicle_type].same_end == types[routes[other.route].vehicle_type].same_end


@inline
def can_follow(state: State, before: int, after: int) -> bool:
    """The screen for another route's tail: whether the windows may allow it after a node."""
    origin = state.plan.visits[before]
    suffix = state.plan.visits[after]
    arrival = origin.leave + travel_time(state, origin.row, suffix.location)
    if (
        arrival <= suffix.latest_arrival + state.search.costs.warp_room
        or origin.place + _stops_from(state, suffix) == 0
    ):
        return True
    return not _end_alike(state, origin, suffix)


@inline
def with_tail(state: State, before: int, after: int) -> Splice:
    """The splice of a prefix and another route's tail. If that route ends otherwise, its stops are stepped through."""
    origin = state.plan.visits[before]
    suffix = state.plan.visits[after]
    if _end_alike(state, origin, suffix):
        return splice(state, before, 0, 0, after)
    return splice(state, before, after, _stops_from(state, suffix), tail(state, origin.route))


@inline
def price_join(
    state: State, vehicle_type: int, prefix: Prefix, leg_time: float, leg_distance: float, suffix: Record, delay: float
) -> Figures:
    """Prices the route of a prefix, a leg and the suffix from a visit on, whose own delay changes by `delay`."""
    rest = state.plan.routes[suffix.route]
    replaced = state.plan.visits[suffix.prev]
    times = join(prefix, leg_time, suffix)
    if rest.warp:  # The suffix may have some that no arrival avoids.
        avoidable = max(0.0, replaced.leave + replaced.leg_time - suffix.latest_arrival)
        times = Times(times.departure, times.end, times.busy, times.warp + rest.warp - replaced.warp - avoidable)
    if state.problem.soft_windows:
        delay += prefix.delay + state.plan.visits[tail(state, suffix.route)].delay - replaced.delay
    length = prefix.distance + leg_distance + (rest.distance - suffix.distance)
    return price(state, vehicle_type, times, length, delay, prefix.load + (rest.load - replaced.load))


@inline
def priced_change(state: State, route: Record, figures: Figures, detour: float) -> float:
    """The change in cost if a route takes these figures, without the custom objectives."""
    costs = state.search.costs
    prices = costs.prices
    cost = (
        (prices[OF_DISTANCE] + costs.stand_in) * detour
        + prices[OF_DURATION] * (figures.duration - route.duration)
        + prices[OF_WAITING] * (figures.waiting - route.waiting)
        + prices[OF_VEHICLE] * (1.0 - route.vehicle)
        + prices[OF_COST] * (figures.cost - route.cost)
        + prices[OF_DELAY] * (figures.delay - route.delay)
    )
    if costs.relaxed:
        cost += prices[OF_WARP] * (figures.warp - route.warp)
        cost += prices[OF_OVERLOAD] * (figures.overload - route.overload)
    for index in range(costs.term_count):
        term = costs.terms[index]
        if not term.is_custom:
            amount = figures.duration if term.measure == OF_DURATION else figures.distance
            if term.measure == OF_LOAD:
                amount = figures.load
            cost += term_change(term, route, True, amount)
    return cost


@inline
def _price_splice(state: State, splice: Splice, trial: Record) -> int:
    """Screens a splice, and gives a trial route its figures. Returns REFUSED, ESTIMATED or EXACT."""
    visits = state.plan.visits
    start = visits[np.uint64(splice.before)]
    suffix = visits[np.uint64(splice.after)]
    size = start.place + splice.length + _stops_from(state, suffix)
    prefix = prefix_of(start)
    most_warp = start.warp + state.search.costs.warp_room + state.problem.time_slack
    here = start.row
    visit = visits[np.uint64(splice.first)]
    offset = first_location(state, start)
    for _ in range(splice.length):
        there = offset + column_of(state, visit.row)
        stop = state.problem.stops[visit.row]
        prefix = step(prefix, travel_time(state, here, there), distance(state, here, there), stop)
        here = visit.row
        visit = visits[state.search.drafted[here] if splice.is_drafted else visit.next]
        if prefix.warp > most_warp:
            break
    spend(state, 2 + splice.length)
    leg_time = travel_time(state, here, suffix.location)
    if size and prefix.warp + max(0.0, prefix.leave + leg_time - suffix.latest_arrival) > most_warp:
        return REFUSED

    delay = added_delay(state, splice.after, prefix.leave + leg_time) if state.problem.soft_windows else 0.0
    leg_distance = distance(state, here, suffix.location)
    figures = price_join(state, splice.vehicle_type, prefix, leg_time, leg_distance, suffix, delay)
    set_figures(trial, size, figures)
    trial.changes = 0.0
    spend(state, 6)
    if not is_acceptable(state, trial):
        return REFUSED
    return EXACT if figures.exact else ESTIMATED


@inline
def _stops_from(state: State, visit: Record) -> int:
    """The number of customers from a visit to the end of its route."""
    return state.plan.routes[visit.route].size + 1 - visit.place


@kernel
def _settle_splice(state: State, splice: Splice, number: int) -> None:
    """Builds a splice as a trial route, out of copies of its customers, and settles that."""
    visits = state.plan.visits
    start = visits[splice.before]
    set_ends(state, number, splice.vehicle_type)
    last = append_copies(state, head(state, number), visits[head(state, start.route)].next, start.place)
    node = splice.first
    for _ in range(splice.length):
        last = append_copies(state, last, node, 1)
        node = state.search.drafted[node] if splice.is_drafted else visits[node].next
    last = append_copies(state, last, splice.after, _stops_from(state, visits[splice.after]))
    link(state, last, tail(state, number))
    settle_trial(state, number, start.route)


@inline
def settle_trial(state: State, number: int, replaced: int) -> None:
    """Settles a trial route that has been linked, and would replace another."""
    routes = state.plan.routes
    update_route(state, head(state, number), tail(state, number))
    if state.search.costs.has_custom_terms:
        for measure in range(FIRST_CUSTOM, FIRST_CUSTOM + state.goals.custom_count):
            routes[number].amounts[measure] = routes[replaced].amounts[measure]
        call_functions(state, number)


@inline
def copy_at(state: State, place: int) -> int:
    """The node of the copy at a place of a trial route, from 1."""
    return head(state, trial_route(state, 2)) + place - 1


@inline
def make_copy(state: State, node: int, copy: int) -> None:
    original = state.plan.visits[np.uint64(node)]
    visit = state.plan.visits[np.uint64(copy)]
    visit.stop = visit.row = original.row
    visit.location = original.location
    if state.problem.trips.has_reloads:
        state.plan.in_trip[copy].starts_trip = state.plan.in_trip[node].starts_trip


@kernel
def append_copies(state: State, last: int, node: int, count: int) -> int:
    """Appends copies of some linked customers to a trial route's last node, and returns its new last node."""
    for _ in range(count):
        copy = max(last + 1, copy_at(state, 1))
        make_copy(state, node, copy)
        link(state, last, copy)
        last = copy
        node = state.plan.visits[node].next
    return last


@inline
def prepare_terms(state: State, skipped: int) -> None:
    """Brings the terms' tallies up to date, without one route."""
    costs = state.search.costs
    if costs.term_count and costs.tallied_without != skipped:
        update_custom_amounts(state)
        update_tallies(state, skipped)


@kernel
def move_cost(state: State, one: Splice, other: Splice, bound: float) -> float:
    """The change in cost if two splices replace their routes, or infinity if either is not acceptable.

    `other` may be NO_SPLICE, and calls are faster while its route stays the same. A move is settled only if its price
    is below `bound`, so a result from there on may be a mere estimate.
    """
    plan = state.plan
    splices = (one, other)
    count = 2 if other.before else 1
    exact = not (state.problem.has_stop_rules or state.search.costs.has_custom_terms)
    for which in range(count):
        verdict = _price_splice(state, splices[which], plan.routes[trial_route(state, which)])
        if verdict == REFUSED:
            return math.inf
        exact &= verdict == EXACT
    route = plan.visits[one.before].route
    other_route = plan.visits[other.before].route
    prepare_terms(state, other_route)
    cost = cost_of_trials(state, route, other_route, False)
    if exact:
        return cost
    if not state.search.costs.has_custom_gains:
        least = cost
        if state.search.costs.has_custom_terms:
            least -= custom_charges(state, plan.routes[route]) + custom_charges(state, plan.routes[other_route])
        if least >= bound:
            return cost
    for which in range(count):
        _settle_splice(state, splices[which], trial_route(state, which))
        if not is_acceptable(state, plan.routes[trial_route(state, which)]):
            return math.inf
    return cost_of_trials(state, route, other_route, True)


@inline
def candidate_cost(state: State, one: Splice, other: Splice, bound: float) -> float:
    """The cost of a move that makes a complete plan, which is an evaluation unless it is refused."""
    cost = move_cost(state, one, other, bound)
    return cost if cost < math.inf and take_evaluation(state) else math.inf


@kernel
def cost_of_trials(state: State, number: int, other_number: int, settled: bool) -> float:
    """The change in cost if the trials replace two routes. Custom amounts are known only once they are settled."""
    costs = state.search.costs
    route = state.plan.routes[number]
    trial = state.plan.routes[trial_route(state, 0)]
    other = state.plan.routes[other_number]
    other_trial = state.plan.routes[trial_route(state, 1) if other.size else NO_ROUTE]
    cost = priced_difference(costs.prices, trial, route)
    if other.size:
        cost += priced_difference(costs.prices, other_trial, other)
    for index in range(costs.term_count):
        term = costs.terms[index]
        if settled and term.combine == BY_FUNCTION:
            cost += term.weight * (by_function(state, term.objective, number, other_number) - term.value)
        elif settled or not term.is_custom:
            cost += term_change_of_two(term, route, trial, other, other_trial)
    return cost


@kernel
def adds_excess(state: State, number: int) -> bool:
    """Whether the first trial goes further over a limit on single routes than the route that it would replace."""
    costs = state.search.costs
    trial = state.plan.routes[trial_route(state, 0)]
    for index in range(costs.limit_count):
        term = costs.terms[index]
        if trial.amounts[term.measure] > term.ceiling:
            route = state.plan.routes[number]
            if not route.size or trial.amounts[term.measure] > route.amounts[term.measure]:
                return True
    return False
