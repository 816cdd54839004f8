"""`Problem.reading` in a few plain lines, so that a planner sees a misread file before any plan."""

from collections.abc import Mapping
from typing import Any

from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.evaluator.timetables import show_time
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.tabular.names import fold

_LONGEST_TEXT = 40  # A header or a name is cut to this many characters.
_MOST_HEADERS = 30  # A line lists at most this many unused headers.
_RULES = {
    "shipments": "Shipments",
    "several_windows": "Stops with several windows",
    "releases": "Stops with a release",
    "forbidden_legs": "Legs that cannot be driven",
}


def reading_lines(problem: Problem) -> list[str]:
    """The lines that say how the files were read. A benchmark has none, since its format leaves no choice."""
    reading = problem.reading
    lines: list[str] = []
    if "columns" in reading:
        lines += _table_lines(reading, count(reading["stops"], "stop"))
        lines.append(f"  {_day_summary(problem, reading)}")
    if fleet := reading.get("fleet"):
        lines += _table_lines(fleet, count(fleet["vehicles"], "vehicle"))
    for kind in ("distances", "times"):
        if matrix := reading.get(kind):
            lines.append(_matrix_line(matrix, kind))
    roads = [(each["mode"], each["source"]) for each in reading.get("roads", ())]
    for mode, source in dict.fromkeys(roads):
        lines.append(f"Took the roads for {mode}s from {source}.")
    if fleet:
        for matrix in fleet["matrices"]:
            lines.append(_matrix_line(matrix, f"{matrix['kind']} of {_quoted(matrix['vehicle'])}"))
    return lines


def _matrix_line(matrix: Mapping[str, str], content: str) -> str:
    column = f" from {_quoted(matrix['header'])}" if matrix["header"] else ""
    return f"Read {matrix['file']}: {content}{column}{_unit_suffix(matrix['unit'])}."


def _table_lines(table: Mapping[str, Any], size: str) -> list[str]:
    columns = ", ".join(_column(name, **each) for name, each in table["columns"].items())
    lines = [f"Read {size} from {table['file']}: {columns}."]
    unused = []
    if table["unused"]:
        unused.append(listed(map(_quoted, table["unused"]), _MOST_HEADERS))
    if rows := table["skipped_rows"]:
        noun = "rows" if len(rows) > 1 else "row"
        unused.append(f"{noun} {listed(map(str, rows))}")
    if unused:
        lines.append(f"  Not used: {'; '.join(unused)}.")
    return lines


def _column(name: str, header: str, unit: str) -> str:
    source = "" if fold(header) == fold(name) else f" from {_quoted(header)}"
    return name + source + _unit_suffix(unit.replace("clock times", "clock"))


def _day_summary(problem: Problem, reading: Mapping[str, Any]) -> str:
    depots = reading["depots"]
    noun = "Depots" if len(depots) > 1 else "Depot"
    hours = f", open {_span(problem, reading['depot_hours'])}" if reading["depot_hours"] else ""
    parts = [f"{noun}: {listed(map(_quoted, depots))}{hours}"]
    windows = reading["windows"]
    parts.append(f"Windows: {windows['count']:,}, {_span(problem, windows)}" if windows else "No windows")
    parts.append(f"Total {listed(map(_load, reading['loads']))}" if reading["loads"] else "No loads")
    parts += [f"{words}: {reading[key]:,}" for key, words in _RULES.items() if reading[key]]
    return ". ".join(parts) + "."


def _span(problem: Problem, span: Mapping[str, Any]) -> str:
    ends = [f"{word} {show_time(problem, span[word])}" for word in ("from", "to") if span[word] is not None]
    unit = "" if problem.clock_times else problem.time_unit
    if span["from"] is None:
        ends.insert(0, "up")
    return " ".join([*ends, unit]).strip()


def _load(load: Mapping[str, Any]) -> str:
    collected = f" ({load['collected']:,.10g} to collect)" if load["collected"] else ""
    return f"{load['name']} {load['total']:,.10g} {load['unit']}".strip() + collected


def _unit_suffix(unit: str) -> str:
    return f" ({unit})" if unit else ""


def _quoted(text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "..."
    return f'"{text}"'
