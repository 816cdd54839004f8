"""Finds another program's fronts among some files and folders, and reads each file by its content."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from momgrasp.archive.exchange.exports import file_names
from momgrasp.archive.exchange.front_files import ForeignPlan, ForeignRun, parse_json_lines
from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.filters import spelling
from momgrasp.engine.common.errors import InputError, errors_at, unknown_name
from momgrasp.engine.common.wording import listed, natural_order
from momgrasp.runner.foreign.other_columns import Roles, read_other_columns, with_owners
from momgrasp.runner.foreign.path_names import FOLDERS_READ, instance_in, parse_part, whole_word
from momgrasp.runner.foreign.point_columns import table_in_sheet, table_in_text
from momgrasp.runner.foreign.points import read_points
from momgrasp.runner.foreign.runs import FrontFile, with_seeds
from momgrasp.scenarios.instances.plans import has_routes, read_sol
from momgrasp.scenarios.tabular.names import NameIndex
from momgrasp.scenarios.tabular.read import is_workbook, read_sheets
from momgrasp.scenarios.tabular.text import read_bytes, read_text

# If a folder has plans, only they are read, since other files beside them are likely logs.
PLAN_SUFFIXES = (".sol", ".jsonl", ".json")
OTHER_SUFFIXES = (".txt", ".dat", ".csv", ".tsv", ".xlsx")
_FUN = re.compile(r"FUN\.?\d*")  # jMetal's files of points may have no suffix.
# Users of jMetal and pymoo write other files beside a file of points. Each pattern matches a part of such a file's
# name, and its value is what the name of the file of points has in that place.
_COMPANIONS = {re.compile(r"^(VAR|TIME)"): "FUN", re.compile(r"(?<![A-Za-z])(X|G|CV)(?![A-Za-z])"): "F"}
_JMETAL_COPY = re.compile(r"(BEST|MEDIAN)_.+_(FUN|VAR)\b.*|QualityIndicatorSummary\.csv")
_PLAN_KEY = re.compile(r'"(front|routes|values)"')
_SINTEF_NAME = re.compile(r"(?im)^[ \t]*instance(?: name)?[ \t]*:[ \t]*(\S+?)(?:\.txt)?[ \t]*$")


class _Source(NamedTuple):
    """A file, or a tab of a workbook."""

    name: str
    path_names: tuple[str, ...]  # These are the names of its folders, and last its own.
    pieces: list[ForeignRun]  # It has none if it holds neither plans nor points.
    in_folder: bool  # It was found in a folder, and not named by the user.
    is_tab: bool = False


@dataclass(frozen=True)
class _FrontReader:
    objectives: Sequence[str]
    roles: Roles
    instances: Mapping[str, str]  # This maps every spelling of an instance to its name.

    def read_folder(self, folder: Path) -> tuple[list[_Source], list[Path]]:
        """The sources in a folder, and the files in it that are not read."""
        inside = [each for each in folder.rglob("[!~]*") if each.is_file()]
        inside = [each for each in inside if not any(part.startswith(".") for part in each.relative_to(folder).parts)]
        inside.sort(key=lambda each: natural_order(str(each)))
        plans = [each for each in inside if each.suffix.lower() in PLAN_SUFFIXES]
        others = [each for each in inside if each.suffix.lower() in OTHER_SUFFIXES or _FUN.fullmatch(each.name)]
        if not (plans or others):
            raise InputError(f"{folder} holds no {', '.join(PLAN_SUFFIXES + OTHER_SUFFIXES)} files")
        sources = [source for path in plans for source in self.read(path, in_folder=True)]
        if any(source.pieces for source in sources):
            return sources, others
        companions = _companions(others)
        sources += [source for path in others if path not in companions for source in self.read(path, in_folder=True)]
        return sources, [path for path in others if path in companions]

    def read(self, path: Path, *, in_folder: bool) -> Iterator[_Source]:
        folders = Path(os.path.normpath(path.absolute())).parts[:-1]
        stem = path.name if _FUN.fullmatch(path.name) else path.stem
        if not is_workbook(path):
            yield _Source(str(path), (*folders, stem), self._read_text(path, in_folder), in_folder)
            return
        sheets = read_sheets(path)
        for sheet in sheets:
            table = table_in_sheet(sheet, self.objectives, self.roles)
            pieces = read_points(table, self.objectives, self.roles, self.instances) if table else []
            names = (*folders, stem, sheet.title) if len(sheets) > 1 else (*folders, stem)
            yield _Source(sheet.name, names, pieces, in_folder, is_tab=True)

    def _read_text(self, path: Path, in_folder: bool) -> list[ForeignRun]:
        text = read_text(path)
        if has_routes(text):
            stated = _SINTEF_NAME.search(text) if path.suffix.lower() == ".txt" else None
            instance = instance_in([path.stem], self.instances) or (stated[1] if stated else None)
            plan = ForeignPlan(read_sol(path, reloads=True))
            return [ForeignRun(place=str(path), plans=[plan], instance=instance)]
        looks_like_json = any(line.lstrip().startswith(("{", "[")) for line in text.split("\n", 20))
        if path.suffix == ".jsonl" or looks_like_json:
            if in_folder and not _PLAN_KEY.search(text):
                return []  # It holds something else, such as a program's settings.
            return with_owners(list(parse_json_lines(text, str(path))), self.roles)
        if b"\r\r\n" in read_bytes(path, 10_000):  # By default, Python's csv module ends lines so on Windows.
            text = text.replace("\n\n", "\n")
        table = table_in_text(str(path), text, self.objectives, self.roles)
        return read_points(table, self.objectives, self.roles, self.instances) if table else []

    def by_instance(self, source: _Source, default: str | None) -> dict[str | None, FrontFile]:
        """Groups a source's pieces by the campaign's names for their instances."""
        named = self.named_by(source)
        stated = {name: self._campaign_name(name) for name in {piece.instance for piece in source.pieces} if name}
        holds_points = any(piece.points for piece in source.pieces)
        is_plans = Path(source.name).suffix.lower() in PLAN_SUFFIXES
        groups: dict[str | None, list[ForeignRun]] = defaultdict(list)
        for piece in source.pieces:
            optional = not is_plans and (source.in_folder or (holds_points and piece.instance is not None))
            instance = stated[piece.instance] if piece.instance else named or default
            groups[instance].append(replace(piece, instance=instance, optional=optional))
        return {instance: self.front_file(source, instance, pieces) for instance, pieces in groups.items()}

    def _campaign_name(self, instance: str) -> str:
        """The campaign's name for what a file calls an instance, such as `r101.txt`. An unknown name stays."""
        names = list(dict.fromkeys(self.instances.values()))
        without_ending = re.sub(r"(?i)\.(txt|vrp|csv|dat)$", "", instance)
        places = map(NameIndex(names).find, (instance, without_ending))
        return next((names[place] for place in places if place is not None), instance)

    def named_by(self, source: _Source) -> str | None:
        """The instance that the name of the source or of a folder above it holds, if any."""
        return instance_in(source.path_names[-1 - FOLDERS_READ :], self.instances)

    def front_file(self, source: _Source, instance: str | None, pieces: list[ForeignRun]) -> FrontFile:
        spellings = [text for text, name in self.instances.items() if name == instance]
        folders = tuple(parse_part(name, spellings, is_folder=True) for name in source.path_names[:-1])
        return FrontFile(source.name, folders, parse_part(source.path_names[-1], spellings, is_folder=False), pieces)


