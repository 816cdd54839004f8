"""Tells apart the runs that some files hold on one instance, and gives each a seed.

The files of one algorithm are named alike, apart from one number. Any other difference may be that between two
algorithms or two settings, so it is refused until `--files-are` or `--algorithm` says what it means.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, takewhile, zip_longest
from typing import NamedTuple

from momgrasp.archive.exchange.front_files import ForeignRun
from momgrasp.engine.common.errors import InputError
from momgrasp.runner.foreign.path_names import FOLDERS_READ, Counts, NameNumber, NamePart

_IF_RUNS = "If they are runs of one algorithm, give --files-are runs"
_IF_PLANS = "If they are the plans of one run, give --files-are plans"


class FrontFile(NamedTuple):
    """What one file, or one tab of a workbook, holds on one instance."""

    name: str
    folders: tuple[NamePart, ...]  # They start at the root of the file system.
    own_name: NamePart
    pieces: list[ForeignRun]

    @property
    def parts(self) -> tuple[NamePart, ...]:
        return (*self.folders, self.own_name)

    def number(self, counts: Counts) -> int | None:
        """The number of this kind that is nearest to the file."""
        numbers = [number for part in self.parts[-1 - FOLDERS_READ :] for number in part.numbers]
        return next((number.value for number in reversed(numbers) if number.counts == counts), None)

    @property
    def is_one_plan(self) -> bool:
        """Whether it holds a single plan. A front of one point counts only under a name such as `plan-3`."""
        first, *others = self.pieces
        if others or len(first.plans) + len(first.points) != 1:
            return False
        return first.front is None or self.number(Counts.PLANS) is not None


@dataclass
class _FoundRun:
    file: FrontFile  # This is the first of its files.
    seed: int | None  # It is None unless a file states it.
    numbers: tuple[int, ...]  # These numbers in the names may tell it from other runs.
    pieces: list[ForeignRun] = field(default_factory=list)


def with_seeds(files: Sequence[FrontFile], files_are: str | None, first_seed: int | None) -> Iterator[ForeignRun]:
    """Yields all the pieces that the files hold on their instance, with one seed for each run."""
    levels = zip(*(file.folders for file in files), strict=False)
    shared_levels = takewhile(lambda folders: len(set(folders)) == 1, levels)
    shared = len(list(shared_levels))  # This many folders, from the root down, hold all the files.
    if files_are != "runs":
        _check_one_algorithm(files, shared, files_are)
    runs = _find_runs(files, shared, files_are, first_seed)
    if files_are != "runs":
        _check_seeds_differ(runs)
        _check_one_numbering([run for run in runs if run.seed is None])
    for run, seed in zip(runs, _seeds(runs, first_seed), strict=True):
        yield from (piece if piece.seed == seed else replace(piece, seed=seed) for piece in run.pieces)


def _check_one_algorithm(files: Sequence[FrontFile], shared: int, files_are: str | None) -> None:
    if all(piece.algorithm for file in files for piece in file.pieces):
        return
    patterns = [_pattern(file, files_are)[shared:] for file in files]
    for depth, level in enumerate(zip_longest(*patterns), shared):
        for file, pattern in zip(files, level, strict=True):
            if pattern != level[0]:
                raise _two_algorithms(files[0], file, depth)
    if files_are is None:
        _check_no_settings([file for file in files if not file.is_one_plan])


def _pattern(file: FrontFile, files_are: str | None) -> list[Hashable]:
    """What the names of one algorithm's files have in common."""
    patterns: list[Hashable] = [(part.folded, len(part.numbers)) for part in file.parts]
    if files_are == "plans":
        patterns[-1] = ()
    elif file.is_one_plan:
        words = file.own_name.folded
        if file.number(Counts.SEEDS) is not None or file.number(Counts.RUNS) is not None:
            words = tuple(word for word in words if len(word) > 1)  # seed3-a.sol and seed3-b.sol are plans of a run.
        patterns[-1] = words
    return patterns


def _two_algorithms(one: FrontFile, other: FrontFile, depth: int) -> InputError:
    """The error for two files whose names differ at this depth of their paths."""
    parts = [file.parts[min(depth, len(file.folders))] for file in (one, other)]
    first, second = (part.title for part in parts)
    if first == second:
        first, second = (part.text for part in parts)
    advice = f"{_IF_RUNS}. {_IF_PLANS}" if one.folders == other.folders else _IF_RUNS
    return InputError(
        f"{one.name} and {other.name} are named differently, and one label cannot stand for both {first!r} and "
        f"{second!r}; choose one with --algorithm. {advice}"
    )


def _check_no_settings(files: Sequence[FrontFile]) -> None:
    """Refuses numbers in the names that may be settings.

    A number after an unknown word counts runs only if it goes up from 0 or 1, with few gaps.
    """
    for numbers in zip(*(file.own_name.numbers for file in files), strict=False):
        values = {number.value for number in numbers}
        counts_up = min(values) <= 1 and max(values) <= 2 * len(values)
        if numbers[0].counts == Counts.PERHAPS_A_SETTING and len(values) > 1 and not counts_up:
            other = next(file for file, number in zip(files, numbers, strict=True) if number != numbers[0])
            raise _two_algorithms(files[0], other, len(other.folders))


