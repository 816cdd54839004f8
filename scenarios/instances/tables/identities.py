"""Which stop or vehicle a text means: by its name, by an id, or by what tells it from others of its name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from momgrasp.scenarios.instances.tables.table import InputTable
from momgrasp.scenarios.instances.tables.vocabulary import split_unit
from momgrasp.scenarios.tabular.names import NameIndex, fold

_ID = re.compile(
    r"((stop|order|job|task|customer|cust|client|store|shop|site|location|node|point|place|delivery|vehicle|truck|van"
    r"|fleet|pedido|parada) )?(id|code|ref|reference|no|nr|number|numero|codigo)"
    r"|(id|codigo) (cliente|pedido|parada|vehiculo)|node|index|(licen[cs]e )?plate( no| number)?|reg(istration)?|placa"
    r"|matricula"
)
_ADDRESS = re.compile(r"((delivery|street|full) )?(address|street)( 1| line 1)?|direccion|calle|domicilio")
_QUALIFIED = re.compile(r"(.+) \(([^()]+)\)")
_LONGEST_TAG = 60

Columns = Mapping[str, Sequence[str]]  # For each header, a text for each row.


class Places(NamedTuple):
    """The rows of a problem, as a fleet or a matrix may refer to them."""

    keys: Sequence[Sequence[str]]  # Each has a text for each row. The first has the names that we write.
    depots: int
    in_file: Sequence[int]  # Each row's place in the list, from 0, before the depots were moved to the top.
    points: np.ndarray | None = None
    geographic: bool = False


def is_id(header: str) -> bool:
    return bool(_ID.fullmatch(split_unit(header)[0]))


def is_tag(header: str) -> bool:
    return is_id(header) or bool(_ADDRESS.fullmatch(split_unit(header)[0]))


def ids_in(columns: Columns) -> list[Sequence[str]]:
    return [texts for header, texts in columns.items() if is_id(header)]


def columns_of_depots(table: InputTable, places: Places) -> list[int]:
    """The columns that are not used, and name nothing but depots. With one depot, they can say nothing new."""
    depots = NameIndex(places.keys[0][: places.depots])
    texts = {at: table.header.texts(at) for at in table.header.free if places.depots > 1}
    return [at for at, cells in texts.items() if cells and all(map(depots.fitting, cells))]


def fittest(indexes: Iterable[NameIndex], texts: Iterable[str]) -> NameIndex:
    """Of some ways to name the rows, the first by which the texts name the most of them."""
    distinct = set(texts)
    return max(indexes, key=lambda index: len({row for text in distinct for row in index.fitting(text)}))


def tags_of(columns: Columns, points: np.ndarray | None = None, *, geographic: bool = False) -> list[list[str]]:
    """What may tell the rows apart and stays when other rows come and go: ids, addresses and positions."""
    headers = sorted(filter(is_tag, columns), key=is_id, reverse=True)
    tags = [list(map(as_tag, columns[header])) for header in headers]
    if points is not None:
        tags.append([f"at {first:.9g} {second:.9g}" for first, second in (points[:, ::-1] if geographic else points)])
    return tags


def as_tag(text: str) -> str:
    return re.sub("[()]", "", text)[:_LONGEST_TAG].strip()


def distinct_names(table: InputTable, tags: Sequence[Sequence[str]], unnamed: str = "") -> tuple[str, ...]:
    """The names as typed. Rows that share one get the first tag that tells them apart, or else their numbers."""
    names = [str(cell.text) or unnamed for cell in table.cells("name")]
    counts = Counter(names)
    sharing = defaultdict(list)
    for at, name in enumerate(names):
        if counts[name] > 1:
            sharing[name].append(at)
    numbers = [f"row {row.number}" for row in table.rows]
    for name, rows in sharing.items():
        telling = next(each for each in (*tags, numbers) if len({fold(each[at]) for at in rows} - {""}) == len(rows))
        for at in rows:
            names[at] = f"{name} ({telling[at]})"
    return tuple(names)


def split_tag(name: str) -> tuple[str, str]:
    """`Pantry (1 Mill Lane)` gives "Pantry" and "1 Mill Lane". A name without brackets has the tag ""."""
    parts = _QUALIFIED.fullmatch(name)
    return (parts[1], parts[2]) if parts else (name, "")
