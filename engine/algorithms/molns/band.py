"""Pressure on an imbalance, which is a plateau: it falls only when all the routes at one extreme move at once.

A burst may therefore also charge every route for how far its distance, or load, lies outside a band.
"""

from momgrasp.engine.jit import inline
from momgrasp.engine.solution.state import NEVER, Record, State, record

BAND = record(
    pressure=float,  # for each unit outside it
    of_load=bool,
    raising=float,  # how far its floor lies above the start's least amount
    lowering=float,  # and its ceiling below the most
    floor=float,
    ceiling=float,
)


@inline
def place_band(state: State, band: Record) -> None:
    """Within the extremes of the working plan."""
    least, most = NEVER, 0.0
    for number in range(state.span if band.pressure else 0):
        route = state.routes[number]
        if route.size:
            least, most = min(least, _amount(band, route)), max(most, _amount(band, route))
    band.floor, band.ceiling = least + band.raising, most - band.lowering


@inline
def band_charge(state: State, band: Record) -> float:
    outside = 0.0
    for number in range(state.span if band.pressure else 0):
        route = state.routes[number]
        if route.size:
            outside += max(0.0, band.floor - _amount(band, route), _amount(band, route) - band.ceiling)
    return band.pressure * outside


@inline
def _amount(band: Record, route: Record) -> float:
    return route.load if band.of_load else route.distance