def _find_runs(
    files: Sequence[FrontFile], shared: int, files_are: str | None, first_seed: int | None
) -> list[_FoundRun]:
    runs: dict[Hashable, _FoundRun] = {}
    for file in files:
        is_plan = files_are == "plans" or file.is_one_plan
        numbers = _run_numbers(file, shared, is_plan=is_plan)
        fronts = _fronts_in(file, first_seed)
        unseeded = [pieces for seed, pieces in fronts if seed is None]
        if len(unseeded) > 1 and len(files) > 1 and files_are != "runs":
            raise InputError(
                f"{file.name} holds several fronts, so it and the other files of {file.pieces[0].instance} may be of "
                f"different algorithms; choose one with --algorithm. {_IF_RUNS}"
            )
        for place, (seed, pieces) in enumerate(fronts):
            # The fronts that have the same key make one run.
            key: Hashable = (file.name, place)
            if is_plan and files_are != "runs":
                key = (seed, numbers, place if seed is None else None)
            elif is_plan and file.number(Counts.PLANS) is not None:
                key = (seed, numbers, file.folders, file.own_name.words)
            run = runs.setdefault(key, _FoundRun(file, seed, numbers))
            run_is_named = seed is not None or first_seed is not None or numbers
            if run.pieces and not (run_is_named or files_are):
                _check_plans_of_one_run(run.file, file)
            run.pieces += pieces
    return list(runs.values())


def _run_numbers(file: FrontFile, shared: int, *, is_plan: bool) -> tuple[int, ...]:
    """The numbers that may count runs: those of a file's folders, and those of its name that cannot count plans."""
    numbers = [number for folder in file.folders[shared:] for number in folder.numbers]
    own = file.own_name.numbers
    plan_at = next((place for place, number in enumerate(own) if number.counts == Counts.PLANS), 0)
    for place, number in enumerate(own):
        if not is_plan or place < plan_at or number.counts in (Counts.SEEDS, Counts.RUNS):
            numbers.append(number)
    return tuple(number.value for number in numbers)


def _check_plans_of_one_run(one: FrontFile, other: FrontFile) -> None:
    """Refuses names like R101_1.sol and R101_2.sol, which may be two plans of one run, or two runs of one plan."""

    def unexplained(file: FrontFile) -> list[NameNumber]:
        return [number for number in file.own_name.numbers if number.counts != Counts.PLANS]

    if unexplained(one) != unexplained(other):
        raise InputError(
            f"{one.name} and {other.name} hold a plan each, and their numbers may count runs or plans. {_IF_RUNS}. "
            f"{_IF_PLANS}. If they count both, name the files like run1-plan2"
        )


def _fronts_in(file: FrontFile, first_seed: int | None) -> list[tuple[int | None, list[ForeignRun]]]:
    """Each run in a file, with its seed if the file or its name states one."""
    named_seed = file.number(Counts.SEEDS)
    by_seed: dict[int | None, dict[str | None, list[ForeignRun]]] = defaultdict(lambda: defaultdict(list))
    for piece in file.pieces:
        seed = named_seed if piece.seed is None else piece.seed
        by_seed[seed][piece.front].append(piece)
    found = []
    for seed, fronts in by_seed.items():
        loose = fronts.pop(None, [])
        default_seed = 1 if first_seed is None else first_seed
        if loose and seed is None and (len(fronts) > 1 or default_seed in by_seed):
            raise InputError(f'{loose[0].place} does not say which of the runs in its file it is of; give it a "seed"')
        if len(fronts) > 1:
            found += [(seed, pieces) for pieces in fronts.values()]
            fronts = {}
        together = [piece for pieces in (*fronts.values(), loose) for piece in pieces]
        if together:
            found.append((seed, together))
    return found


def _check_seeds_differ(runs: Sequence[_FoundRun]) -> None:
    claims: dict[int, _FoundRun] = {}
    for run in runs:
        if run.seed is None:
            continue
        earlier = claims.setdefault(run.seed, run)
        if earlier is not run:
            piece = run.pieces[0]
            raise InputError(
                f"{earlier.pieces[0].place} and {piece.place} both claim seed {run.seed} of {piece.instance}. Import "
                f"only one of them, or choose one with --algorithm. {_IF_RUNS}. {_IF_PLANS}"
            )


def _check_one_numbering(runs: Sequence[_FoundRun]) -> None:
    """Refuses two numbers that vary apart, as in 100/FUN0 and 200/FUN0, since one of them does not count runs."""
    runs = list({run.file.name: run for run in runs}.values())
    columns = list(zip(*(run.numbers for run in runs), strict=False))
    if len(runs) < 2 or any(len(set(column)) == len(runs) for column in columns):
        return
    varying = next((column for column in columns if len(set(column)) > 1), range(len(runs)))
    other = next(run for run, number in zip(runs, varying, strict=True) if number != varying[0])
    raise InputError(
        f"no one number tells {runs[0].file.name}, {other.file.name} and their like apart, so they may be of different "
        f"settings or stages; choose a folder or a part of the names with --algorithm. {_IF_RUNS}"
    )


def _all_differ(seeds: Sequence[int | None]) -> bool:
    known = [seed for seed in seeds if seed is not None]
    return len(set(known)) == len(known)


def _seeds(runs: Sequence[_FoundRun], first_seed: int | None) -> list[int]:
    """The stated seeds, or else the runs' numbers, as long as they differ. The other runs are numbered in turn."""
    stated = [run.seed for run in runs]
    numbered = [run.file.number(Counts.RUNS) if run.seed is None else run.seed for run in runs]
    choices = [numbered, stated] if first_seed is None else [stated]
    distinct = [seeds for seeds in choices if _all_differ(seeds)]
    seeds = distinct[0] if distinct else [None] * len(runs)
    free = (seed for seed in count(1 if first_seed is None else first_seed) if seed not in seeds)
    return [next(free) if seed is None else seed for seed in seeds]
