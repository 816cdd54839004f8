"""Finding the stop that a cell of a stop list names, by its name or by its id."""

import re
from collections import defaultdict
from collections.abc import Sequence

from momgrasp.scenarios.instances.stop_list.blanks import is_blank
from momgrasp.scenarios.instances.stop_list.vocabulary import COLUMNS, split_unit
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.sheet import Row

_IDS = re.compile(r"((stop|order|job|task|customer|pedido|parada) )?(id|code|ref|reference|no|nr|number|numero|codigo)")


class StopFinder:
    def __init__(self, header: Row, rows: Sequence[Row], name_at: int | None) -> None:
        """`name_at` is the position of the column of names, if there is one."""
        self._exact: dict[str, set[int]] = defaultdict(set)
        self._folded: dict[str, set[int]] = defaultdict(set)
        titles = [split_unit(text)[0] for text in header.cells]
        for column, title in enumerate(titles):
            if column == name_at or title in COLUMNS["name"] or _IDS.fullmatch(title):
                for at, row in enumerate(rows):
                    self._add(row.cell(column), at)
        for at, row in enumerate(rows if name_at is not None else ()):
            self._add(f"{row.cell(name_at or 0)} (row {row.number})", at)  # So we call stops that share a name.

    def _add(self, text: str, at: int) -> None:
        self._exact[text].add(at)
        self._folded[fold(text) or text].add(at)

    def is_empty(self, text: str) -> bool:
        """Whether a cell says that there is no such stop. Programs write 0 for that, but a stop may be called so."""
        if not fold(text):
            return is_blank(text)
        return (is_blank(text) or fold(text) in ("0", "no")) and not self.find(text)

    def find(self, text: str) -> list[int]:
        """The places of all the rows that fit. One that is spelt just so goes before any other."""
        return sorted(self._exact.get(text) or self._folded.get(fold(text)) or ())