def read_foreign_runs(
    paths: Sequence[Path],
    campaign: Campaign,
    *,
    instance: str | None,
    seed: int | None,
    algorithm: str | None,
    files_are: str | None,
    roles: Roles,
) -> tuple[list[ForeignRun], list[str]]:
    """The runs in some files, and notes on what was passed over. The options are those of `momgrasp import`."""
    spellings = {name: name for name in campaign.instances}
    # Our own exports name their files by these stems.
    spellings |= {stem: name for name, stem in file_names(campaign.instances).items()}
    reader = _FrontReader(campaign.objectives, roles, spellings)
    sources, passed_over = _read_all(reader, paths)
    default = _default_instance(reader, sources, campaign, instance)
    files = [file for source in sources for file in reader.by_instance(source, default).values()]
    if algorithm is not None:
        files = _of_algorithm(files, algorithm)
    for source in sources:
        if not source.pieces:
            _check_no_run_is_lost(reader, source, files, default)
            passed_over.append(Path(source.name))

    by_instance = defaultdict(list)
    for file in files:
        by_instance[file.pieces[0].instance].append(file)
    _check_one_algorithm([file for file in files if file.pieces[0].instance in campaign.instances])
    runs: list[ForeignRun] = []
    for name, group in by_instance.items():
        if name in campaign.instances:
            runs += read_other_columns(list(with_seeds(group, files_are, seed)), campaign.objectives)
        else:
            runs += [file.pieces[0] for file in group]  # That is enough for the import to refuse or name them.
    names = dict.fromkeys(path.name for path in passed_over)
    notes = [f"Files that were passed over: {listed(names)}."] if names else []
    return runs, notes


