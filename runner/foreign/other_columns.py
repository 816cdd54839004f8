"""The columns of a table of points, or the keys of a line of JSON, that do not hold objectives.

Some say whose a row is. Any other that splits the rows into groups may do so too, and is refused until `--column`
says what it holds.
"""

import re
import shlex
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from momgrasp.archive.exchange.front_files import ForeignRun
from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.engine.model.result import nondominated
from momgrasp.runner.foreign import cells
from momgrasp.runner.foreign.measures import objective_called
from momgrasp.scenarios.tabular.names import fold

Roles = Mapping[str, str]  # what `--column` says: an objective or one of _ROLES, by folded heading

_ROLES = ("instance", "algorithm", "run", "seed", "ignore")
_HEADINGS = {"instance": cells.INSTANCE, "algorithm": cells.ALGORITHM, "run": (*cells.RUN, "set")}
_SEED = re.compile(r"(\D{0,12}?)(\d{1,18})(?:[.,]0)?", re.ASCII)
_ROW_NUMBER = re.compile(r"|unnamed 0|index|idx|id|i|n|no|row|plan|point|sol|solution|individual")
_OF_A_PLAN = re.compile(r"(x|var|variable) ?\d*|routes?|tour|permutation|chromosome|crowding( distance)?")
_INFEASIBLE = dict.fromkeys(("feasible", "is feasible", "valid"), re.compile(r"false|no|0", re.IGNORECASE))
_INFEASIBLE |= dict.fromkeys(("cv", "violation", "violations", "constraint violation"), re.compile(r"[0.]*[1-9].*"))
_OF_A_RUN = ("key", "engine", "host", "machine", "node", "status", "date", "unchecked", "imported")


def column_roles(given: Sequence[str], objectives: Sequence[str]) -> Roles:
    roles = {}
    for pair in given:
        role, equals, heading = pair.partition("=")
        if not equals:
            raise InputError(f"--column takes NAME=HEADER, such as run=batch, and not {pair!r}")
        if role not in (*objectives, *_ROLES):
            raise InputError("--column: " + unknown_name("name", role, [*objectives, *_ROLES]))
        roles[fold(heading)] = "run" if role == "seed" else role
    return roles


def with_owners(pieces: Sequence[ForeignRun], roles: Roles) -> list[ForeignRun]:
    """The pieces of one file, with the instance, the algorithm and the seed that their other columns give."""
    headings = list(dict.fromkeys(heading for piece in pieces for heading in piece.others))
    stated = {
        "instance": any(piece.instance for piece in pieces),
        "algorithm": any(piece.algorithm for piece in pieces),
        "run": any(piece.seed is not None for piece in pieces),
    }
    owners: dict[str, str] = {}
    for role, words in _HEADINGS.items():
        free = [heading for heading in headings if fold(heading) not in roles and heading not in owners.values()]
        told = [heading for heading in headings if roles.get(fold(heading)) == role]
        usual = [heading for word in words for heading in free if cells.plain_heading(heading) == word]
        if told or (usual and not stated[role]):
            owners[role] = (told or usual)[0]
    if "run" in owners:
        _check_run_names(pieces, owners["run"])
    if not (owners or roles):
        return list(pieces)
    unused = [heading for heading in headings if heading not in owners.values() and fold(heading) not in roles]
    return [_with_owner(piece, owners, unused) for piece in pieces]


def _with_owner(piece: ForeignRun, owners: Mapping[str, str], unused: Collection[str]) -> ForeignRun:
    texts = {role: piece.others[heading] for role, heading in owners.items() if heading in piece.others}
    for role in (role for role, text in texts.items() if not text):
        raise InputError(f"{piece.place}: the cell under {owners[role]} is empty; name the {role} in every row")
    seed = _SEED.fullmatch(texts.get("run", ""))
    return replace(
        piece,
        instance=texts.get("instance", piece.instance),
        algorithm=texts.get("algorithm", piece.algorithm),
        seed=int(seed[2]) if seed else piece.seed,
        others={heading: piece.others[heading] for heading in unused if heading in piece.others},
    )


