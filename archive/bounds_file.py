"""A set of bounds as a JSON file."""

import json
from typing import Any

import numpy as np

from momgrasp.archive.bounds import Bounds, Box, Cell
from momgrasp.archive.records import RULES
from momgrasp.engine.errors import InputError, unknown_name
from momgrasp.engine.objectives import parse_objectives

FORMAT, VERSION = "momgrasp-bounds", 1
LARGEST = 1e100  # keeps scaled points finite
MOST_POINTS = 1_000_000


def bounds_text(bounds: Bounds) -> str:
    """A set as JSON, with a line for each instance. Numbers keep every digit."""
    boxes = (
        {"instance": box.instance, "digest": digest, "objectives": objectives, "rule": box.rule, "note": box.note}
        | {part: getattr(box, part).tolist() for part in ("lower", "upper", "front")}
        for (digest, objectives), box in bounds.boxes.items()
    )
    head = json.dumps({"format": FORMAT, "version": VERSION, "name": bounds.name, "rule": bounds.rule})
    return head[:-1] + ', "boxes": [\n' + ",\n".join(map(json.dumps, boxes)) + "\n]}\n"


def parse_bounds(text: str, source: str) -> Bounds:
    """The inverse of `bounds_text`. `source` names the file in errors."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{source} is not a file that `momgrasp bounds export` wrote")
    if document.get("version") != VERSION:
        raise InputError(f"{source} has the format version {document.get('version')!r}; this momgrasp reads {VERSION}")
    place = source
    try:
        name, rule, boxes = _field(document, "name", str), _rule(document), dict[Cell, Box]()
        for number, fields in enumerate(_field(document, "boxes", list), 1):
            place = f"{source}, box {number}"
            cell, box = _box(fields)
            if boxes.setdefault(cell, box) is not box:
                raise InputError(f"{box.instance} has a box already")
        if not boxes:
            raise InputError("there are no boxes")
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return Bounds(name=name, rule=rule, origin="imported", boxes=boxes)


def _box(fields: Any) -> tuple[Cell, Box]:
    objectives = parse_objectives([str(name) for name in _field(fields, "objectives", list)])
    lower, upper = (_numbers(fields, part, 1, len(objectives)) for part in ("lower", "upper"))
    if (upper < lower).any() or not (upper > lower).any():
        raise InputError("each upper bound must be at least the lower one, and one must be above it")
    box = Box(
        instance=_field(fields, "instance", str),
        rule=_rule(fields),
        lower=lower,
        upper=upper,
        front=_numbers(fields, "front", 2, len(objectives)),
        note=str(fields.get("note", "")),
    )
    return (_field(fields, "digest", str), objectives), box


def _field(fields: Any, name: str, kind: type) -> Any:
    if not isinstance(fields, dict) or not isinstance(fields.get(name), kind):
        raise InputError(f"{name!r} must be " + ("text" if kind is str else "a list"))
    return fields[name]


def _rule(fields: Any) -> str:
    if (rule := _field(fields, "rule", str)) not in RULES:
        raise InputError(unknown_name("rule", rule, RULES))
    return rule


def _numbers(fields: Any, name: str, dimensions: int, width: int) -> np.ndarray:
    values = _field(fields, name, list)
    points = values if dimensions == 2 else [values]
    if not 0 < len(points) <= MOST_POINTS or not all(_is_point(point, width) for point in points):
        shape = f"1 to {MOST_POINTS:,} points of " if dimensions == 2 else ""
        raise InputError(f"{name!r} must hold {shape}{width} finite numbers")
    return np.array(values, np.float64)


def _is_point(point: Any, width: int) -> bool:
    if not isinstance(point, list) or len(point) != width:
        return False
    return all(type(value) in (int, float) and abs(value) < LARGEST for value in point)
