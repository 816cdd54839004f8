"""`momgrasp matrices`: a list's distances and times, in the form that `--distances` and `--times` read."""

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

from momgrasp.runner.cli import options
from momgrasp.runner.cli.instance.reading import ReadingFlags, read_instance

Folder = Annotated[Path, options.output("DIR", "Write distances.csv and times.csv into this folder.")]


def matrices(instance: options.Instance, out: Folder, *, flags: ReadingFlags) -> None:
    """Write the distances and travel times between all stops as CSV, for instance those that --roads finds.

    Example:
        momgrasp matrices examples/roads/stops.csv --roads examples/roads/town.osm --vehicles 2 --out matrices
    """
    from momgrasp.engine.common.atomic import write_whole
    from momgrasp.engine.common.errors import InputError
    from momgrasp.engine.common.wording import listed
    from momgrasp.runner.cli.outputs import holds_text
    from momgrasp.runner.console import err, say

    flags.allow_unserved = True  # A stop that cannot be reached gets `inf`, and is no fault here.
    problem, _ = read_instance(instance, flags)
    names = list(map(problem.stop_name, range(len(problem.demand))))
    tables = {}
    for number, (way, legs) in enumerate(problem.ways_to_drive.items(), 1):
        ending = f"-{number}" if number > 1 else ""
        tables[f"distances{ending}.csv"] = (problem.distance_unit, names, legs.distance)
        tables[f"times{ending}.csv"] = (problem.time_unit, names, legs.time)
        if len(problem.ways_to_drive) > 1:
            vehicles = listed(each.name for each in problem.types if each.way_to_drive == way)
            say(err, f"distances{ending}.csv and times{ending}.csv are for {vehicles}.")
    for name, table in tables.items():
        if (out / name).exists() and not holds_text(out / name, _lines(*table)):
            raise InputError(
                f"{out / name} has other content, and is left as it is; delete it, or choose another folder"
            )
    write_whole(out, {name: map(str.encode, _lines(*table)) for name, table in tables.items()})
    say(err, f"Wrote {listed(tables)} to {out}.")


def _lines(unit: str, names: Sequence[str], matrix: Any) -> Iterator[str]:
    """The lines of a matrix as CSV. The numbers keep all their digits, so that they lead to the same plans."""
    from momgrasp.archive.tables.table import safe_cell

    def line(cells: Sequence[object]) -> str:
        text = io.StringIO()
        csv.writer(text).writerow(cells)
        return text.getvalue()

    yield "\ufeff" + line([unit, *map(safe_cell, names)])  # Without the byte-order mark, Excel garbles accents.
    for name, row in zip(names, matrix, strict=True):
        yield line([safe_cell(name), *row.tolist()])
