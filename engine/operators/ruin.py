"""Ways to take a plan partly apart, mostly by removing strings (Christiaens and Vanden Berghe, 2020).

Each starts from a seed customer, leaves the removed ones loose, and returns False if it does not apply.
"""

from momgrasp.engine.chance import below, uniform
from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.layout import NO_ROUTE, Plan
from momgrasp.engine.picking import extreme_route, node_at, random_customer, random_route
from momgrasp.engine.schedule import head, is_customer, travel
from momgrasp.engine.solution import empty_route, exchange_tails, insert, remove, vacate

STRINGS, SHORT_STRINGS, TAILS, SAME_TIME, EXTREMES, WHOLE_ROUTE, NEW_ROUTE = range(7)
RUINS = 7

LONGEST_STRING, MEAN_REMOVED = 10.0, 10.0
SHORT_STRING, FEW_REMOVED = 3.0, 4.0
LONGEST_WHOLE_ROUTE = 25
MOST_REPAIRS = 6


@kernel
def ruin(plan: Plan, kind: int, seed: int, fleet: int) -> bool:
    if kind == STRINGS:
        remove_nearby_strings(plan, seed, LONGEST_STRING, MEAN_REMOVED)
    elif kind == SHORT_STRINGS:
        remove_nearby_strings(plan, seed, SHORT_STRING, FEW_REMOVED)
    elif kind == TAILS:
        return _cross_tails(plan, seed)
    elif kind == SAME_TIME:
        _remove_at_same_time(plan, seed)
    elif kind == EXTREMES:
        _remove_from_extremes(plan)
    elif kind == WHOLE_ROUTE:
        return _remove_route(plan, seed)
    else:
        return plan.used < fleet and _start_route(plan, seed)
    return True


@kernel
def remove_nearby_strings(plan: Plan, seed: int, longest: float, mean_removed: float) -> None:
    """Removes one string from each of the untouched routes nearest to the seed."""
    longest = min(longest, (plan.rows - 1) / max(plan.used, 1))
    strings = 1 + int(uniform(plan) * (4 * mean_removed / (1 + longest) - 1))
    for rank in range(-1, plan.neighbour_count):
        customer = seed if rank < 0 else plan.neighbours[seed, rank]
        route = plan.visits[customer].route
        if route != NO_ROUTE and not (plan.is_touched[route] or plan.preserved[route]):
            _remove_string(plan, customer, longest)
            strings -= 1
            if strings == 0:
                return


@kernel
def _remove_string(plan: Plan, customer: int, longest: float) -> None:
    """Removes a string around a customer. Half of the time, some customers in its middle stay."""
    size, place = plan.routes[plan.visits[customer].route].size, plan.visits[customer].count
    count, spared = 1 + int(uniform(plan) * min(size, longest)), 0
    if 1 < count < size and uniform(plan) < 0.5:
        spared = 1
        while count + spared < size and uniform(plan) < 0.7:
            spared += 1
    low, high = max(1, place - count - spared + 1), min(place, size - count - spared + 1)
    first = customer
    for _ in range(place - low - below(plan, high - low + 1)):
        first = plan.visits[first].prev
    if spared:
        leading, second = 1 + below(plan, count - 1), first
        for _ in range(leading + spared):
            second = plan.visits[second].next
        remove(plan, second, count - leading)
        count = leading
    remove(plan, first, count)


@kernel
def _remove_at_same_time(plan: Plan, seed: int) -> None:
    """Removes short strings that random routes serve when the seed is served. Where vehicles wait, far is near."""
    moment = plan.visits[seed].leave
    _remove_string(plan, seed, SHORT_STRING)
    for _ in range(1 + below(plan, 4)):
        route = random_route(plan, NO_ROUTE)
        if route != NO_ROUTE:
            node = node_at(plan, route, 1)
            while plan.visits[node].leave < moment and is_customer(plan, plan.visits[node].next):
                node = plan.visits[node].next
            _remove_string(plan, node, SHORT_STRING)


