"""Which column of a stop list holds what."""

import difflib
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.scenarios.instances.stop_list.further_windows import FURTHER_WINDOWS, both_could_be, numbered_windows
from momgrasp.scenarios.instances.stop_list.guesses import guess_columns
from momgrasp.scenarios.instances.stop_list.vocabulary import (
    COLUMNS,
    LOOSE_COLUMNS,
    ON_REQUEST,
    loosely_names,
    split_unit,
)
from momgrasp.scenarios.tabular.headings import LONGEST
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.sheet import Row, Sheet

HEADER_WITHIN = 40  # rows
TOTALS = ("total", "totals", "totales", "grand total", "total general", "sum", "suma")

_BY_SPELLING = {spelling.replace(" ", ""): column for column, known in COLUMNS.items() for spelling in known}


@dataclass(frozen=True)
class Header:
    """A stop list's header row, and the position in it of each of our columns that it has."""

    sheet: Sheet
    row: Row
    positions: dict[str, int]
    unused: list[int]  # the columns with a header that is unknown


def find_headers(
    sheets: Iterable[Sheet], mapped: Mapping[str, str], *, located: bool, extra: Mapping[str, Sequence[str]]
) -> list[Header]:
    """The header of each sheet that has one. `mapped` takes our column names to the file's; "" means there is none.

    Unless the stops must be `located`, a column of names is enough. The `extra` columns, with their spellings, have the
    first choice of headers.
    """
    for column in mapped:
        if column not in (known := known_columns(extra)):
            raise InputError(unknown_name("stop list column", column, known))
    found, errors = [], []
    for sheet in sheets:
        try:
            found.append(_header(sheet, mapped, located, extra))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0] if errors else InputError("the workbook has no visible sheet")
    return found


def known_columns(extra: Collection[str]) -> list[str]:
    """The columns that `--column` can name, given those that a fleet adds."""
    collected = [f"collect {load}" for load in extra if load not in ON_REQUEST]
    return [*COLUMNS, "position", *ON_REQUEST, *extra, "collect", *collected, *FURTHER_WINDOWS]


def _header(sheet: Sheet, mapped: Mapping[str, str], located: bool, extra: Mapping[str, Sequence[str]]) -> Header:
    wanted = {fold(header) for header in mapped.values() if header}

    def known(row: Row) -> int:
        return len({_column(cell) or _loose(cell) or (fold(cell) in wanted and cell) for cell in row.cells} - {False})

    row = max(islice(sheet.rows(), HEADER_WITHIN), key=known, default=None)
    if row is None:
        raise InputError(f"{sheet.name} is empty")
    if not known(row):
        raise InputError(
            f"{sheet.name} is in no known format. A stop list needs a header row such as"
            " name,lat,lon,demand,ready,due,service; name other headers with --column lat=HEADER"
        )
    positions = _positions(sheet, row, mapped, located, extra)
    unused = [at for at, cell in enumerate(row.cells) if cell and not _column(cell) and at not in positions.values()]
    header = Header(sheet, row, positions, unused)
    _check_position(header, located)
    _check_spelling(header, mapped)
    return header


def _positions(
    sheet: Sheet, row: Row, mapped: Mapping[str, str], located: bool, extra: Mapping[str, Sequence[str]]
) -> dict[str, int]:
    """What the user mapped counts first, then the known spellings, and last what can be guessed."""
    given = {column: _mapped_position(sheet, row, header) for column, header in mapped.items() if header}
    spellings = {column: each for column, each in {**extra, **COLUMNS}.items() if column not in mapped}
    numbered = numbered_windows(sheet, row, given.values(), mapped)
    spelt = _spelt(sheet, row, spellings, given | numbered)
    for column, at in numbered.items():
        if spelt[column] != at:
            raise both_could_be(sheet, row, column, (spelt[column], at))
    exact = _one_of_each(spelt, mapped)
    places = ("lat", "lon", "position")
    others = [column for column in (*extra, *LOOSE_COLUMNS) if column not in (*places, *ON_REQUEST)]
    wanted = [column for column in (*places * located, *others) if column not in mapped]
    positions = guess_columns(sheet, row, exact, wanted, mapped)
    if "name" in exact and "name" not in positions:  # its column holds the positions
        return _spelt(sheet, row, {"name": COLUMNS["name"]}, positions)
    return positions


