"""Finds another program's fronts among some files and folders, and reads each file by its content."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from momgrasp.archive.exchange.exports import file_names
from momgrasp.archive.exchange.front_files import ForeignRun, from_name, parse_json_lines
from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.filters import spelling
from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.common.wording import listed, natural_order
from momgrasp.runner.foreign.points import has_points, read_points
from momgrasp.scenarios.instances.plans import has_routes, read_sol
from momgrasp.scenarios.instances.stop_list.notes import ReadingNote
from momgrasp.scenarios.tabular.read import is_workbook
from momgrasp.scenarios.tabular.text import read_text

# A folder that has files of the first kind gives those alone, since others beside them are likely logs.
SUFFIXES = ((".sol", ".jsonl", ".json"), (".txt", ".dat", ".csv", ".tsv", ".xlsx"))
_MOST_NOTES = 3
_SINTEF_NAME = re.compile(
    r"^[ \t]*instance(?: name)?[ \t]*:[ \t]*(\S+?)(?:\.txt)?[ \t]*$", re.IGNORECASE | re.MULTILINE
)


def read_foreign_runs(
    paths: Sequence[Path], campaign: Campaign, *, instance: str | None, seed: int | None, algorithm: str | None
) -> tuple[list[ForeignRun], list[str]]:
    """The runs in some files, and notes on what was passed over. `instance` and `seed` fill in what a file lacks."""
    names = {instance: instance} if instance else {name: name for name in campaign.instances}
    names |= {stem: name for name, stem in file_names(names).items()}  # as our own exports spell them
    runs, passed = list[ForeignRun](), list[str]()
    notes = list[str]()
    for path in paths:
        taken, left = _files_in(path) if path.is_dir() else ([path], [])
        for file in taken:
            doubtful = path.is_dir() and file.suffix.lower() in SUFFIXES[1]
            with warnings.catch_warnings(record=True, action="always", category=ReadingNote) as said:
                found = _read(file, names, campaign.objectives)
            notes += [str(each.message) for each in said or ()]
            if found is None and not doubtful:
                raise InputError(f"{file} has no line such as 'Route #1: 5 3 7', and no rows of objectives' values")
            runs += [replace(each, optional=each.optional or doubtful) for each in found or ()]
            passed += [file.name] * (found is None)
        passed += [file.name for file in left]
    runs = [replace(each, instance=each.instance or instance) for each in runs]
    notes = notes[:_MOST_NOTES] + [f"Files that were passed over: {listed(passed)}."] * bool(passed)
    return list(_seeded(_of_algorithm(runs, algorithm), 1 if seed is None else seed)), notes


def _files_in(folder: Path) -> tuple[list[Path], list[Path]]:
    """The files to read, and those of the second kind that are not."""
    inside = [each for each in folder.rglob("*") if each.is_file() and each.name[0] not in ".~"]
    inside.sort(key=lambda each: natural_order(str(each)))
    first, second = ([each for each in inside if each.suffix.lower() in kind] for kind in SUFFIXES)
    if not (first or second):
        raise InputError(f"{folder} holds no {', '.join(sum(SUFFIXES, ()))} files")
    if first:
        return first, second
    return [each for each in second if not _has_variables(each)], list(filter(_has_variables, second))


def _has_variables(path: Path) -> bool:
    """Whether it is what jMetal writes beside each file of points."""
    return path.name.startswith("VAR") and path.with_name("FUN" + path.name[3:]).exists()


def _read(path: Path, names: dict[str, str], objectives: Sequence[str]) -> list[ForeignRun] | None:
    """None if the file holds neither plans nor points."""
    text, named = "" if is_workbook(path) else read_text(path), from_name(path, names)
    named = replace(named, instance=names.get(named.instance or ""))
    lines = [line.lstrip() for line in text.split("\n", 20)]
    if path.suffix == ".jsonl" or (any(line.startswith(("{", "[")) for line in lines) and not has_routes(text)):
        return list(parse_json_lines(text, str(path)))
    if has_routes(text):
        stated = _SINTEF_NAME.search(text) if path.suffix.lower() == ".txt" else None
        return [replace(named, plans=[read_sol(path)], instance=named.instance or (stated[1] if stated else None))]
    return read_points(path, text, named, objectives) if has_points(path, text, objectives) else None


def _of_algorithm(runs: list[ForeignRun], algorithm: str | None) -> list[ForeignRun]:
    if algorithm is None:
        return runs
    with errors_at("--algorithm"):
        wanted = spelling("algorithm", algorithm, {each.algorithm for each in runs if each.algorithm})
    return [each for each in runs if each.algorithm == wanted]


def _seeded(runs: Sequence[ForeignRun], first: int) -> Iterable[ForeignRun]:
    """Plans without a seed make one run. A set of points is a whole front, so each gets a seed that is free."""
    taken = {(each.instance, each.seed) for each in runs}
    seeds: dict[str | None, Iterator[int]] = defaultdict(lambda: count(first))
    for each in runs:
        if each.seed is None and each.whole:
            yield replace(each, seed=next(seed for seed in seeds[each.instance] if (each.instance, seed) not in taken))
        else:
            yield replace(each, seed=first) if each.seed is None else each