def _check_run_names(pieces: Sequence[ForeignRun], heading: str) -> None:
    """Runs may be called `run 1` and `run 2`, but `A1` and `B1` would become one."""
    first_words = None
    for piece in pieces:
        if text := piece.others.get(heading):
            seed = _SEED.fullmatch(text)
            if not seed or first_words not in (None, fold(seed[1])):
                raise InputError(
                    f"{piece.place}: a seed is a whole number, unlike {text[:40]!r} under {heading}. If that column "
                    f"does not number the runs, give --column {shlex.quote(f'ignore={heading}')}"
                )
            first_words = fold(seed[1])


def check_unused(pieces: Sequence[ForeignRun]) -> None:
    """Refuses a column that may number runs or name algorithms. The pieces are of one instance, and have seeds."""
    runs = defaultdict(list)
    for piece in pieces:
        runs[piece.seed].append(piece)
    for heading in dict.fromkeys(heading for piece in pieces for heading in piece.others):
        plain = cells.plain_heading(heading)
        if objective_called(heading) in OBJECTIVES or _OF_A_PLAN.fullmatch(plain):
            continue
        _check_feasible(pieces, heading)
        for run in runs.values():
            _check_within_run([piece for piece in run if heading in piece.others], heading)
        if plain not in _OF_A_RUN and not _ROW_NUMBER.fullmatch(plain):
            _check_among_runs([run[0] for run in runs.values() if heading in run[0].others], heading)


def _check_feasible(pieces: Sequence[ForeignRun], heading: str) -> None:
    """Nothing else can tell that values without routes are those of an infeasible plan."""
    if sign := _INFEASIBLE.get(cells.plain_heading(heading)):
        for piece in pieces:
            if piece.points and sign.fullmatch(text := piece.others.get(heading, "")):
                raise InputError(f"{piece.place}: {heading} is {text}, so the plan is infeasible; delete such plans")


def _check_within_run(pieces: Sequence[ForeignRun], heading: str) -> None:
    texts = [piece.others[heading] for piece in pieces]
    distinct = len(set(texts))
    if distinct < 2:
        return
    if _ROW_NUMBER.fullmatch(cells.plain_heading(heading)):
        if distinct < len(texts):
            again = next(piece for place, piece in enumerate(pieces) if texts[place] in texts[:place])
            raise InputError(
                f"{again.place}: the rows' number {again.others[heading]} comes again, so another run may begin here. "
                f"Number the runs in a column called run, or if there is only one, give --column "
                f"{shlex.quote(f'ignore={heading}')}"
            )
        return
    if all(map(cells.is_number, texts)) and not all(map(_SEED.fullmatch, texts)):
        if 2 * distinct <= len(texts):  # as with a run's time, which is repeated beside each of its points
            raise _unexplained(pieces, heading)
    elif distinct < len(texts) or not is_one_front([point for piece in pieces for point in piece.points]):
        raise _unexplained(pieces, heading)


def _check_among_runs(first_pieces: Sequence[ForeignRun], heading: str) -> None:
    """A text that some of the runs share may name their algorithm."""
    texts = [piece.others[heading] for piece in first_pieces]
    if 1 < len(set(texts)) < len(texts) and not any(text[:1].isdigit() for text in texts):
        raise _unexplained(first_pieces, heading)


def _unexplained(pieces: Sequence[ForeignRun], heading: str) -> InputError:
    first = pieces[0].others[heading]
    other = next(piece for piece in pieces if piece.others[heading] != first)
    run, algorithm, ignore = (shlex.quote(f"{role}={heading}") for role in ("run", "algorithm", "ignore"))
    return InputError(
        f"{other.place}: {heading} changes from {first[:40]!r} to {other.others[heading][:40]!r}. Give --column {run} "
        f"if it numbers runs, --column {algorithm} if it names algorithms or settings, and otherwise --column {ignore}"
    )


def is_one_front(points: Sequence[Sequence[float]]) -> bool:
    """Whether no point dominates or repeats another, as would be likely among the points of several runs."""
    return len(set(map(len, points))) <= 1 and (not points or len(nondominated(np.array(points))) == len(points))
