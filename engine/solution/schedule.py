"""The shortest timetable of a route for one type of vehicle, with its break. This takes O(n) or more."""

from typing import NamedTuple

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.routes import distance, is_customer, travel
from momgrasp.engine.solution.state import NEVER, SLACK, Record, State
from momgrasp.engine.solution.timing import clamp, delay_at, leave_time

NO_BREAK = 0  # otherwise, 2p is before the service at place p of the trip, and 2p + 1 after it
TIE = 1e-6


class Schedule(NamedTuple):
    feasible: bool
    pause: int
    departure: float
    duration: float
    waiting: float
    delay: float


@kernel
def list_trip(state: State, kind: int, before: int, first: int, count: int, after: int) -> tuple[int, float]:
    """Lists the route of a prefix that ends at `before`, `count` customers from `first`, and a suffix from `after`.

    Returns the place of its end, and its length.
    """
    trip, last = state.trip, state.visits[before].count + 1
    for place in range(last - 1, 0, -1):
        trip[place], before = before, state.visits[before].prev
    for _ in range(count):
        trip[last], first = first, state.visits[first].next
        last += 1
    while is_customer(state, after):
        trip[last], after = after, state.visits[after].next
        last += 1
    trip[0], trip[last], length = state.types[kind].start, state.types[kind].end, 0.0
    for place in range(last):
        state.trip_legs[place] = travel(state, trip[place], trip[place + 1])
        length += distance(state, trip[place], trip[place + 1])
    return last, length


@kernel
def schedule(state: State, kind: int, last: int) -> Schedule:
    """For the listed trip. A break goes where it makes the least delay, and then the shortest day."""
    vehicle = state.types[kind]
    plain = drive(state, vehicle, last, NO_BREAK, vehicle.opening, False)
    spared = (
        plain.departure >= vehicle.break_from - SLACK or plain.departure + plain.duration <= vehicle.break_to + SLACK
    )
    if spared or not (vehicle.break_duration and plain.feasible):
        return plain
    best = drive(state, vehicle, last, NO_BREAK, max(vehicle.opening, vehicle.break_from), False)
    shortest = max(plain.duration, plain.duration - plain.waiting + vehicle.break_duration)
    trip, legs, latest = state.trip, state.trip_legs, state.trip_latest
    latest[last] = vehicle.closing
    for place in range(last - 1, 0, -1):
        stop = state.stops[trip[place]]
        latest[place] = min(stop.limit, latest[place + 1] - legs[place] - stop.service)
    clock = vehicle.opening
    for pause in range(2, 2 * last - (vehicle.end == state.rows)):
        place = pause // 2
        stop = state.stops[trip[place]]
        clock = leave_time(clock, stop.ready, stop.service) if pause % 2 else clock + legs[place - 1]
        unbeatable = best.feasible and best.delay <= plain.delay + TIE and best.duration <= shortest + TIE
        if unbeatable or clock > vehicle.break_to + SLACK:
            break
        deadline = latest[place + 1] - legs[place] if pause % 2 else latest[place]
        if pause >= 2 + vehicle.past_pauses and _after_break(vehicle, clock) <= deadline + SLACK:
            other = drive(state, vehicle, last, pause, vehicle.opening, False)
            shorter = other.delay <= best.delay + TIE and other.duration < best.duration - TIE
            if other.feasible and (not best.feasible or shorter or other.delay < best.delay - TIE):
                best = other
    return best


@kernel
def drive(state: State, vehicle: Record, last: int, pause: int, opening: float, lay_out: bool) -> Schedule:
    """The trip with its break in one place. With `lay_out`, its times are written where functions see them."""
    harmless = _harmless_departure(state, vehicle, last, pause) if state.depart_latest else -NEVER
    departure = clock = max(opening, min(harmless, vehicle.last_departure))
    busy, delay, overdue = 0.0, 0.0, departure - vehicle.last_departure
    for place in range(1, last):
        stop, leg = state.stops[state.trip[place]], state.trip_legs[place - 1]
        arrival = clock = clock + leg
        if pause == 2 * place:
            overdue, clock = max(overdue, clock - vehicle.break_to - SLACK), _after_break(vehicle, clock)
        overdue, delay = max(overdue, clock - stop.limit), delay + delay_at(stop, clock)
        if lay_out:
            state.walk.arrival[place], state.walk.start[place] = arrival, max(clock, stop.ready)
        clock, busy = leave_time(clock, stop.ready, stop.service), busy + leg + stop.service
        if pause == 2 * place + 1:
            overdue, clock = max(overdue, clock - vehicle.break_to - SLACK), _after_break(vehicle, clock)
    busy, clock = busy + state.trip_legs[last - 1], max(clock + state.trip_legs[last - 1], vehicle.end_ready)
    duration = clock - departure
    feasible = max(overdue, clock - vehicle.closing, duration - vehicle.max_duration, busy - vehicle.max_work) <= SLACK
    state.work += 2 * last
    waiting = max(0.0, duration - busy - (vehicle.break_duration if pause else 0.0))
    return Schedule(feasible, pause, departure, duration, waiting, delay)


@inline
def _after_break(vehicle: Record, clock: float) -> float:
    return leave_time(clock, vehicle.break_from, vehicle.break_duration)


@inline
def _harmless_departure(state: State, vehicle: Record, last: int, pause: int) -> float:
    harmless = vehicle.end_ready
    for place in range(last - 1, 0, -1):
        stop = state.stops[state.trip[place]]
        harmless -= state.trip_legs[place]
        if pause == 2 * place + 1:
            harmless = clamp(harmless - vehicle.break_duration, vehicle.break_from, vehicle.break_to)
        harmless = clamp(harmless - stop.service, stop.ready, stop.due)
        if pause == 2 * place:
            harmless = clamp(harmless - vehicle.break_duration, vehicle.break_from, vehicle.break_to)
    return harmless - state.trip_legs[0]
