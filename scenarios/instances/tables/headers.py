"""Which column of a table holds what.

What the user chooses counts first, then a known spelling, and last a header that only fits a pattern of words.
"""

import re
from collections.abc import Callable, Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from momgrasp.engine.common.errors import unknown_name
from momgrasp.engine.model.validation import MAX_STOPS
from momgrasp.scenarios.instances.tables.choices import Choices
from momgrasp.scenarios.instances.tables.refusals import refuse
from momgrasp.scenarios.instances.tables.vocabulary import (
    DAY_HEADER,
    LOADS,
    Vocabulary,
    is_blank,
    may_be_in,
    sets_no_time,
    split_unit,
    squeezed,
)
from momgrasp.scenarios.tabular.headings import LONGEST
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.sheet import Row, Sheet, column_letters

HEADER_WITHIN = 40  # A title may take so many rows.
_SAMPLE = 50  # So many cells show what a column holds.
_OF_A_LOAD = re.compile(rf"(max |maximum )?({LOADS})( \w+)?")  # Any table but a plan may have such a column.
_WITH_UNIT = re.compile(r"(.*?) *\(([^()]+)\)")


@dataclass
class Header:
    """A table's header row, and what has been found of its meaning so far."""

    sheet: Sheet
    row: Row
    choices: Choices
    positions: dict[str, int] = field(default_factory=dict)  # Where each of our columns is.
    units: dict[str, str] = field(default_factory=dict)  # The units that the user gave.
    chosen: set[str] = field(default_factory=set)  # The columns that the user named, or said that there are none of.
    passed_over: set[int] = field(default_factory=set)  # The file's columns that were declined, or refused already.

    @cached_property
    def sample(self) -> list[Row]:
        return list(islice(self.sheet.below(self.row), MAX_STOPS))

    @property
    def free(self) -> list[int]:
        """The columns that have a header, and no meaning yet."""
        taken = {*self.positions.values(), *self.passed_over}
        return [at for at, text in enumerate(self.row.cells) if 0 < len(text) < LONGEST and at not in taken]

    def lacks(self, column: str) -> bool:
        return column not in self.positions and column not in self.chosen

    def title(self, at: int) -> str:
        return str(self.row.cell(at))

    def words(self, at: int) -> str:
        """A header's words and its unit, folded."""
        return " ".join(split_unit(self.title(at))).strip()

    def texts(self, at: int) -> list[str]:
        """The cells of a column that are not blank."""
        return [row.cell(at) for row in self.sample if not is_blank(row.cell(at))]

    def refuse(self, at: int, cause: str, *remedies: str) -> None:
        """Refuses a column. Declining it is always one of the remedies."""
        declining = f"add {self.choices.declining(self.title(at))} to pass it over"
        advice = ", or ".join([*remedies, declining])
        refuse(f"{self.sheet.place(self.row, at)}: {self.title(at)!r} {cause}; {advice}")
        self.passed_over.add(at)

    def refuse_several_days(self, at: int) -> bool:
        """Refuses a column of dates or weekdays that has more than one, and says whether it did."""
        days = {text.split(" ")[0] for text in self.texts(at)}
        has_several = len(days) > 1 and bool(DAY_HEADER.fullmatch(self.words(at)))
        if has_several:
            self.refuse(at, "has several days, and a list covers one", "keep only one day's rows")
        return has_several

    def naming(self, column: str, at: int) -> str:
        """The remedy of saying that a column of the file is one of ours."""
        return f"add {self.choices.flag(column, self.title(at))}"

    def take(self, column: str, candidates: Sequence[int]) -> None:
        """Gives one of our columns its position. A guess between several would misread, so those are refused."""
        if len(candidates) > 1:
            both = " and ".join(f"{column_letters(at)} ({self.title(at)!r})" for at in candidates)
            refuse(
                f"{self.sheet.name}, row {self.row.number}: columns {both} could each be {column};"
                f" rename one, or choose as in {self.choices.flag(column, self.title(candidates[0]))}"
            )
            self.passed_over.update(candidates[1:])
        if candidates:
            self.positions[column] = candidates[0]

    def take_spelt(self, spellings: Mapping[str, Sequence[str]], any_will_do: Container[str] = ("name",)) -> None:
        """Finds the lacking columns by their spellings. The first spelling of each beats all its others."""
        for column in filter(self.lacks, spellings):
            known = list(map(squeezed, spellings[column]))
            words = {at: squeezed(split_unit(self.title(at))[0]) for at in self.free}
            rank = {at: known.index(word) for at, word in words.items() if word in known}
            found = sorted(rank, key=rank.__getitem__)
            if found and column in any_will_do:
                found = found[:1]
            elif found and rank[found[0]] == 0:
                found = [at for at in found if rank[at] == 0]
            self.take(column, found)

    def fitting(self, vocabulary: Vocabulary, column: str) -> list[int]:
        """The free columns whose words fit the pattern of one of ours."""
        return [at for at in self.free if vocabulary.fits(self.title(at), column)]


