"""Units as people write them, in a header or after a number."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping

from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.numbers import StoredNumber, parse_number


def _sizes(spellings: Mapping[float, str]) -> dict[str, float]:
    return {word: size for size, words in spellings.items() for word in words.split()}


# The first spelling of each size is its symbol.
MINUTES_IN = _sizes(
    {
        1.0: "min m mins mn minute minutes minuto minutos",
        1 / 60: "s sec secs second seconds seg segs segundo segundos",
        60.0: "h hr hrs hs hour hours hora horas",
    }
)
KM_IN = _sizes(
    {
        1.0: "km kms kilometre kilometres kilometer kilometers kilometro kilometros",
        0.001: "m metre metres meter meters metro metros mts",
        1.609344: "mi mile miles milla millas",
    }
)
KG_IN = _sizes(
    {
        1.0: "kg kgs kilo kilos kilogram kilograms kilogramo kilogramos",
        1000.0: "t tn ton tons tonne tonnes tonelada toneladas",
        907.18474: "ust",  # The short ton of the United States.
        0.001: "g gr gram grams gramos",
        0.45359237: "lb lbs pound pounds libra libras",
    }
)
LITRES_IN = _sizes(
    {1.0: "l lt lts ltr litre litres liter liters litro litros", 1000.0: "m3 cbm", 28.316846592: "ft3 cuft"}
)
_MEASURES = (MINUTES_IN, KM_IN, KG_IN, LITRES_IN)
UNITS = {word for sizes in _MEASURES for word in sizes} | {"deg", "degrees", "grados"}

_COUNTED = re.compile(
    r"(box|crate|case|carton|ctn|pallet|palet|pale|plt|parcel|package|pack|pkg|piece|pc|item|unit|bag|sack|tote|cage"
    r"|tray|roll|drum|keg|bottle|caja|bulto|paquete|pieza|unidad|ud|und|u|saco|bolsa)(e?s)?"
)
_KMH_IN = {
    r"k(m|ilomet\w+) ?(/|_|per |por |p)? ?h(r|our|ora)?|kph": 1.0,
    r"mph|mi(les|llas)? ?(/|per |por ) ?h(r|our|ora)?": KM_IN["mi"],
    r"m ?/ ?s": 3.6,
}
_QUANTITY = re.compile(r"(.*\d) ?([^\W\d_]+3?|%)\.?")
_CURRENCY = r"(?:[a-z]{0,2}[$€£¥]|eur|euros?|usd|gbp|chf|mxn|cop|pesos)"
_MONEY = re.compile(rf"(?:{_CURRENCY} ?)?(.*?)(?: ?{_CURRENCY})?(?: ?(?:/|per |por ) ?(km|h|hr|hour|hora))?", re.I)


def unit_in(text: str) -> str:
    """The unit in words such as `in seconds` or `kg, gross`, or else all of them, folded. `h:mm` names none."""
    words = fold(text)
    return words if ":" in text else next((word for word in words.split() if word in UNITS), words)


def measure_of(unit: str) -> Mapping[str, float]:
    """The units that this one converts to, with their sizes."""
    return next((sizes for sizes in _MEASURES if unit in sizes), {})


def symbol(unit: str, sizes: Mapping[str, float]) -> str:
    """`s` for `segundos`. A unit that is not among the sizes stays as it is."""
    return next((word for word, size in sizes.items() if size == sizes.get(unit)), unit)


def short_unit(unit: str) -> str:
    """The symbol of any unit. An `m` may be a minute or a metre, so it stays."""
    return unit if unit == "m" else symbol(unit, measure_of(unit))


def conversion(own: str, unit: str, sizes: Mapping[str, float] | None = None) -> float:
    """How many of `unit` one of `own` is. Raises ValueError where that is not known."""
    sizes = sizes or measure_of(unit)
    if {own, unit} & {"ton", "tons"} and "lb" in (short_unit(own), short_unit(unit)):
        raise ValueError(f"is in {own} beside {unit}, so a ton could have 1,000 kg or 2,000 lb")
    if own in sizes and unit in sizes:
        return sizes[own] / sizes[unit]
    if own.rstrip("es") != unit.rstrip("es"):
        raise ValueError(f"is in {own}, which cannot be converted to {unit}" if unit else "is not a number")
    return 1.0


def split_quantity(text: str) -> tuple[str, str]:
    """The number and the unit of `12 kg` or `3 boxes`. Without a known unit, the text and ""."""
    if isinstance(text, StoredNumber) or text[-1:] in "012456789" or len(text) > 40:
        return text, ""
    match = _QUANTITY.fullmatch(unicodedata.normalize("NFKC", text) if "²" not in text else text)
    unit = (fold(match[2]) or match[2]) if match else ""
    return (match[1], unit) if match and (unit in UNITS or unit == "%" or _COUNTED.fullmatch(unit)) else (text, "")


def split_speed(text: str) -> tuple[str, float | None]:
    """What comes before the unit in `30 km/h` or `Speed (mph)`, and the size of that unit in km/h, if there is one."""
    for pattern, size in _KMH_IN.items():
        if match := re.search(rf"[\s_(\[]*(\b(in|en) )?({pattern})[)\]]?$", text[:80], re.IGNORECASE):
            return text[: match.start()], size
    return text, None


def common_unit(texts: Iterable[str]) -> str:
    """The unit that cells carry. Where they mix some that convert, it is the basic one, such as kg."""
    units = Counter(unit for text in texts if (unit := split_quantity(text)[1]))
    commonest = max(units, key=units.__getitem__, default="")
    sizes = measure_of(commonest)
    return next(iter(sizes)) if len({sizes[unit] for unit in units if unit in sizes}) > 1 else commonest


def parse_quantity(text: str, mark: str | None, unit: str, sizes: Mapping[str, float] | None = None) -> float:
    """A number in `unit`, to which any other that follows it is converted. Give `sizes` where m means metres."""
    number, own = split_quantity(text)
    return parse_number(number, mark) * (conversion(own, unit, sizes) if own else 1)


def names_currency(header: str) -> bool:
    return bool(re.search(rf"(?<![a-z]){_CURRENCY}(?![a-z])", header.lower()))


def parse_money(text: str, mark: str | None, per: str = "") -> float:
    """An amount with any currency's sign or code. A rate may say what it is `per`, as in `0.30 €/km`."""
    match = None if isinstance(text, StoredNumber) else _MONEY.fullmatch(text.replace("\xa0", " "))
    fits = match and (not match[2] or symbol(match[2].lower(), MINUTES_IN) == per)
    return parse_number(match[1] if match and fits else text, mark)
