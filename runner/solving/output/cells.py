"""The cells of a timetable in CSV. Each line has its stop's name, its figures, its vehicle's cells and its details.

The page is given these parts, and only has to join them.
"""

from collections.abc import Sequence

from momgrasp.archive.tables.table import safe_cell
from momgrasp.engine.model.evaluator.timetables import Timetable, show_time
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.descriptions import driver_name, vehicle_label, vehicles_are_named
from momgrasp.runner.solving.output.changes import line_change, told_before
from momgrasp.runner.solving.output.lines import TimetableLine, lines_of
from momgrasp.runner.solving.output.words import stop_rules
from momgrasp.scenarios.instances.plans import BREAK, BREAKDOWN, CHANGE, HELD


def timetable_rows(problem: Problem, vehicle: int, day: Timetable | None, told: Sequence[str]) -> list[list[str]]:
    """One driver's file. After an earlier plan it starts with what the driver is `told`, and may have no route."""
    named = vehicles_are_named(problem)
    own = vehicle_cells(problem, vehicle) if named else []
    rows = [header_cells(problem, with_vehicle=named)]
    blanks = stop_cells(problem, None)[1:]
    for at, sentence in enumerate(told):
        name, *figures = notice_cells(problem, vehicle, is_first=not at)
        rows.append([name, *figures, *own, text_cell(sentence), *blanks])
    before = told_before(problem, vehicle)
    for line in lines_of(problem, day) if day else ():
        name, *details = stop_cells(problem, line.row)
        change = [text_cell(line_change(problem, day, line, before)[1])] if problem.earlier and day else []
        rows.append([name, *figure_cells(problem, line), *own, *change, *details])
    return rows


def notice_cells(problem: Problem, vehicle: int, *, is_first: bool) -> list[str]:
    """The name and the figures of a line that tells of a change. That of an incident has its time, for a later plan."""
    figures = [""] * (len(_own_headers(problem)) - 1)
    incident = problem.earlier.incidents.get(vehicle) if problem.earlier and is_first else None
    if incident and incident.breakdown is not None:
        figures[2] = show_time(problem, incident.breakdown)
        return [BREAKDOWN, *figures]
    if incident and incident.held_until:
        figures[2] = show_time(problem, incident.held_until)
        return [HELD, *figures]
    return [CHANGE, *figures]


def _own_headers(problem: Problem) -> list[str]:
    own = ["stop", "arrival", "wait", "start", "leave", *load_headers(problem), *handling_headers(problem)]
    return own + ["trip"] * problem.has_reloads


def header_cells(problem: Problem, *, with_vehicle: bool) -> list[str]:
    own = _own_headers(problem)
    vehicle = ["vehicle", *["driver"] * bool(problem.drivers)] if with_vehicle else []
    rules = list(stop_rules(problem, 0))
    # A column of the list must not pass for one of the timetable's own when that is read back.
    taken = {name.casefold() for name in (*own, *rules, "vehicle", "driver", "route", "change")}
    details = [f"{name} (list)" if name.casefold() in taken else name for name in problem.stop_details]
    return list(map(text_cell, (*own, *vehicle, *["change"] * bool(problem.earlier), *rules, *details)))


def handling_headers(problem: Problem) -> list[str]:
    """Those of what is unloaded and loaded at a line. A problem without loads has none."""
    if not (problem.loads.any() or problem.collect is not None):
        return []
    return [f"{name} {direction}" for direction in ("off", "on") for name in load_headers(problem)]


def load_headers(problem: Problem) -> list[str]:
    names = problem.load_names if problem.more_loads is not None else ()
    return [*names] or ["load", *(f"load {at + 1}" for at in range(1, problem.loads.shape[1]))]


def stop_cells(problem: Problem, row: int | None) -> list[str]:
    """The name, the rules and the details of a row, or of a break."""
    if row is None:
        return [BREAK, *[""] * (len(stop_rules(problem, 0)) + len(problem.stop_details))]
    texts = [*stop_rules(problem, row).values(), *(column[row] for column in problem.stop_details.values())]
    return [safe_cell(problem.stop_name(row)), *map(text_cell, texts)]


def figure_cells(problem: Problem, line: TimetableLine) -> list[str]:
    """The arrival, the wait, the start, the leaving time, each amount and the trip."""
    times = ["" if time is None else show_time(problem, time) for time in (line.arrival, line.start, line.leave)]
    wait = "" if line.wait is None else _amount(round(line.wait, 2))
    if line.wait is not None and problem.clock_times:
        wait = _amount(round(line.start or 0) - round((line.start or 0) - line.wait))
    cells = [times[0], wait, *times[1:], *map(_amount, line.loads)]
    if handling_headers(problem):
        cells += [_amount(amount) if round(amount, 6) else "" for amount in (*line.unloaded, *line.loaded)]
    return cells + [str(line.trip)] * problem.has_reloads


def vehicle_cells(problem: Problem, vehicle: int) -> list[str]:
    driver = [text_cell(driver_name(problem, vehicle))] if problem.drivers else []
    return [safe_cell(vehicle_label(problem, vehicle)), *driver]


def text_cell(text: str) -> str:
    return safe_cell(" ".join(text.splitlines()))


def _amount(value: float) -> str:
    return f"{round(value, 6):.12g}"
