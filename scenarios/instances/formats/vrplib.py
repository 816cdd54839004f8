"""The VRPLIB format: `KEY : value` lines, and sections of numbers.

The vrplib package is not used here: it drops the nodes' numbers, names no line, and builds a matrix before its size
can be checked.
"""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import InputError, errors_at, unknown_name
from momgrasp.engine.model.distances import euclidean, round_down, rounded
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.validation import check_size
from momgrasp.scenarios.instances.formats.lines import Line, read_lines
from momgrasp.scenarios.instances.formats.vrplib_fleet import FLEET_KEYWORDS, read_vehicles
from momgrasp.scenarios.instances.formats.vrplib_parts import Part, Parts
from momgrasp.scenarios.instances.options import STOP_LIST_OPTIONS, ReadOptions

_SIGNATURE = re.compile(r"^[ \t]*(DIMENSION[ \t]*:|(NODE_COORD|EDGE_WEIGHT)_SECTION\b)", re.IGNORECASE | re.MULTILINE)
_KEYWORD = re.compile(r"(\w+)\s*:?\s*(.*)")

_DESCRIPTIVE = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "BEST_KNOWN", "OPTIMAL_VALUE")
_KEYS = ("TYPE", "DIMENSION", "SERVICE_TIME", "SCALE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_CAPACITIES = ("CAPACITY", "CAPACITY_SECTION")
_NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DISPLAY_DATA_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "SERVICE_TIME_SECTION": ("service time",),
    "TIME_WINDOW_SECTION": ("ready", "due"),
    "PRIZE_SECTION": ("prize",),
    "RELEASE_TIME_SECTION": ("release time",),
}
_KNOWN = (*_DESCRIPTIVE, *_KEYS, *FLEET_KEYWORDS, *_NODE_SECTIONS, "DEPOT_SECTION", "EDGE_WEIGHT_SECTION")
_TYPES: tuple[str, ...] = ("VRPTW", "CVRPTW", "CVRP", "ACVRP", "VRP", "DCVRP", "MTVRP", "MTVRPTW", "MTVRPTWR")
_TYPES += tuple(kind + windows for kind in ("HFVRP", "HVRP", "MDVRP", "SDVRP", "PCVRP") for windows in ("", "TW"))

# A keyword or a TYPE that contains one of these patterns asks for a feature that is not read.
_UNREAD = {
    "PICKUP|^PDP|SPD|MPD": "pickups",
    "BACKHAUL|LINEHAUL|^VRPB": "backhauls",
    "GROUP|SET_SECTION": "groups of customers",
    "FIXED_EDGES|EDGE_DATA": "fixed or missing edges",
    "^OVRP": "routes that do not return",
}

# Each triangular format has two flags. The first says that it lists the upper triangle by rows, which gives the same
# numbers as the lower by columns. The second says that it lists the diagonal too.
_TRIANGLES = {
    f"{side}_{diagonal}{order}": ((side == "UPPER") == (order == "ROW"), bool(diagonal))
    for side in ("UPPER", "LOWER")
    for diagonal in ("", "DIAG_")
    for order in ("ROW", "COL")
}


def recognises(path: Path, head: str) -> bool:
    """Whether a file that starts with the text `head` is in this format."""
    return bool(_SIGNATURE.search(head))


def read(path: Path, options: ReadOptions) -> Problem:
    options.refuse(STOP_LIST_OPTIONS, path, "this is a VRPLIB file, not a stop list")
    parts = _split(path)
    size = parts.whole("DIMENSION")
    with errors_at(f"{path}, line {parts['DIMENSION'].line.position}"):
        check_size(size - 1)
    first = _first_node(parts, size)
    depots = _depots(parts, size, first)
    order = np.r_[depots, np.setdiff1d(np.arange(size), depots)]  # This has the node of each row, depots first.
    tables = {name: _node_table(parts[name], name, size, first)[order] for name in _NODE_SECTIONS if name in parts}
    node_numbers = order + first
    _check_sections(parts, len(depots))
    fields = _stops(parts, tables, size, len(depots))
    fields |= read_vehicles(parts, node_numbers, len(depots), options)
    if fields["demand"].any() and not (parts.keys() & _CAPACITIES or options.capacity or options.fleet):
        raise InputError(f"{path}: CAPACITY is missing; add it, or give --capacity")
    fields |= _distances(parts, tables, order, options)
    time = fields["distance"] if options.speed is None else fields["distance"] / options.speed
    with errors_at(path):
        return Problem(name=path.stem, time=time, stop_details={"node": list(map(str, node_numbers))}, **fields)


