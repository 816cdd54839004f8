"""Links between visits, and the data on each prefix and suffix of a route that make a position cost O(1)."""

from momgrasp.engine.jit import floats_at, inline, kernel
from momgrasp.engine.layout import SLACK, Plan, Record


@inline
def distance(plan: Plan, origin: int, destination: int) -> float:
    """Between two rows."""
    return floats_at(plan.distance_from)[origin * plan.rows + destination]


@inline
def travel(plan: Plan, origin: int, destination: int) -> float:
    """The driving time between two rows."""
    return floats_at(plan.time_from)[origin * plan.rows + destination]


@inline
def head(plan: Plan, route: int) -> int:
    return plan.rows + 2 * route


@inline
def tail(plan: Plan, route: int) -> int:
    return plan.rows + 2 * route + 1


@inline
def is_customer(plan: Plan, node: int) -> bool:
    return node < plan.rows


@inline
def clamp(value: float, low: float, high: float) -> float:
    return min(high, max(low, value))


@inline
def link(plan: Plan, before: int, after: int) -> None:
    """Makes one node follow another. The route's data are stale until `refresh`."""
    a, b = plan.visits[before], plan.visits[after]
    a.next, b.prev = after, before
    if a.row == b.row:  # an empty route, whatever the diagonal holds
        a.leg_distance = a.leg_time = 0.0
    else:
        a.leg_distance, a.leg_time = distance(plan, a.row, b.row), travel(plan, a.row, b.row)


@kernel
def refresh(plan: Plan, before: int, after: int) -> None:
    """Brings a route up to date after a change between two of its nodes, and notes that it was touched."""
    number = plan.visits[before].route
    _update_prefixes(plan, before, tail(plan, number))
    _update_suffixes(plan, after, head(plan, number))

    route, first, last = plan.routes[number], plan.visits[head(plan, number)], plan.visits[tail(plan, number)]
    departure = max(plan.opening, last.depart_low) if plan.depart_latest else plan.opening
    plan.used += (last.count > 1) - (route.size > 0)
    route.size, route.distance, route.load, route.delay = last.count - 1, last.distance, last.load, last.delay
    route.duration = last.leave - departure
    route.waiting = max(0.0, route.duration - last.busy)
    route.feasible = last.overdue <= SLACK and last.load <= plan.capacity + SLACK

    plan.work += 2 * last.count + 8
    plan.span = max(plan.span, first.route + 1)
    if not plan.is_touched[number]:
        plan.is_touched[number] = True
        plan.touched[plan.touched_count] = number
        plan.touched_count += 1


@inline
def _update_prefixes(plan: Plan, node: int, end: int) -> None:
    a = plan.visits[node]
    route, count, leave, busy, length = a.route, a.count, a.leave, a.busy, a.distance
    load, delay, overdue = a.load, a.delay, a.overdue
    while node != end:
        node = a.next
        b = plan.visits[node]
        stop = plan.stops[b.row]
        arrival = leave + a.leg_time
        busy += a.leg_time
        if plan.depart_latest:
            _narrow_departure(a, b, stop, busy)
        count += 1
        leave = max(arrival, stop.ready) + stop.service
        busy += stop.service
        length += a.leg_distance
        load += stop.demand
        delay += max(0.0, arrival - stop.due)
        overdue = max(overdue, arrival - stop.limit)
        b.route, b.count, b.leave, b.busy, b.distance = route, count, leave, busy, length
        b.load, b.delay, b.overdue = load, delay, overdue
        a = b


@inline
def _narrow_departure(a: Record, b: Record, stop: Record, busy: float) -> None:
    b.depart_low, b.depart_high = a.depart_low, a.depart_high
    if b.row:
        b.depart_low = clamp(stop.ready - busy, a.depart_low, a.depart_high)
        b.depart_high = clamp(stop.due - busy, a.depart_low, a.depart_high)


@inline
def _update_suffixes(plan: Plan, node: int, start: int) -> None:
    b = plan.visits[node]
    latest, busy_after, earliest_end, harmless = b.latest, b.busy_after, b.earliest_end, b.harmless
    node = b.prev
    while node != start:
        a = plan.visits[node]
        stop = plan.stops[node]
        onward = stop.service + a.leg_time
        a.latest = latest = min(stop.limit, latest - onward)
        a.busy_after = busy_after = busy_after + onward
        a.earliest_end = earliest_end = max(earliest_end, stop.ready + busy_after)
        if plan.depart_latest:
            a.harmless = harmless = clamp(harmless - onward, stop.ready, stop.due)
        node = a.prev


@kernel
def delay_from(plan: Plan, node: int, arrival: float) -> float:
    """The delay at a node and after it, if it were reached at another time. Stops where the change is absorbed."""
    end, delay = tail(plan, plan.visits[node].route), 0.0
    while node != end:
        visit, stop = plan.visits[node], plan.stops[node]
        delay += max(0.0, arrival - stop.due)
        leave = max(arrival, stop.ready) + stop.service
        if leave == visit.leave:
            return delay + plan.visits[end].delay - visit.delay
        node, arrival = visit.next, leave + visit.leg_time
    return delay
