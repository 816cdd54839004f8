"""The priced moves of a burst: cross-exchanges, or-opt, 2-opt and 2-opt*.

Each joins a customer to a partner. That is one of its likeliest predecessors and successors or, where waiting makes
distance cheap, a customer that is served at the same time anywhere.

Where stops are optional, a move may also leave one out, take one in, or put one in the place of another.
"""

import numpy as np

from momgrasp.engine.algorithms.molns.penalties import EXCESS, price_of
from momgrasp.engine.algorithms.molns.score import AS_WEIGHTED, set_costs
from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.counters import CROSS_EXCHANGE, note_call
from momgrasp.engine.solution.edit import insert_segment, join_nodes, keeps_rules
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.moves.pricing import NO_SPLICE, candidate_cost, splice
from momgrasp.engine.solution.moves.strings import (
    String,
    detour,
    exchange_between_routes,
    exchange_within_route,
    reverse_string,
)
from momgrasp.engine.solution.records import NO_ROUTE, OF_CHANGES, OF_DELAY, OF_OVERLOAD, OF_WARP, Record, State
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import (
    distance,
    head,
    is_customer,
    is_free,
    is_served,
    located,
    spend,
    tail,
    travel_time,
)
from momgrasp.engine.solution.rules.optional_stops import may_skip, worth

PARTNERS = 7  # So many predecessors are tried, and as many successors.

# A customer's surroundings are the nodes up to three places before and after it, and the ends of its route.
HEAD, HERE, TAIL = 0, 4, 8

# Each move makes a customer B follow a customer A, by exchanging a string near A for one near B.
# A row has the nodes on both sides of A's string and whether that is reversed, and then the same for B's.
_RELOCATIONS = [
    (HERE, HERE + 1, False, HERE - 1, HERE + 1, False),  # B moves.
    (HERE - 1, HERE + 1, False, HERE - 1, HERE, False),  # A moves.
    (HERE, HERE + 1, False, HERE - 1, HERE + 2, False),  # B moves with its successor.
    (HERE - 2, HERE + 1, False, HERE - 1, HERE, False),  # A moves with its predecessor.
    (HERE, HERE + 1, False, HERE - 2, HERE + 1, True),  # B moves with its predecessor, which then follows it.
    (HERE - 1, HERE + 2, True, HERE - 1, HERE, False),  # A moves with its successor, which then precedes it.
]
_REVERSED_ENDS = [
    (HERE, TAIL, True, HEAD, HERE + 1, True),  # The start of B's route follows A, backwards.
    (HERE - 1, TAIL, True, HEAD, HERE, True),  # The end of A's route precedes B, backwards.
]
_CROSSINGS = [
    (HERE, TAIL, False, HERE - 1, TAIL, False),  # The tails change places.
    *((HERE, HERE + 1 + size, False, HERE - 1, HERE + moved, False) for size in (1, 2) for moved in (1, 2)),
    *((HERE - moved, HERE + 1, False, HERE - 1 - size, HERE, False) for size in (1, 2) for moved in (1, 2)),
]
MOVES = np.array(_RELOCATIONS + _REVERSED_ENDS + _CROSSINGS, np.uint8)
FIRST_CROSSING = len(MOVES) - len(_CROSSINGS)


@kernel
def exchange_between(state: State, burst: Record, customer: int, threshold: float) -> bool:
    """Makes a customer's first exchange with another route that costs less than a threshold, and measures the plan."""
    note_call(state, CROSS_EXCHANGE)
    set_costs(state, burst, AS_WEIGHTED)
    if not (exchange_near(state, burst, customer, threshold, False) and keeps_rules(state)):
        return False
    measure(state)
    return True