def _split(path: Path) -> Parts:
    """Splits a file into its keywords, each with its value or its rows."""
    parts = Parts(path)
    rows: list[Line] | None = None  # These are the rows of the section that is being read, if any.
    lines = iter(read_lines(path))
    for line in lines:
        if line.numeric and rows is not None:
            rows.append(line)
            continue
        match = _KEYWORD.fullmatch(line.text)
        if line.numeric or not match:
            raise line.error(f"expected a keyword such as DIMENSION or DEMAND_SECTION, not {line.text[:40]!r}")
        keyword = match[1].upper()
        value = match[2].strip("\"' ")
        if keyword == "EOF":
            break
        _check_keyword(line, keyword, value)
        if keyword in parts and keyword not in _DESCRIPTIVE:
            raise line.error(f"{keyword} is on line {parts[keyword].line.position} too")
        parts[keyword] = Part(line, value, [])
        rows = parts[keyword].rows if keyword.endswith("_SECTION") else None
    if (extra := next(lines, None)) is not None:
        raise extra.error("there is more after EOF")
    return parts


def _check_keyword(line: Line, keyword: str, value: str) -> None:
    if keyword.endswith("_SECTION") and keyword in _KNOWN and value:
        raise line.error(f"the numbers of {keyword} must start on the next line")
    if keyword in _KNOWN and (keyword != "TYPE" or value.upper() in _TYPES):
        return
    word = value.upper() if keyword == "TYPE" else keyword
    shown = f"TYPE {value[:40]}" if keyword == "TYPE" else keyword[:40]
    for pattern, feature in _UNREAD.items():
        if re.search(pattern, word):
            raise line.error(f"{shown} asks for {feature}, which momgrasp does not read from VRPLIB files")
    if keyword == "TYPE":
        raise line.error(f"{shown} is not supported; use {', '.join(_TYPES)}")
    raise line.error(unknown_name("keyword", shown, _KNOWN))


def _first_node(parts: Parts, size: int) -> int:
    """The number of the first node. It is 1, unless a section numbers all nodes consecutively from another."""
    rows = next((parts[name].rows for name in _NODE_SECTIONS if name in parts), [])
    words = [row.text.split(maxsplit=1)[0] for row in rows]
    nodes = sorted(int(word) for word in words if re.fullmatch("[0-9]{1,12}", word))
    return nodes[0] if nodes and nodes == list(range(nodes[0], nodes[0] + size)) else 1


def _depots(parts: Parts, size: int, first: int) -> np.ndarray:
    """The nodes of the depots, counted from 0."""
    if "DEPOT_SECTION" not in parts:
        return np.array([0])
    part = parts["DEPOT_SECTION"]
    last = first + size - 1
    depots = [row.whole(word, "the depot") for row in part.rows for word in row.text.split() if word != "-1"]
    are_distinct = len(set(depots)) == len(depots)
    are_nodes = all(first <= depot <= last for depot in depots)
    if not (0 < len(depots) < size and are_distinct and are_nodes):
        raise part.line.error(f"DEPOT_SECTION must name some of the nodes from {first} to {last}, each once")
    return np.sort(depots) - first


def _node_table(part: Part, name: str, size: int, first: int) -> np.ndarray:
    """A section's values, in the order of the nodes' numbers."""
    table = np.full((size, len(_NODE_SECTIONS[name])), np.nan)
    last = first + size - 1
    for line in part.rows:
        node, *values = line.numbers(("node", *_NODE_SECTIONS[name]))
        if not (first <= node <= last and node.is_integer()):
            raise line.error(f"there is no node {node:g}: with DIMENSION {size}, nodes are numbered {first} to {last}")
        if not math.isnan(table[int(node) - first, 0]):
            raise line.error(f"node {node:g} is in {name} twice")
        if name == "TIME_WINDOW_SECTION":
            line.check_window(*values)
        table[int(node) - first] = values
    missing = np.flatnonzero(np.isnan(table[:, 0]))
    if len(missing):
        raise part.line.error(f"{name} lacks node {missing[0] + first}, and DIMENSION is {size}")
    return table


def _type(parts: Parts) -> str:
    return parts["TYPE"].value.upper() if "TYPE" in parts else ""


def _check_sections(parts: Parts, depots: int) -> None:
    """A file that was cut short between two sections must not pass for one without windows or demands."""
    kind = _type(parts)
    sections = {
        "DEMAND_SECTION": parts.keys() & _CAPACITIES,
        "TIME_WINDOW_SECTION": kind.endswith(("TW", "TWR")),
        "RELEASE_TIME_SECTION": kind.endswith("TWR"),
        "VEHICLES_RELOAD_DEPOT_SECTION": kind.startswith("MT") and "VEHICLES_RELOAD_DEPOT" not in parts,
        "PRIZE_SECTION": kind.startswith("PC"),
        "VEHICLES_ALLOWED_CLIENTS_SECTION": kind.startswith("SD"),
        "VEHICLES_DEPOT_SECTION": depots > 1,
        "DEPOT_SECTION": kind.startswith("MD"),
    }
    for section, needed in sections.items():
        if needed and section not in parts:
            raise InputError(f"{parts.path}: {section} is missing")


