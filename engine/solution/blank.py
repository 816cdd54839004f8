"""From a problem to a state."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from momgrasp.engine.model.earlier_plan import EarlierPlan
from momgrasp.engine.model.fleet import MOST_LOADS
from momgrasp.engine.model.parameters import MOST_MOVED
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.state import ADJACENT, LATE_START, NEIGHBOURS, NEVER, NO_TYPE, ROWS, SLACK, STATE, State


class Geometry(NamedTuple):
    """What is derived from a problem's matrices, once."""

    distance_from: np.ndarray
    distance_to: np.ndarray
    time_from: np.ndarray
    time_to: np.ndarray
    neighbours: np.ndarray
    adjacent: np.ndarray


class _StateOwner(np.recarray):
    """Keeps the matrices alive for as long as a state holds their addresses."""

    geometry: Geometry


WAIT_WEIGHT = 0.2  # in how close two customers are, beside 1 for driving and for time warp (Vidal et al., 2013)

_geometries: WeakKeyDictionary[Problem, Geometry] = WeakKeyDictionary()


def blank_state(problem: Problem, rng: np.random.Generator) -> State:
    """A state that knows its problem. It must be given goals, and then be cleared or loaded, before any other use."""
    if problem not in _geometries:
        _geometries[problem] = _geometry(problem)
    owner = np.zeros(1, STATE).view(_StateOwner)
    owner.geometry = geometry = _geometries[problem]
    state, rows = owner[0], len(problem.demand)

    origin = _time_origin(problem)
    state.rows, state.capacity, state.opening = (
        rows,
        problem.capacity + SLACK,
        problem.ready[: problem.depots].min() - origin,
    )
    state.depots, state.stride, state.extended = problem.depots, len(geometry.distance_from), bool(problem.extensions)
    state.slots = state.span = state.fleet = state.most_routes = min(problem.vehicles, problem.customers)
    state.soft, state.depart_latest = problem.max_delay > 0, problem.depart == "latest"
    for name in ("distance_from", "distance_to", "time_from", "time_to"):
        state[name] = getattr(geometry, name).ctypes.data
    state.origin, state.dues[:rows] = origin, problem.due
    state.walk_at = owner.ctypes.data + STATE.fields["walk"][1]  # type: ignore[index]
    _set_types(state, problem, origin)
    if problem.extensions:
        _set_stop_rules(state, problem)
    if problem.earlier:
        _set_earlier_plan(state, problem.earlier)
    state.random, state.most_moved = rng.integers(2**63), MOST_MOVED

    stops = state["stops"][:rows]
    stops["ready"], stops["service"], stops["demand"] = problem.ready - origin, problem.service, problem.demand
    stops["due"] = np.minimum(problem.due - origin, NEVER)
    stops["limit"] = stops["due"] + SLACK
    stops["limit"][problem.depots :] += problem.max_delay
    state["stops"][rows] = -NEVER, NEVER, NEVER, 0, 0  # an open end
    state["visits"]["row"][:rows] = np.arange(rows)
    state.neighbour_count = geometry.neighbours.shape[1]
    state.neighbours[problem.depots : rows, : state.neighbour_count] = geometry.neighbours
    state.adjacent_count = geometry.adjacent.shape[1]
    state.adjacent[problem.depots : rows, : state.adjacent_count] = geometry.adjacent
    return state


def _set_types(state: State, problem: Problem, origin: float) -> None:
    state.type_count, timings = len(problem.types), dict[tuple, int]()
    for number, kind in enumerate(problem.types):
        end, progress = kind.last_row, problem.progress_of(problem.first_vehicles[number])
        opening = progress.departure if progress else max(kind.shift[0], problem.ready[kind.start])
        end_ready, closing = (-np.inf, np.inf) if end is None else (problem.ready[end], problem.due[end])
        timing = {
            "start": kind.start,
            "end": len(problem.demand) if end is None else end,
            "opening": opening - origin,
            "last_departure": opening - origin if progress else NEVER,
            "past_pauses": progress.past_pauses if progress else 0,
            "begun": len(progress.stops) if progress else 0,
            "closing": min(closing - origin, kind.shift[1] - origin, NEVER) + SLACK,
            "end_ready": end_ready - origin if end_ready > opening else -NEVER,
            "break_duration": kind.break_duration,
            "break_from": kind.break_window[0] - origin,
            "break_to": min(kind.break_window[1] - origin, NEVER),
        } | {name: getattr(kind, name) + SLACK for name in ("max_duration", "max_distance", "max_work")}
        fields = timing | {name: getattr(kind, name) for name in ("fixed_cost", "distance_cost", "time_cost")}
        fields |= dict(zip(("fuel_empty", "fuel_full"), problem.fuel_rates(kind), strict=True))
        fields |= {"count": min(kind.count, ROWS), "full_load": problem.full_load(kind)}
        fields["origin"] = problem.place_in_fleet(number)
        fields["timing"] = timings.setdefault(tuple(timing.values()), number)
        vehicle = state["types"][number]
        for name, value in fields.items():
            vehicle[name] = value
        vehicle["capacity"] = [kind.holds(dimension) + SLACK for dimension in range(MOST_LOADS)]


