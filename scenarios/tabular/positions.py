"""A latitude and a longitude in one cell."""

import re
import unicodedata
from contextlib import suppress
from urllib.parse import unquote

from momgrasp.scenarios.tabular.numbers import parse_degrees

_PAIR = r"(-?\d+\.\d+), ?\+?(-?\d+\.\d+)"
# The first of these that a link has counts, at its last place. `@` marks the centre of the view, which may be far off.
_IN_LINK = (
    rf"[?&](?:destination|daddr)={_PAIR}",
    rf"/dir/(?:[^@]*/)?{_PAIR}/?(?:@|$|\?|data=)",
    r"!3d(-?\d+\.\d+)!4d(-?\d+\.\d+)",
    r"mlat=(-?\d+\.\d+)&mlon=(-?\d+\.\d+)",
    rf"(?:[?&](?:q|query|markers?|coordinate|to)=(?:loc:)?|/(?:place|search)/){_PAIR}",
)
_VIEW = re.compile(rf"(?:@|^geo:|[?&](?:ll|center)=){_PAIR}")
_NAMES_A_PLACE = re.compile(r"/(place|search|dir)/|[?&](q|query|destination|daddr)=")
_GEOJSON = re.compile(r"\{.*coordinates\W+?\[(.+?),(.+?)(?:,.+?)?\].*\}")
_POINT = re.compile(r"(?:srid=\d+;)?point ?\( ?(\S+) (\S+) ?\)")
_LABEL = re.compile(r"[\"']?\b(lat|lon|lng)[a-z]*[\"']? ?[:=]? ?")
_BETWEEN = re.compile(r" ?[,;/|] ?| ")


def parse_position(text: str, *, longitude_first: bool = False) -> tuple[float, float]:
    """The latitude and longitude in `51.45, -2.59`, `51°27'N 2°35'W`, `POINT(-2.59 51.45)` or a map's link."""
    text = " ".join(unicodedata.normalize("NFC", text[:2000]).lower().split())
    if text.startswith(("http", "geo:", "www.")):
        return _in_link(unquote(text))
    text = text[:300]
    if point := _POINT.fullmatch(text) or _GEOJSON.fullmatch(text):
        return parse_degrees(point[2], ""), parse_degrees(point[1], "")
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


def _in_link(link: str) -> tuple[float, float]:
    """A link's pin or destination. The centre of its view counts only where it names no place."""
    found = next(filter(None, (re.findall(pattern, link) for pattern in _IN_LINK)), [])
    if not (found or _NAMES_A_PLACE.search(link)):
        found = _VIEW.findall(link)
    if not found:
        raise ValueError("is a link without the position of its pin; copy the latitude and longitude from the map")
    return float(found[-1][0]), float(found[-1][1])
