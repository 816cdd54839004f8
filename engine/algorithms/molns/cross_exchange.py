"""Exchanges of short strings, or of tails, between two routes. Each is priced before it is made.

Each joins a customer to a partner. That is one of its likeliest predecessors and successors or, where waiting makes
distance cheap, a customer that is served at the same time anywhere.
"""

import numpy as np

from momgrasp.engine.algorithms.molns.penalties import EXCESS, price_of
from momgrasp.engine.algorithms.molns.score import AS_WEIGHTED, SAME, set_costs
from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.edit import exchange_segments, keeps_rules
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.operator_counts import CROSS_EXCHANGE, note_call
from momgrasp.engine.solution.pricing import Splice, candidate_cost, splice, with_tail
from momgrasp.engine.solution.records import OF_CHANGES, OF_DELAY, OF_OVERLOAD, OF_WARP, Record, State
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import distance, is_customer, is_served, located, spend, tail

LONGEST = 2  # The longest string that is exchanged.
PARTNERS = 7  # So many predecessors are tried, and as many successors.


@kernel
def exchange_near(state: State, burst: Record, customer: int, threshold: float) -> bool:
    """Makes the first exchange that costs less than a threshold, and measures the plan. False if there is none."""
    visits = state.plan.visits
    reach = min(PARTNERS, state.problem.adjacent_count)
    if not (reach and is_served(state, customer)):
        return False
    note_call(state, CROSS_EXCHANGE)
    set_costs(state, burst, AS_WEIGHTED)
    first = random_below(state, reach)
    timely = uniform(state) < burst.timely
    tries = reach if timely else 2 * reach
    for rank in range(tries):
        follows = rank < reach
        if timely:
            partner = _contemporary(state, customer, burst.seeds[random_below(state, burst.seed_count)])
        else:
            partner = state.problem.adjacent[customer, (first + rank) % reach, int(follows)]
        route = visits[partner].route
        spend(state, 2)
        if route != visits[customer].route and not state.search.preserved[route]:
            before = customer if follows else partner
            after = partner if follows else customer
            if _exchange_at(state, burst, before, after, threshold):
                if keeps_rules(state):
                    measure(state)
                    return True
                return False
    return False


@inline
def _contemporary(state: State, customer: int, other: int) -> int:
    """The first customer in another's route that is served after this one, or else its last."""
    visits = state.plan.visits
    moment = visits[customer].leave
    node = np.uint64(other)
    if is_served(state, other):
        while visits[node].place > 1 and visits[visits[node].prev].leave > moment:
            node = np.uint64(visits[node].prev)
        while visits[node].leave <= moment and is_customer(state, visits[node].next):
            node = np.uint64(visits[node].next)
        spend(state, abs(int(np.int64(visits[node].place)) - visits[other].place))
    return np.int64(node)  # type: ignore[return-value]


@inline
def _exchange_at(state: State, burst: Record, before: int, after: int, threshold: float) -> bool:
    """Tries the exchanges that make one customer follow another, of another route, and makes the first good one.

    In each, what lies between the nodes `one` and `one_end` changes places with what lies between the two others.
    """
    visits = state.plan.visits
    one_route = visits[before].route
    other_route = visits[after].route
    # A price does not show what a move gains by returning within a limit on the whole plan.
    threshold += price_of(burst.penalties, EXCESS) * burst.penalties.committed[EXCESS]
    # An exchange is not priced if its detour costs more than it may gain in other ways.
    room = threshold + burst.uncertain_gain + _gain_in(state, burst, one_route) + _gain_in(state, burst, other_route)
    for pattern in range(1 + 2 * LONGEST * (LONGEST + 1)):
        moved = 1 + pattern // 2 % LONGEST
        returned = pattern // (2 * LONGEST)
        of_tails = returned > LONGEST
        one = before
        other = visits[after].prev
        if of_tails:
            one_end = tail(state, one_route)
            other_end = tail(state, other_route)
        elif pattern % 2:  # The string that starts at `after` moves.
            one_end = _along(state, visits[before].next, returned, True)
            other_end = _along(state, after, moved, True)
        else:  # The string that ends at `before` moves.
            one = _along(state, before, moved, False)
            one_end = visits[before].next
            other = _along(state, other, returned, False)
            other_end = after
        if not (one and one_end and other and other_end):
            continue
        spend(state, 3)
        detour = _detour(state, one, one_end, other, other_end) + _detour(state, other, other_end, one, one_end)
        if burst.per_distance * detour >= room:
            continue
        first = _with_string(state, one, one_end, other, other_end, of_tails)
        second = _with_string(state, other, other_end, one, one_end, of_tails)
        cost = candidate_cost(state, first, second, threshold)
        if cost < threshold and abs(cost) > SAME:
            exchange_segments(state, one, one_end, other, other_end)
            return True
    return False


@inline
def _gain_in(state: State, burst: Record, number: int) -> float:
    """What an exchange may gain in one route, besides distance."""
    route = state.plan.routes[number]
    gain = burst.waiting_credit * route.waiting
    for measure_number in (OF_DELAY, OF_CHANGES, OF_WARP, OF_OVERLOAD):
        gain += state.search.costs.prices[measure_number] * route.amounts[measure_number]
    return gain


@inline
def _with_string(state: State, start: int, end: int, other: int, other_end: int, of_tails: bool) -> Splice:
    """The route of two nodes, with what lies between two others between them."""
    visits = state.plan.visits
    if of_tails:
        return with_tail(state, start, visits[other].next)
    count = np.int64(visits[other_end].place) - np.int64(visits[other].place) - 1
    return splice(state, start, visits[other].next, count, end)  # type: ignore[arg-type]


@inline
def _along(state: State, node: int, count: int, forward: bool) -> int:
    """The node so many further on, or further back. It is 0 if the route ends before."""
    for _ in range(count):
        if not is_customer(state, node):
            return 0
        visit = state.plan.visits[np.uint64(node)]
        node = visit.next if forward else visit.prev
    return node


@inline
def _detour(state: State, start: int, end: int, other: int, other_end: int) -> float:
    """The change in the legs that leave one node and reach a second, once what lies between two others is there."""
    visits = state.plan.visits
    origin = visits[np.uint64(start)]
    destination = visits[np.uint64(end)]
    old = origin.leg_distance + (visits[destination.prev].leg_distance if origin.next != end else 0.0)
    first = visits[np.uint64(other)].next
    if first == other_end:
        return distance(state, origin.row, destination.location) - old
    last = visits[np.uint64(other_end)].prev
    return distance(state, origin.row, located(origin, first)) + distance(state, last, destination.location) - old
