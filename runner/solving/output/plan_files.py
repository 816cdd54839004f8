"""One plan as files: a timetable for each driver, a `.sol` file, GeoJSON, and the stops left out."""

import csv
import io
import json
from typing import Any

from momgrasp.archive.exchange.plan_text import sol_text
from momgrasp.archive.tables.table import safe_cell
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import Timetable, show_time
from momgrasp.runner.solving.descriptions import path_of
from momgrasp.runner.solving.output.lines import lines_of
from momgrasp.runner.solving.representatives import LabelledPlan
from momgrasp.scenarios.instances.plans import BREAK

TIMETABLE_HEADER = ("stop", "arrival", "wait", "start", "leave", "load")


def plan_files(problem: Problem, plan: LabelledPlan) -> dict[str, bytes]:
    """The content of each file, by its name."""
    files = {"plan.sol": sol_text(plan.routes, plan.named_values).encode()}
    for day in plan.timetables:
        text = io.StringIO()
        csv.writer(text).writerows(_timetable_rows(problem, day))
        # Without the byte-order mark, Excel garbles accents.
        files[f"driver-{day.vehicle + 1:0{len(str(len(plan.routes)))}}.csv"] = text.getvalue().encode("utf-8-sig")
    if plan.unserved:
        files["unserved.txt"] = "".join(f"{cause}\n" for cause in plan.unserved.values()).encode()
    if problem.geographic and problem.coordinates is not None:
        features = _features(problem, problem.coordinates.tolist(), plan)
        files["routes.geojson"] = json.dumps({"type": "FeatureCollection", "features": features}).encode()
    return files


def _timetable_rows(problem: Problem, day: Timetable) -> list[list[str]]:
    """Further kinds of load get a column each, and so does the vehicle where those differ."""
    rows = [list(TIMETABLE_HEADER) + [safe_cell(name) for name in problem.load_names[1:]]]
    rows[0][5] = safe_cell(problem.load_names[0]) if problem.more_loads is not None and problem.load_names else "load"
    for line in lines_of(problem, day):
        times = ["" if time is None else show_time(problem, time) for time in (line.arrival, line.start, line.leave)]
        wait = "" if line.wait is None else _amount(round(line.wait, 2))
        if line.wait is not None and problem.clock_times:
            wait = _amount(round(line.start or 0) - round((line.start or 0) - line.wait))
        name = BREAK if line.row is None else safe_cell(problem.stop_name(line.row))
        rows.append([name, times[0], wait, *times[1:], *map(_amount, line.loads)])
    if problem.vehicles_differ:
        vehicle = safe_cell(problem.vehicle_name(day.vehicle))
        return [[*row, vehicle if at else "vehicle"] for at, row in enumerate(rows)]
    return rows


def _amount(value: float) -> str:
    return f"{round(value, 6):.12g}"


def _features(problem: Problem, points: list[list[float]], plan: LabelledPlan) -> list[dict[str, Any]]:
    def feature(kind: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    def point(row: int, **properties: Any) -> dict[str, Any]:
        return feature("Point", points[row], name=problem.stop_name(row), **properties)

    features = [point(row, depot=True) for row in range(problem.depots)]
    for day in plan.timetables:
        who: dict[str, Any] = {"driver": day.vehicle + 1}
        who |= {"vehicle": problem.vehicle_name(day.vehicle)} if problem.fleet else {}
        moments = {"departure": day.departure, "back": day.back}
        moments |= {"break_start": day.rest.start, "break_end": day.rest.end} if day.rest else {}
        times = {name: show_time(problem, time) for name, time in moments.items()}
        line = [points[row] for row in path_of(problem, day)]
        features.append(feature("LineString", line, **who, distance=day.distance, load=day.load, **times))
        for order, visit in enumerate(day.visits, 1):
            times = {"arrival": show_time(problem, visit.arrival), "leave": show_time(problem, visit.leave)}
            features.append(point(visit.row, **who, order=order, **times))
    return features + [point(row, unserved=True, cause=cause) for row, cause in plan.unserved.items()]
