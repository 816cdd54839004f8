"""Castro's format: a table in Solomon's layout, and beside it a file of distances and one of travel times."""

import re
from pathlib import Path

import numpy as np

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.formats import solomon
from momgrasp.scenarios.instances.formats.lines import read_lines
from momgrasp.scenarios.instances.options import STOP_LIST_OPTIONS, ReadOptions

ENDINGS = ("Specs.dat", "DistanceMatrix.dat", "TimeMatrix.dat")

_GENERATED_NAME = re.compile(r"\s*test\d+-\d+-\d+-\d+-\d+\.d\d+\.tw\d+\s", re.IGNORECASE)


def recognises(path: Path, head: str) -> bool:
    """Whether this is a table with matrices of its own, which must not be read as straight lines."""
    return solomon.recognises(path, head) and (_ends_with(path, ENDINGS[0]) or bool(_GENERATED_NAME.match(head)))


def name_of(path: Path) -> str:
    """The instance's name, which is the file's name without `Specs.dat`, or else the file's stem."""
    name = path.name[: -len(ENDINGS[0])] if _ends_with(path, ENDINGS[0]) else ""
    return name or path.stem


def read(path: Path, options: ReadOptions) -> Problem:
    options.refuse(STOP_LIST_OPTIONS, path, "this is one of Castro's instances, not a stop list")
    options.refuse(("rounding", "speed"), path, "Castro's instances have their own distances and times")
    if not _ends_with(path, ENDINGS[0]):
        raise InputError(f"{path}: Castro's instances are three files, named NAME{', NAME'.join(ENDINGS)}")
    table = solomon.read_table(path, options)
    distance, time = (_read_matrix(_beside(path, ending), len(table.points)) for ending in ENDINGS[1:])
    with errors_at(path):
        return Problem(
            distance=distance,
            time=time,
            name=name_of(path),
            coordinates=table.points[:, ::-1],  # The column called X holds the latitude.
            geographic=bool((abs(table.points) <= (90, 180)).all()),
            distance_unit="km",
            time_unit="s",
            **table.columns,
            **table.rules,
        )


def _ends_with(path: Path, ending: str) -> bool:
    return path.name.lower().endswith(ending.lower())


def _beside(path: Path, ending: str) -> Path:
    """The file of the same instance that has another ending, in any letter case."""
    wanted = path.with_name(path.name[: -len(ENDINGS[0])] + ending)
    if wanted.exists():
        return wanted
    for other in path.parent.iterdir():
        if other.name.lower() == wanted.name.lower():
            return other
    raise InputError(f"{path}: the file {wanted.name} must be in the same folder")


def _read_matrix(path: Path, size: int) -> np.ndarray:
    lines = read_lines(path)
    if len(lines) != size:
        raise InputError(f"{path}: there are {len(lines)} rows, but the instance has {size} stops with its depot")
    matrix = np.empty((size, size))
    for row, line in zip(matrix, lines, strict=True):
        entries = line.matrix_entries()
        if len(entries) != size:
            raise line.error(f"expected {size} values, but found {len(entries)}")
        row[:] = entries
    return matrix