@kernel
def exchange_near(state: State, burst: Record, customer: int, threshold: float, descends: bool) -> bool:
    """Makes the first exchange at a customer that costs less than a threshold. False if there is none.

    A descent looks within the customer's route too, but only for a partner that shortens one of its new legs.
    The burst's `surroundings` then hold the nodes around the change.
    """
    if may_skip(state, customer) and trade_optional_stop(state, burst, customer, threshold):
        for side in range(2):
            _look_around(state, burst.surroundings[side], customer)
        return True
    visits = state.plan.visits
    own_route = visits[customer].route
    reach = min(PARTNERS, state.problem.adjacent_count)
    if not reach or state.search.preserved[own_route]:
        return False
    own_gain = _gain_in(state, burst, own_route, descends)
    if not descends:
        own_gain += burst.uncertain_gain
        # A price does not show what a move gains by returning within a limit on the whole plan.
        threshold += price_of(burst.penalties, EXCESS) * burst.penalties.committed[EXCESS]
    is_timely = not descends and uniform(state) < burst.timely
    rank = random_below(state, reach)
    for attempt in range(reach if is_timely else 2 * reach):
        follows = attempt < reach
        rank = rank + 1 if rank + 1 < reach else 0
        if is_timely:
            partner = _contemporary(state, customer, burst.seeds[random_below(state, burst.seed_count)])
        else:
            partner = state.problem.adjacent[customer, rank, int(follows)]
        before = customer if follows else partner
        after = partner if follows else customer
        route = visits[partner].route
        spend(state, 3)
        # An exchange is not priced if its detour costs more than it may gain in other ways.
        room = threshold + own_gain
        if route == own_route:
            if not descends or visits[before].next == after:
                continue
        elif state.search.preserved[route] or not _may_follow(state, before, after):
            continue
        else:
            room += _gain_in(state, burst, route, descends)
        if descends and not _shortens_new_leg(state, burst, before, after, follows, room):
            continue
        if _join(state, burst, before, after, threshold, room):
            return True
    return False


@inline
def _shortens_new_leg(state: State, burst: Record, before: int, after: int, leaves: bool, room: float) -> bool:
    """Whether a leg between two customers would replace a longer one that the committed plan lacks.

    That is the leg that leaves the first, or else the one that reaches the second. Every move that shortens a plan
    shortens the leg of some customer in this way (Lin and Kernighan, 1973).
    """
    visits = state.plan.visits
    committed = state.committed.visits
    if leaves:
        is_new = visits[before].next != committed[before].next
        old_length = visits[before].leg_distance
    else:
        is_new = visits[after].prev != committed[after].prev
        old_length = visits[visits[after].prev].leg_distance
    return is_new and burst.per_distance * (distance(state, before, visits[after].location) - old_length) < room


@inline
def _may_follow(state: State, before: int, after: int) -> bool:
    """Whether the windows let a customer follow one of another route, if either keeps its side of its route."""
    origin = state.plan.visits[np.uint64(before)]
    destination = state.plan.visits[np.uint64(after)]
    stop = state.problem.stops[origin.stop]
    drive = travel_time(state, origin.row, destination.location) - state.search.costs.warp_room
    keeps_prefix = origin.leave + drive <= state.problem.stops[destination.stop].deadline
    return keeps_prefix or stop.ready + stop.service + drive <= destination.latest_arrival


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
def _gain_in(state: State, burst: Record, number: int, descends: bool) -> float:
    """What an exchange may gain in one route, besides distance. A descent does not count on less waiting."""
    route = state.plan.routes[number]
    gain = 0.0 if descends else burst.waiting_credit * route.waiting
    for measure_number in (OF_DELAY, OF_CHANGES, OF_WARP, OF_OVERLOAD):
        gain += state.search.costs.prices[measure_number] * route.amounts[measure_number]
    return gain


