"""The arithmetic of time along a route. Every kernel that needs a time gets it here.

Each visit keeps what its prefix and its suffix need, so that a prefix, a few stops and a suffix are joined in O(1),
after Vidal et al. (2013). A vehicle that misses a deadline is set back to it, and the difference is *time warp*.
"""

from typing import NamedTuple

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.records import Record, State, record
from momgrasp.engine.solution.routes import tail

# A customer, the end of a route, a reload and a break are all stops.
STOP = record(
    ready=float,
    due=float,  # A later arrival is delay.
    deadline=float,  # A later arrival is time warp.
    service=float,
    demand=float,
)


class Stop(NamedTuple):
    """The fields of a STOP, where they depend on the route. Either will do wherever a stop is taken."""

    ready: float
    due: float
    deadline: float
    service: float
    demand: float


class Prefix(NamedTuple):
    """A route up to and including a stop, for a vehicle that sets out as early as it may."""

    leave: float  # When the vehicle leaves that stop.
    busy: float  # How long it has driven and served.
    distance: float
    load: float
    delay: float
    warp: float
    departure_low: float  # Setting out sooner than this only means more waiting.
    departure_high: float  # Setting out later than this adds delay, or is not allowed.


class Suffix(NamedTuple):
    """The rest of a route, from the arrival at a stop."""

    latest_arrival: float  # Any later arrival adds time warp.
    latest_free_arrival: float  # Any later arrival ends the route later, or adds delay.
    busy_after: float
    earliest_end: float


class Times(NamedTuple):
    """A whole route, for a vehicle that sets out as late as it can without ending later or adding delay."""

    departure: float
    end: float
    busy: float
    warp: float


@inline
def clamp(value: float, low: float, high: float) -> float:
    return min(high, max(low, value))


@inline
def stop_of(stop: Record) -> Stop:
    return Stop(stop.ready, stop.due, stop.deadline, stop.service, stop.demand)


@inline
def service_start(arrival: float, stop: Record) -> float:
    """A vehicle that is early waits, and one that misses the deadline is set back to it."""
    return max(min(arrival, stop.deadline), stop.ready)


@inline
def step(prefix: Prefix, leg_time: float, leg_distance: float, stop: Record) -> Prefix:
    """The step forward in time: the prefix after it has driven a leg and served a stop."""
    arrival = prefix.leave + leg_time
    busy = prefix.busy + leg_time
    return Prefix(
        service_start(arrival, stop) + stop.service,
        busy + stop.service,
        prefix.distance + leg_distance,
        prefix.load + stop.demand,
        prefix.delay + max(0.0, arrival - stop.due),
        prefix.warp + max(0.0, arrival - stop.deadline),
        clamp(stop.ready - busy, prefix.departure_low, prefix.departure_high),
        clamp(stop.due - busy, prefix.departure_low, prefix.departure_high),
    )


@inline
def step_back(suffix: Suffix, leg_time: float, stop: Record) -> Suffix:
    """The suffix with one more stop before it."""
    onward = min(stop.service + leg_time, suffix.latest_arrival - stop.ready)  # Warp that is sure takes no time.
    busy_after = suffix.busy_after + onward
    return Suffix(
        min(stop.deadline, suffix.latest_arrival - onward),
        clamp(suffix.latest_free_arrival - onward, stop.ready, stop.due),
        busy_after,
        max(suffix.earliest_end, stop.ready + busy_after),
    )


@inline
def held_until(prefix: Prefix, time: float) -> Prefix:
    """A prefix that is held up on the way, so that it ends as if it had set out at some time and never waited."""
    return Prefix(
        max(prefix.leave, time + prefix.busy),
        prefix.busy,
        prefix.distance,
        prefix.load,
        prefix.delay,
        prefix.warp,
        clamp(time, prefix.departure_low, prefix.departure_high),
        prefix.departure_high,
    )


@inline
def empty_prefix(earliest: float, latest: float) -> Prefix:
    """A vehicle at its depot, which may set out between two times."""
    return Prefix(earliest, 0.0, 0.0, 0.0, 0.0, 0.0, earliest, latest)


@inline
def prefix_of(visit: Record) -> Prefix:
    return Prefix(
        visit.leave,
        visit.busy,
        visit.distance,
        visit.load,
        visit.delay,
        visit.warp,
        visit.departure_low,
        visit.departure_high,
    )


@inline
def keep_prefix(visit: Record, prefix: Prefix) -> None:
    visit.leave = prefix.leave
    visit.busy = prefix.busy
    visit.distance = prefix.distance
    visit.load = prefix.load
    visit.delay = prefix.delay
    visit.warp = prefix.warp
    visit.departure_low = prefix.departure_low
    visit.departure_high = prefix.departure_high


@inline
def suffix_of(visit: Record) -> Suffix:
    return Suffix(visit.latest_arrival, visit.latest_free_arrival, visit.busy_after, visit.earliest_end)


@inline
def keep_suffix(visit: Record, suffix: Suffix) -> None:
    visit.latest_arrival = suffix.latest_arrival
    visit.latest_free_arrival = suffix.latest_free_arrival
    visit.busy_after = suffix.busy_after
    visit.earliest_end = suffix.earliest_end


@inline
def join(prefix: Prefix, leg_time: float, suffix: Record) -> Times:
    """Joins a prefix to the suffix that starts at a visit. Warp that the suffix has at any arrival is left out."""
    arrival = prefix.leave + leg_time
    busy = prefix.busy + leg_time
    return Times(
        clamp(suffix.latest_free_arrival - busy, prefix.departure_low, prefix.departure_high),
        max(min(arrival, suffix.latest_arrival) + suffix.busy_after, suffix.earliest_end),
        busy + suffix.busy_after,
        prefix.warp + max(0.0, arrival - suffix.latest_arrival),
    )


@inline
def update_prefixes(state: State, node: int, last: int) -> None:
    """Works out the prefixes of the visits after a node, up to the route's tail."""
    visits = state.plan.visits
    previous = visits[node]
    route = previous.route
    place = previous.place
    prefix = prefix_of(previous)
    while node != last:
        node = previous.next
        visit = visits[node]
        prefix = step(prefix, previous.leg_time, previous.leg_distance, state.problem.stops[visit.stop])
        place += 1
        visit.route = route
        visit.place = place
        keep_prefix(visit, prefix)
        previous = visit


@inline
def update_suffixes(state: State, node: int, first: int) -> None:
    """Works out the suffixes of the visits before a node, back to the route's head."""
    visit = state.plan.visits[node]
    suffix = suffix_of(visit)
    while visit.prev != first:
        visit = state.plan.visits[visit.prev]
        suffix = step_back(suffix, visit.leg_time, state.problem.stops[visit.stop])
        keep_suffix(visit, suffix)


@kernel
def added_delay(state: State, node: int, arrival: float) -> float:
    """The change in the delay from a node on, if it were reached at another time. It stops where that is absorbed."""
    visits = state.plan.visits
    visit = visits[node]
    last = tail(state, visit.route)
    delay_before = visits[visit.prev].delay
    prefix = step(empty_prefix(arrival, arrival), 0.0, 0.0, state.problem.stops[visit.stop])
    while node != last and prefix.leave != visit.leave:
        node = visit.next
        prefix = step(prefix, visit.leg_time, 0.0, state.problem.stops[visits[node].stop])
        visit = visits[node]
    return prefix.delay - (visit.delay - delay_before)
