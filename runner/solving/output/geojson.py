"""One plan as GeoJSON (RFC 7946): its depots, routes and stops."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import show_time
from momgrasp.runner.solving.descriptions import driver_name, path_of
from momgrasp.runner.solving.representatives import LabelledPlan

Positions = list[list[float]]  # of longitude and latitude


def geojson_text(problem: Problem, points: Positions, plan: LabelledPlan) -> str:
    return json.dumps({"type": "FeatureCollection", "features": list(_features(problem, points, plan))})


def line_geometry(line: Positions) -> dict[str, Any]:
    """Cut where it crosses the antimeridian, since a map would draw that leg the long way round the world."""
    parts = [[line[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            width = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * ((edge - lon) / width if width else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    # A stop on the antimeridian itself can leave a part without length.
    parts = [part for part in parts if any(position != part[0] for position in part)] or parts[:1]
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _features(problem: Problem, points: Positions, plan: LabelledPlan) -> Iterator[dict[str, Any]]:
    def feature(geometry: dict[str, Any], **properties: Any) -> dict[str, Any]:
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    def point(row: int, **properties: Any) -> dict[str, Any]:
        return feature({"type": "Point", "coordinates": points[row]}, name=problem.stop_name(row), **properties)

    yield from (point(row, depot=True) for row in range(problem.depots))
    for day in plan.timetables:
        who = _who(problem, day.vehicle)
        moments = {"departure": day.departure, "back": day.back}
        moments |= {"break_start": day.rest.start, "break_end": day.rest.end} if day.rest else {}
        times = {name: show_time(problem, time) for name, time in moments.items()}
        line = line_geometry([points[row] for row in path_of(problem, day)])
        yield feature(line, **who, distance=day.distance, load=day.load, **times)
        for order, visit in enumerate(day.visits, 1):
            times = {"arrival": show_time(problem, visit.arrival), "leave": show_time(problem, visit.leave)}
            yield point(visit.row, **who, order=order, **times)
    yield from (point(row, unserved=True, cause=cause) for row, cause in plan.unserved.items())


def _who(problem: Problem, vehicle: int) -> dict[str, Any]:
    who: dict[str, Any] = {"driver": vehicle + 1}
    who |= {"vehicle": problem.vehicle_name(vehicle)} if problem.fleet else {}
    return who | ({"driver_name": name} if (name := driver_name(problem, vehicle)) else {})
