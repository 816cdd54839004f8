"""Notes on readings of a stop list that are possible, and unlikely to be meant."""

import re
from collections.abc import Container

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.legs import drivable
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.stop_list.columns import StopTable
from momgrasp.scenarios.instances.stop_list.guesses import holds_windows
from momgrasp.scenarios.instances.stop_list.midnight import DAY
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.instances.stop_list.vocabulary import WINDOW, split_unit
from momgrasp.scenarios.instances.stop_list.window_cells import spans_of
from momgrasp.scenarios.tabular.times import parse_clock
from momgrasp.scenarios.tabular.units import MINUTES_IN

_DESCRIPTIVE = re.compile(
    r"phone|mobile|\btel|m[oó]vil|address|street|calle|direcci|post|zip|note|nota|comment|\bref|\bid\b|date|fecha"
    r"|(order|invoice|account).?(no\b|number|#)",
    re.IGNORECASE,
)
_COLLECTING = re.compile(r"\b(pick ?ups?|recogidas?|collect|returns|empties)\b")
_AMOUNT = re.compile(r"[\d.,]*[1-9][\d.,]*( ?[a-z]+)?")


def check_unused(table: StopTable, mapped: Container[str]) -> None:
    """An unknown header must not silently drop the demands or the windows."""
    header, windowed = table.header, table.has("window") or "window" in mapped
    wanted = ("demand", "service") if windowed else ("demand", "ready", "due", "service")
    missing = [column for column in wanted if not (table.has(column) or column in mapped)]
    numeric = [at for at in header.unused if any(row.cell(at)[:1].isdigit() for row in table.rows)]
    for at in numeric:
        times = [column for column in missing if column in ("ready", "due")]
        if times and all(parse_clock(row.cell(at)) is not None for row in table.rows if row.cell(at)):
            raise InputError(
                f"{header.sheet.place(header.row, at)}: {header.row.cells[at]!r} holds times, and there is no column"
                f" for {times[0]}; add --column {times[0]}=HEADER, or --column {times[0]}= if there is none"
            )
    if missing and (numeric := [at for at in numeric if not _DESCRIPTIVE.search(header.row.cells[at])]):
        unused = ", ".join(repr(header.row.cells[at]) for at in numeric)
        note(
            f"{header.sheet.name} has no column for {' or '.join(missing)}, and these were not used: {unused}."
            f" To use one, add --column {missing[0]}=HEADER"
        )


def note_unobeyed(table: StopTable, mapped: Container[str]) -> None:
    """Extra columns are welcome, but one that reads as a rule must not seem to have been obeyed."""
    header, chosen = table.header, any(column in mapped for column in WINDOW)
    collects = "collect" in mapped or any(column.startswith("collect") for column in header.positions)
    for at in header.unused:
        place, text = header.sheet.place(header.row, at), header.row.cells[at]
        texts = [row.cell(at) for row in table.rows]
        if not chosen and holds_windows(text, texts):
            remedy = f"to use it, add --column {'window=' + text!r}, or window2 for a second window"
            note(f"{place}: {text!r} holds windows, and was not used; {remedy}")
        elif _COLLECTING.search(split_unit(text)[0]) and not collects and any(map(_AMOUNT.fullmatch, texts)):
            note(f"{place}: {text!r} was not used; if it holds amounts to collect, add --column {'collect=' + text!r}")


def note_implausible(table: StopTable, problem: Problem) -> None:
    if problem.time_unit:
        _note_long_day(table, problem)
        _note_long_service(table, problem)
    elif len({MINUTES_IN.get(table.unit(column)) for column in (*WINDOW, "service")} - {None}) > 1:
        note(
            f"{table.header.sheet.name}: times beside x and y are not converted, and their headers have different units"
        )
    if problem.coordinates is not None and problem.straight_lines:
        _note_outlier(table, problem, problem.coordinates)
        if not problem.geographic:
            _note_degrees(table, problem.coordinates)


def _note_long_day(table: StopTable, problem: Problem) -> None:
    closing = list({span.at: span.closing for span in spans_of(table, WINDOW)}.values())  # Each row's last one.
    unlimited = [not cell.text.strip("9") for cell in closing]  # as 9999 is
    ends = np.where(np.isinf(problem.due) | unlimited, 0, problem.due)
    at, start = int(ends.argmax()), problem.ready.min()
    if (days := (ends[at] - start) / DAY) > 3:
        cause = f"makes the day last {days:,.0f} days; if the windows are in seconds, add (s) to their headers"
        note(table.about(closing[at], cause))


def _note_long_service(table: StopTable, problem: Problem) -> None:
    at, usual = int(problem.service.argmax()), np.median(problem.service[problem.depots :])
    cell = table.cells("service")[at]
    stated = table.unit("service") or not re.fullmatch(r"[\d.,]+", cell.text)
    if problem.service[at] >= (600 if stated else 480) or (usual >= 240 and not stated):
        hint = "" if stated else "; if it is in seconds, add (s) to the header"
        note(table.about(cell, f"is read as {problem.service[at] / 60:.3g} hours of service{hint}"))


def _note_outlier(table: StopTable, problem: Problem, points: np.ndarray) -> None:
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
        note(f"{table.header.sheet.name}: {names} {verb} {distance} from most stops; check the position")


def _note_degrees(table: StopTable, points: np.ndarray) -> None:
    """A day's stops lie within a degree or two, which takes several decimals, and seldom around the origin."""
    reach = np.sort(abs(points).max(axis=0))
    fine = np.mean(points.round(1) != points) > 0.5
    if fine and np.ptp(points, axis=0).max() < min(3, reach[1] / 4) and reach[0] <= 90 and reach[1] <= 180:
        east, north = (table.title(axis) for axis in ("yx" if abs(points[:, 1]).max() > 90 else "xy"))
        note(
            f"{table.header.sheet.name}: x and y look like degrees, and were read as points on a plane; if they are"
            f" degrees, add --column {'lat=' + north!r} --column {'lon=' + east!r}, or the other way round"
        )
