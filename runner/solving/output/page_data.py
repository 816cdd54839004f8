"""All that the page's script is told. Words and cells are made here, so that it only has to lay them out."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, TypeVar

import numpy as np

from momgrasp.engine.model.evaluator.timetables import TOLERANCE, Timetable
from momgrasp.engine.model.legs import drivable
from momgrasp.engine.model.objectives import BUILT_IN, Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.descriptions import decimals_for, is_clock, is_count, vehicles_are_named
from momgrasp.runner.solving.output import cells, words
from momgrasp.runner.solving.output.changes import changes_by_vehicle, line_change, told_before
from momgrasp.runner.solving.output.lines import TimetableLine, lines_of, trips_in
from momgrasp.runner.solving.output.shapes import Shapes, legs_of
from momgrasp.runner.solving.representatives import COMPROMISE, LabelledPlan
from momgrasp.scenarios.instances.tables.identities import is_id
from momgrasp.scenarios.instances.travel.roads import Leg

Item = TypeVar("Item")
_FINEST = 1e-5  # The shapes of roads are given in steps of so many degrees, which is about a metre.


def page_data(
    problem: Problem, plans: Sequence[LabelledPlan], objectives: Sequence[Objective], shapes: Shapes
) -> dict[str, Any]:
    """Plans have many routes, legs, causes and changes in common. Each is given once, and referred to by place."""
    shown = sorted(plans[0].values, key=words.row_order)
    axes = dict.fromkeys([*objectives, BUILT_IN["distance"], BUILT_IN["total_time"], BUILT_IN["finish"]])
    routes = _places(_of_any_vehicle(problem, day) for plan in plans for day in plan.timetables)
    causes = _places(cause for plan in plans for cause in plan.unserved.items())
    changes = [changes_by_vehicle(problem, plan) for plan in plans]
    sentences = _places(sentence for by_vehicle in changes for told in by_vehicle.values() for sentence in told)
    vehicles = {day.vehicle for plan in plans for day in plan.timetables}.union(*changes)
    if vehicles_are_named(problem) and problem.fleet:  # The page names those that stay at home, too.
        vehicles.update(range(problem.vehicles))
    legs = _places(shapes)
    now = problem.earlier.now if problem.earlier else None
    return {
        "name": problem.name,
        "objectives": [_objective_data(problem, each, plans) for each in shown],
        "axes": [each.name for each in axes][:3],
        "searched": len(objectives),
        "clock": problem.clock_times,
        "depots": problem.depots,
        "loadNames": [name[:1].upper() + name[1:] for name in cells.load_headers(problem)],
        "made": datetime.now().strftime("%Y-%m-%d at %H:%M"),
        "now": words.moment_words(problem, now) if now is not None else "",
        "replanned": bool(problem.earlier),
        "fleet": problem.vehicles if problem.fleet or problem.vehicles < problem.customers else 0,
        "idColumns": [at for at, header in enumerate(problem.stop_details) if is_id(header)],
        "detailNames": list(problem.stop_details),
        "headerCells": cells.header_cells(problem, with_vehicle=True),
        "breakCells": cells.stop_cells(problem, None),
        "stops": [_stop_data(problem, row, point) for row, point in enumerate(map_points(problem).tolist())],
        "vehicles": {each: _vehicle_data(problem, each) for each in vehicles},
        "routes": [_route_data(problem, day, legs) for day in routes],
        "shapes": [_shape_data(problem, shape) for shape in shapes.values()],
        "sentences": [(sentence, cells.text_cell(sentence)) for sentence in sentences],
        "causes": list(causes),
        "plans": [
            {
                "labels": plan.labels,
                "values": [_shown_value(plan, each) for each in shown],
                "routes": [(day.vehicle, routes[_of_any_vehicle(problem, day)]) for day in plan.timetables],
                "unserved": [causes[each] for each in plan.unserved.items()],
                "violations": plan.violations,
                "changes": {vehicle: [sentences[each] for each in told] for vehicle, told in by_vehicle.items()},
            }
            for plan, by_vehicle in zip(plans, changes, strict=True)
        ],
        "first": next((at for at, plan in enumerate(plans) if COMPROMISE in plan.labels), 0),
    }


def _places(items: Iterable[Item]) -> dict[Item, int]:
    return {item: at for at, item in enumerate(dict.fromkeys(items))}


def _of_any_vehicle(problem: Problem, day: Timetable) -> Timetable:
    """The same for all vehicles of a type."""
    return day._replace(vehicle=problem.first_vehicles[problem.type_number(day.vehicle)])


def _shown_value(plan: LabelledPlan, objective: Objective) -> float:
    value = plan.values[objective]
    return round(math.sqrt(value) if words.is_shown_by_root(objective) else value, 7)


def _objective_data(problem: Problem, objective: Objective, plans: Sequence[LabelledPlan]) -> dict[str, Any]:
    title, meaning = words.title_and_meaning(objective)
    # A share of the best value says little where that is a small count, or can be as good as nothing.
    near_zero = objective.is_balance or is_count(objective) or objective.name in ("waiting", "delay")
    return {
        "name": objective.name,
        "title": title,
        "meaning": meaning,
        "unit": words.unit_words(problem, objective),
        "decimals": decimals_for(objective, [_shown_value(plan, objective) for plan in plans], 1),
        "clock": is_clock(problem, objective),
        "whole": is_count(objective),
        "relative": not (near_zero or objective.is_moment),
    }


def _stop_data(problem: Problem, row: int, point: list[float]) -> dict[str, Any]:
    """A stop without a name goes by its file's own id, where that has one."""
    header = next(filter(is_id, problem.stop_details), None)
    by_id = None if problem.stop_names or not header else f"{header} {problem.stop_details[header][row]}"
    return {
        "name": by_id or problem.stop_name(row),
        "point": point,
        "windows": words.window_words(problem, row),
        "remarks": words.stop_remarks(problem, row) + [f"Number {row} in plans"] * bool(by_id),
        "pickup": problem.pickup is not None and problem.pickup.item(row),
        "details": [texts[row] for texts in problem.stop_details.values()],
        "cells": cells.stop_cells(problem, row),
    }


