"""The amounts that stops hand over beside their deliveries: which columns hold them, and of which load."""

import re
from collections.abc import Collection, Sequence

from momgrasp.scenarios.instances.stop_list.vocabulary import PICKUP_FLAG
from momgrasp.scenarios.instances.tables.headers import Header
from momgrasp.scenarios.instances.tables.vocabulary import ANY_LOAD, LOADS, split_unit
from momgrasp.scenarios.tabular.units import KM_IN, MINUTES_IN, measure_of, names_currency, split_quantity

_DELIVERED = ("delivery", "deliveries", "deliver", "to deliver", "delivery amount", "entrega", "entregas", "entregar")
_COLLECTED = re.compile(
    r"\b(collect(ed|ions?)?|pick ?ups?|return(s|ed)?|backhaul|recogidas?|recoger|recoleccion|devolucion(es)?)\b"
)


def column_for(load: str) -> str:
    """Our name for the column of what is collected of a load."""
    return "collect" if load == "demand" else f"collect {load}"


def find_collections(header: Header, loads: Sequence[str]) -> None:
    """Adds the columns of amounts to collect to the header's positions."""
    positions = header.positions
    if "collect" in header.chosen:  # `--column collect` stands for the first load.
        if "collect" not in positions:
            return
        positions[column_for(loads[0])] = positions.pop("collect")
        header.chosen.add(column_for(loads[0]))
    candidates: dict[str, list[int]] = {}
    for at in header.free:
        kind = _collected_kind(header.title(at), loads)
        if kind is not None and holds_amounts(header, at) and (load := _load_meant(header, at, kind, loads)):
            candidates.setdefault(column_for(load), []).append(at)
    for column in filter(header.lacks, candidates):
        header.take(column, [at for at in candidates[column] if not _could_be_marks(header, at)])
    if "collect" in positions and header.lacks("demand"):  # Beside amounts to collect, `delivery` is the demand.
        delivered = (at for at in header.free if split_unit(header.title(at))[0] in _DELIVERED)
        header.take("demand", [at for at in delivered if holds_amounts(header, at)])


def holds_amounts(header: Header, at: int) -> bool:
    return any(re.fullmatch(r"[-+]?[\d.,' ]*\d", split_quantity(text)[0]) for text in header.texts(at))


def _collected_kind(title: str, loads: Collection[str]) -> str | None:
    """The kind of load in a header such as `collect weight`. It is "" for `returns`, and None for any other header."""
    words, unit = split_unit(title)
    rest, found = _COLLECTED.subn(" ", words, count=1)
    if not found or unit in (*MINUTES_IN, *KM_IN, "hhmm", "hh mm") or names_currency(title):
        return None
    if (named := " ".join(rest.split())) in loads:
        return named
    kind = " ".join(word for word in rest.split() if word not in (*ANY_LOAD, "to", "a", "total"))
    return kind if not kind or kind in loads or re.fullmatch(LOADS, kind) else None


def _could_be_marks(header: Header, at: int) -> bool:
    is_doubtful = bool(PICKUP_FLAG.fullmatch(header.words(at))) and {*header.texts(at)} - {"0"} == {"1"}
    if is_doubtful:
        cause = "has ones that could mark pickups, or be amounts to collect"
        header.refuse(at, cause, "write yes for a mark", header.naming("collect", at))
    return is_doubtful


def _load_meant(header: Header, at: int, kind: str, loads: Sequence[str]) -> str | None:
    """The load of a column such as `collect weight`. It is None for a load that no vehicle limits."""
    titles = {load: header.title(header.positions[load]) for load in loads if load in header.positions}
    names = {load: {load, *split_unit(titles.get(load, ""))[0].split()} for load in loads}
    unit = split_unit(header.title(at))[1]
    if kind:
        fitting = [load for load in loads if kind in names[load]]
        if not fitting and any(kind == split_unit(text)[0] for text in header.row.cells):
            header.passed_over.add(at)
            return None
        fitting = fitting or [load for load in loads if names[load] <= {*ANY_LOAD, *_DELIVERED}]
    else:
        fitting = [load for load in titles if split_unit(titles[load])[1] in measure_of(unit)]
        fitting = fitting or [load for load in loads if load == "demand" or len(loads) == 1]
    if len(fitting) == 1:
        return fitting[0]
    if not any(column.startswith("collect") for column in header.chosen):
        cause = "holds amounts to collect, and does not say of which load"
        header.refuse(at, cause, header.naming(column_for(loads[0]), at))
    return None
