"""How the columns of any table are spelt. All spellings are folded, and lack small words such as `of` and `de`."""

import re
from collections.abc import Mapping
from string import digits

from momgrasp.scenarios.tabular.headings import LONGEST, split_heading
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.units import KG_IN, KM_IN, LITRES_IN, MINUTES_IN, split_speed

# A header may have one of these before or after the word that gives its meaning.
QUALIFIERS = (
    "delivery|deliver|drop|dropoff|off|order|customer|client|stop|site|visit|job|appointment|requested|required"
    "|preferred|planned|estimated|est|expected|avg|average|entrega|reparto|pedido|cliente|parada|visita|estimado"
)
LOAD_QUALIFIERS = (
    "total|totales|gross|net|no|number|num|n|nr|count|qty|size|ordered|to|numero|cantidad|bruto|neto|a|entregar"
)
ANY_LOAD = ("demand", "demanda", "load", "carga", "amount", "amounts", "quantity", "qty", "cantidad")
LOADS = (
    "demand|(pay)?load|weight|wt|vol(ume)?|quantity|qty|order size|units|pieces|pcs|items|boxes|cases|cartons|crates"
    "|totes|bags|parcels|packages|pkgs|pallets|kegs|cages|trays|drums|bottles|sacks|seats|passengers"
    "|(box|parcel|package|pallet|item|case|crate) count|colli|kgs?|kilos|lbs|tonnes|litres|liters|m3"
    "|demanda|carga|peso|volumen|cantidad|unidades|piezas|cajas|bultos|paquetes|palets|pales|litros|toneladas"
)
TOTALS = ("total", "totals", "totales", "grand total", "total general", "sum", "suma")
YES = ("x", "1", "yes", "y", "true", "si", "s", "verdadero")
NO = ("0", "no", "n", "false", "falso", "never", "nunca")
DAY_HEADER = re.compile(r"((delivery|visit|service|shift|work) )?(date|day|weekday)|(fecha|dia)( entrega)?")
UNIT_HEADER = re.compile(r"((\w+ )?units?|uom|u m|unit measure|unidad( medida)?)")
# A header with one of these words states a rule, whatever its column holds.
RULE_WORDS = re.compile(
    r"\b(allowed|forbidden|prohibited|restrict\w+|(in)?compatib\w+|must|preced\w+|predecessor|max|maximum|optional"
    r"|mandatory|locked|pinned|permitid\w+|prohibid\w+)\b"
)

_TEXTUAL = {"name", "driver", "depot", "skills", "start", "end", "deliver_to", "reload_depot", "distances", "times"}
_TEXTUAL |= {"in_service", "out_of_service", "returns", "open_route", "mode", "pickup", "route", "stop", "trip"}
_SPANS = {"window", "shift", "break_window", "break_span"}
_MOMENTS = {*_SPANS, "ready", "due", "release", "from", "to", "break_from", "break_to", "break_end"}
_DURATIONS = {"service", "break", "reload", "max_duration", "time", "time_cost"}
_LENGTHS = {"x", "y", "distance", "max_distance", "km_cost"}
_WHOLE = {"openinghours", "workinghours", "shifthours"}  # The last word of these is no unit.
_PHRASES = {"in service", "in use", "in repair", "en servicio"}  # Their small words give these their meaning.
_TELLING = re.compile(r"((time )?window|horario|ventana) (from|to|start|end|desde|hasta|inicio|fin)|[xy] l(at|on|ng).*")


_NOTHING = re.compile(r"[-–—_. ]*|n[/. ]?[ad]\.?|s/[dn]|none|null|nil|ningun[ao]|no aplica|not applicable", re.I)
_ANY_TIME = re.compile(
    r"any( ?time)?( day)?|(open )?(all|whole|full) ?day|open|always|whenever|flexible|flex|free|no|x|nan|nat|inf"
    r"|unrestricted|unlimited|not (set|specified|required)|24 7"
    r"|no (time )?(window|limit|restriction|preference|constraint|deadline)s?"
    r"|(a )?cualquier(a| hora| horario| momento)?|todo el dia|libre|abierto|siempre|indiferente|indistinto"
    r"|sin (horario|ventana|limite|restriccion(es)?|preferencia|hora)"
)
_UNDECIDED = re.compile(r"\?+|tb[acd]|asap|unknown|pending|pendiente|por (confirmar|definir)", re.I)


