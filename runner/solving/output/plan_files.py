"""One plan as files: a timetable for each driver, a `.sol` file, GeoJSON, and the stops left out."""

import csv
import io

from momgrasp.archive.exchange.plan_text import sol_text
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.output.cells import timetable_rows
from momgrasp.runner.solving.output.changes import changes_by_vehicle
from momgrasp.runner.solving.output.geojson import geojson_text
from momgrasp.runner.solving.output.shapes import Shapes
from momgrasp.runner.solving.representatives import LabelledPlan
from momgrasp.runner.solving.unserved import distinct


def plan_files(problem: Problem, plan: LabelledPlan, shapes: Shapes | None = None) -> dict[str, bytes]:
    """The content of each file, by its name."""
    files = {"plan.sol": sol_text(plan.routes, plan.named_values).encode()}
    days = {day.vehicle: day for day in plan.timetables}
    changes = changes_by_vehicle(problem, plan)
    vehicles = list(changes or days)
    digits = len(str(max(vehicles, default=0) + 1))
    for vehicle in vehicles:
        text = io.StringIO()
        csv.writer(text).writerows(timetable_rows(problem, vehicle, days.get(vehicle), changes.get(vehicle, ())))
        # Without the byte-order mark, Excel garbles accents.
        files[f"driver-{vehicle + 1:0{digits}}.csv"] = text.getvalue().encode("utf-8-sig")
    if plan.unserved:
        files["unserved.txt"] = "".join(f"{cause}\n" for cause in distinct(plan.unserved)).encode()
    if problem.geographic and problem.coordinates is not None:
        files["routes.geojson"] = geojson_text(problem, problem.coordinates.tolist(), plan, shapes or {}).encode()
    return files
