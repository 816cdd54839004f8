"""One plan as files: a timetable for each driver, a `.sol` file, GeoJSON, and the stops left out."""

import csv
import io

from momgrasp.archive.exchange.plan_text import sol_text
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.output.cells import timetable_rows
from momgrasp.runner.solving.output.geojson import geojson_text
from momgrasp.runner.solving.representatives import LabelledPlan
from momgrasp.runner.solving.unserved import distinct


def plan_files(problem: Problem, plan: LabelledPlan) -> dict[str, bytes]:
    """The content of each file, by its name."""
    files = {"plan.sol": sol_text(plan.routes, plan.named_values).encode()}
    for day in plan.timetables:
        text = io.StringIO()
        csv.writer(text).writerows(timetable_rows(problem, day))
        # Without the byte-order mark, Excel garbles accents.
        files[f"driver-{day.vehicle + 1:0{len(str(len(plan.routes)))}}.csv"] = text.getvalue().encode("utf-8-sig")
    if plan.unserved:
        files["unserved.txt"] = "".join(f"{cause}\n" for cause in distinct(plan.unserved)).encode()
    if problem.geographic and problem.coordinates is not None:
        files["routes.geojson"] = geojson_text(problem, problem.coordinates.tolist(), plan).encode()
    return files
