"""Ways to take a plan partly apart, mostly by removing strings (Christiaens and Vanden Berghe, 2020).

Each starts from a seed customer, leaves the removed ones unassigned, and returns False if it does not apply.
"""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.operators.fleet_moves import change_vehicle, random_type, refit, shed, take_up_near
from momgrasp.engine.solution.edit import clear_route, exchange_tails, insert, remove, set_type, spare_route
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import head, is_customer, travel
from momgrasp.engine.solution.select import extreme_route, node_at, random_customer, random_route
from momgrasp.engine.solution.state import NO_ROUTE, State
from momgrasp.engine.solution.vehicles import position_of

STRINGS, SHORT_STRINGS, TAILS, SAME_TIME, EXTREMES, WHOLE_ROUTE, NEW_ROUTE, OTHER_VEHICLE = range(8)
RUINS = 7  # and one more where vehicles differ

LONGEST_STRING, MEAN_REMOVED = 10.0, 10.0
SHORT_STRING, FEW_REMOVED = 3.0, 4.0
LONGEST_WHOLE_ROUTE = 25
MOST_REPAIRS = 6


@kernel
def ruin(state: State, kind: int, seed: int, fleet: int) -> bool:
    if state.optional:
        take_up_near(state, seed)
        if state.visits[seed].route == NO_ROUTE and kind not in (SHORT_STRINGS, NEW_ROUTE):
            kind = STRINGS
    if kind == STRINGS:
        remove_nearby_strings(state, seed, LONGEST_STRING, MEAN_REMOVED)
    elif kind == SHORT_STRINGS:
        remove_nearby_strings(state, seed, SHORT_STRING, FEW_REMOVED)
    elif kind == TAILS:
        return _cross_tails(state, seed)
    elif kind == SAME_TIME:
        _remove_at_same_time(state, seed)
    elif kind == EXTREMES:
        _remove_from_extremes(state)
    elif kind == WHOLE_ROUTE:
        return _remove_route(state, seed)
    elif kind == OTHER_VEHICLE:
        return _change_vehicle(state, seed)
    else:
        return state.used < fleet and _start_route(state, seed)
    return True


@kernel
def remove_nearby_strings(state: State, seed: int, longest: float, mean_removed: float) -> None:
    """Removes one string from each of the untouched routes nearest to the seed."""
    longest = min(longest, (state.rows - state.depots) / max(state.used, 1))
    strings = 1 + int(uniform(state) * (4 * mean_removed / (1 + longest) - 1))
    for rank in range(-1, state.neighbour_count):
        customer = seed if rank < 0 else state.neighbours[seed, rank]
        route = state.visits[customer].route
        if route != NO_ROUTE and not (state.is_touched[route] or state.preserved[route]):
            _remove_string(state, customer, longest)
            strings -= 1
            if strings == 0:
                return


@kernel
def _remove_string(state: State, customer: int, longest: float) -> None:
    """Removes a string around a customer. Half of the time, some customers in its middle stay."""
    size, place = state.routes[state.visits[customer].route].size, state.visits[customer].count
    count, spared = 1 + int(uniform(state) * min(size, longest)), 0
    if 1 < count < size and uniform(state) < 0.5:
        spared = 1
        while count + spared < size and uniform(state) < 0.7:
            spared += 1
    low, high = max(1, place - count - spared + 1), min(place, size - count - spared + 1)
    first = customer
    for _ in range(place - low - random_below(state, high - low + 1)):
        first = state.visits[first].prev
    if spared:
        leading, second = 1 + random_below(state, count - 1), first
        for _ in range(leading + spared):
            second = state.visits[second].next
        remove(state, second, count - leading)
        count = leading
    remove(state, first, count)


@kernel
def _remove_at_same_time(state: State, seed: int) -> None:
    """Removes short strings that random routes serve when the seed is served. Where vehicles wait, far is near."""
    moment = state.visits[seed].leave
    _remove_string(state, seed, SHORT_STRING)
    for _ in range(1 + random_below(state, 4)):
        route = random_route(state, NO_ROUTE)
        if route != NO_ROUTE:
            node = node_at(state, route, 1)
            while state.visits[node].leave < moment and is_customer(state, state.visits[node].next):
                node = state.visits[node].next
            _remove_string(state, node, SHORT_STRING)


