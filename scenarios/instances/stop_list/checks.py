"""Checks of what a stop list came to, however it was spelt. Each refuses a result that is unlikely to be meant."""

import re

import numpy as np

from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.evaluator.timetables import show_time
from momgrasp.engine.model.legs import drivable
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.stop_list.positions import plane_unit
from momgrasp.scenarios.instances.tables.refusals import doubt, refuse
from momgrasp.scenarios.instances.tables.table import InputTable

_LONGEST_USUAL_LEG = 12 * 60
_FASTEST = 1000  # No vehicle makes its rounds at so many km/h.


def check_service(table: InputTable, service: np.ndarray, depots: int) -> None:
    """Numbers without a unit that make a stop last all day are unlikely to be minutes."""
    at = int(service.argmax())
    cell = table.cells("service")[at]
    is_bare = not table.unit("service") and re.fullmatch(r"[\d.,]+", cell.text)
    if is_bare and (service[at] >= 8 * 60 or np.median(service[depots:]) >= 4 * 60):
        remedy = f"if it is in seconds, add {table.giving_unit(['service'], 's')}"
        doubt("long-times", table.about(cell, f"would be {service[at] / 60:.3g} hours of service; {remedy}"))


def check_plane(table: InputTable, points: np.ndarray, *, minutes: bool) -> None:
    """A day's stops lie within a few degrees, which takes several decimals, and seldom around the origin."""
    reach = np.sort(abs(points).max(axis=0))
    spread = np.ptp(points, axis=0).max()
    is_close = spread < 3 and (points % 1).any()
    is_fine = minutes and np.mean(points.round(3) != points) > 0.5
    if (is_close or is_fine) and spread < reach[1] / 4 and reach[0] <= 90 and reach[1] <= 180 and not plane_unit(table):
        east, north = (table.title(axis) for axis in ("yx" if abs(points[:, 1]).max() > 90 else "xy"))
        flags = f"{table.header.choices.flag('lat', north)} {table.header.choices.flag('lon', east)}"
        doubt("degrees", f"{table.name}: x and y look like degrees; if they are, add {flags}, or the other way round")


def check_day(table: InputTable, problem: Problem) -> None:
    if problem.time_unit:
        _check_pace(table, problem)
    if problem.fleet:
        _check_shifts(table, problem)
    if problem.coordinates is not None and problem.straight_lines:
        _check_outliers(table, problem, problem.coordinates)


def _check_pace(table: InputTable, problem: Problem) -> None:
    distance, time = (np.median(drivable(legs[0, problem.depots :])) for legs in (problem.distance, problem.time))
    fastest = 60 * distance / (time or np.inf) * max(each.speed_factor for each in problem.types)
    if problem.distance_unit == "km" and fastest > _FASTEST:
        doubt("speed", f"{table.name}: a vehicle would drive at {fastest:,.0f} km/h; give speeds in km/h")
    elif time > _LONGEST_USUAL_LEG and problem.distance_unit != "km":
        flags = table.giving_unit("xy", "m") if problem.straight_lines else "--column 'distances.distance=(m)'"
        cause = f"most stops would be {time / 60:,.0f} hours or more from the depot"
        doubt("speed", f"{table.name}: {cause}; if the distances are in metres and the speed in km/h, add {flags}")


def _check_shifts(table: InputTable, problem: Problem) -> None:
    """If none of several windows meets any shift, the two files count time differently."""
    starts, ends = np.transpose([each.shift for each in problem.fleet])
    timed = [row for row in problem.customer_rows if problem.ready[row] or problem.due[row] < np.inf]
    meets = (problem.ready[timed, None] <= ends) & (problem.due[timed, None] + problem.max_delay >= starts)
    if len(timed) > 1 and not meets.any() and not problem.optional[timed].all():
        shift = " to ".join(show_time(problem, time) for time in (starts.min(), ends.max()) if time < np.inf)
        refuse(
            f"{table.name}: no shift can reach {listed(map(problem.label, timed))}, since the fleet works from {shift};"
            " write the shifts as the windows are written, on the same day"
        )


def _check_outliers(table: InputTable, problem: Problem, points: np.ndarray) -> None:
    """A lost sign or digit puts a stop far from where most are. A depot may well lie further out than they do."""
    offsets = points - np.quantile(points, 0.5, axis=0, method="lower")
    centre = int(np.hypot(*offsets.T).argmin())
    away = drivable(problem.distance[centre])
    usual = np.quantile(away, 0.9, method="lower")
    reach = max(10 * usual, 100) if problem.geographic else 30 * usual
    far = np.flatnonzero(away > reach * np.where(np.arange(len(away)) < problem.depots, 3, 1))
    if usual and far.size:
        distance = f"{away[far].min():,.0f} {problem.distance_unit}".strip() + " or more" * (len(far) > 1)
        names = listed(f"{problem.label(at)[:60]} (row {table.rows[at].number})" for at in far.tolist())
        verb = "lies" if len(far) == 1 else "lie"
        doubt("far-stops", f"{table.name}: {names} {verb} {distance} from most stops; check the position")
