"""Reads the plans in a command's folder, and offers each once. The search checks them."""

import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from momgrasp.archive.exchange.front_files import ForeignPlan, parse_json_lines
from momgrasp.engine.common.errors import InputError, MomgraspError
from momgrasp.engine.search.user_api import Search
from momgrasp.scenarios.instances.plans import has_routes, read_sol
from momgrasp.scenarios.tabular.text import read_text

MOST_FILES = 20_000
MOST_PLANS = 20_000
MOST_BYTES = 50_000_000
_PLAN_SUFFIXES = (".sol", ".json", ".jsonl")


class PlanFolder:
    """The folder to which a command writes its plans, and the verdicts on those that have been read."""

    def __init__(self, folder: Path, search: Search) -> None:
        self.feasible = 0  # This counts the different plans that have passed the check.
        self.faults: list[str] = []  # These say what was wrong at the last reading.
        self._folder = folder
        self._search = search
        self._verdicts: dict[int, str] = {}  # For the hash of each plan, this has its fault or "".

    def read(self) -> None:
        """Offers what is there now. A file that is half written is a fault only until the next reading."""
        faults = []
        for path in self._files():
            try:
                for place, plan in _plans_in(path):
                    if fault := self._offer(plan):
                        faults.append(f"{place}: {fault}")
            except (InputError, OSError) as error:
                faults.append(str(error))
        self.faults = [fault.replace(f"{self._folder}{os.sep}", "")[:400] for fault in faults]

    def _files(self) -> list[Path]:
        """The files to read. Where some are named as plans, the others are likely logs, and are left out."""
        paths = list(islice(_entries(self._folder), MOST_FILES + 1))
        if len(paths) > MOST_FILES:
            raise _too_much(f"{MOST_FILES:,} files")
        sizes = {}
        for path in paths:
            try:
                if path.is_file() and not path.is_symlink():
                    sizes[path] = path.stat().st_size
            except OSError:  # The command has just removed it.
                continue
        chosen = [path for path in sizes if path.suffix.lower() in _PLAN_SUFFIXES] or list(sizes)
        if sum(sizes[path] for path in chosen) > MOST_BYTES:
            raise _too_much(f"{MOST_BYTES // 10**6} MB")
        return sorted((path for path in chosen if sizes[path]), key=lambda path: (len(path.name), path))

    def _offer(self, plan: ForeignPlan) -> str:
        """Offers a plan unless it was offered before, and returns what is wrong with it, if anything."""
        key = hash(repr(plan))
        if key not in self._verdicts:
            if len(self._verdicts) == MOST_PLANS:
                raise _too_much(f"{MOST_PLANS:,} plans")
            try:
                self._search.offer(plan.placed(self._search.problem))
            except InputError as error:
                self._verdicts[key] = str(error)
            else:
                self._verdicts[key] = ""
                self.feasible += 1
        return self._verdicts[key]


def _entries(folder: Path) -> Iterator[Path]:
    """All that lies in a folder, at any depth, and is not hidden."""
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (Path(parent, name) for name in (*folders, *files) if not name.startswith("."))


def _plans_in(path: Path) -> Iterator[tuple[str, ForeignPlan]]:
    """Each plan of a file, with its place."""
    text = read_text(path)
    if text.lstrip().startswith(("{", "[")) and not has_routes(text):
        for run in parse_json_lines(text, str(path)):
            if run.points:
                raise InputError(f"{run.place}: values without routes cannot be checked")
            yield from ((run.place, plan) for plan in run.plans)
    else:
        yield str(path), ForeignPlan(read_sol(path, reloads=True))


def _too_much(limit: str) -> MomgraspError:
    return MomgraspError(f"the command wrote more than {limit}; let it write only its best plans")