@kernel
def _remove_from_extremes(state: State) -> None:
    """Removes strings around a customer of the route that has most, or least, of what some objective measures."""
    objective, sign = state.objectives[random_below(state, state.width)], 1.0 if uniform(state) < 0.6 else -1.0
    seed = random_customer(state, extreme_route(state, objective, sign))
    remove_nearby_strings(state, seed, 2 * SHORT_STRING, FEW_REMOVED)


@kernel
def _remove_route(state: State, seed: int) -> bool:
    """Removes the seed's route or a random one, whichever is smaller, and a few strings near it."""
    route, other = state.visits[seed].route, random_route(state, NO_ROUTE)
    if state.routes[other].size < state.routes[route].size:
        route, seed = other, random_customer(state, other)
    if state.routes[route].size > LONGEST_WHOLE_ROUTE and not state.optional:
        return False
    clear_route(state, route)
    remove_nearby_strings(state, seed, LONGEST_STRING, FEW_REMOVED)
    return True


@kernel
def _start_route(state: State, seed: int) -> bool:
    """Opens a route, which greedy insertion seldom does: with the tail after the seed, or with a removed customer."""
    if uniform(state) < 0.5 and state.visits[seed].route != NO_ROUTE and is_customer(state, state.visits[seed].next):
        route = spare_route(state)
        if state.extended:
            set_type(state, route, random_type(state, state.visits[seed].next))
        exchange_tails(state, seed, head(state, route))
        remove_nearby_strings(state, seed, LONGEST_STRING, FEW_REMOVED)
        if state.extended:
            shed(state, route)
    else:
        remove_nearby_strings(state, seed, LONGEST_STRING, MEAN_REMOVED)
        if not state.unassigned_count:
            return False
        index, position = random_below(state, state.unassigned_count), head(state, spare_route(state))
        if state.extended:
            position = position_of(position, random_type(state, state.unassigned[index]))
        insert(state, state.unassigned[index], position)
        state.unassigned_count -= 1
        state.unassigned[index] = state.unassigned[state.unassigned_count]
    return True


@kernel
def _change_vehicle(state: State, seed: int) -> bool:
    """A larger vehicle pays only once it has taken stops from its neighbours."""
    if not change_vehicle(state, seed):
        return False
    if uniform(state) < 0.7:
        remove_nearby_strings(state, seed, LONGEST_STRING, MEAN_REMOVED)
    return True


@kernel
def _cross_tails(state: State, seed: int) -> bool:
    """Exchanges the tails of the seed's route and a nearby one, and removes what no longer fits at the joins."""
    route, other, skip = state.visits[seed].route, 0, random_below(state, 6)
    for rank in range(state.neighbour_count):
        neighbour = state.neighbours[seed, rank]
        its_route = state.visits[neighbour].route
        if its_route != route and its_route != NO_ROUTE and not state.preserved[its_route]:
            other, skip = neighbour, skip - 1
            if skip < 0:
                break
    if not other:
        return False
    # Cut the other route near the neighbour, but at about the same time of day.
    while is_customer(state, other) and not _can_follow(state, seed, other):
        other = state.visits[other].next
    cut = state.visits[other].prev
    while (
        is_customer(state, cut)
        and not _can_follow(state, cut, state.visits[seed].next)
        and _can_follow(state, seed, cut)
    ):
        cut = state.visits[cut].prev
    exchange_tails(state, seed, cut)
    if state.extended:
        other_route = state.visits[cut].route
        refit(state)
        _repair_join(state, seed)
        _repair_join(state, cut)
        shed(state, route)
        shed(state, other_route)
    elif not (_repair_join(state, seed) and _repair_join(state, cut)):
        return False
    if uniform(state) < 0.5:
        remove_nearby_strings(state, seed, SHORT_STRING, FEW_REMOVED)
    return True


@inline
def _can_follow(state: State, before: int, after: int) -> bool:
    a, b = state.visits[before], state.visits[after]
    return a.leave + travel(state, a.row, b.row) <= b.latest


@kernel
def _repair_join(state: State, before: int) -> bool:
    """Removes up to two customers beside the join after a node, and more while its route is infeasible."""
    route, wanted = state.routes[state.visits[before].route], random_below(state, 3)
    for removed in range(MOST_REPAIRS):
        if route.size == 0 or (route.feasible and removed >= wanted):
            break
        after = state.visits[before].next
        if is_customer(state, after) and (uniform(state) < 0.5 or not is_customer(state, before)):
            remove(state, after, 1)
        else:
            before = state.visits[before].prev
            remove(state, state.visits[before].next, 1)
    return route.feasible
