"""From a path or a benchmark's name to a problem."""

import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.problem import FUEL_RATES, Problem
from momgrasp.scenarios.instances.benchmarks import BENCHMARK_SETS, NAMES, benchmark_file
from momgrasp.scenarios.instances.fleets.reader import fleet_for
from momgrasp.scenarios.instances.formats import castro, cordeau, li_lim, solomon, vrplib
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.own_data import with_data
from momgrasp.scenarios.instances.plans.earlier import with_earlier_plan
from momgrasp.scenarios.instances.settings import SETTINGS_FILE, with_settings
from momgrasp.scenarios.instances.stop_list import reader as stop_list
from momgrasp.scenarios.instances.tables.refusals import all_at_once
from momgrasp.scenarios.tabular.read import is_workbook
from momgrasp.scenarios.tabular.text import read_text

# Each format has `recognises(path, head)` and `read(path, options)`. A file that none recognises is a stop list.
FORMATS = (castro, solomon, vrplib, cordeau, li_lim)

Source = Path | str  # A source is an existing file, or a benchmark's name as `NAMES` spells it.


def load_problem(source: str | Path, **options: Any) -> Problem:
    """Reads an instance from a file, or finds a benchmark by its name.

    Args:
        source: The path of a file in any supported format, or a benchmark's name in any letter case.
        **options: How to read it. The rules are `max_delay`, `rounding`, `depart`, `vehicles`, `capacity`, `fleet`,
            `reload`, `allow_unserved`, `speed`, `fuel_empty` and `fuel_full`.
            `earlier` is a plan's file to start from, and goes with `now`, `breakdown` and `late`.
            `data` is a .npz file or a mapping of arrays for your own functions.
            Stop lists also take `columns`, `accept`, `depot`, `roads`, `distances` and `times`.
            `settings` is a TOML file of further options. By default it is the `momgrasp-settings.toml` beside the file.

    Returns:
        The problem, with the options applied.

    Raises:
        InputError: If the file is missing or wrong, or its format cannot honour an option.
        MomgraspError: If a benchmark's file is not installed and cannot be downloaded.

    Example:
        >>> from momgrasp.scenarios import load_problem
        >>> problem = load_problem("r101", rounding="trunc1")
        >>> problem.name, problem.customers
        ('R101', 100)
    """
    found = locate(source)
    return read_problem(found, options_for(found, **options), name_of(found))


def options_for(source: Source, settings: str | Path | None = None, **options: Any) -> ReadOptions:
    """The options that are given, and those of the file of settings. None stands for an option that is not given."""
    valid = [each.name for each in fields(ReadOptions)]
    if unknown := [name for name in options if name not in valid]:
        raise InputError(unknown_name("option", unknown[0], valid))
    given = {name: value for name, value in options.items() if value is not None}
    if settings is None and isinstance(source, Path) and (source.parent / SETTINGS_FILE).is_file():
        settings = source.parent / SETTINGS_FILE
    if settings is not None:
        given = with_settings(given, Path(settings))
    return ReadOptions(**given)


def locate(source: str | Path, folder: Path = Path()) -> Source:
    """Finds the file of that name in `folder`, or else the benchmark of that name."""
    text = str(source)
    path = folder / os.path.expanduser(text)  # noqa: PTH111 - Path's own raises on a name such as ~stops.csv
    if os.path.isfile(path):  # noqa: PTH113 - Path's own raises on a name that is too long
        return path
    if text.strip().lower() in NAMES:
        return NAMES[text.strip().lower()]
    if text.lower() in BENCHMARK_SETS:
        raise InputError(f"{text} is a set of instances; name one of them, such as {BENCHMARK_SETS[text.lower()][0]}")
    if text and os.path.lexists(path):
        return path  # Reading it will say what is wrong.
    has_extension = path.suffix and not text.lower().startswith("test")  # Castro's names start so, and hold dots.
    if len(Path(text).parts) > 1 or has_extension:
        raise InputError(f"there is no file {path}")
    raise InputError(unknown_name("file or benchmark", text, [*BENCHMARK_SETS, *NAMES.values()]))


def name_of(source: Source) -> str:
    """What results call an instance."""
    name = source if isinstance(source, str) else castro.name_of(source)
    return NAMES.get(name.lower(), name)


def read_problem(source: Source, options: ReadOptions, name: str) -> Problem:
    """Reads what `locate` found, with the reader that its content calls for."""
    with all_at_once(options.accept):
        problem = _read(source, options, name)
    if options.data is not None:
        problem = with_data(problem, options.data)
    return with_earlier_plan(problem, options) if options.earlier else problem


def _read(source: Source, options: ReadOptions, name: str) -> Problem:
    path = benchmark_file(source) if isinstance(source, str) else source
    for ending in castro.ENDINGS[1:]:
        if path.name.endswith(ending):
            raise InputError(f"{path} is only a matrix; give {path.name.removesuffix(ending)}{castro.ENDINGS[0]}")
    head = "" if is_workbook(path) else read_text(path)[: 2**16]
    reader = next((each for each in FORMATS if each.recognises(path, head)), stop_list)
    problem = reader.read(path, options)
    for table in ("fleet", "distances", "times"):
        if options.choices(table).given and not (getattr(options, table) or options.fleet):
            raise InputError(f"--column names columns of --{table}, and that option is not given")

    # These options apply to every format, and change the problem that its reader made.
    changes: dict[str, Any] = {}
    for rate in FUEL_RATES:
        if getattr(options, rate) is not None:
            changes[rate] = getattr(options, rate)
    if options.fleet and reader is not stop_list:
        changes |= fleet_for(problem, options)
    if problem.fleet:
        options.refuse(("reload",), path, "the file describes its vehicles; replace them with --fleet")
    elif options.reload is not None:
        changes["fleet"] = [replace(problem.types[0], reload=options.reload)]
    if options.depart == "opening" and (problem.fleet or "fleet" in changes):
        options.refuse(("depart",), path, "each vehicle of a fleet leaves at the time that makes its route shortest")
    if options.allow_unserved and not problem.allow_unserved:
        changes["allow_unserved"] = True
    return problem if problem.name == name and not changes else replace(problem, name=name, **changes)