def _read_all(reader: _FrontReader, paths: Sequence[Path]) -> tuple[list[_Source], list[Path]]:
    """The sources, each once, and the files that are not read."""
    sources: list[_Source] = []
    companions = _companions(paths)
    passed_over = [path for path in paths if path in companions]
    for path in paths:
        if path.is_dir():
            found, left = reader.read_folder(path)
            sources += found
            passed_over += left
        elif path not in companions:
            found = list(reader.read(path, in_folder=False))
            if not any(source.pieces for source in found):
                raise InputError(f"{path} has no line such as 'Route #1: 5 3 7', and no rows of objectives' values")
            sources += found
    distinct = {(source.path_names, Path(source.name).name): source for source in sources}
    return list(distinct.values()), passed_over


def _companions(paths: Sequence[Path]) -> set[Path]:
    """The files that stand beside files of points, and hold their variables, their scores or copies of them."""
    given = {(path.parent, path.name) for path in paths}
    has_jmetal_runs = any(path.name.startswith("FUN") for path in paths)
    found = {path for path in paths if has_jmetal_runs and _JMETAL_COPY.fullmatch(path.name)}
    for pattern, of_points in _COMPANIONS.items():
        renamed = {path: pattern.sub(of_points, path.name) for path in paths if pattern.search(path.name)}
        found |= {path for path, name in renamed.items() if (path.parent, name) in given}
    return found


def _default_instance(
    reader: _FrontReader, sources: Sequence[_Source], campaign: Campaign, given: str | None
) -> str | None:
    """The instance of a file that names none."""
    unstated = [source for source in sources if any(piece.instance is None for piece in source.pieces)]
    named = [reader.named_by(source) for source in unstated]
    if given is None:  # If some files name the only instance, the others are likely of other instances.
        return next(iter(campaign.instances)) if len(campaign.instances) == 1 and not any(named) else None
    with errors_at("--instance"):
        instance = spelling("instance", given.strip(), campaign.instances)
    if named and all(named) and instance not in named:
        raise InputError(
            f"{unstated[0].name} is named after {named[0]}, but --instance gives {instance}; leave that out, or rename "
            "the file or its folder"
        )
    return instance


def _of_algorithm(files: Sequence[FrontFile], algorithm: str) -> list[FrontFile]:
    """The pieces that the files attribute to this algorithm, or else the files that are named after it."""
    wanted = algorithm.strip().casefold()
    stated = {piece.algorithm for file in files for piece in file.pieces if piece.algorithm}
    if wanted in map(str.casefold, stated):
        name = spelling("algorithm", algorithm, sorted(stated))
        kept = (file._replace(pieces=[each for each in file.pieces if each.algorithm == name]) for file in files)
        return [file for file in kept if file.pieces]
    unstated = [file for file in files if not any(piece.algorithm for piece in file.pieces)]
    spellings = {wanted, file_names([algorithm])[algorithm].casefold()}
    # A name that is just the algorithm's counts first, then one that holds it, and last a folder that all files share.
    shared = set.intersection(*(set(file.folders) for file in files)) if files else set()
    own_parts = [[part for part in file.parts if part not in shared] for file in unstated]
    titles = [{name.casefold() for part in parts for name in (part.text, part.title)} for parts in own_parts]
    in_text = re.compile(whole_word(wanted)).search
    exactly = [file for file, names in zip(unstated, titles, strict=True) if names & spellings]
    in_part = [file for file, names in zip(unstated, titles, strict=True) if in_text("/".join(names))]
    in_shared_folder = unstated if any(in_text(part.text) for part in shared) else []
    if chosen := exactly or in_part or in_shared_folder:
        return chosen
    known = stated | {part.title for parts in own_parts for part in parts if part.words}
    raise InputError("--algorithm: " + unknown_name("algorithm", algorithm, sorted(known)))


def _check_one_algorithm(files: Sequence[FrontFile]) -> None:
    named = [piece for file in files for piece in file.pieces if piece.algorithm]
    other = next((piece for piece in named if piece.algorithm != named[0].algorithm), None)
    if other:
        raise InputError(
            f"{other.place}: one label cannot stand for both {named[0].algorithm!r} and {other.algorithm!r}; choose "
            "one with --algorithm"
        )


def _check_no_run_is_lost(
    reader: _FrontReader, unread: _Source, files: Sequence[FrontFile], default: str | None
) -> None:
    """Refuses an empty file that is named like the runs. To skip a run that found nothing flatters its algorithm."""

    def name_pattern(file: FrontFile) -> tuple[object, ...]:
        return Path(file.name).suffix, [(part.words, len(part.numbers)) for part in file.parts]

    instance = reader.named_by(unread) or default
    lost = reader.front_file(unread, instance, [])
    if instance and not unread.is_tab and any(name_pattern(file) == name_pattern(lost) for file in files):
        raise InputError(
            f"{unread.name} is named like the other runs, and holds no plan. If its run found none, write only this "
            f"line in it: {' '.join(reader.objectives)}. Otherwise delete it"
        )