@kernel
def _remove_from_extremes(plan: Plan) -> None:
    """Removes strings around a customer of the route that has most, or least, of what some objective measures."""
    objective, sign = plan.objectives[below(plan, plan.width)], 1.0 if uniform(plan) < 0.6 else -1.0
    seed = random_customer(plan, extreme_route(plan, objective, sign))
    remove_nearby_strings(plan, seed, 2 * SHORT_STRING, FEW_REMOVED)


@kernel
def _remove_route(plan: Plan, seed: int) -> bool:
    """Removes the seed's route or a random one, whichever is smaller, and a few strings near it."""
    route, other = plan.visits[seed].route, random_route(plan, NO_ROUTE)
    if plan.routes[other].size < plan.routes[route].size:
        route, seed = other, random_customer(plan, other)
    if plan.routes[route].size > LONGEST_WHOLE_ROUTE:
        return False
    vacate(plan, route)
    remove_nearby_strings(plan, seed, LONGEST_STRING, FEW_REMOVED)
    return True


@kernel
def _start_route(plan: Plan, seed: int) -> bool:
    """Opens a route, which greedy insertion seldom does: with the tail after the seed, or with a removed customer."""
    if uniform(plan) < 0.5 and is_customer(plan, plan.visits[seed].next):
        exchange_tails(plan, seed, head(plan, empty_route(plan)))
        remove_nearby_strings(plan, seed, LONGEST_STRING, FEW_REMOVED)
    else:
        remove_nearby_strings(plan, seed, LONGEST_STRING, MEAN_REMOVED)
        index = below(plan, plan.loose_count)
        insert(plan, plan.loose[index], head(plan, empty_route(plan)))
        plan.loose_count -= 1
        plan.loose[index] = plan.loose[plan.loose_count]
    return True


@kernel
def _cross_tails(plan: Plan, seed: int) -> bool:
    """Exchanges the tails of the seed's route and a nearby one, and removes what no longer fits at the joins."""
    route, other, skip = plan.visits[seed].route, 0, below(plan, 6)
    for rank in range(plan.neighbour_count):
        neighbour = plan.neighbours[seed, rank]
        its_route = plan.visits[neighbour].route
        if its_route != route and its_route != NO_ROUTE and not plan.preserved[its_route]:
            other, skip = neighbour, skip - 1
            if skip < 0:
                break
    if not other:
        return False
    # Cut the other route near the neighbour, but at about the same time of day.
    while is_customer(plan, other) and not _can_follow(plan, seed, other):
        other = plan.visits[other].next
    cut = plan.visits[other].prev
    while (
        is_customer(plan, cut) and not _can_follow(plan, cut, plan.visits[seed].next) and _can_follow(plan, seed, cut)
    ):
        cut = plan.visits[cut].prev
    exchange_tails(plan, seed, cut)
    if not (_repair_join(plan, seed) and _repair_join(plan, cut)):
        return False
    if uniform(plan) < 0.5:
        remove_nearby_strings(plan, seed, SHORT_STRING, FEW_REMOVED)
    return True


@inline
def _can_follow(plan: Plan, before: int, after: int) -> bool:
    a, b = plan.visits[before], plan.visits[after]
    return a.leave + travel(plan, a.row, b.row) <= b.latest


@kernel
def _repair_join(plan: Plan, before: int) -> bool:
    """Removes up to two customers beside the join after a node, and more while its route is infeasible."""
    route, wanted = plan.routes[plan.visits[before].route], below(plan, 3)
    for removed in range(MOST_REPAIRS):
        if route.size == 0 or (route.feasible and removed >= wanted):
            break
        after = plan.visits[before].next
        if is_customer(plan, after) and (uniform(plan) < 0.5 or not is_customer(plan, before)):
            remove(plan, after, 1)
        else:
            before = plan.visits[before].prev
            remove(plan, plan.visits[before].next, 1)
    return route.feasible
