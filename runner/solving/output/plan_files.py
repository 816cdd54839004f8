"""One plan as files: a timetable for each driver, a `.sol` file, and GeoJSON."""

import csv
import io
import json
from collections.abc import Sequence
from typing import Any

from momgrasp.archive.exchange.plan_text import sol_text
from momgrasp.archive.tables.table import safe_cell
from momgrasp.engine.model.evaluation import Timetable, show_time
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.representatives import LabelledPlan

TIMETABLE_HEADER = ("stop", "arrival", "wait", "start", "leave", "load")


def plan_files(problem: Problem, plan: LabelledPlan) -> dict[str, bytes]:
    """The content of each file, by its name."""
    days = plan.timetables
    files = {"plan.sol": sol_text(plan.routes, plan.named_values).encode()}
    for driver, day in enumerate(days, 1):
        # Without the byte-order mark, Excel garbles accents.
        files[f"driver-{driver:0{len(str(len(days)))}}.csv"] = _timetable_csv(problem, day).encode("utf-8-sig")
    if problem.geographic and problem.coordinates is not None:
        features = _features(problem, problem.coordinates.tolist(), days)
        files["routes.geojson"] = json.dumps({"type": "FeatureCollection", "features": features}).encode()
    return files


def stop_name(problem: Problem, row: int) -> str:
    return problem.stop_names[row] if problem.stop_names else str(row or "depot")


def _timetable_csv(problem: Problem, day: Timetable) -> str:
    depot, text = safe_cell(stop_name(problem, 0)), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(TIMETABLE_HEADER)
    writer.writerow([depot, "", "", "", show_time(problem, day.departure), _amount(day.load)])
    for visit in day.visits:
        arrival, start, leave = (show_time(problem, time) for time in (visit.arrival, visit.start, visit.leave))
        wait = round(visit.start) - round(visit.arrival) if problem.clock_times else round(visit.wait, 2)
        writer.writerow(
            [safe_cell(stop_name(problem, visit.row)), arrival, _amount(wait), start, leave, _amount(visit.load)]
        )
    writer.writerow([depot, show_time(problem, day.back), "", "", "", 0])
    return text.getvalue()


def _amount(value: float) -> str:
    return f"{round(value, 6):.12g}"


def _features(problem: Problem, points: list[list[float]], days: Sequence[Timetable]) -> list[dict[str, Any]]:
    def feature(kind: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    features = [feature("Point", points[0], name=stop_name(problem, 0), depot=True)]
    for driver, day in enumerate(days, 1):
        line = [points[row] for row in (0, *(visit.row for visit in day.visits), 0)]
        times = {"departure": show_time(problem, day.departure), "back": show_time(problem, day.back)}
        features.append(feature("LineString", line, driver=driver, distance=day.distance, load=day.load, **times))
        for order, visit in enumerate(day.visits, 1):
            times = {"arrival": show_time(problem, visit.arrival), "leave": show_time(problem, visit.leave)}
            name = stop_name(problem, visit.row)
            features.append(feature("Point", points[visit.row], name=name, driver=driver, order=order, **times))
    return features
