"""Links between visits, and the data on each prefix and suffix of a route that make a position cost O(1)."""

from momgrasp.engine.jit import floats_at, inline, kernel
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.state import Record, State
from momgrasp.engine.solution.timing import clamp, delay_at, leave_time


@inline
def distance(state: State, origin: int, destination: int) -> float:
    """Between two rows."""
    return floats_at(state.distance_from)[origin * state.stride + destination]


@inline
def travel(state: State, origin: int, destination: int) -> float:
    """The driving time between two rows."""
    return floats_at(state.time_from)[origin * state.stride + destination]


@inline
def head(state: State, route: int) -> int:
    return state.rows + 2 * route


@inline
def tail(state: State, route: int) -> int:
    return state.rows + 2 * route + 1


@inline
def is_customer(state: State, node: int) -> bool:
    return node < state.rows


@inline
def link(state: State, before: int, after: int) -> None:
    """Makes one node follow another. The route's data are stale until `refresh`."""
    a, b = state.visits[before], state.visits[after]
    a.next, b.prev = after, before
    if min(before, after) >= state.rows:  # an empty route, whatever the diagonal holds
        a.leg_distance = a.leg_time = 0.0
    else:
        a.leg_distance, a.leg_time = distance(state, a.row, b.row), travel(state, a.row, b.row)


@inline
def random_stop(state: State) -> int:
    """Any customer, whether in a route or not."""
    return state.depots + random_below(state, state.rows - state.depots)


@inline
def update_prefixes(state: State, node: int, end: int) -> None:
    a = state.visits[node]
    route, count, leave, busy, length = a.route, a.count, a.leave, a.busy, a.distance
    load, delay, warp = a.load, a.delay, a.warp
    while node != end:
        node = a.next
        b = state.visits[node]
        stop = state.stops[b.row]
        arrival = leave + a.leg_time
        busy += a.leg_time
        if state.depart_latest:
            _narrow_departure(a, b, stop, busy, node != end)
        count += 1
        leave = leave_time(min(arrival, stop.limit), stop.ready, stop.service)
        busy += stop.service
        length += a.leg_distance
        load += stop.demand
        delay += delay_at(stop, arrival)
        warp += max(0.0, arrival - stop.limit)
        b.route, b.count, b.leave, b.busy, b.distance = route, count, leave, busy, length
        b.load, b.delay, b.warp = load, delay, warp
        a = b


@inline
def _narrow_departure(a: Record, b: Record, stop: Record, busy: float, at_customer: bool) -> None:
    b.depart_low, b.depart_high = a.depart_low, a.depart_high
    if at_customer:
        b.depart_low = clamp(stop.ready - busy, a.depart_low, a.depart_high)
        b.depart_high = clamp(stop.due - busy, a.depart_low, a.depart_high)


@inline
def update_suffixes(state: State, node: int, start: int) -> None:
    b = state.visits[node]
    latest, busy_after, earliest_end, harmless = b.latest, b.busy_after, b.earliest_end, b.harmless
    node = b.prev
    while node != start:
        a = state.visits[node]
        stop = state.stops[node]
        onward = min(stop.service + a.leg_time, latest - stop.ready)  # less any time warp that no arrival avoids
        a.latest = latest = min(stop.limit, latest - onward)
        a.busy_after = busy_after = busy_after + onward
        a.earliest_end = earliest_end = max(earliest_end, stop.ready + busy_after)
        if state.depart_latest:
            a.harmless = harmless = clamp(harmless - onward, stop.ready, stop.due)
        node = a.prev


@kernel
def delay_from(state: State, node: int, arrival: float) -> float:
    """The delay at a node and after it, if it were reached at another time. Stops where the change is absorbed."""
    end, delay = tail(state, state.visits[node].route), 0.0
    while node != end:
        visit, stop = state.visits[node], state.stops[node]
        delay += delay_at(stop, arrival)
        leave = leave_time(arrival, stop.ready, stop.service)
        if leave == visit.leave:
            return delay + state.visits[end].delay - visit.delay
        node, arrival = visit.next, leave + visit.leg_time
    return delay
