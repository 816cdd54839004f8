"""MOMGRASP's three operators (section II.E). Each moves customers out of the seed's route, and none opens one."""

import math

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.operators.reinsertion import NEVER_OPEN, OTHER_ROUTES, reset_repair
from momgrasp.engine.solution.edit import insert_segment, remove
from momgrasp.engine.solution.moves.pricing import NO_SPLICE, move_cost, splice
from momgrasp.engine.solution.records import State
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.routes import head, is_free, located, spend, travel_time
from momgrasp.engine.solution.select import node_at, random_customer


@kernel
def relocate_one(state: State, seed: int) -> bool:
    """Operator 1: a customer goes to its best position in another route."""
    reset_repair(state, OTHER_ROUTES, state.plan.visits[seed].route, NEVER_OPEN)
    remove(state, seed, 1)
    return True


@kernel
def relocate_several(state: State, seed: int) -> bool:
    """Operator 2: some random customers of a route go, each to its best position in the other routes."""
    route = state.plan.visits[seed].route
    others = random_below(state, min(state.search.most_moved, state.plan.routes[route].size))
    relocate_one(state, seed)
    for _ in range(others):
        remove(state, random_customer(state, route), 1)
    return True


@kernel
def relocate_segment(state: State, seed: int) -> bool:
    """Operator 3: some consecutive customers go, in order, to their best position in another route."""
    plan = state.plan
    number = plan.visits[seed].route
    route = plan.routes[number]
    count = 1 + random_below(state, min(state.search.most_moved, route.size))
    first = node_at(state, number, 1 + random_below(state, route.size - count + 1))
    load_before = route.load
    remove(state, first, count)
    last = plan.unassigned[plan.unassigned_count - 1]
    plan.unassigned_count -= count
    before = _best_position_of_segment(state, first, last, count, load_before - route.load, number)
    if before:
        insert_segment(state, first, last, before, plan.visits[before].next)
    return before != 0


@inline
def _best_position_of_segment(state: State, first: int, last: int, count: int, load: float, barred: int) -> int:
    visits = state.plan.visits
    limit = state.problem.stops[first].deadline
    earliest_leave = state.problem.stops[last].ready + state.problem.stops[last].service
    best = 0
    least = math.inf
    for number in range(state.plan.span):
        route = state.plan.routes[number]
        has_room = route.load + load <= state.problem.types[route.vehicle_type].max_load
        if number == barred or not (has_room and is_free(state, number)):
            continue
        node = head(state, number)
        there = located(state, visits[node], first)
        for _ in range(route.size + 1):
            before = visits[node]
            after = visits[before.next]
            if before.leave > limit:
                break
            spend(state, 2)
            reaches_first = before.leave + travel_time(state, before.row, there) <= limit
            if reaches_first and earliest_leave + travel_time(state, last, after.location) <= after.latest_arrival:
                cost = move_cost(state, splice(state, node, first, count, before.next), NO_SPLICE, least)
                if cost < least:
                    best = node
                    least = cost
            node = before.next
    return best
