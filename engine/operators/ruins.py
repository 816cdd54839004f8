"""Ways to take a plan partly apart, mostly by removing strings (Christiaens and Vanden Berghe, 2020)."""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.operators.vehicle_types import (
    change_vehicle,
    eject_until_feasible,
    take_cheapest_types,
)
from momgrasp.engine.solution.edit import exchange_tails, remove
from momgrasp.engine.solution.moves.pricing import can_follow
from momgrasp.engine.solution.records import NO_ROUTE, State
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import is_customer, is_free, tail
from momgrasp.engine.solution.select import near, node_at, random_route

LARGE_RUIN = 10.0  # This is both the longest string, and the mean number of customers that are removed.
SMALL_RUIN = 3.5  # And likewise this.
SPARING = 0.7  # The chance that one more customer is spared in the middle of a split string.
NEAREST_CUTS = 6  # Tails are exchanged at one of so many nearest customers of other routes.


@kernel
def remove_strings(state: State, seed: int) -> bool:
    """Removes one string from each of the routes nearest to the seed."""
    remove_nearby_strings(state, seed, LARGE_RUIN)
    return True


@kernel
def remove_short_strings(state: State, seed: int) -> bool:
    """The same, with fewer and shorter strings."""
    remove_nearby_strings(state, seed, SMALL_RUIN)
    return True


@kernel
def remove_nearby_strings(state: State, seed: int, size: float) -> None:
    """Removes about `size` customers, as strings of up to that length from the nearest routes that are untouched."""
    plan = state.plan
    longest = min(size, (state.problem.rows - state.problem.depots) / max(plan.used, 1))
    strings = 1 + int(uniform(state) * (4 * size / (1 + longest) - 1))
    for rank in range(-1, state.problem.neighbour_count):
        customer = near(state, seed, rank)
        route = plan.visits[customer].route
        if not (state.search.preserved[route] or plan.is_touched[route]):
            _remove_string(state, customer, longest)
            strings -= 1
            if strings == 0:
                return


@kernel
def _remove_string(state: State, customer: int, longest: float) -> None:
    """Removes a string around a customer. Half of the time it is split, and some customers in its middle stay."""
    visits = state.plan.visits
    size = state.plan.routes[visits[customer].route].size
    place = visits[customer].place
    count = 1 + int(uniform(state) * min(size, longest))
    spared = 0
    if 1 < count < size and random_below(state, 2):
        spared = 1
        while count + spared < size and uniform(state) < SPARING:
            spared += 1
    earliest_start = max(1, place - count - spared + 1)
    latest_start = min(place, size - count - spared + 1)
    first = customer
    for _ in range(place - earliest_start - random_below(state, latest_start - earliest_start + 1)):
        first = visits[first].prev
    if spared:
        leading = 1 + random_below(state, count - 1)
        second = first
        for _ in range(leading + spared):
            second = visits[second].next
        remove(state, second, count - leading)
        count = leading
    remove(state, first, count)


@kernel
def remove_at_same_time(state: State, seed: int) -> bool:
    """Removes short strings that random routes serve when the seed is served. Where vehicles wait, far is near."""
    visits = state.plan.visits
    moment = visits[seed].leave
    _remove_string(state, seed, SMALL_RUIN)
    for _ in range(1 + int(uniform(state) * SMALL_RUIN)):
        route = random_route(state, NO_ROUTE)
        if route != NO_ROUTE:
            node = node_at(state, route, 1)
            while visits[node].leave < moment and is_customer(state, visits[node].next):
                node = visits[node].next
            _remove_string(state, node, SMALL_RUIN)
    return True


@kernel
def refill_other_vehicle(state: State, seed: int) -> bool:
    """Changes a route's vehicle and mostly removes strings too, since a larger one pays only once it is filled."""
    if not change_vehicle(state, seed):
        return False
    if random_below(state, 3):
        remove_nearby_strings(state, seed, LARGE_RUIN)
    return True


@kernel
def cross_tails(state: State, seed: int) -> bool:
    """Exchanges the tails of the seed's route and a nearby one, and removes what no longer fits at the joins."""
    visits = state.plan.visits
    other = _customer_of_other_route(state, seed)
    if not other:
        return False
    # The other route is cut near that customer, but at about the same time of day.
    while is_customer(state, other) and not can_follow(state, seed, other):
        other = visits[other].next
    cut = visits[other].prev
    while is_customer(state, cut) and not can_follow(state, cut, visits[seed].next) and can_follow(state, seed, cut):
        cut = visits[cut].prev
    exchange_tails(state, seed, cut)
    take_cheapest_types(state)
    if not (_loosen_join(state, seed) and _loosen_join(state, cut)):
        return False
    if random_below(state, 2):
        remove_nearby_strings(state, seed, SMALL_RUIN)
    return True


@inline
def _customer_of_other_route(state: State, seed: int) -> int:
    """One of the nearest customers in other free routes, or 0 if there is none."""
    visits = state.plan.visits
    found = 0
    skipped = random_below(state, NEAREST_CUTS)
    for rank in range(state.problem.neighbour_count):
        neighbour = state.problem.neighbours[seed, rank]
        if visits[neighbour].route != visits[seed].route and is_free(state, visits[neighbour].route):
            found = neighbour
            skipped -= 1
            if skipped < 0:
                break
    return found


@kernel
def _loosen_join(state: State, before: int) -> bool:
    """Removes a few customers beside the join after a node, and more while its route is infeasible, if that helps."""
    visits = state.plan.visits
    number = visits[before].route
    route = state.plan.routes[number]
    wanted = int(uniform(state) * SMALL_RUIN)
    for removed in range(int(2 * SMALL_RUIN)):
        if route.size == 0 or (route.feasible and removed >= wanted):
            break
        if visits[before].next == tail(state, number) or (is_customer(state, before) and random_below(state, 2)):
            before = visits[before].prev
        remove(state, visits[before].next, 1)
    if not route.keeps_hard_rules:
        eject_until_feasible(state, number)
    return route.feasible