class Vocabulary:
    """The headers that stand for each column of one kind of table."""

    def __init__(self, spellings: Mapping[str, str], patterns: Mapping[str, str]) -> None:
        """Each column has its `spellings`, with commas between them. No list is complete, so some have a pattern."""
        self.spellings = {column: text.split(", ") for column, text in spellings.items()}
        self.patterns = patterns
        self._by_spelling = {squeezed(each): column for column, known in self.spellings.items() for each in known}

    def fits(self, header: str, column: str) -> bool:
        """Whether a header's words fit a column's pattern, with or without its unit."""
        words, unit = split_unit(header)
        return any(re.fullmatch(self.patterns[column], each.strip()) for each in (words, f"{words} {unit}"))

    def spelt(self, header: str) -> str:
        """The column that a header is a spelling of, or ""."""
        return self._by_spelling.get(squeezed(split_unit(header)[0]), "")

    def column_of(self, header: str) -> str:
        """A column that a header may stand for, or ""."""
        if not (header[:1].isalpha() and len(header) < LONGEST):
            return ""
        return self.spelt(header) or next((column for column in self.patterns if self.fits(header, column)), "")


def among(core: str, qualifiers: str) -> str:
    """The pattern of a header that is one of some cores, and otherwise has only qualifiers."""
    return f"(({qualifiers}) )*({core})( ({qualifiers}))*"


def with_each(*groups: str, but_not: str = "$^") -> str:
    """The pattern of a header that has a word of each group, in any order and among any others."""
    return "".join(rf"(?=.*\b({group})\b)" for group in groups) + rf"(?!.*\b({but_not})\b).*"


def squeezed(words: str) -> str:
    return words.replace(" ", "").replace("_", "")


def split_unit(header: str) -> tuple[str, str]:
    """What a header names, and its unit. In `opening hours`, the last word is none, nor is it in `window (to)`."""
    if fold(header) in _PHRASES:
        return fold(header), ""
    words, unit = split_heading(header, _WHOLE)
    return (f"{words} {unit}", "") if _TELLING.fullmatch(f"{words} {unit}") else (words, unit)


def measure_named(header: str) -> str:
    """It is "weight" or "volume" where a header's words or its unit say so, and otherwise ""."""
    words = {*" ".join(split_unit(header)).split()}
    if words & {*LITRES_IN, "volume", "vol", "volumen", "cube", "cubic"}:
        return "volume"
    return "weight" if words & {*KG_IN, "weight", "wt", "peso", "payload"} else ""


def is_yes_or_no(text: str) -> bool:
    return fold(text) in (*YES, *NO)


def holds_numbers(column: str) -> bool:
    return column.rstrip(digits) not in _TEXTUAL | _SPANS


def may_be_in(column: str, unit: str) -> bool:
    """Whether one of our columns can be given a unit. A load can be in anything."""
    column = column.rstrip(digits)
    if column in _MOMENTS | _DURATIONS:
        return fold(unit) in MINUTES_IN or (column in _MOMENTS and fold(unit) == "hhmm")
    if column in _LENGTHS:
        return fold(unit) in KM_IN
    if column == "position":
        return fold(unit) in ("lat lon", "lon lat")
    if column == "speed":
        return split_speed(unit)[1] is not None
    return column not in {*_TEXTUAL, "lat", "lon"}


def is_blank(text: str) -> bool:
    return bool(_NOTHING.fullmatch(text))


def is_undecided(text: str) -> bool:
    return bool(_UNDECIDED.fullmatch(text))


def sets_no_time(text: str) -> bool:
    """Whether a cell leaves a window, or one end of it, open."""
    if text[:1].isdigit() and text != "24/7":
        return False
    return is_blank(text) or is_undecided(text) or text in ("*", "∞") or bool(_ANY_TIME.fullmatch(fold(text)))
