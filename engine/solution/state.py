"""The state on which every kernel operates: the problem, one working plan, and scratch space.

It is one record, so a call passes one pointer. Its arrays have room for the largest problem, and the pages
that a small problem leaves untouched cost nothing. Routes are doubly linked lists of nodes. A customer's node is
its row, and each route has two depot nodes, its head and its tail. Node 0 means "none".
"""

from typing import Any, NamedTuple, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from momgrasp.engine.functions import WALK
from momgrasp.engine.model.objectives import FIRST_NINE, MOST_OBJECTIVES
from momgrasp.engine.model.problem import MAX_STOPS, Problem

State: TypeAlias = Any  # a record of STATE
Record: TypeAlias = Any

ROWS = MAX_STOPS + 1
NEIGHBOURS = 100
NO_ROUTE = -1
VALUES = len(FIRST_NINE) + MOST_OBJECTIVES
TRIAL, OTHER_TRIAL, SAVED = ROWS, ROWS + 1, ROWS + 2  # rows of `amounts`: two for moves, and the first committed one
NEVER = 1e18  # stands for an infinite due time, so that windows can be subtracted
LATE_START = 1e5  # times from here on are counted from the first of them, since rounding would near SLACK
SLACK = 1e-8  # forgives rounding errors in a sum of times or demands
STEP_WORK = 200_000  # a step's work: about a millisecond. One unit is a position scored or a visit updated


def record(**fields: Any) -> np.dtype:
    """A record type, from each field's type or its (type, shape)."""
    return np.dtype(list(fields.items()), align=True)


def new_record(kind: np.dtype) -> Record:
    """A record of zeros, which kernels change in place."""
    return np.zeros(1, kind).view(np.recarray)[0]


STOP = record(ready=float, due=float, limit=float, service=float, demand=float)  # limit: the last allowed arrival

VISIT = record(
    row=np.uint16,
    prev=np.uint16,
    next=np.uint16,
    route=np.int16,
    count=np.int64,  # its place in the route; the head is 0
    leg_distance=float,  # to the next visit
    leg_time=float,
    # The route up to and including this visit, for a vehicle that leaves at the opening.
    leave=float,
    busy=float,  # driving and serving
    distance=float,
    load=float,
    delay=float,
    overdue=float,  # the most by which a limit was missed
    # The rest of the route, from the arrival here.
    latest=float,  # the last arrival that keeps it feasible
    busy_after=float,
    earliest_end=float,
    # Only for depart="latest". The prefix clamps the departure that the suffix would like between two bounds.
    depart_low=float,
    depart_high=float,
    harmless=float,  # the last arrival that neither ends the route later nor adds delay
)

ROUTE = record(
    feasible=bool,
    stale=bool,  # whether it has changed since its amounts were worked out
    size=np.int64,
    distance=float,
    duration=float,
    waiting=float,
    delay=float,
    load=float,
)

STATE = record(
    # The problem.
    rows=np.int64,
    slots=np.int64,  # the most routes that a plan can have
    capacity=float,
    opening=float,
    soft=bool,  # whether a feasible plan can have delay
    depart_latest=bool,
    distance_from=np.int64,  # addresses of the matrices and their transposes
    distance_to=np.int64,
    time_from=np.int64,
    time_to=np.int64,
    width=np.int64,
    objectives=(np.int64, VALUES),  # the first `width` are the chosen ones
    # What is minimised and limited: see goals.py.
    value_count=np.int64,  # the first nine objectives, and this run's functions
    columns=np.int64,  # of `amounts`
    limited=bool,
    route_limits=bool,  # whether a limit holds for each route by itself
    strict=bool,  # whether constructions keep to those
    fleet=np.int64,  # `slots`, unless a user has loaded a plan with more routes than the limit on them
    most_routes=np.int64,
    # The search.
    random=np.uint64,
    work=np.int64,
    scored=np.int64,  # positions looked at, for benchmarks
    moves=np.int64,  # moves tried, likewise
    weights=(float, VALUES),  # what makes a position the best
    ceiling=float,  # a duration above which each route is charged `pressure` for each unit
    pressure=float,
    penalty=float,  # for each unit of excess over a limit
    shortlist=np.int64,  # how many of the cheapest positions are walked
    stand_in=float,  # the weight of distance that stands for the functions until then
    values=(float, VALUES),  # as last measured
    point=(float, VALUES),  # the chosen ones among them, in their order
    excess=float,  # by what shares they exceed the limits, added up
    breached=np.int64,  # the objective that is furthest over its limit
    fault=np.int64,  # the objective whose function has failed, or 0
    used=np.int64,  # routes that are not empty
    saved_used=np.int64,
    span=np.int64,  # the routes from this one on are all empty
    spare=np.int64,  # a route that is likely to be empty
    unassigned_count=np.int64,
    target_count=np.int64,
    touched_count=np.int64,
    stops=(STOP, ROWS),
    visits=(VISIT, 3 * ROWS),
    routes=(ROUTE, ROWS),
    preserved=(np.uint8, ROWS),  # routes that no operator may change
    unassigned=(np.int64, ROWS),  # customers that are in no route
    targets=(np.int64, ROWS),  # the routes in which a position is sought
    positions=(np.int64, 2 * ROWS),  # the feasible ones found there
    keys=(float, ROWS),  # scratch
    marks=(np.int64, ROWS),  # scratch
    # The plan as last committed, and the routes that have changed since.
    saved_visits=(VISIT, 3 * ROWS),
    saved_routes=(ROUTE, ROWS),
    touched=(np.int64, ROWS),
    is_touched=(np.uint8, ROWS),
    neighbour_count=np.int64,
    neighbours=(np.uint16, (ROWS, NEIGHBOURS)),  # each customer's nearest others, nearest first
    # For each value.
    measures=(np.int64, VALUES),
    combines=(np.int64, VALUES),
    limits=(float, VALUES),
    limit_scales=(float, VALUES),
    # For walking routes.
    column_objectives=(np.int64, MOST_OBJECTIVES),
    addresses=(np.int64, MOST_OBJECTIVES),  # of the columns' functions; 0 for the duration
    origin=float,  # the time that kernels call 0
    dues=(float, ROWS),  # as the problem has them
    costs=(float, 2 * ROWS),  # of `positions`
    walk_at=np.int64,
    walk=WALK,
    amounts=(float, (SAVED + ROWS, MOST_OBJECTIVES)),
    counted=(np.uint8, SAVED + ROWS + 4),  # whether a row of amounts is that of a route with customers
)


