"""What the user says of a table's columns with `--column`."""

import shlex
from collections.abc import Mapping
from typing import NamedTuple

from momgrasp.scenarios.tabular.names import fold

STOP_LIST = ""
OTHER_TABLES = ("fleet", "distances", "times", "plan")


class Choices(NamedTuple):
    """Each key is one of our columns, or a header. Each value is a header, a unit in brackets, both or nothing."""

    table: str
    given: Mapping[str, str]

    def flag(self, column: str, value: str = "") -> str:
        """The option that says so, as it is typed in a shell."""
        key = ".".join(filter(None, (self.table, column.replace(" ", "_"))))
        return "--column " + shlex.quote(f"{key}={value}")

    def declining(self, header: str) -> str:
        """The option that says that a column means nothing to the plan."""
        return self.flag(fold(header))


def choices_for(table: str, columns: Mapping[str, str]) -> Choices:
    """One table's part of the option `columns`. The keys of all but the stop list start with a word and a point."""
    given = {}
    for key, value in columns.items():
        prefix, point, rest = key.partition(".")
        is_prefixed = bool(point) and prefix.lower() in OTHER_TABLES
        if table == (prefix.lower() if is_prefixed else STOP_LIST):
            given[rest if is_prefixed else key] = value
    return Choices(table, given)
