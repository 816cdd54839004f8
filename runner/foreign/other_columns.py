"""The columns of a table of points, or the keys of a line of JSON, that do not hold objectives.

Some give the instance, the algorithm or the run of a row. Any other that splits the rows into groups may do so too,
and is refused until `--column` says what it holds.
"""

import re
import shlex
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from momgrasp.archive.exchange.front_files import ForeignRun
from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.result import nondominated
from momgrasp.runner.foreign import cells
from momgrasp.runner.foreign.measures import OUTCOME, has_plan, objective_called, words_of
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.units import MINUTES_IN, parse_quantity

Roles = Mapping[str, str]  # `--column` maps a folded heading to an objective, or to one of _ROLES.

_ROLES = ("instance", "algorithm", "run", "seed", "seconds", "ignore")
_HEADINGS = {"instance": cells.INSTANCE, "algorithm": cells.ALGORITHM, "run": (*cells.RUN, "set"), "seconds": ()}
_SEED = re.compile(r"(\D{0,12}?)(\d{1,18})(?:[.,]0)?", re.ASCII)
_ROW_NUMBER = re.compile(r"|unnamed 0|index|idx|id|i|n|no|row|plan|point|sol|solution|individual")
_OF_A_PLAN = re.compile(r"(x|var|variable) ?\d*|routes?|tour|permutation|chromosome|crowding( distance)?")
_SECONDS_IN = {unit: 60 * minutes for unit, minutes in MINUTES_IN.items()} | {"ms": 1e-3, "millis": 1e-3, "ns": 1e-9}
_RUN_TIME = re.compile(r"(run|running|exec|execution|computing|computation) ?time|(cpu|wall|elapsed)( ?time)?")
_OF_A_RUN = ("key", "engine", "host", "machine", "node", "status", "date", "unchecked", "imported")


def column_roles(given: Sequence[str], objectives: Sequence[str]) -> Roles:
    """Reads the values of `--column`, each of which is NAME=HEADER."""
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
    owners: dict[str, str] = {}  # This maps a role to the heading of its column.
    for role, words in _HEADINGS.items():
        free = [heading for heading in headings if fold(heading) not in roles and heading not in owners.values()]
        assigned = [heading for heading in headings if roles.get(fold(heading)) == role]
        usual = [heading for word in words for heading in free if cells.plain_heading(heading) == word]
        if assigned or (usual and not stated[role]):
            owners[role] = (assigned or usual)[0]
    if "run" in owners:
        _check_run_names(pieces, owners["run"])
    unused = [heading for heading in headings if heading not in owners.values() and fold(heading) not in roles]
    return [_with_owner(piece, owners, unused) for piece in pieces]


def _with_owner(piece: ForeignRun, owners: Mapping[str, str], unused: Collection[str]) -> ForeignRun:
    texts = {role: piece.others[heading] for role, heading in owners.items() if heading in piece.others}
    for role, text in texts.items():
        if not text:
            raise InputError(f"{piece.place}: the cell under {owners[role]} is empty; give the {role} in every row")
    seed = _SEED.fullmatch(texts.get("run", ""))
    return replace(
        piece,
        instance=texts.get("instance", piece.instance),
        algorithm=texts.get("algorithm", piece.algorithm),
        seed=int(seed[2]) if seed else piece.seed,
        seconds=_seconds(piece, owners["seconds"]) if "seconds" in texts else piece.seconds,
        others={heading: piece.others[heading] for heading in unused if heading in piece.others},
    )


def _check_run_names(pieces: Sequence[ForeignRun], heading: str) -> None:
    """Refuses names of runs that are not seeds. `run 1` and `run 2` will do, but `A1` and `B1` would become one."""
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