def _spelt(sheet: Sheet, row: Row, spellings: Mapping[str, Sequence[str]], given: dict[str, int]) -> dict[str, int]:
    """The given positions, and those of the columns whose header is one of their spellings."""
    positions = dict(given)
    for column, known in spellings.items():
        if (at := position_of(sheet, row, column, known, positions.values())) is not None:
            positions[column] = at
    return positions


def _loose(header: str) -> str | None:
    plausible = header[:1].isalpha() and len(header) < LONGEST
    return next((column for column in LOOSE_COLUMNS if plausible and loosely_names(header, column)), None)


def _column(header: str) -> str | None:
    return _BY_SPELLING.get(split_unit(header)[0].replace(" ", "")) if len(header) < LONGEST else None


def _mapped_position(sheet: Sheet, row: Row, header: str) -> int:
    matches = [at for at, cell in enumerate(row.cells) if cell == header]
    matches = matches or [at for at, cell in enumerate(row.cells) if cell and fold(cell) == fold(header)]
    if len(matches) == 1:
        return matches[0]
    cause = f"several columns are called {header!r}" if matches else unknown_name("header", header, row.cells)
    raise InputError(f"{sheet.name}, row {row.number}: {cause}")


def position_of(sheet: Sheet, row: Row, column: str, spellings: Sequence[str], taken: Container[int]) -> int | None:
    """The one column that is meant. Any will do for a name, but a guess between two quantities would misread."""
    known = [spelling.replace(" ", "") for spelling in spellings]
    words = {at: split_unit(cell)[0].replace(" ", "") for at, cell in enumerate(row.cells) if 0 < len(cell) < LONGEST}
    rank = {at: known.index(word) for at, word in words.items() if word in known and at not in taken}
    if not rank:
        return None
    best, *others = sorted(rank, key=rank.__getitem__)
    if others and (rank[others[0]] == rank[best] or (column not in ("name", "depot") and rank[best] > 0)):
        raise both_could_be(sheet, row, column, (best, others[0]), choice=spellings == COLUMNS.get(column))
    return best


def _one_of_each(positions: dict[str, int], mapped: Mapping[str, str]) -> dict[str, int]:
    """Drops the second way of giving positions or windows. What the user mapped counts first."""
    for usual, other in (({"lat", "lon"}, {"x", "y"}), ({"lat", "lon"}, {"position"}), ({"ready", "due"}, {"window"})):
        if any(mapped.get(column) for column in other):
            dropped = usual
        else:
            dropped = other if usual <= positions.keys() else set()
        positions = {column: at for column, at in positions.items() if column not in dropped}
    return positions


def _check_position(header: Header, located: bool) -> None:
    present = header.positions.keys()
    if {"lat", "lon"} <= present or {"x", "y"} <= present or "position" in present:
        return
    halves = [other for one, other in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")) if one in present]
    if halves or located or "name" not in present:
        missing = halves[0] if halves else "lat and lon, or x and y" if located else "name"
        raise InputError(
            f"{header.sheet.name}, row {header.row.number}: there is no column for {missing} among"
            f" {', '.join(repr(cell[:40]) for cell in header.row.cells[:20] if cell)};"
            f" name it with --column {missing.split()[0]}=HEADER"
        )


def _check_spelling(header: Header, mapped: Mapping[str, str]) -> None:
    """A misspelt header must not turn every demand into zero."""
    for column in ("demand", "ready", "due", "service"):
        if column in (*header.positions, *mapped) or (column in ("ready", "due") and "window" in header.positions):
            continue
        for at in header.unused:
            text = header.row.cells[at]
            if difflib.get_close_matches(split_unit(text)[0], COLUMNS[column][:2], cutoff=0.8):
                raise InputError(
                    f"{header.sheet.place(header.row, at)}: is {text!r} the column for {column}?"
                    f" If so, add --column {column + '=' + text!r}; if not, add --column {column}="
                )
