"""MOMGRASP's three operators (section II.E). Each moves customers out of a route, and none opens one."""

from momgrasp.engine.jit import kernel
from momgrasp.engine.operators.recreate import insert_unassigned
from momgrasp.engine.solution.edit import insert_segment, remove
from momgrasp.engine.solution.moves import EMPTY, cost_with, splice, totals_without
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.routes import head
from momgrasp.engine.solution.select import is_free, node_at, random_customer
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, TRIAL, State
from momgrasp.engine.solution.walking import trial_cost, walk


@kernel
def relocate_one(state: State, route: int) -> bool:
    """Operator 1: a random customer goes to its best position in another route."""
    remove(state, random_customer(state, route), 1)
    return insert_unassigned(state, route, False)


@kernel
def relocate_several(state: State, route: int) -> bool:
    """Operator 2: some random customers go, each to its best position in other routes."""
    for _ in range(1 + random_below(state, min(state.most_moved, state.routes[route].size))):
        remove(state, random_customer(state, route), 1)
    return insert_unassigned(state, route, False)


@kernel
def relocate_segment(state: State, route: int) -> bool:
    """Operator 3: some consecutive customers go, in order, to their best position in another route."""
    size = state.routes[route].size
    count = 1 + random_below(state, min(state.most_moved, size))
    first, load = node_at(state, route, 1 + random_below(state, size - count + 1)), state.routes[route].load
    remove(state, first, count)
    before = _best_position_of_segment(state, first, count, load - state.routes[route].load, route)
    if before:
        insert_segment(state, first, state.unassigned[count - 1], before, state.visits[before].next)
    return before != 0


@kernel
def _best_position_of_segment(state: State, first: int, count: int, load: float, barred: int) -> int:
    best, least = 0, NEVER
    others, totalled = totals_without(state, barred, NO_ROUTE), barred
    for route in range(state.span):
        if route == barred or not is_free(state, route) or state.routes[route].load + load > state.capacity:
            continue
        node = head(state, route)
        for _ in range(state.routes[route].size + 1):
            if state.visits[node].leave > state.stops[first].limit:
                break
            summary = splice(state, node, first, count, state.visits[node].next)
            if summary.feasible:
                if totalled != route:
                    others, totalled = totals_without(state, route, NO_ROUTE), route
                cost = cost_with(state, others, summary, EMPTY)
                if state.columns:
                    walk(state, TRIAL, node, first, count, state.visits[node].next)
                    cost += trial_cost(state, route, NO_ROUTE)
                if cost < least:
                    best, least = node, cost
            node = state.visits[node].next
    return best