def read_other_columns(pieces: Sequence[ForeignRun], objectives: Sequence[str]) -> list[ForeignRun]:
    """Gives one instance's seeded pieces their times, and refuses a column that may tell runs or algorithms apart."""
    runs = defaultdict(list)
    for piece in pieces:
        runs[piece.seed].append(piece)
    headings = list(dict.fromkeys(heading for piece in pieces for heading in piece.others))
    for heading in headings:
        plain = cells.plain_heading(heading)
        if objective_called(heading) or _OF_A_PLAN.fullmatch(plain):
            continue
        if OUTCOME.fullmatch(plain):
            _check_feasible(pieces, heading)
        for run in runs.values():
            _check_within_run([piece for piece in run if heading in piece.others], heading)
        _check_between_runs([run[0] for run in runs.values() if heading in run[0].others], heading)
    headings = [heading for heading in headings if heading not in objectives]
    time_heading = next((heading for heading in headings if _is_run_time(list(runs.values()), heading)), None)
    if not time_heading:
        return list(pieces)
    return [replace(piece, seconds=piece.seconds or _seconds(piece, time_heading)) for piece in pieces]


def _check_feasible(pieces: Sequence[ForeignRun], heading: str) -> None:
    """Refuses points that a column marks as infeasible. They have no routes, so nothing else could tell."""
    for piece in pieces:
        text = piece.others.get(heading, "")
        if piece.points and has_plan(cells.plain_heading(heading), text) is False:
            raise InputError(f"{piece.place}: {heading} is {text}, so the plan is infeasible; delete such plans")


def _check_between_runs(first_pieces: Sequence[ForeignRun], heading: str) -> None:
    """Refuses a column whose text only some of the runs share, since it may name their algorithm."""
    plain = cells.plain_heading(heading)
    texts = {piece.others[heading] for piece in first_pieces}
    names_no_algorithm = plain in _OF_A_RUN or _ROW_NUMBER.fullmatch(plain) or any(text[:1].isdigit() for text in texts)
    if 1 < len(texts) < len(first_pieces) and not names_no_algorithm:
        raise _unexplained(first_pieces, heading)


def _is_run_time(runs: Sequence[Sequence[ForeignRun]], heading: str) -> bool:
    """Whether a column holds the time of a run.

    A column that is just called time may hold an objective, so it counts only if several plans share its value.
    """
    name = " ".join(word for word in words_of(heading) if word not in (*_SECONDS_IN, "in", "clock"))
    is_seconds = fold(heading) in ("seconds", "secs")
    varies = any(piece.others.get(heading) != run[0].others.get(heading) for run in runs for piece in run)
    most_plans = max(sum(len(piece.plans) + len(piece.points) for piece in run) for run in runs)
    if (is_seconds and varies) or (name == "time" and most_plans == 1):
        raise InputError(
            f"{runs[0][0].place}: {heading} may be the run's time or a figure of each plan. Give --column "
            f"{shlex.quote(f'seconds={heading}')} or --column {shlex.quote(f'ignore={heading}')}"
        )
    return bool(is_seconds or _RUN_TIME.fullmatch(name) or (name == "time" and not varies))


def _seconds(piece: ForeignRun, heading: str) -> float:
    text = piece.others.get(heading) or "0"
    unit = next((word for word in words_of(heading) if word in _SECONDS_IN), "s")
    try:
        time = parse_quantity(text, None if "," in text else ".", unit, _SECONDS_IN)
        if not 0 <= time < 1e12:
            raise ValueError("cannot be a run's time")
    except ValueError as error:
        raise InputError(f"{piece.place}: {text[:40]!r} under {heading} {error}; correct it or the heading") from None
    return time * _SECONDS_IN[unit]


def _check_within_run(pieces: Sequence[ForeignRun], heading: str) -> None:
    """Refuses a column whose changes within one run suggest that the rows are of several runs."""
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
        if 2 * distinct <= len(texts):  # It may be a run's time, which is repeated beside each of its points.
            raise _unexplained(pieces, heading)
    elif distinct < len(texts) or not is_one_front([point for piece in pieces for point in piece.points]):
        raise _unexplained(pieces, heading)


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
    if not points:
        return True
    have_one_length = len(set(map(len, points))) == 1
    return have_one_length and len(nondominated(np.array(points))) == len(points)