def _set_stop_rules(state: State, problem: Problem) -> None:
    rows, state.load_count = problem.loads.shape
    state.loads[:rows, : state.load_count], state.prices[:rows] = problem.loads, problem.prices
    state.total_price, state.optional, state.optimism = problem.prices.sum(), problem.optional.any(), 1.0
    state.dispensable[:rows] = state.may_skip[:rows] = problem.optional
    state.pickup[:rows] = False if problem.pickup is None else problem.pickup
    state.allowed[:rows, : len(problem.types)] = problem.allowed
    state.restricted = not problem.allowed[problem.depots :].all()
    state.owners[:rows] = NO_TYPE


def _set_earlier_plan(state: State, plan: EarlierPlan) -> None:
    stops = [row for route in plan.routes for row in route]
    state.earlier_count, state.earlier_stops[: len(stops)] = len(stops), stops
    state.owners[: len(plan.owners)] = plan.owners
    for progress in filter(None, plan.progress):
        state.begun_places[list(progress.stops)] = range(1, len(progress.stops) + 1)
        state.depart_latest = True  # under the other rule too, vehicles now leave at different times


def _time_origin(problem: Problem) -> float:
    """What kernels call time 0. Seconds since 1970, for one, would leave no digits for a short wait."""
    times = np.r_[problem.ready, problem.due]
    first = times[times > 0].min(initial=np.inf)
    return first if LATE_START <= first <= problem.ready.max() else 0.0


def _geometry(problem: Problem) -> Geometry:
    distance, time = problem.distance, problem.time
    if any(kind.open_end for kind in problem.fleet):
        distance = np.pad(distance, (0, 1))
        time = distance if problem.time is problem.distance else np.pad(time, (0, 1))
    distance_to = _transposed(distance)
    time_to = distance_to if time is distance else _transposed(time)
    count = min(NEIGHBOURS, problem.customers - 1)
    neighbours = np.empty((problem.customers, count), np.uint16)
    for near_it, customer in zip(neighbours, problem.customer_rows, strict=True):
        apart = problem.distance[customer] + distance_to[customer, : len(problem.distance)]
        apart[: problem.depots] = apart[customer] = np.inf
        near = np.flatnonzero(apart <= np.partition(apart, count)[count])
        near_it[:] = near[apart[near].argsort(kind="stable")[:count]]
    return Geometry(distance, distance_to, time, time_to, neighbours, _adjacent(problem, neighbours))


def _adjacent(problem: Problem, neighbours: np.ndarray) -> np.ndarray:
    """Each customer's likeliest predecessors and successors, by the drive and by how well the windows meet."""
    own, due = np.array(problem.customer_rows)[:, None], np.minimum(problem.due + problem.max_delay, NEVER)
    lists = []
    for before, after in ((neighbours, own), (own, neighbours)):
        drive, service = problem.time[before, after], problem.service[before]
        wait = np.maximum(0, problem.ready[after] - drive - service - due[before])
        warp = np.maximum(0, problem.ready[before] + service + drive - due[after])
        order = np.argsort(drive + WAIT_WEIGHT * wait + warp, kind="stable")
        lists.append(np.take_along_axis(neighbours, order[:, :ADJACENT], 1))
    return np.stack(lists, axis=-1)


def _transposed(matrix: np.ndarray) -> np.ndarray:
    """With the transpose, both legs of an insertion are read from the customer's own rows, which stay in cache."""
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)
