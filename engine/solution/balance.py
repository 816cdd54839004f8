"""What the objectives that are not sums become when one route grows, in O(1)."""

from typing import NamedTuple

from momgrasp.engine.jit import inline
from momgrasp.engine.solution.objective_ids import DISTANCE_IMBALANCE, LOAD_IMBALANCE, MAKESPAN, TIME_VARIANCE
from momgrasp.engine.solution.state import NEVER, Record, State


class TopTwo(NamedTuple):
    """The two largest of some amounts."""

    first: float
    second: float


class RouteSpread(NamedTuple):
    """What the objectives that are not sums need to know of all routes. The least amounts are negated."""

    time: float
    squares: float
    duration: TopTwo
    longest: TopTwo
    shortest: TopTwo
    heaviest: TopTwo
    lightest: TopTwo


@inline
def weighs_balance(state: State) -> bool:
    weights = state.weights
    return weights[TIME_VARIANCE] + weights[MAKESPAN] + weights[DISTANCE_IMBALANCE] + weights[LOAD_IMBALANCE] > 0


@inline
def route_spread(state: State, routes: int) -> RouteSpread:
    time = squares = 0.0
    by_distance, by_load = state.weights[DISTANCE_IMBALANCE] > 0, state.weights[LOAD_IMBALANCE] > 0
    duration = longest = shortest = heaviest = lightest = TopTwo(-NEVER, -NEVER)
    for number in range(routes):
        route = state.routes[number]
        if route.size:
            time += route.duration
            squares += route.duration**2
            duration = _with(duration, route.duration)
            if by_distance:
                longest, shortest = _with(longest, route.distance), _with(shortest, -route.distance)
            if by_load:
                heaviest, lightest = _with(heaviest, route.load), _with(lightest, -route.load)
    state.work += routes
    return RouteSpread(time, squares, duration, longest, shortest, heaviest, lightest)


@inline
def balance_with(
    state: State, spread: RouteSpread, route: Record, duration: float, length: float, load: float
) -> float:
    """The weighted objectives that are not sums, once a route has grown to these amounts."""
    weights, opened = state.weights, route.size == 0
    share = 1 / (state.used + opened)
    mean = (spread.time + duration - route.duration) * share
    cost = weights[TIME_VARIANCE] * ((spread.squares + duration**2 - route.duration**2) * share - mean**2)
    if weights[MAKESPAN] > 0:
        cost += weights[MAKESPAN] * max(_without(spread.duration, route.duration, opened), duration)
    if weights[DISTANCE_IMBALANCE] > 0:
        longest = max(_without(spread.longest, route.distance, opened), length)
        shortest = -max(_without(spread.shortest, -route.distance, opened), -length)
        cost += weights[DISTANCE_IMBALANCE] * (longest - shortest)
    if weights[LOAD_IMBALANCE] > 0:
        heaviest = max(_without(spread.heaviest, route.load, opened), load)
        cost += weights[LOAD_IMBALANCE] * (heaviest + max(_without(spread.lightest, -route.load, opened), -load))
    return cost


@inline
def _with(top: TopTwo, amount: float) -> TopTwo:
    return TopTwo(max(top.first, amount), max(top.second, min(top.first, amount)))


@inline
def _without(top: TopTwo, amount: float, absent: bool) -> float:
    """The largest amount among the other routes."""
    return top.second if amount == top.first and not absent else top.first
