"""A problem as a VRPLIB file, on which another solver finds the same plans feasible."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed, printable
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.problem import Problem

# These are the extensions for which the format has a place. Any other is refused, as is one that is added later.
_STATED = ("a fleet of vehicle types", "release times", "skills", "optional stops")


def vrplib_lines(problem: Problem) -> Iterator[str]:
    """The lines of the file, in which row k is node k + 1.

    The matrix is written out, since programs disagree on how to round EUC_2D.
    """
    notes = what_differs(problem)
    speed = _speed(problem)
    weights = problem.time if speed is None else problem.distance
    scale = speed or 1.0
    size = len(problem.demand)
    is_customer = np.arange(size) >= problem.depots
    due = problem.due + np.where(is_customer, problem.max_delay, 0)
    due = np.where(np.isfinite(due), due, _end_of_any_route(problem))
    kind = "VRPTW"
    if problem.has_reloads:
        kind = "MTVRPTW" if problem.release is None else "MTVRPTWR"
    by_type = _vehicle_values(problem, scale)
    # A value that all types share is written as a key, and the others as sections. Depots always take a section.
    shared = {key: values[0] for key, values in by_type.items() if len(set(values)) == 1 and "DEPOT" not in key}

    yield f"NAME : {printable(problem.name).replace(':', ' ')}\n"
    if notes:
        yield f"COMMENT : {'; '.join(notes)}\n"
    yield f"TYPE : {kind}\nDIMENSION : {size}\nVEHICLES : {problem.vehicles}\n"
    yield from (f"{key} : {_row([value])}" for key, value in shared.items())
    yield "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    yield from (_row(row.tolist()) for row in weights)
    by_node = {
        "NODE_COORD": problem.coordinates,
        "DEMAND": problem.demand,
        "SERVICE_TIME": problem.service * scale,
        "TIME_WINDOW": np.column_stack([problem.ready, due]) * scale,
        "RELEASE_TIME": None if problem.release is None else problem.release * scale,
        "PRIZE": None if problem.penalty is None else problem.prices,
    }
    for name, table in by_node.items():
        if table is not None:
            yield from _section(name, table.reshape(size, -1).tolist())
    type_numbers = [problem.type_number(vehicle) for vehicle in range(problem.vehicles)] if problem.fleet else []
    for key, values in by_type.items():
        if key not in shared:
            yield from _section(key, ([values[number]] for number in type_numbers))
    if problem.skills:
        nodes = [[row + 1 for row in problem.customer_rows if column[row]] for column in problem.allowed.T]
        yield from _section("VEHICLES_ALLOWED_CLIENTS", (nodes[number] for number in type_numbers))
    yield "DEPOT_SECTION\n"
    yield from (_row([row + 1]) for row in range(problem.depots))
    yield "-1\nEOF\n"


def what_differs(problem: Problem) -> list[str]:
    """What the format has no place for, and how the file makes up for it. Raises InputError where it cannot."""
    if unwritable := _unwritable(problem):
        raise InputError(f"{problem.name} has {listed(unwritable, 30)}, which the VRPLIB export cannot write")
    speed = _speed(problem)
    notes = []
    if speed is None:
        notes.append("VRPLIB has one matrix, so the edge weights are the travel times, and the distances are left out")
    elif speed != 1:
        notes.append(f"VRPLIB has one matrix, so all times are multiplied by the speed, {speed:.10g}")
    if problem.max_delay:
        notes.append(f"VRPLIB has no delays, so the stops' windows close {problem.max_delay:g} later")
    if any(each.fuel for each in problem.fleet):
        notes.append("VRPLIB has no fuel rates, so those of the vehicles are left out")
    return notes


def check_stated_whole(problem: Problem) -> None:
    """Raises InputError unless a solver that reads the file has the problem itself, and not just a likeness of it."""
    present = {
        "travel times that do not follow from the distances": _speed(problem) is None,
        "windows that allow a delay": problem.max_delay,
        "constraints": problem.constraints,
        "limits under at_most": problem.at_most,
    }
    if lost := _unwritable(problem) + [name for name, found in present.items() if found]:
        raise InputError(f"{problem.name} has {listed(lost, 30)}, which VRPLIB cannot state")


def _unwritable(problem: Problem) -> list[str]:
    """The rules that the format cannot state."""
    one_matrix = problem.has_forbidden_legs or _speed(problem) is not None
    limits_distance = any(each.max_distance < math.inf for each in problem.fleet)
    present = {
        "stops that may be left out at no cost": (problem.optional & (problem.prices == 0)).any(),
        "skills without a fleet": problem.skills and not problem.fleet,
        "limits on work that differ": len({each.max_work for each in problem.fleet}) > 1,
        "limits on distance beside a matrix of times": limits_distance and not one_matrix,
    }
    rules = [name for name in problem.extensions if name not in _STATED]
    rules += [name for name, found in present.items() if found]
    rules += [name for each in problem.fleet for name in _unwritable_of_type(problem, each)]
    return list(dict.fromkeys(rules))


def _unwritable_of_type(problem: Problem, vehicle: VehicleType) -> list[str]:
    opening, closing = vehicle.shift
    present = {
        "shifts": opening > problem.ready[vehicle.start] or closing < problem.due[vehicle.start],
        "breaks": vehicle.break_duration,
        "routes that end away from their start": vehicle.last_row != vehicle.start,
        "costs of time": vehicle.time_cost,
        "reloads that take time": vehicle.trips > 1 and vehicle.reload,
        "limits on stops": vehicle.max_stops < math.inf,
        "vehicles with their own speed": vehicle.speed_factor != 1,
        "vehicles with their own matrices": vehicle.profile,
    }
    return [name for name, found in present.items() if found]


def _vehicle_values(problem: Problem, scale: float) -> dict[str, list[float]]:
    """The value for each type, under each keyword that the problem needs.

    The format has no infinity, so a value that no plan can reach stands for no limit.
    """
    types = problem.types
    values = {"CAPACITY": _finite([each.holds(0) for each in types], max(problem.demand.sum(), 1))}
    limits = {
        "VEHICLES_MAX_DURATION": ([each.max_duration * scale for each in types], _end_of_any_route(problem) * scale),
        "VEHICLES_MAX_DISTANCE": ([each.max_distance for each in types], _longest_drive(problem, problem.distance)),
        "DISTANCE": ([each.max_work * scale for each in types], math.inf),
    }
    if problem.has_reloads:
        values["VEHICLES_RELOAD_DEPOT"] = [each.start + 1 for each in types]
        limits["VEHICLES_MAX_RELOADS"] = ([each.trips - 1 for each in types], problem.customers)
    for key, (given, unreachable) in limits.items():
        if min(given) < math.inf:
            values[key] = _finite(given, np.ceil(unreachable))
    if any(each.has_costs for each in types):
        values["VEHICLES_FIXED_COST"] = [each.fixed_cost for each in types]
        values["VEHICLES_UNIT_DISTANCE_COST"] = [each.distance_cost for each in types]
    if problem.depots > 1:
        values["VEHICLES_DEPOT"] = [each.start + 1 for each in types]
    return values


def _finite(limits: Sequence[float], unreachable: float) -> list[float]:
    return [limit if limit < math.inf else unreachable for limit in limits]


def _end_of_any_route(problem: Problem) -> float:
    """A time by which every route has ended, unless it waits for no reason."""
    last_start = max(problem.ready.max(), 0 if problem.release is None else problem.release.max())
    return float(np.ceil(last_start + problem.service.sum() + _longest_drive(problem, problem.time)))


def _longest_drive(problem: Problem, matrix: np.ndarray) -> float:
    """An upper bound on the sum of one route's legs.

    A route leaves each stop once, and with reloads it may leave its depot once for each of them.
    """
    longest = matrix.max(axis=1)
    reloads = problem.customers if problem.has_reloads else 0
    return float(longest.sum() + reloads * longest[: problem.depots].max())


def _speed(problem: Problem) -> float | None:
    """The distance driven in a unit of time, if that is the same on every road."""
    if np.array_equal(problem.time, problem.distance):
        return 1.0
    speed = float(problem.distance.sum() / problem.time.sum()) if problem.time.any() else 0
    return speed if speed and np.allclose(problem.time * speed, problem.distance, rtol=1e-12, atol=0) else None


def _section(name: str, rows: Iterable[Sequence[float]]) -> Iterator[str]:
    yield f"{name}_SECTION\n"
    yield from (_row([number, *row]) for number, row in enumerate(rows, 1))


def _row(numbers: Iterable[float]) -> str:
    return " ".join(repr(float(number)).removesuffix(".0") for number in numbers) + "\n"
