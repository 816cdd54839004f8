"""A set of bounds as a JSON file."""

import json
import re
from typing import Any

import numpy as np

from momgrasp.archive.records.scores import RULES, Bounds, Box, BoxKey
from momgrasp.engine.common.errors import InputError, errors_at, unknown_name
from momgrasp.engine.model.objectives import OBJECTIVES

FORMAT = "momgrasp-bounds"
VERSION = 1
LARGEST = 1e100  # This limit keeps scaled points finite.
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
    with errors_at(source):
        name = _field(document, "name", str)
        rule = _rule(document)
        stored_boxes = _field(document, "boxes", list)
        if not stored_boxes:
            raise InputError("there are no boxes")
    boxes: dict[BoxKey, Box] = {}
    for number, fields in enumerate(stored_boxes, 1):
        with errors_at(f"{source}, box {number}"):
            box_key, box = _box(fields)
            if box_key in boxes:
                raise InputError(f"{box.instance} has a box already")
            boxes[box_key] = box
    return Bounds(name=name, rule=rule, origin="imported", boxes=boxes)


def _box(fields: Any) -> tuple[BoxKey, Box]:
    objectives = tuple(map(str, _field(fields, "objectives", list)))
    for name in objectives:
        is_own = re.fullmatch(r"\w+@[0-9a-f]{8}", name)  # A user's objective is named with its version.
        if name not in OBJECTIVES and not is_own:
            raise InputError(unknown_name("objective", name, OBJECTIVES))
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
