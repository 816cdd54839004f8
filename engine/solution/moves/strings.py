"""Moves that exchange or reverse strings of customers. Each is screened and priced, and made only if it is cheap.

The new order of the customers is first written to `search.drafted`, so a move that is turned down changes nothing.
"""

from typing import NamedTuple

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.edit import exchange_tails, refresh
from momgrasp.engine.solution.moves.pricing import NO_SPLICE, Splice, candidate_cost, with_tail
from momgrasp.engine.solution.records import Record, State
from momgrasp.engine.solution.routes import distance, is_customer, link, located, spend, travel_time
from momgrasp.engine.solution.rules import skills

NEGLIGIBLE = 1e-12  # A move that changes the cost by less than this is not worth making.
DRAFT_START = 0  # The successor of this node in `search.drafted` is the first customer of the latest draft.


class String(NamedTuple):
    """The customers between two nodes of a route. There are none if one follows the other."""

    before: int
    after: int
    is_reversed: bool  # Whether they are to be visited backwards.


@inline
def _visit(state: State, node: int) -> Record:
    return state.plan.visits[np.uint64(node)]  # An unsigned index spares the check for a negative one.


@inline
def _length(state: State, string: String) -> int:
    return np.int64(_visit(state, string.after).place) - np.int64(_visit(state, string.before).place) - 1  # type: ignore[return-value]


@inline
def _ends(state: State, string: String) -> tuple[int, int]:
    """The first and the last customer of a string that is not empty, in their new order."""
    first = _visit(state, string.before).next
    last = _visit(state, string.after).prev
    return (last, first) if string.is_reversed else (first, last)


@inline
def detour(state: State, replaced: String, string: String) -> float:
    """The change in the legs at both ends of a string, if another takes its place."""
    origin = _visit(state, replaced.before)
    destination = _visit(state, replaced.after)
    old = origin.leg_distance + (origin.next != replaced.after) * _visit(state, destination.prev).leg_distance
    if _visit(state, string.before).next == string.after:
        return distance(state, origin.row, destination.location) - old
    first, last = _ends(state, string)
    way_in = distance(state, origin.row, located(state, origin, first))
    return way_in + distance(state, last, destination.location) - old


@inline
def _keeps_windows(state: State, replaced: String, string: String, leave: float, latest_arrival: float) -> bool:
    """Whether the windows at a string's ends allow it in the place of another, between two times."""
    origin = _visit(state, replaced.before)
    destination = _visit(state, replaced.after)
    if _visit(state, string.before).next == string.after:
        return True
    first, last = _ends(state, string)
    first_stop = state.problem.stops[first]
    last_stop = state.problem.stops[last]
    arrival = leave + travel_time(state, origin.row, located(state, origin, first))
    last_start = max(arrival, first_stop.ready, last_stop.ready)
    onward = last_start + last_stop.service + travel_time(state, last, destination.location)
    warp = max(arrival - first_stop.deadline, last_start - last_stop.deadline, onward - latest_arrival)
    return warp <= state.search.costs.warp_room


@inline
def _fits_in_place_of(state: State, replaced: String, string: String) -> bool:
    """The screen for a string in the place of one of another route, or reversed in its own place."""
    origin = _visit(state, replaced.before)
    route = state.plan.routes[origin.route]
    load = route.load - _load(state, replaced) + _load(state, string)
    if load > state.problem.types[route.vehicle_type].max_load + state.search.costs.overload_room:
        return False
    if state.problem.has_stop_rules and _length(state, string):
        for customer in _ends(state, string):
            if not skills.screen(state, customer, route.vehicle_type):
                return False
    return _keeps_windows(state, replaced, string, origin.leave, _visit(state, replaced.after).latest_arrival)


@inline
def _load(state: State, string: String) -> float:
    return _visit(state, _visit(state, string.after).prev).load - _visit(state, string.before).load