def _stops(parts: Parts, tables: dict[str, np.ndarray], size: int, depots: int) -> dict[str, Any]:
    """The fields of `Problem` that have an entry for each row."""
    service = np.where(np.arange(size) < depots, 0, parts.number("SERVICE_TIME", 0))
    if "SERVICE_TIME_SECTION" in tables:
        if "SERVICE_TIME" in parts:
            raise parts["SERVICE_TIME"].line.error("give SERVICE_TIME or SERVICE_TIME_SECTION, not both")
        service = tables["SERVICE_TIME_SECTION"][:, 0]
    ready, due = tables.get("TIME_WINDOW_SECTION", np.tile((0, np.inf), (size, 1))).T
    prizes = tables.get("PRIZE_SECTION", np.zeros((size, 1)))[:, 0]
    return {
        "penalty": np.where(prizes > 0, prizes, np.inf),
        "demand": tables.get("DEMAND_SECTION", np.zeros((size, 1)))[:, 0],
        "release": tables.get("RELEASE_TIME_SECTION", np.zeros((size, 1)))[:, 0],
        "ready": ready,
        "due": due,
        "service": service,
        "coordinates": tables.get("NODE_COORD_SECTION", tables.get("DISPLAY_DATA_SECTION")),
    }


def _distances(parts: Parts, tables: dict[str, np.ndarray], order: np.ndarray, options: ReadOptions) -> dict[str, Any]:
    """The distance matrix and how it was rounded, as fields of `Problem`."""
    kind = parts.choice("EDGE_WEIGHT_TYPE", ("EUC_2D", "EXACT_2D", "FLOOR_2D", "CEIL_2D", "EXPLICIT"))
    if kind == "EXPLICIT":
        options.refuse(("rounding",), parts.path, "the file has its own distances")
        return {"distance": _matrix(parts, len(order))[np.ix_(order, order)]}
    if "EDGE_WEIGHT_SECTION" in parts:
        raise parts["EDGE_WEIGHT_SECTION"].line.error(f"a matrix needs EDGE_WEIGHT_TYPE EXPLICIT, not {kind}")
    if "NODE_COORD_SECTION" not in tables:
        raise InputError(f"{parts.path}: NODE_COORD_SECTION is missing")
    scale = parts.number("SCALE", 1)
    if not scale:
        raise parts["SCALE"].line.error("SCALE must be above 0")
    points = tables["NODE_COORD_SECTION"]
    distance = euclidean(points)
    # TSPLIB rounds EUC_2D. The authors of files of other types, or with decimals, seldom meant that.
    is_tsplib = (kind, scale) == ("EUC_2D", 1) and _type(parts) == "CVRP" and not (points % 1).any()
    rounding = options.rounding or ("nearest" if is_tsplib and "TIME_WINDOW_SECTION" not in tables else "exact")
    is_trunc1 = (kind, scale) == ("FLOOR_2D", 10) and rounding != "nearest"
    if is_trunc1:
        rounding = "trunc1"
    if kind in ("FLOOR_2D", "CEIL_2D") and not is_trunc1:
        options.refuse(("rounding",), parts.path, f"{kind} is a rounding of its own")
        distance = round_down(distance, scale) if kind == "FLOOR_2D" else 0.0 - round_down(-distance, scale)
    else:
        distance = rounded(distance, rounding)
    return {"distance": distance, "rounding": rounding, "straight_lines": True}


def _matrix(parts: Parts, size: int) -> np.ndarray:
    """The full matrix of EDGE_WEIGHT_SECTION, in the order of the nodes' numbers."""
    layout = parts.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES))
    part = parts["EDGE_WEIGHT_SECTION"]
    is_upper, has_diagonal = _TRIANGLES.get(layout, (False, False))
    triangle_size = size * (size - 1) // 2 + (size if has_diagonal else 0)
    expected = size * size if layout == "FULL_MATRIX" else triangle_size
    entries = np.concatenate([np.empty(0), *(line.matrix_entries() for line in part.rows)])
    if len(entries) != expected:
        raise part.line.error(f"a {layout} of {size} nodes has {expected:,} numbers, but there are {len(entries):,}")
    if layout == "FULL_MATRIX":
        matrix = entries.reshape(size, size)
    else:
        lower = np.tri(size, k=0 if has_diagonal else -1, dtype=bool)
        matrix = np.zeros((size, size))
        matrix[lower.T if is_upper else lower] = entries
        matrix += matrix.T
    np.fill_diagonal(matrix, 0)  # Some files put a large number there, to forbid staying in place.
    return matrix
