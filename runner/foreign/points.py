"""Fronts that are only values: a row for each point, under a header or not, with a gap between fronts."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from momgrasp.archive.exchange.front_files import LARGEST_VALUE, ForeignRun
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed
from momgrasp.runner.foreign import cells
from momgrasp.runner.foreign.other_columns import Roles, is_one_front, with_owners
from momgrasp.runner.foreign.path_names import instance_in
from momgrasp.runner.foreign.point_columns import PointTable, is_comment, objective_columns
from momgrasp.scenarios.tabular.sheet import Row

_SEED = re.compile(r"\b(?:seed|run|trial|rep)[ _:=#-]{0,3}(\d{1,18})\b", re.IGNORECASE)
_ALGORITHM = re.compile(r"\b(?:algorithm|method|solver) ?[:=] ?([^\s,;]+)", re.IGNORECASE)
_ONE_NAME = re.compile(r"#+ ?([^\W\d]\S*)")
_NUMBERED_FRONT = re.compile(r"(set|front|run|seed|trial|rep)[-_]?\d*", re.IGNORECASE)


def read_points(
    table: PointTable, objectives: Sequence[str], roles: Roles, instances: Mapping[str, str]
) -> list[ForeignRun]:
    """Reads a piece of a run from each row. `instances` maps each spelling of an instance to its name."""
    sheet, header = table.sheet, table.header
    columns = objective_columns(table, objectives, roles)
    blocks = list(_blocks(table))
    if not blocks:
        return [ForeignRun(place=sheet.name, front=sheet.name)]  # A header alone is a run that found no plan.
    others = {} if header is None else {at: text for at, text in enumerate(header.cells) if at not in columns}
    if list(others.values()).count("") > 1:
        others = {at: text or f"column {at + 1}" for at, text in others.items()}
    point_rows = [row for _, rows in blocks for row in rows]
    numbers = cells.Numbers(sheet, point_rows, columns, LARGEST_VALUE)
    _check_comments(table, [comments for comments, _ in blocks], instances)
    pieces = []
    template = ForeignRun(place=sheet.name)
    for comments, rows in blocks:
        template = replace(_after_comments(template, comments, instances), front=table.place(rows[0]))
        for row in rows:
            _check_width(table, row, objectives)
            point = [numbers.at(row, column) for column in columns]
            texts = {heading: cells.name_in(row, at) for at, heading in others.items()}
            pieces.append(replace(template, place=table.place(row), points=[point], others=texts))
    has_comments = any(comments for comments, _ in blocks[1:])
    owned = with_owners(pieces, roles)
    if any(piece.seed != before.seed for piece, before in zip(owned, pieces, strict=True)):
        # A column numbers the runs, so gaps mean nothing.
        return [replace(piece, front=sheet.name) for piece in owned]
    return owned if has_comments else list(_without_stray_gaps(table, owned))


def _blocks(table: PointTable) -> Iterator[tuple[list[Row], list[Row]]]:
    """Yields each stretch of rows that has no gap, as the comments or repeated header above it, and its rows."""
    comments: list[Row] = []
    rows: list[Row] = []
    for row in table.rows:
        is_text = is_comment(row) or (table.header is not None and row.cells == table.header.cells)
        if rows and (is_text or row.number > rows[-1].number + 1):
            yield comments, rows
            comments = []
            rows = []
        if is_text:
            comments.append(row)
        else:
            rows.append(row)
    if rows:
        yield comments, rows


def _after_comments(before: ForeignRun, comments: Sequence[Row], instances: Mapping[str, str]) -> ForeignRun:
    """What comments say of the front below them. An instance and an algorithm hold until others are named."""
    text = " ".join(cell for row in comments for cell in row.cells)
    seeds = _SEED.findall(text)
    algorithm = _ALGORITHM.search(text)
    spellings = {spelling: name for spelling, name in instances.items() if not spelling.isdecimal()}
    return replace(
        before,
        seed=int(seeds[-1]) if seeds else None,
        algorithm=algorithm[1] if algorithm else before.algorithm,
        instance=instance_in([text], spellings) or before.instance,
    )


def _check_comments(table: PointTable, comments: Sequence[list[Row]], instances: Mapping[str, str]) -> None:
    """Refuses several comments of one word each, such as `# NSGA-II` and `# SPEA2`, since they may name algorithms."""
    names: dict[str, Row] = {}
    for row in (rows[-1] for rows in comments if rows):
        name = _ONE_NAME.fullmatch(" ".join(row.cells).strip())
        if name and not (_NUMBERED_FRONT.fullmatch(name[1]) or _ALGORITHM.search(name[1]) or _SEED.search(name[1])):
            names.setdefault(name[1], row)
    unknown = [name for name in names if not instance_in([name], instances)]
    if len(unknown) > 1:
        raise InputError(
            f"{table.place(names[unknown[1]])}: the comments {listed(unknown)} may name algorithms. If they do, "
            f"write '# algorithm: {unknown[1]}', and otherwise '# run 2' and so on"
        )


def _check_width(table: PointTable, row: Row, objectives: Sequence[str]) -> None:
    if table.header is None and len(row.cells) != len(objectives):
        raise InputError(
            f"{table.place(row)} has {count(len(row.cells), 'value')}; the campaign's objectives are "
            f"{listed(objectives, 20)}. Name any further columns in a first line, such as: {' '.join(objectives)} run"
        )
    if table.header is not None and any(row.cells[len(table.header.cells) :]):
        raise InputError(f"{table.sheet.place(row, len(table.header.cells))}: this value has no heading above it")


def _without_stray_gaps(table: PointTable, pieces: Sequence[ForeignRun]) -> Iterator[ForeignRun]:
    """Joins the fronts that only a stray empty line parts.

    An empty line normally parts two fronts. It may be stray where all the points together make one front.
    """
    groups = defaultdict(list)
    for piece in pieces:
        groups[piece.instance, piece.algorithm].append(piece)
    for group in groups.values():
        fronts = list(dict.fromkeys(piece.front for piece in group))
        points = [piece.points[0] for piece in group]
        is_double_spaced = len(fronts) == len(points)
        may_be_stray = len(fronts) > 1 and (table.is_spreadsheet or is_double_spaced)
        if not (may_be_stray and is_one_front(points)):
            yield from group
        elif not is_double_spaced and all(one < following for one, following in pairwise(points)):
            yield from (replace(piece, front=fronts[0]) for piece in group)
        else:
            raise InputError(
                f"{fronts[1]} follows an empty line, which parts two runs, but all the points make one front. If they "
                "are of one run, delete the empty lines. Otherwise write '# run 2' and so on in their place"
            )
