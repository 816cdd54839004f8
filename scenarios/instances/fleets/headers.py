"""Which column of a fleet's table holds what."""

import difflib
import re
from collections.abc import Callable, Sequence

from momgrasp.engine.common.errors import InputError
from momgrasp.scenarios.instances.fleets.vocabulary import COST, FLEET, LIMITING, OF_VEHICLE
from momgrasp.scenarios.instances.tables.choices import Choices
from momgrasp.scenarios.instances.tables.headers import Header, header_row, mostly, with_choices
from momgrasp.scenarios.instances.tables.identities import is_id
from momgrasp.scenarios.instances.tables.vocabulary import (
    LOADS,
    RULE_WORDS,
    holds_numbers,
    is_yes_or_no,
    measure_named,
    split_unit,
    squeezed,
)
from momgrasp.scenarios.tabular.moments import is_clock, split_spans
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.sheet import Sheet
from momgrasp.scenarios.tabular.units import UNITS, split_quantity

_DESCRIPTIVE = re.compile(
    r"\b(id|no|nr|number|code|ref|year|age|plate|reg|registration|phone|mobile|tel|notes?|comments?|model|order|index"
    r"|mileage|odometer|rating|zip|postcode|co2|emissions?|consumption|efficiency|mpg|euro|unnamed"
    r"|codigo|ano|placa|matricula|telefono|notas?|modelo)\b"
)
_OWN_WEIGHT = re.compile(r"\b(gross|kerb|curb|unladen|tare|tara|empty weight|gvwr?|gvm|mam|peso bruto)\b")
_UNSUPPORTED = {
    r"reload|trips|recarga|viajes": "reloading is given by the columns reload, in minutes, and max_trips",
    r"speed|velocidad": "a speed is given by the column speed, in the unit of --speed",
    r"(break|from|to|shift) ?2|second (break|shift)": "second breaks and shifts are not supported",
}


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,' ]+", split_quantity(text)[0]))


def _is_span(text: str) -> bool:
    return not is_clock(text) and any(all(span) for span in split_spans(text))


# A column that is spelt as the first of these is the last, if all its cells pass the test.
_BY_CONTENT: Sequence[tuple[str, Callable[[str], bool], str]] = (
    ("start", is_clock, "from"),
    ("returns", lambda text: not is_yes_or_no(text), "end"),
    ("end", is_clock, "to"),
    ("end", lambda text: fold(text) in ("yes", "no", "true", "false", "si"), "returns"),
    ("count", lambda text: not re.search(r"\d", text), "in_service"),
    ("in_service", _is_span, "shift"),
    ("in_service", is_clock, "from"),
    ("shift", _is_number, "max_duration"),
    ("break", _is_span, "break_span"),
)


def fleet_header(sheets: Sequence[Sheet], choices: Choices) -> tuple[Header, dict[str, str]]:
    """The header of the sheet that is most like a fleet, and its limits on loads, which are among its columns.

    Each limit has the kind of load that it measures, such as "weight", or "" where it does not say.
    """
    if not sheets:
        raise InputError("the fleet's workbook has no visible sheet")
    (named, row), sheet = max(((header_row(each, FLEET, choices), each) for each in sheets), key=lambda it: it[0][0])
    if not named:
        raise InputError(f"{sheet.name} has no header row such as name,count,capacity,start,from,to")
    ours = [*FLEET.spellings, *FLEET.patterns]
    keys = (fold(key) for key, value in choices.given.items() if value)
    named_loads = [key for key in keys if squeezed(key) not in map(squeezed, ours)]
    header = with_choices(sheet, row, choices, list(dict.fromkeys(ours + named_loads)))
    header.take_spelt({column: each for column, each in FLEET.spellings.items() if column != "capacity"})
    for column in filter(header.lacks, FLEET.patterns):
        found = header.fitting(FLEET, column)
        if holds_numbers(column):
            found = [at for at in found if mostly(re.compile(r"\d").search, header.texts(at))]
        header.take(column, found[:1] if column in ("name", "start", "end") else found)
    _move_by_content(header)
    if "name" in header.positions and FLEET.spelt(header.title(header.positions["name"])) == "driver":
        header.positions.setdefault("driver", header.positions["name"])
    return header, _take_limits(header, ["capacity", *named_loads])


