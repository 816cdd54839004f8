"""Exchanges of short strings, or of tails, between two routes, which are scored before they are made.

Each joins a customer to a partner: one of its likeliest predecessors and successors or, where waiting makes distance
cheap, a customer that is served at the same time anywhere.
"""

import math

import numpy as np

from momgrasp.engine.algorithms.molns.score import HOPE, SAME, score, uncertain_gain
from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.pareto.archive import ParetoArchive, is_covered, is_full, offer
from momgrasp.engine.solution.edit import exchange_segments, is_feasible, rollback
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.moves import RouteSummary, splice
from momgrasp.engine.solution.objective_ids import (
    DELAY,
    TOTAL_TIME,
    WAITING,
)
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import distance, is_customer, tail
from momgrasp.engine.solution.state import Record, State

LONGEST = 2  # string
PARTNERS = 7
PARETO = -math.inf  # in place of a threshold: all that the archive does not cover are offered to it, and undone


@kernel
def exchange_near(state: State, burst: Record, archive: ParetoArchive, customer: int, threshold: float) -> bool:
    """Makes the first exchange whose score rises by less than a threshold, and says whether there was one."""
    reach, own = min(PARTNERS, state.adjacent_count), state.visits[customer].route
    first, timely = random_below(state, max(reach, 1)), uniform(state) < burst.timely
    for rank in range(2 * reach if threshold != PARETO and not timely else reach):
        before, after = customer, int(state.adjacent[customer, (first + rank) % reach, 1])
        if timely:
            after = _contemporary(state, customer, burst.seeds[random_below(state, burst.seed_count)])
        elif rank >= reach:
            before, after = int(state.adjacent[customer, (first + rank) % reach, 0]), customer
        route = state.visits[before + after - customer].route
        state.work += 2
        if route != own and not state.preserved[route] and _join(state, burst, archive, before, after, threshold):
            return True
    return False


@inline
def _contemporary(state: State, customer: int, other: int) -> int:
    """The first customer in another's route that is served after this one, or its last."""
    moment, node = state.visits[customer].leave, np.uint64(other)
    while state.visits[node].count > 1 and state.visits[state.visits[node].prev].leave > moment:
        node = np.uint64(state.visits[node].prev)
    while state.visits[node].leave <= moment and is_customer(state, state.visits[node].next):
        node = np.uint64(state.visits[node].next)
    state.work += abs(state.visits[node].count - state.visits[other].count)
    return int(np.int64(node))


@inline
def _join(state: State, burst: Record, archive: ParetoArchive, before: int, after: int, threshold: float) -> bool:
    """Tries the exchanges that make one customer follow another, of another route.

    In each, what lies between the nodes a and b changes places with what lies between c and d.
    """
    x, y = state.visits[before], state.visits[after]
    one, other, weights = state.routes[x.route], state.routes[y.route], burst.weights
    room = threshold + uncertain_gain(state, burst) + weights[DELAY] * (one.delay + other.delay)
    room += (weights[TOTAL_TIME] + weights[WAITING]) * (one.waiting + other.waiting) * HOPE
    room = math.inf if threshold == PARETO else room
    for pattern in range(1 + 2 * LONGEST * (LONGEST + 1)):
        moved, returned = 1 + pattern // 2 % LONGEST, pattern // (2 * LONGEST)
        if returned > LONGEST:
            a, b, c, d = before, tail(state, x.route), int(y.prev), tail(state, y.route)
        elif pattern % 2:
            a, b = before, _along(state, x.next, returned, True)
            c, d = int(y.prev), _along(state, after, moved, True)
        else:
            a, b = _along(state, before, moved, False), int(x.next)
            c, d = _along(state, y.prev, returned, False), after
        if not (a and b and c and d):
            continue
        state.work += 3
        detour = _detour(state, a, b, c, d) + _detour(state, c, d, a, b)
        if burst.per_distance * detour < room and _is_wanted(state, burst, archive, a, b, c, d, threshold):
            exchange_segments(state, a, b, c, d)
            if threshold != PARETO:
                return True
            if is_feasible(state) and not is_full(archive):
                measure(state)
                offer(archive, state)
            rollback(state)
    return False


@inline
def _along(state: State, node: int, count: int, forward: bool) -> int:
    """The node so many further on, or further back, or 0 if the route ends before."""
    node = int(node)
    for _ in range(count):
        visit = state.visits[node]
        node = int(visit.next if forward else visit.prev) if node and is_customer(state, node) else 0
    return node


@inline
def _detour(state: State, a: int, b: int, c: int, d: int) -> float:
    """The change in the legs that leave a and reach b, once what lies between c and d is between them."""
    start, end = state.visits[np.uint64(a)], state.visits[np.uint64(b)]
    old = start.leg_distance + (state.visits[end.prev].leg_distance if start.next != b else 0.0)
    first, last = state.visits[np.uint64(c)].next, state.visits[np.uint64(d)].prev
    if first == d:
        return distance(state, start.row, end.row) - old
    return distance(state, start.row, first) + distance(state, last, end.row) - old


@kernel
def _is_wanted(
    state: State, burst: Record, archive: ParetoArchive, a: int, b: int, c: int, d: int, threshold: float
) -> bool:
    visits = state.visits
    one = splice(state, a, visits[c].next, visits[d].count - visits[c].count - 1, b)
    if not one.feasible:
        return False
    other = splice(state, c, visits[a].next, visits[b].count - visits[a].count - 1, d)
    if not other.feasible:
        return False
    _pretend(state, visits[a].route, one)
    _pretend(state, visits[c].route, other)
    measure(state)
    for route in (visits[a].route, visits[c].route):
        state.routes[route] = state.saved_routes[route]
    state.used = state.saved_used
    if threshold == PARETO:
        return not is_covered(archive, state)
    change = score(state, burst) - burst.score
    return change < threshold and abs(change) > SAME


@inline
def _pretend(state: State, number: int, summary: RouteSummary) -> None:
    """Gives a route the figures that `measure` reads, and leaves its visits as they are."""
    route = state.routes[number]
    route.size, route.distance, route.duration = summary.used, summary.distance, summary.duration
    route.waiting, route.delay, route.load = summary.waiting, summary.delay, summary.load
    state.used -= not summary.used
