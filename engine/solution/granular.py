"""Finding a position for one customer beside its likeliest predecessors and successors (Toth and Vigo, 2003)."""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.edit import spare_route
from momgrasp.engine.solution.insertion import detour_of, penalty_of
from momgrasp.engine.solution.objective_ids import VEHICLES
from momgrasp.engine.solution.rng import uniform
from momgrasp.engine.solution.routes import head, tail
from momgrasp.engine.solution.state import State
from momgrasp.engine.solution.targets import add_target_once

IN_ROUTES_OF = 6  # predecessors, and successors, whose whole routes count as near


@inline
def list_adjacent(state: State, customer: int, fleet: int) -> int:
    """Lists the positions beside them, at the ends of the changed routes and in a new route."""
    count, adjacent = np.uint64(0), state.adjacent[np.uint64(customer)]
    for rank in range(state.adjacent_count):
        before, after = adjacent[rank, 0], state.visits[adjacent[rank, 1]]
        state.positions[count] = before
        count += _is_open(state, state.visits[before].route)
        state.positions[count] = after.prev
        count += _is_open(state, after.route)
    for index in range(state.touched_count):
        route = state.touched[index]
        state.positions[count] = head(state, route)
        state.positions[count + np.uint64(1)] = state.visits[np.uint64(tail(state, route))].prev
        count += np.uint64(2 * (state.routes[np.uint64(route)].size > 0))
    if state.used < fleet:
        state.positions[count] = head(state, spare_route(state))
        count += np.uint64(1)
    state.scored += np.int64(count)
    state.work += np.int64(count)
    return int(np.int64(count))


@inline
def _is_open(state: State, route: int) -> np.uint64:
    return np.uint64((route >= 0) & (state.preserved[np.uint64(max(route, 0))] == 0))


@kernel
def shortest_within(state: State, customer: int, count: int, blink: float, per_distance: float, slack: float) -> int:
    """The listed position with the least detour and penalty, if that is within the slack."""
    best, least = 0, slack
    for index in range(count):
        a = state.visits[np.uint64(state.positions[index])]
        b = state.visits[a.next]
        cost = per_distance * detour_of(state, customer, a, b)
        if cost < least:
            cost += penalty_of(state, customer, a, b) + state.weights[VEHICLES] * (a.row == b.row)
            if cost < least and uniform(state) >= blink:
                best, least = state.positions[index], cost
    return best


@kernel
def keep_within(state: State, customer: int, count: int, per_distance: float, slack: float, most: float) -> int:
    """Keeps the listed positions whose detour and penalty are within the slack, if the penalty is `most` or less.

    Returns their number.
    """
    kept = np.uint64(0)
    for index in range(count):
        state.positions[kept] = node = state.positions[index]
        a = state.visits[np.uint64(node)]
        b = state.visits[a.next]
        penalty = penalty_of(state, customer, a, b)
        kept += np.uint64((penalty + per_distance * detour_of(state, customer, a, b) < slack) & (penalty <= most))
    return int(np.int64(kept))


@kernel
def target_adjacent_routes(state: State, customer: int) -> None:
    """Targets the changed routes, which have gaps, and those of the likeliest predecessors and successors."""
    stamp, state.target_count = -state.work, 0  # a mark that no earlier call has left
    for index in range(-state.touched_count, 2 * min(IN_ROUTES_OF, state.adjacent_count)):
        if index < 0:
            route = state.touched[state.touched_count + index]
        else:
            route = state.visits[state.adjacent[customer, index // 2, index % 2]].route
        add_target_once(state, route, stamp)
    state.work += 2 * IN_ROUTES_OF
