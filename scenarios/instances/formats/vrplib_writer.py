"""A problem as a VRPLIB file, on which another solver finds the same plans feasible."""

from collections.abc import Iterable, Iterator

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed, printable
from momgrasp.engine.model.problem import Problem


def vrplib_lines(problem: Problem) -> Iterator[str]:
    """The matrix is written out, since programs disagree on how to round EUC_2D. Row k is node k + 1."""
    speed = _speed(problem)
    weights, scale = (problem.time, 1.0) if speed is None else (problem.distance, speed)
    due = problem.due + np.r_[0, np.full(problem.customers, problem.max_delay)]
    never = np.ceil(
        problem.ready.max() + problem.service.sum() + problem.time.max(axis=1).sum()
    )  # no route lasts longer
    due = np.where(np.isfinite(due), due, never)
    capacity = problem.capacity if np.isfinite(problem.capacity) else max(problem.demand.sum(), 1)
    yield f"NAME : {printable(problem.name).replace(':', ' ')}\n"
    if notes := what_differs(problem):
        yield f"COMMENT : {'; '.join(notes)}\n"
    yield f"TYPE : VRPTW\nDIMENSION : {len(due)}\nVEHICLES : {problem.vehicles}\nCAPACITY : {_row([capacity])}"
    yield "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    yield from (_row(row.tolist()) for row in weights)
    sections = {
        "NODE_COORD": problem.coordinates,
        "DEMAND": problem.demand,
        "SERVICE_TIME": problem.service * scale,
        "TIME_WINDOW": np.column_stack([problem.ready, due]) * scale,
    }
    for name, values in sections.items():
        if values is not None:
            yield f"{name}_SECTION\n"
            yield from (_row([node, *row]) for node, row in enumerate(values.reshape(len(due), -1).tolist(), 1))
    yield "DEPOT_SECTION\n1\n-1\nEOF\n"


def what_differs(problem: Problem) -> list[str]:
    """What the format has no place for, and how the file makes up for it."""
    if problem.extensions:
        raise InputError(f"{problem.name} has {listed(problem.extensions)}, which the VRPLIB export cannot write")
    speed, notes = _speed(problem), []
    if speed is None:
        notes.append("VRPLIB has one matrix, so the edge weights are the travel times, and the distances are left out")
    elif speed != 1:
        notes.append(f"VRPLIB has one matrix, so all times are multiplied by the speed, {speed:.10g}")
    if problem.max_delay:
        notes.append(f"VRPLIB has no delays, so the stops' windows close {problem.max_delay:g} later")
    return notes


def _speed(problem: Problem) -> float | None:
    """The distance driven in a unit of time, if that is the same on every road."""
    if np.array_equal(problem.time, problem.distance):
        return 1.0
    speed = float(problem.distance.sum() / problem.time.sum()) if problem.time.any() else 0
    return speed if speed and np.allclose(problem.time * speed, problem.distance, rtol=1e-12, atol=0) else None


def _row(numbers: Iterable[float]) -> str:
    return " ".join(repr(float(number)).removesuffix(".0") for number in numbers) + "\n"
