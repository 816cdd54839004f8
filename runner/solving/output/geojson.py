"""One plan as GeoJSON (RFC 7946): its depots, routes and stops."""

import json
import math
from collections.abc import Iterator
from itertools import count, pairwise
from typing import Any

from momgrasp.engine.model.evaluator.timetables import Timetable, show_time
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.descriptions import driver_name
from momgrasp.runner.solving.output.cells import handling_headers
from momgrasp.runner.solving.output.lines import lines_of
from momgrasp.runner.solving.output.shapes import CREDIT, CREDIT_LINK, Shapes, legs_of
from momgrasp.runner.solving.output.words import stop_rules
from momgrasp.runner.solving.representatives import LabelledPlan

Positions = list[list[float]]  # of longitude and latitude


def geojson_text(problem: Problem, points: Positions, plan: LabelledPlan, shapes: Shapes) -> str:
    credit = {"attribution": f"{CREDIT}, {CREDIT_LINK}"} if "roads" in problem.reading else {}
    features = list(_features(problem, points, plan, shapes))
    return json.dumps({"type": "FeatureCollection", **credit, "features": features})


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


def _features(problem: Problem, points: Positions, plan: LabelledPlan, shapes: Shapes) -> Iterator[dict[str, Any]]:
    def feature(geometry: dict[str, Any], **properties: Any) -> dict[str, Any]:
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    def point(row: int, **properties: Any) -> dict[str, Any]:
        rules = {name: text for name, text in stop_rules(problem, row).items() if text}
        geometry = {"type": "Point", "coordinates": points[row]}
        return feature(geometry, name=problem.stop_name(row), **properties, **rules)

    yield from (point(row, depot=True) for row in range(problem.depots))
    for day in plan.timetables:
        who = _who(problem, day.vehicle)
        moments = {"departure": day.departure, "back": day.back}
        moments |= {"break_start": day.rest.start, "break_end": day.rest.end} if day.rest else {}
        times = {name: show_time(problem, time) for name, time in moments.items()}
        legs = legs_of(problem, day)
        along = (position for leg in legs for position in (*shapes.get(leg, ()), points[leg[2]]))
        line = line_geometry([points[legs[0][1]], *along])
        credit = {"attribution": CREDIT} if shapes else {}
        trips = {"trips": day.trips} if problem.has_reloads else {}
        yield feature(line, **who, distance=day.distance, load=day.load, **times, **trips, **credit)
        yield from (point(row, **who, **properties) for row, properties in _visits(problem, day))
    yield from (point(row, unserved=True, cause=cause) for row, cause in plan.unserved.items())


def _visits(problem: Problem, day: Timetable) -> Iterator[tuple[int, dict[str, Any]]]:
    """The row and the properties of each stop and each reload. Only the stops are numbered."""
    headers = [header.replace(" ", "_") for header in handling_headers(problem)]
    orders = count(1)
    lines = [line for line in lines_of(problem, day) if line.row is not None]
    for visit, line in zip(day.visits, lines[1:], strict=False):
        properties: dict[str, Any] = {"reload": True} if line.reload else {"order": next(orders)}
        properties |= {"arrival": show_time(problem, visit.arrival), "leave": show_time(problem, visit.leave)}
        if problem.has_reloads:
            properties["trip"] = line.trip
        yield visit.row, properties | dict(zip(headers, (*line.unloaded, *line.loaded), strict=False))


def _who(problem: Problem, vehicle: int) -> dict[str, Any]:
    who: dict[str, Any] = {"driver": vehicle + 1}
    who |= {"vehicle": problem.vehicle_name(vehicle)} if problem.fleet else {}
    return who | ({"driver_name": name} if (name := driver_name(problem, vehicle)) else {})
