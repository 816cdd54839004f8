"""A latitude and a longitude in one cell."""

import re
import unicodedata
from contextlib import suppress

from momgrasp.scenarios.tabular.numbers import parse_degrees

_IN_LINK = re.compile(r"(?:[@=:/])(-?\d+\.\d+)(?:,|%2c)\+?(-?\d+\.\d+)")
_POINT = re.compile(r"(?:srid=\d+;)?point ?\( ?(\S+) (\S+) ?\)")
_LABEL = re.compile(r"[\"']?\b(lat|lon|lng)[a-z]*[\"']? ?[:=]? ?")
_BETWEEN = re.compile(r" ?[,;/|] ?| ")


def parse_position(text: str, *, longitude_first: bool = False) -> tuple[float, float]:
    """The latitude and longitude in `51.45, -2.59`, `51°27'N 2°35'W`, `POINT(-2.59 51.45)` or a map's link."""
    text = " ".join(unicodedata.normalize("NFC", text[:300]).lower().split())
    if point := _POINT.fullmatch(text):
        return parse_degrees(point[2], ""), parse_degrees(point[1], "")
    if text.startswith(("http", "geo:")) and (link := _IN_LINK.search(text)):
        return float(link[1]), float(link[2])
    if label := _LABEL.search(text):
        text, longitude_first = _LABEL.sub("", text), label[1] != "lat"
    text = text.strip("()[]{}@ ")
    cuts = sorted(_BETWEEN.finditer(text), key=lambda cut: cut[0] == ",")  # a lone comma may be a decimal mark
    for halves in ((text[: cut.start()], text[cut.end() :]) for cut in cuts):
        lat, lon = halves[::-1] if longitude_first else halves
        for north, east in ((lat, lon), (lon, lat)):  # the hemispheres' letters may rule out the first
            with suppress(ValueError):
                return parse_degrees(north, "ns"), parse_degrees(east, "ewo")
    raise ValueError("is not a position such as 51.45, -2.59")