def _vehicle_data(problem: Problem, vehicle: int) -> dict[str, Any]:
    """`notices` has the cells of the first line that tells of a change, and of the others."""
    notices = [cells.notice_cells(problem, vehicle, is_first=each) for each in (True, False) if problem.earlier]
    return {
        "name": words.driver_title(problem, vehicle),
        "cells": cells.vehicle_cells(problem, vehicle),
        "notices": notices,
    }


def _shape_data(problem: Problem, positions: list[list[float]]) -> list[int]:
    """The steps from each point to the next, east and north in turn. They take far less room than the points."""
    points = (projected(problem, np.reshape(positions, (-1, 2))) / _FINEST).round().astype(int)
    return np.diff(points, axis=0, prepend=0).ravel().tolist()


def _route_data(problem: Problem, day: Timetable, shaped: Mapping[Leg, int]) -> dict[str, Any]:
    lines = lines_of(problem, day)
    trips = trips_in(problem, day, lines) if day.trips > 1 else ()
    before = told_before(problem, day.vehicle)
    changes = [line_change(problem, day, line, before) for line in lines]
    marks = (" ".join(_marks(problem, line, kind)) for line, (kind, _) in zip(lines, changes, strict=True))
    return {
        "summary": words.route_summary(problem, day),
        "trips": [words.trip_summary(problem, trip, day.trips) for trip in trips],
        "rows": [line.row for line in lines],
        "figures": ";".join(",".join(cells.figure_cells(problem, line)) for line in lines),
        "marks": {at: text for at, text in enumerate(marks) if text},
        "changes": {at: (text, cells.text_cell(text)) for at, (_, text) in enumerate(changes) if text},
        "legs": [shaped.get(leg) for leg in legs_of(problem, day)] if shaped else [],
    }


def _marks(problem: Problem, line: TimetableLine, change: str) -> list[str]:
    """The classes by which the style sheet tells a line apart, in the timetables and in the chart."""
    is_late = line.row is not None and (line.start or 0) > problem.as_listed.due.item(line.row) + 2 * TOLERANCE
    marks = {"rest": line.row is None, "reload": line.reload, "late": is_late, change: bool(change)}
    return [mark for mark, applies in marks.items() if applies]


def map_points(problem: Problem) -> np.ndarray:
    """A point for each row, with both axes to one scale."""
    if problem.coordinates is None:
        return _sketch(problem.distance)
    return projected(problem, problem.coordinates)


def projected(problem: Problem, positions: np.ndarray) -> np.ndarray:
    """Positions as the map has them, from the first depot."""
    assert problem.coordinates is not None
    points = positions - problem.coordinates[0]
    if problem.geographic:
        points[:, 0] = ((points[:, 0] + 180) % 360 - 180) * math.cos(math.radians(problem.coordinates[0, 1]))
    return points.round(7)


def _sketch(distance: np.ndarray) -> np.ndarray:
    """Points whose distances resemble a matrix's, by multidimensional scaling on a few pivots."""
    pivots = np.unique(np.linspace(0, len(distance) - 1, 50).astype(int))
    to_pivots = (distance[:, pivots] + distance[pivots].T) / 2
    if np.isinf(to_pivots).any():
        to_pivots = np.where(np.isinf(to_pivots), _ways_round(distance, pivots), to_pivots)
    squares = to_pivots**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    return (directions[:, :2] * np.sqrt(sizes[:2])).round(7)


def _ways_round(distance: np.ndarray, pivots: np.ndarray) -> np.ndarray:
    """The shortest way between each row and each pivot, with legs in either direction. With none, it is the longest."""
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    ways = dijkstra(csgraph_from_dense(distance, null_value=np.inf), directed=False, indices=pivots).T
    return np.where(np.isinf(ways), drivable(ways).max(), ways)
