"""Further columns are welcome in a stop list, but one that states a rule must not seem to have been obeyed."""

import difflib
import re
from collections.abc import Collection

from momgrasp.scenarios.instances.hours.window_cells import WINDOW
from momgrasp.scenarios.instances.stop_list.headers import is_clock_span
from momgrasp.scenarios.instances.stop_list.vocabulary import STOPS, is_amount
from momgrasp.scenarios.instances.tables.headers import Header, mostly
from momgrasp.scenarios.instances.tables.vocabulary import DAY_HEADER, NO, RULE_WORDS, is_yes_or_no, split_unit
from momgrasp.scenarios.tabular.moments import is_clock
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.units import MINUTES_IN, names_currency

_OF_THE_PAST = re.compile(
    r"\b(actual|previous|last|created|ordered|order time|updated|received|placed|timestamp|eta)\b"
)
_OF_THE_WAY = re.compile(r"\b(travel|drive|driving|transit|lead|to|from|zone)\b")
_OF_TIME = re.compile(r"\b(time|tiempo|duration|window|tw)\b")
_COLLECTING = re.compile(r"\b(pick ?ups?|recogidas?|collect|returns|empties)\b")
_DESCRIBING = re.compile(r"\b(id|no|number|code|ref|phone|time|date|lat|lon|lng|x|y|cash)\b")
_PAIRING = re.compile(r"\b(pair|paired|shipment|linked|sibling|deliver to|pickup from|pickup for|pareja)\b")
_NEEDING = re.compile(r"\b(requires?|required|needs?|needed|vehicle|truck|requiere|vehiculo)\b")
_STATUS = re.compile(r"\b(status|state|estado)\b")
_NOT_TO_SERVE = re.compile(r"cancel+ed|cancelad[oa]|anulad[oa]|void|on hold|postponed|aplazad[oa]")
_STEM = 5  # So many letters tell that `refrigerated` and `refrigeration` are one thing.


def refuse_unobeyed(header: Header, fleet_marks: Collection[str] | None, *, has_pickups: bool) -> None:
    """`fleet_marks` has the headers of the fleet's columns of yes and no. It is None where there is no fleet."""
    stems = {word[:_STEM] for mark in fleet_marks or () for word in mark.split() if len(word) > 3}
    for at in header.free:
        texts = [text for text in header.texts(at) if fold(text) not in NO]
        words = header.words(at)
        if not texts or at in header.sheet.hidden_columns() or _OF_THE_PAST.search(words):
            continue
        if STOPS.column_of(header.title(at)) in header.chosen:  # The user has taken another for it, or none.
            continue
        is_need = _NEEDING.search(words) or any(word[:_STEM] in stems for word in words.split())
        if meant := _seems_to_be(header, at, texts, has_pickups):
            column, cause = meant
            remedies = [header.naming(column, at)]
            if (column, cause) == ("ready", "holds times") and header.lacks("due"):
                remedies = [f"{remedies[0]} for the earliest times", f"{header.naming('due', at)} for the latest"]
            header.refuse(at, f"{cause}, and would not be used", *remedies)
        elif fleet_marks is not None and is_need and (all(map(is_yes_or_no, texts)) or "vehicle" in words):
            remedy = "name that need under skills, in the list and in the fleet"
            header.refuse(at, "says what a stop needs of its vehicle, and would not be used", remedy)
        elif _marks_cancelled(words, texts):
            header.refuse(at, "marks stops that are not to be served, and they would be", "delete their rows")
        elif not header.refuse_several_days(at) and RULE_WORDS.search(words):
            header.refuse(at, "states a rule that would not be kept")


def _marks_cancelled(words: str, texts: list[str]) -> bool:
    """The word may stand in a column of statuses, or head a column of ticks."""
    said = texts if _STATUS.search(words) else [words]
    return any(_NOT_TO_SERVE.fullmatch(fold(text)) for text in said)


def _seems_to_be(header: Header, at: int, texts: list[str], has_pickups: bool) -> tuple[str, str] | None:
    """The one of our columns that a free column looks like, and why it does."""
    words = header.words(at)
    name, unit = split_unit(header.title(at))
    lacking = [column for column in ("demand", "ready", "due", "service") if header.lacks(column)]
    if not header.lacks("window"):
        lacking = [column for column in lacking if column not in WINDOW]
    ends = [column for column in lacking if column in WINDOW]
    is_numeric = mostly(is_amount, texts)
    for column in lacking:
        if difflib.get_close_matches(name, STOPS.spellings[column][:2], cutoff=0.8) and name != "due date":
            return column, f"looks like a misspelling of {column}"
    if mostly(is_clock_span, texts):
        is_wanted = header.chosen.isdisjoint(WINDOW) and not _repeats_windows(header, at)
        return ("window" if len(ends) == 2 else "window2", "holds windows") if is_wanted else None
    if ends and all(map(is_clock, texts)) and not DAY_HEADER.fullmatch(words) and name != "due date":
        return ends[0], "holds times"
    is_timed = (unit in MINUTES_IN and unit != "m") or name in MINUTES_IN or _OF_TIME.search(words)
    if is_numeric and is_timed and {*lacking} - {"demand"} and not _OF_THE_WAY.search(words):
        return "service" if "service" in lacking else ends[0], "holds times"
    is_other = _DESCRIBING.search(words) or is_timed or names_currency(header.title(at))
    collects = any(column.startswith("collect") for column in (*header.positions, *header.chosen))
    if is_numeric and _COLLECTING.search(words) and not (collects or is_other):
        return "collect", "holds amounts to collect"
    if has_pickups and header.lacks("deliver_to") and _PAIRING.search(words):
        return "deliver_to", "pairs pickups with deliveries"
    if is_numeric and header.lacks("penalty") and STOPS.spelt(header.title(at)) == "penalty":
        return "penalty", "lets stops be left out"
    return None


def _repeats_windows(header: Header, at: int) -> bool:
    """Whether each cell only has its row's two ends again."""
    ends = [header.positions[column] for column in ("ready", "due") if column in header.positions]
    rows = [row for row in header.sample if row.cell(at)]
    return len(ends) == 2 and all(row.cell(end) and row.cell(end) in row.cell(at) for row in rows for end in ends)