class Geometry(NamedTuple):
    """What is derived from a problem's matrices, once."""

    distance_from: np.ndarray
    distance_to: np.ndarray
    time_from: np.ndarray
    time_to: np.ndarray
    neighbours: np.ndarray


class _StateOwner(np.recarray):
    """Keeps the matrices alive for as long as a state holds their addresses."""

    geometry: Geometry


_geometries: WeakKeyDictionary[Problem, Geometry] = WeakKeyDictionary()


def blank_state(problem: Problem, rng: np.random.Generator) -> State:
    """A state that knows its problem. It must be given goals, and then be cleared or loaded, before any other use."""
    if problem not in _geometries:
        _geometries[problem] = _geometry(problem)
    owner = np.zeros(1, STATE).view(_StateOwner)
    owner.geometry = geometry = _geometries[problem]
    state, rows = owner[0], problem.customers + 1

    origin = _time_origin(problem)
    state.rows, state.capacity, state.opening = rows, problem.capacity + SLACK, problem.ready[0] - origin
    state.slots = state.span = state.fleet = state.most_routes = min(problem.vehicles, problem.customers)
    state.soft, state.depart_latest = problem.max_delay > 0, problem.depart == "latest"
    for name in ("distance_from", "distance_to", "time_from", "time_to"):
        state[name] = getattr(geometry, name).ctypes.data
    state.origin, state.dues[:rows] = origin, problem.due
    state.walk_at = owner.ctypes.data + STATE.fields["walk"][1]  # type: ignore[index]
    for name, value in (
        ("capacity", problem.full_load),
        ("fuel_empty", problem.fuel_empty),
        ("fuel_full", problem.fuel_full),
    ):
        state["walk"][name] = value
    state.random = rng.integers(2**63)

    stops = state["stops"][:rows]
    stops["ready"], stops["service"], stops["demand"] = problem.ready - origin, problem.service, problem.demand
    stops["due"] = np.minimum(problem.due - origin, NEVER)
    stops["limit"] = stops["due"] + SLACK
    stops["limit"][1:] += problem.max_delay
    state["visits"]["row"][:rows] = np.arange(rows)
    state.neighbour_count = geometry.neighbours.shape[1]
    state.neighbours[1:rows, : state.neighbour_count] = geometry.neighbours
    return state


def _time_origin(problem: Problem) -> float:
    """What kernels call time 0. Seconds since 1970, for one, would leave no digits for a short wait."""
    times = np.r_[problem.ready, problem.due]
    first = times[times > 0].min(initial=np.inf)
    return first if LATE_START <= first <= problem.ready.max() else 0.0


def _geometry(problem: Problem) -> Geometry:
    distance_to = _transposed(problem.distance)
    time_to = distance_to if problem.time is problem.distance else _transposed(problem.time)
    count = min(NEIGHBOURS, problem.customers - 1)
    neighbours = np.empty((problem.customers, count), np.uint16)
    for customer in range(1, problem.customers + 1):
        apart = problem.distance[customer] + distance_to[customer]
        apart[[0, customer]] = np.inf
        near = np.flatnonzero(apart <= np.partition(apart, count)[count])
        neighbours[customer - 1] = near[apart[near].argsort(kind="stable")[:count]]
    return Geometry(problem.distance, distance_to, problem.time, time_to, neighbours)


def _transposed(matrix: np.ndarray) -> np.ndarray:
    """With the transpose, both legs of an insertion are read from the customer's own rows, which stay in cache."""
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)