@inline
def _join(state: State, burst: Record, before: int, after: int, threshold: float, room: float) -> bool:
    """Tries the moves that make one customer follow another, and makes the first good one."""
    visits = state.plan.visits
    origin = visits[np.uint64(before)]
    destination = visits[np.uint64(after)]
    near_a = _look_around(state, burst.surroundings[0], before)
    near_b = _look_around(state, burst.surroundings[1], after)
    is_one_route = origin.route == destination.route
    if is_one_route and origin.place < destination.place:
        for back in range(2):
            string = String(near_a[HERE - back], near_b[HERE + 1 - back], True)
            if burst.per_distance * detour(state, string, string) < room and reverse_string(state, string, threshold):
                return True

    # Two routes that trade strings cross twice. If that pays, one crossing pays by itself, and leads to the move.
    predecessor = visits[destination.prev]
    successor = visits[origin.next]
    crossed = distance(state, before, destination.location) + distance(state, predecessor.row, successor.location)
    may_cross = burst.per_distance * (crossed - origin.leg_distance - predecessor.leg_distance) < room
    count = len(MOVES) if may_cross else FIRST_CROSSING
    spend(state, 6 + 2 * count)
    for number in range(count):
        move = MOVES[number]
        one = String(near_a[move[0]], near_a[move[1]], move[2] != 0)
        other = String(near_b[move[3]], near_b[move[4]], move[5] != 0)
        if not min(one.before, one.after, other.before, other.after):
            continue
        if burst.per_distance * (detour(state, one, other) + detour(state, other, one)) < room:
            if is_one_route:
                if exchange_within_route(state, one, other, threshold):
                    return True
            elif exchange_between_routes(state, one, other, threshold):
                return True
    return False


@inline
def _look_around(state: State, nodes: np.ndarray, customer: int) -> np.ndarray:
    """Fills in a customer's surroundings, with 0 for a place beyond the ends of its route. Node 0 leads to itself."""
    visits = state.plan.visits
    route = visits[np.uint64(customer)].route
    nodes[HEAD] = head(state, route)
    nodes[TAIL] = tail(state, route)
    nodes[HERE] = customer
    for offset in range(HERE - 1):
        later = nodes[HERE + offset]
        earlier = nodes[HERE - offset]
        nodes[HERE + offset + 1] = visits[np.uint64(later)].next * is_customer(state, later)
        nodes[HERE - offset - 1] = visits[np.uint64(earlier)].prev * is_customer(state, earlier)
    return nodes


@kernel
def trade_optional_stop(state: State, burst: Record, customer: int, threshold: float) -> bool:
    """Makes the first such move of a stop that costs less than a threshold, prizes included. False if there is none."""
    visits = state.plan.visits
    if is_served(state, customer):
        return is_free(state, visits[customer].route) and _leave_out(
            state, customer, threshold - worth(state, customer)
        )
    threshold += worth(state, customer)
    for rank in range(state.problem.adjacent_count):
        for side in range(2):
            partner = state.problem.adjacent[customer, rank, side]
            if not is_free(state, visits[partner].route):
                continue
            before = visits[partner].prev if side else partner
            if _take_in(state, burst, customer, before, 0, threshold):
                return True
            if may_skip(state, partner):
                bound = threshold - worth(state, partner)
                if _take_in(state, burst, customer, visits[partner].prev, partner, bound):
                    return True
    return False


@inline
def _leave_out(state: State, customer: int, bound: float) -> bool:
    visit = state.plan.visits[customer]
    if candidate_cost(state, splice(state, visit.prev, 0, 0, visit.next), NO_SPLICE, bound) >= bound:
        return False
    visit.route = NO_ROUTE
    join_nodes(state, visit.prev, visit.next)
    return True


@kernel
def _take_in(state: State, burst: Record, customer: int, before: int, replaced: int, bound: float) -> bool:
    """Serves a stop after a node, if that costs less than a bound. The next stop is `replaced`, unless that is 0."""
    visits = state.plan.visits
    origin = visits[before]
    after = visits[replaced].next if replaced else origin.next
    old = origin.leg_distance + (visits[replaced].leg_distance if replaced else 0.0)
    new = distance(state, origin.row, located(state, origin, customer))
    new += distance(state, customer, visits[after].location)
    spend(state, 3)
    if burst.per_distance * (new - old) >= bound:
        return False
    if candidate_cost(state, splice(state, before, customer, 1, after), NO_SPLICE, bound) >= bound:
        return False
    if replaced:
        visits[replaced].route = NO_ROUTE
    insert_segment(state, customer, customer, before, after)
    return True