@kernel
def exchange_between_routes(state: State, one: String, other: String, threshold: float) -> bool:
    """Makes strings of two routes change places, if that costs less than a threshold."""
    spend(state, 3)
    if not (_fits_in_place_of(state, one, other) and _fits_in_place_of(state, other, one)):
        return False
    if not (is_customer(state, min(one.after, other.after)) or one.is_reversed or other.is_reversed):
        # A tail keeps its own figures, so it is priced without a walk along it.
        first = with_tail(state, one.before, _visit(state, other.before).next)
        second = with_tail(state, other.before, _visit(state, one.before).next)
        if not _is_cheap(state, first, second, threshold):
            return False
        exchange_tails(state, one.before, other.before)
        return True

    _draft(state, DRAFT_START, other)
    first = _drafted_splice(state, one, _length(state, other))
    _draft(state, DRAFT_START, one)
    second = _drafted_splice(state, other, _length(state, one))
    if not _is_cheap(state, first, second, threshold):
        return False
    _link(state, first)
    _link(state, second)
    refresh(state, one.before, one.after)
    refresh(state, other.before, other.after)
    return True


@kernel
def exchange_within_route(state: State, one: String, other: String, threshold: float) -> bool:
    """Makes two strings of a route change places, if that costs less than a threshold. False if they overlap."""
    spend(state, 3)
    if _visit(state, one.before).place > _visit(state, other.before).place:
        one, other = other, one
    first_between = _visit(state, one.after)
    last_between = _visit(state, other.before)
    if first_between.place > last_between.place:
        return False
    # The times of the customers between the strings will change, so only their windows and their work are certain.
    stops = state.problem.stops
    leave = _visit(state, one.before).leave
    later_leave = max(leave + last_between.busy - first_between.busy, stops[last_between.stop].ready)
    if not (
        _keeps_windows(state, one, other, leave, stops[first_between.stop].deadline)
        and _keeps_windows(state, other, one, later_leave, _visit(state, other.after).latest_arrival)
    ):
        return False
    last = _draft(state, DRAFT_START, other)
    last = _draft(state, last, String(np.int64(first_between.prev), np.int64(last_between.next), False))  # type: ignore[arg-type]
    _draft(state, last, one)
    return _reorder(state, String(one.before, other.after, False), threshold)


@kernel
def reverse_string(state: State, string: String, threshold: float) -> bool:
    """Reverses a string where it is, if that costs less than a threshold. This is the 2-opt move."""
    spend(state, 3)
    if not _fits_in_place_of(state, string, string):
        return False
    _draft(state, DRAFT_START, string)
    return _reorder(state, string, threshold)


@inline
def _reorder(state: State, string: String, threshold: float) -> bool:
    """Gives a string's customers their drafted order, if that costs less than a threshold."""
    splice = _drafted_splice(state, string, _length(state, string))
    if not _is_cheap(state, splice, NO_SPLICE, threshold):
        return False
    _link(state, splice)
    refresh(state, string.before, string.after)
    return True


@inline
def _is_cheap(state: State, one: Splice, other: Splice, threshold: float) -> bool:
    cost = candidate_cost(state, one, other, threshold)
    return cost < threshold and abs(cost) > NEGLIGIBLE


@inline
def _draft(state: State, last: int, string: String) -> int:
    """Appends a string to the draft that ends with `last`, and returns its new last customer."""
    customer = _ends(state, string)[0]
    for _ in range(_length(state, string)):
        state.search.drafted[np.uint64(last)] = customer
        last = customer
        customer = _visit(state, customer).prev if string.is_reversed else _visit(state, customer).next
    spend(state, _length(state, string))
    return last


@inline
def _drafted_splice(state: State, replaced: String, length: int) -> Splice:
    """The route that has the latest draft in the place of a string."""
    vehicle_type = np.int64(state.plan.routes[_visit(state, replaced.before).route].vehicle_type)
    first = np.int64(state.search.drafted[DRAFT_START])
    return Splice(replaced.before, first, length, replaced.after, vehicle_type, True)  # type: ignore[arg-type]


@kernel
def _link(state: State, splice: Splice) -> None:
    """Links a drafted splice in the plan."""
    last = splice.before
    customer = splice.first
    for _ in range(splice.length):
        link(state, last, customer)
        last = customer
        customer = state.search.drafted[customer]
    link(state, last, splice.after)
