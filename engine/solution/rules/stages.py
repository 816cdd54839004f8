"""The three stages through which every move passes, and the rules that take part in each.

1. The *screen* takes a few nanoseconds, and turns down what cannot be feasible.
2. The *price* takes O(1). It is exact where the rules allow that, and otherwise an estimate that forbids too little.
3. *Settling* takes O(route), and is exact. It is done for every route that changes, and for the few moves that pass.
"""

import math
from typing import NamedTuple

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.records import Record, State
from momgrasp.engine.solution.routes import spend, tail
from momgrasp.engine.solution.rules import breaks, earlier_plan, loads, optional_stops, shipments, skills, trips
from momgrasp.engine.solution.timing import Times


class Figures(NamedTuple):
    """A route with customers, as it is priced."""

    keeps_hard_rules: bool  # As far as a price can tell.
    exact: bool  # Whether settling would leave its times as they are.
    distance: float
    duration: float
    waiting: float
    delay: float
    load: float
    cost: float
    warp: float
    overload: float


@inline
def screen(state: State, route: Record, customer: int, vehicle_type: int, overload: float) -> bool:
    """Whether a type of vehicle may be able to take a route with one more customer, given some overload."""
    problem = state.problem
    if route.load + problem.stops[customer].demand > problem.types[vehicle_type].max_load + overload:
        return False
    if not problem.has_stop_rules:
        return True
    delivery = shipments.partner_of(state, customer)
    if route.size + (2 if delivery else 1) > problem.types[vehicle_type].most_stops:
        return False
    if delivery and not skills.screen(state, delivery, vehicle_type):
        return False
    return skills.screen(state, customer, vehicle_type) and loads.screen(state, route, customer, vehicle_type, overload)


@inline
def suits(state: State, number: int, vehicle_type: int) -> bool:
    """Whether a type of vehicle has the room and the skills for a route as it is."""
    return loads.suits(state, state.plan.routes[number], vehicle_type) and skills.suits(state, number, vehicle_type)


@inline
def vehicle_cost(vehicle: Record, distance: float, duration: float) -> float:
    return vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.time_cost * duration


@inline
def price(state: State, vehicle_type: int, times: Times, distance: float, delay: float, load: float) -> Figures:
    """The figures of a route with customers, from its sums and its times without a break."""
    vehicle = state.problem.types[vehicle_type]
    duration = times.end - times.departure
    may_leave_later = breaks.may_leave_later(state, vehicle, duration)
    least_duration = times.busy if may_leave_later or state.problem.has_bound_prices else duration
    allowed = (
        (least_duration <= vehicle.max_duration) & (times.busy <= vehicle.max_work) & (distance <= vehicle.max_distance)
    )
    rest = breaks.break_due(state, vehicle_type, times.departure, times.end)
    waiting = max(0.0, duration - times.busy - rest)
    if rest:
        duration = times.busy + rest + waiting
    return Figures(
        allowed,
        not (rest or may_leave_later or state.problem.has_bound_prices),
        distance,
        duration,
        waiting,
        delay,
        load,
        vehicle_cost(vehicle, distance, duration),
        times.warp if times.warp > state.problem.time_slack else 0.0,
        max(0.0, load - vehicle.max_load),
    )


@inline
def set_figures(route: Record, size: int, figures: Figures) -> None:
    """Gives a route its size and its figures. An empty route counts nowhere."""
    used = 1.0 if size else 0.0
    route.size = size
    route.keeps_hard_rules = figures.keeps_hard_rules or not size
    route.vehicle = used
    route.distance = used * figures.distance
    route.duration = used * figures.duration
    route.waiting = used * figures.waiting
    route.delay = used * figures.delay
    route.load = used * figures.load
    route.cost = used * figures.cost
    route.warp = used * figures.warp
    route.overload = used * figures.overload
    route.feasible = route.keeps_hard_rules and route.warp + route.overload == 0


@kernel
def settle(state: State, number: int) -> None:
    """The one evaluator of a route in the kernels. The prefixes and suffixes of its visits must be up to date."""
    route = state.plan.routes[number]
    last = state.plan.visits[tail(state, number)]
    times = Times(last.departure_low, last.leave, last.busy - last.warp, last.warp)
    figures = price(state, route.vehicle_type, times, last.distance, last.delay, last.load)
    set_figures(route, last.place - 1, figures)
    route.departure = times.departure
    route.break_place = breaks.NO_BREAK
    route.stale = True
    route.room = _room(state.problem.types[route.vehicle_type], route)
    if state.problem.has_stop_rules:
        _settle_stop_rules(state, number)
    if state.problem.optional.exist:
        optional_stops.settle(state, number)
    if not figures.exact and route.size and route.keeps_hard_rules and not route.warp:
        _settle_timetable(state, number, times)
    route.feasible = route.keeps_hard_rules and route.warp + route.overload == 0


@inline
def _room(vehicle: Record, route: Record) -> float:
    """An empty route has none, since the vacant routes stand for it."""
    return vehicle.largest_load - route.load if route.size else -math.inf


@kernel
def _settle_stop_rules(state: State, number: int) -> None:
    loads.settle(state, number)
    skills.settle(state, number)
    earlier_plan.settle(state, number)
    trips.settle(state, number)
    if state.problem.shipments.exist:
        shipments.settle(state, number)
    spend(state, state.plan.routes[number].size)


@kernel
def _settle_timetable(state: State, number: int, times: Times) -> None:
    route = state.plan.routes[number]
    day = breaks.best_day(state, number, times)
    rest = state.problem.breaks.stops[route.vehicle_type].service if day.break_place else 0.0
    route.keeps_hard_rules = day.feasible
    route.departure = day.departure
    route.break_place = day.break_place
    route.duration = day.end - day.departure
    route.waiting = max(0.0, route.duration - times.busy - rest)
    route.delay = day.delay
    route.cost = vehicle_cost(state.problem.types[route.vehicle_type], route.distance, route.duration)
