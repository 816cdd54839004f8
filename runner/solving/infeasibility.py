"""Reasons why a stop cannot be served, found without searching. Each is a proof: no solvable problem is refused."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import TOLERANCE, show_time
from momgrasp.runner.solving.reach import Reach

_MOST_TYPES_NAMED = 6


def infeasibilities(problem: Problem) -> list[str]:
    """A sentence for every required stop that cannot be served, and for a fleet that cannot carry the demand."""
    required = [row for row in problem.customer_rows if not problem.optional[row]]
    found = [each for sentences in obstacles(problem, required).values() for each in sentences]
    if not problem.fleet and (needed := vehicles_for_demand(problem)) > problem.vehicles:
        carried, room = problem.least_carried(), problem.vehicles * problem.capacity
        found.append(
            f"the total demand is {carried:g} and the fleet holds {room:g}"
            f" ({problem.vehicles} × {problem.capacity:g}); it takes at least {needed} vehicles"
        )
    for dimension in range(problem.loads.shape[1] if problem.fleet else 0):
        room, carried = (
            sum(each.count * each.holds(dimension) for each in problem.fleet),
            problem.least_carried(dimension),
        )
        if carried > room + problem.vehicles * TOLERANCE:
            found.append(f"the total demand is {carried:g}{problem.load_name(dimension)} and the fleet holds {room:g}")
    return found


def vehicles_for_demand(problem: Problem) -> int:
    """The fewest vehicles that could hold all of the demand."""
    return max(1, math.ceil(min(problem.least_carried() / (problem.capacity + TOLERANCE), 1e18)))


def refuse_impossible(problem: Problem) -> None:
    """Raises InputError with every reason why the problem can have no plan."""
    if reasons := infeasibilities(problem):
        advice = "\n--allow-unserved plans the other stops."
        raise InputError("\n  - ".join([f"{problem.name} can have no plan:", *reasons]) + advice)


def obstacles(problem: Problem, rows: Sequence[int]) -> dict[int, list[str]]:
    """Sentences for those of some stops that no vehicle can serve."""
    # A detour can beat the direct leg, so that a stop is out of reach only if every way there is.
    doubtful = _unservable(problem, rows, Reach(problem, detours=False))
    return _unservable(problem, list(doubtful), Reach(problem, detours=True))


def can_serve(problem: Problem, reach: Reach, row: int) -> Iterator[bool]:
    """For each type."""
    return (not any(_faults(problem, reach, number, row)) for number in range(len(problem.types)))


def _unservable(problem: Problem, rows: Sequence[int], reach: Reach) -> dict[int, list[str]]:
    beyond = (row for row in rows if not any(can_serve(problem, reach, row)))
    return {row: _sentences(problem, reach, row) for row in beyond}


def _sentences(problem: Problem, reach: Reach, row: int) -> list[str]:
    name = problem.label(row)
    if not problem.vehicles_differ:
        return list(_faults(problem, reach, 0, row, name))
    by_fault = defaultdict(list)
    for number, kind in enumerate(problem.types):
        by_fault[next(_faults(problem, reach, number, row))].append(kind.name)
    causes = [f"for {listed(names, 4)}, {fault}" for fault, names in by_fault.items()]
    return [
        f"no vehicle can serve {name}: "
        + "; ".join(causes[:_MOST_TYPES_NAMED])
        + "; ..." * (len(causes) > _MOST_TYPES_NAMED)
    ]


def _faults(problem: Problem, reach: Reach, number: int, row: int, stop: str = "it") -> Iterator[str]:
    """Why a type cannot serve a row, as sentences that call it `stop`."""
    kind, vehicle = problem.types[number], "the vehicle" if problem.vehicles_differ else "a vehicle"
    if not problem.allowed[row, number]:
        yield f"{stop} {problem.why_barred(number, row)}"
    for dimension, limit in enumerate(kind.capacity):
        if (amount := problem.loads.item(row, dimension)) > limit + TOLERANCE:
            yield f"{stop} needs {amount:g}{problem.load_name(dimension)} and {vehicle} holds {limit:g}"
    arrival, end = reach.arrivals(kind).item(row), kind.last_row
    if arrival > problem.due[row] + problem.max_delay + TOLERANCE:
        closes, reached = _apart(problem, problem.due[row], arrival)
        grace = f" (with a delay of up to {problem.max_delay:g})" if problem.max_delay else ""
        yield f"{stop} closes at {closes}{grace} and cannot be reached before {reached}"
        return
    homeward = problem.service.item(row) + reach.times(end, outward=False).item(row)
    back, closing = max(arrival, problem.ready.item(row)) + homeward, math.inf if end is None else problem.due[end]
    if back > min(closing, kind.shift[1]) + TOLERANCE:
        closes, reached = _apart(problem, min(closing, kind.shift[1]), back)
        done, ends = "done" if end is None else "back", "shift ends" if kind.shift[1] < closing else "depot closes"
        yield f"a vehicle that serves {stop} cannot be {done} before {reached}; the {ends} at {closes}"
    longest = min(kind.max_duration, kind.max_work)
    if longest < math.inf and (least := reach.times(kind.start, outward=True)[row] + homeward) > longest + TOLERANCE:
        yield f"a route by {stop} takes at least {least:g}, and the limit is {longest:g}"
    if kind.max_distance < math.inf:
        length = reach.lengths(kind.start, outward=True).item(row) + reach.lengths(end, outward=False).item(row)
        if length > kind.max_distance + TOLERANCE:
            yield f"a route by {stop} is at least {length:g} long, and the limit is {kind.max_distance:g}"


def _apart(problem: Problem, limit: float, later: float) -> tuple[str, str]:
    """Two times as text. Rounding must not make a miss look like a tie."""
    first, second = show_time(problem, limit), show_time(problem, later)
    return first, second if second != first else f"just after {first}"
