"""The arithmetic of time along a route. Every kernel that needs a time gets it here."""

from momgrasp.engine.jit import inline
from momgrasp.engine.solution.state import Record, State


@inline
def leave_time(arrival: float, ready: float, service: float) -> float:
    """When a vehicle leaves a stop: it waits for the window to open, and then serves."""
    return max(arrival, ready) + service


@inline
def delay_at(stop: Record, arrival: float) -> float:
    return max(0.0, arrival - stop.due)


@inline
def end_time(visit: Record, arrival: float) -> float:
    """When a vehicle is back at the depot, if it reaches a visit at this time and drives the rest of its route."""
    return max(arrival + visit.busy_after, visit.earliest_end)


@inline
def departure_time(state: State, wanted: float, low: float, high: float) -> float:
    """When a vehicle sets out, given the time that a suffix would like and the bounds that the prefix sets."""
    return max(state.opening, clamp(wanted, low, high)) if state.depart_latest else state.opening


@inline
def clamp(value: float, low: float, high: float) -> float:
    return min(high, max(low, value))