def _move_by_content(header: Header) -> None:
    positions = header.positions
    for column, fits, other in _BY_CONTENT:
        texts = header.texts(positions[column]) if column in positions.keys() - header.chosen else []
        if texts and header.lacks(other) and all(map(fits, texts)):
            positions[other] = positions.pop(column)
            if other == "max_duration" and "hours" in header.words(positions[other]):
                header.units.setdefault(other, "h")


def _take_limits(header: Header, chosen: Sequence[str]) -> dict[str, str]:
    """Any other column of numbers is a limit on a load, unless its header says that it only describes the vehicle."""
    own_weights = [
        at for at in header.free if _OWN_WEIGHT.search(header.words(at)) and "payload" not in header.words(at)
    ]
    others = [at for at in header.free if at not in own_weights and not header.refuse_several_days(at)]
    names = {at: name for at in others if (name := _limit_in(header, at))}
    if not (names or header.positions.keys() & {*chosen}):
        for at in own_weights:
            header.refuse(at, "includes the vehicle's own weight", "give what it may carry in a column capacity")
    if sum(name == "capacity" for name in names.values()) + ("capacity" in header.positions) > 1:
        names |= {at: _kind(header.title(at)) or name for at, name in names.items() if name == "capacity"}
    limits = [name for name in chosen if name in header.positions]
    for name in dict.fromkeys(names.values()):
        found = [at for at, each in names.items() if each == name]
        if header.lacks(name) and (name == "capacity" or name not in FLEET.spellings):
            header.take(name, found)
            limits.append(name)
        elif name in header.positions:
            header.refuse(found[0], f"repeats {header.title(header.positions[name])!r}")
    # The first load decides `fuel`, which the order of the columns must not change.
    limits.sort(key=lambda name: (name != "capacity", measure_named(name) != "weight", not measure_named(name), name))
    kinds = {name: _kind(header.title(header.positions[name])) for name in limits}
    return {name: kind if name == "capacity" else measure_named(name) or kind or name for name, kind in kinds.items()}


def _kind(title: str) -> str:
    unit = split_unit(title)[1]
    return measure_named(title) or (unit if re.fullmatch(LOADS, unit) else "")


def _limit_in(header: Header, at: int) -> str | None:
    """The name of the limit that a free column holds. A column that states another rule is refused."""
    texts = header.texts(at)
    words, unit = split_unit(header.title(at))
    name = " ".join(re.sub(rf"\b({LIMITING}|{OF_VEHICLE})\b", " ", words).split())
    if FLEET.spelt(header.title(at)) == "capacity" or (not name and unit in UNITS and re.search(LIMITING, words)):
        return "capacity"
    if re.fullmatch(LOADS, name):
        return name
    is_rate = re.search(r"\bper\b", words) and not re.search(rf"\b({COST}|{LIMITING})\b", words)
    is_rule = RULE_WORDS.search(words)
    if not texts or is_rate or is_id(header.title(at)) or (_DESCRIPTIVE.search(words) and not is_rule):
        return None
    for pattern, feature in _UNSUPPORTED.items():
        if re.search(pattern, words) and any(text.lower() not in ("0", "1", "no", "false") for text in texts):
            header.refuse(at, f"cannot be planned, since {feature}")
            return None
    if all(is_clock(text) or _is_span(text) for text in texts):
        header.refuse(at, "holds times, and would not be used", header.naming(_likely_time(header, at), at))
    elif mostly(_is_number, texts, 0.5) and not all(map(is_yes_or_no, texts)):
        return name or words
    elif is_rule:
        header.refuse(at, "states a rule that would not be kept")
    return None


def _likely_time(header: Header, at: int) -> str:
    """Of two columns of times that are not known, the first is likely to start the shift."""
    if all(map(_is_span, header.texts(at))):
        return "shift"
    follows_times = any(mostly(is_clock, header.texts(other)) for other in range(at))
    return "to" if follows_times or not header.lacks("from") else "from"


def likely_meant(name: str) -> list[str]:
    """Our column whose name a header seems to misspell, if there is one."""
    return difflib.get_close_matches(name.replace(" ", "_"), FLEET.spellings, 1, 0.75)