def header_row(sheet: Sheet, vocabulary: Vocabulary, choices: Choices) -> tuple[int, Row]:
    """The row near the top that names the most columns, after their number. That is 0 where there is no header."""
    wanted = {fold(text) for value in choices.given.values() for text in (value, value.rpartition("(")[0])} - {""}

    def is_wanted(words: str) -> bool:
        return words in wanted or bool(_OF_A_LOAD.fullmatch(words))

    def named(row: Row) -> int:
        found = (fold(text) if is_wanted(fold(text)) else vocabulary.column_of(text) for text in row.cells)
        return len(set(found) - {""})

    scored = ((named(row), row) for row in islice(sheet.rows(), HEADER_WITHIN))
    return max(scored, key=lambda each: each[0], default=(0, Row(0, [])))


def with_choices(sheet: Sheet, row: Row, choices: Choices, known: Collection[str]) -> Header:
    """A header with only what the user has said of it. `known` has our names for the table's columns."""
    header = Header(sheet, row, choices)
    ours = {squeezed(column): column for column in known}
    for key, value in choices.given.items():
        words = squeezed(fold(key))
        column = ours.get(words)
        declined = [] if value else [at for at, text in enumerate(row.cells) if text and squeezed(fold(text)) == words]
        header.passed_over.update(declined)
        if column is None and not declined:
            names = known if value else [*known, *filter(None, row.cells)]
            refuse(f"{choices.flag(key, value)}: {unknown_name('column', key, names)}")
        elif column is not None and value:
            _choose(header, column, value)
        elif column is not None:
            header.chosen.add(column)
    return header


def _choose(header: Header, column: str, value: str) -> None:
    """Brackets at the end of a value hold a unit, unless the file has just that header."""
    cells = header.row.cells
    if value not in cells and (parts := _WITH_UNIT.fullmatch(value)):
        if may_be_in(column, parts[2]):
            header.units[column] = parts[2]
            value = parts[1] if not any(fold(text) == fold(value) for text in cells if parts[1]) else value
        elif not parts[1] or parts[1] in cells:
            refuse(f"{header.choices.flag(column, value)}: {column} cannot be in {parts[2]!r}")
            return
    if not value:
        return
    header.chosen.add(column)
    matches = [at for at, text in enumerate(cells) if text == value]
    matches = matches or [at for at, text in enumerate(cells) if text and fold(text) == fold(value)]
    if len(matches) == 1:
        header.positions[column] = matches[0]
    else:
        cause = f"several columns are called {value!r}; rename one" if matches else unknown_name("header", value, cells)
        refuse(f"{header.sheet.name}, row {header.row.number}: {cause}")


def mostly(fits: Callable[[str], object], texts: Sequence[str], share: float = 0.6) -> bool:
    """Whether most of the first cells that say something pass a test."""
    filled = list(islice((text for text in texts if not sets_no_time(text)), _SAMPLE))
    return sum(bool(fits(text)) for text in filled) >= share * len(filled) > 0
