"""`Problem.reading` in a few plain lines, so that a planner sees a misread file before any plan."""

from collections.abc import Mapping
from typing import Any

from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.evaluator.timetables import show_time
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.tabular.names import fold

_LONGEST = 40  # characters of a header or a name
_MOST = 30  # headers in a line
_RULES = {
    "shipments": "Shipments",
    "several_windows": "Stops with several windows",
    "releases": "Stops with a release",
    "forbidden_legs": "Legs that cannot be driven",
}


def reading_lines(problem: Problem) -> list[str]:
    """There are none for a benchmark, whose format leaves no choice."""
    reading, lines = problem.reading, list[str]()
    if "columns" in reading:
        lines += [*_table_lines(reading, count(reading["stops"], "stop")), f"  {_day(problem, reading)}"]
    if fleet := reading.get("fleet"):
        lines += _table_lines(fleet, count(fleet["vehicles"], "vehicle"))
    for kind in ("distances", "times"):
        if matrix := reading.get(kind):
            lines.append(_matrix_line(matrix, kind))
    for mode, source in dict.fromkeys((each["mode"], each["source"]) for each in reading.get("roads", ())):
        lines.append(f"Took the roads for {mode}s from {source}.")
    for matrix in fleet["matrices"] if fleet else ():
        lines.append(_matrix_line(matrix, f"{matrix['kind']} of {_quoted(matrix['vehicle'])}"))
    return lines


def _matrix_line(matrix: Mapping[str, str], content: str) -> str:
    column = f" from {_quoted(matrix['header'])}" if matrix["header"] else ""
    return f"Read {matrix['file']}: {content}{column}{_in(matrix['unit'])}."


def _table_lines(table: Mapping[str, Any], size: str) -> list[str]:
    columns = ", ".join(_column(name, **each) for name, each in table["columns"].items())
    left = [listed(map(_quoted, table["unused"]), _MOST)] if table["unused"] else []
    if rows := table["skipped_rows"]:
        left.append(f"row{'s' * (len(rows) > 1)} {listed(map(str, rows))}")
    return [f"Read {size} from {table['file']}: {columns}.", *[f"  Not used: {'; '.join(left)}."] * bool(left)]


def _column(name: str, header: str, unit: str) -> str:
    source = "" if fold(header) == fold(name) else f" from {_quoted(header)}"
    return name + source + _in(unit.replace("clock times", "clock"))


def _day(problem: Problem, reading: Mapping[str, Any]) -> str:
    depots, hours, windows = reading["depots"], reading["depot_hours"], reading["windows"]
    parts = [f"Depot{'s' * (len(depots) > 1)}: {listed(map(_quoted, depots))}"]
    parts[0] += f", open {_span(problem, hours)}" if hours else ""
    parts.append(f"Windows: {windows['count']:,}, {_span(problem, windows)}" if windows else "No windows")
    parts.append(f"Total {listed(map(_load, reading['loads']))}" if reading["loads"] else "No loads")
    parts += [f"{words}: {reading[key]:,}" for key, words in _RULES.items() if reading[key]]
    return ". ".join(parts) + "."


def _span(problem: Problem, span: Mapping[str, Any]) -> str:
    ends = [f"{word} {show_time(problem, span[word])}" for word in ("from", "to") if span[word] is not None]
    unit = "" if problem.clock_times else problem.time_unit
    return " ".join([*["up"] * (span["from"] is None), *ends, unit]).strip()


def _load(load: Mapping[str, Any]) -> str:
    collected = f" ({load['collected']:,.10g} to collect)" if load["collected"] else ""
    return f"{load['name']} {load['total']:,.10g} {load['unit']}".strip() + collected


def _in(unit: str) -> str:
    return f" ({unit})" if unit else ""


def _quoted(text: str) -> str:
    return f'"{text[:_LONGEST]}{"..." * (len(text) > _LONGEST)}"'
