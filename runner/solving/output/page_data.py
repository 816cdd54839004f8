"""All that the page's script is told. Words and cells are made here, so that it only has to lay them out."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from momgrasp.engine.model.earlier_plan import VehicleProgress
from momgrasp.engine.model.objectives import BUILT_IN, Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import TOLERANCE, Timetable
from momgrasp.runner.solving.descriptions import decimals_for, is_clock, is_count
from momgrasp.runner.solving.output import cells, words
from momgrasp.runner.solving.output.lines import TimetableLine, lines_of, trips_in
from momgrasp.runner.solving.output.map_points import map_points
from momgrasp.runner.solving.representatives import COMPROMISE, LabelledPlan

Item = TypeVar("Item")


def page_data(problem: Problem, plans: Sequence[LabelledPlan], objectives: Sequence[Objective]) -> dict[str, Any]:
    """Plans have many routes and causes in common, so each is given once, and plans refer to it by its place."""
    shown = sorted(plans[0].values, key=words.row_order)
    axes = dict.fromkeys([*objectives, BUILT_IN["distance"], BUILT_IN["total_time"], BUILT_IN["finish"]])
    routes = _places(_of_any_vehicle(problem, day) for plan in plans for day in plan.timetables)
    causes = _places(cause for plan in plans for cause in plan.unserved.items())
    vehicles = {day.vehicle for plan in plans for day in plan.timetables}
    return {
        "name": problem.name,
        "objectives": [_objective_data(problem, each, plans) for each in shown],
        "axes": [each.name for each in axes][:3],
        "searched": len(objectives),
        "clock": problem.clock_times,
        "depots": problem.depots,
        "loadNames": [name[:1].upper() + name[1:] for name in cells.load_headers(problem)],
        "handling": bool(cells.handling_headers(problem)),
        "detailNames": list(problem.stop_details),
        "headerCells": cells.header_cells(problem, with_vehicle=True),
        "breakCells": cells.stop_cells(problem, None),
        "stops": [_stop_data(problem, row, point) for row, point in enumerate(map_points(problem).tolist())],
        "vehicles": {
            each: {"name": words.driver_title(problem, each), "cells": cells.vehicle_cells(problem, each)}
            for each in vehicles
        },
        "routes": [_route_data(problem, day) for day in routes],
        "causes": list(causes),
        "plans": [
            {
                "labels": plan.labels,
                "values": [_shown_value(plan, each) for each in shown],
                "routes": [(day.vehicle, routes[_of_any_vehicle(problem, day)]) for day in plan.timetables],
                "unserved": [causes[each] for each in plan.unserved.items()],
                "violations": plan.violations,
            }
            for plan in plans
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
    return {
        "name": problem.stop_name(row),
        "point": point,
        "windows": words.window_words(problem, row),
        "remarks": words.stop_remarks(problem, row),
        "pickup": problem.pickup is not None and problem.pickup.item(row),
        "details": [texts[row] for texts in problem.stop_details.values()],
        "cells": cells.stop_cells(problem, row),
    }


def _route_data(problem: Problem, day: Timetable) -> dict[str, Any]:
    lines = lines_of(problem, day)
    trips = trips_in(problem, day, lines) if day.trips > 1 else ()
    return {
        "summary": words.route_summary(problem, day),
        "trips": [words.trip_summary(problem, trip, day.trips) for trip in trips],
        "rows": [line.row for line in lines],
        "figures": ";".join(",".join(cells.figure_cells(problem, line)) for line in lines),
        "marks": {at: " ".join(marks) for at, line in enumerate(lines) if (marks := _marks(problem, day, line))},
    }


def _marks(problem: Problem, day: Timetable, line: TimetableLine) -> list[str]:
    """The classes by which the style sheet tells a line apart, in the timetables and in the chart."""
    late = line.row is not None and (line.start or 0) > problem.due.item(line.row) + TOLERANCE
    marks = {"rest": line.row is None, "reload": line.reload, "late": late}
    progress = problem.progress_of(day.vehicle) or VehicleProgress(0)
    if line.reload:
        marks["begun"] = line.trip <= progress.trip + 1
    elif (earlier := problem.earlier) and line.row is not None and line.row >= problem.depots:
        marks["begun"] = line.row in progress.stops
        marks["added"] = earlier.owners[line.row] != problem.type_number(day.vehicle)
    return [mark for mark, applies in marks.items() if applies]
