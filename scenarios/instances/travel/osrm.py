"""Asking OSRM for legs, be it a server or a map that is opened here. Positions are (longitude, latitude)."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from datetime import date
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.legs import drivable
from momgrasp.scenarios.instances.options import is_server
from momgrasp.scenarios.instances.travel.maps import map_key, prepared_map

MODES = {"car": "driving", "bicycle": "cycling"}  # Each has OSRM's profile of its name, whose steps have this mode.
_TIMEOUTS = (10, 120)  # These are the seconds to connect, and to answer.
_NO_WAY = ("NoRoute", "NoTable", "NoSegment")


class RoadTable(NamedTuple):
    km: np.ndarray  # A leg that cannot be driven is infinite.
    minutes: np.ndarray
    metres_to_road: np.ndarray  # For each position, how far the road is at which its legs start and end.


class Router(ABC):
    """The roads for one mode of travel."""

    block: int  # One request has at most so many origins, and so many destinations.

    def __init__(self, source: str, mode: str) -> None:
        self.source = source
        self.mode = mode

    @abstractmethod
    def key(self) -> str:
        """Text that changes whenever the answers may."""

    @abstractmethod
    def open(self) -> Any:
        """Gets ready for questions, which takes long for a new map. Gives what answers them."""

    @abstractmethod
    def _table(self, origins: np.ndarray, destinations: np.ndarray) -> Any:
        """OSRM's answer, or None if it finds no road."""

    @abstractmethod
    def _route(self, ends: np.ndarray) -> Any:
        """Likewise."""

    def table(self, points: np.ndarray, advance: Callable[[float], object]) -> RoadTable:
        """`advance` is told the share that is done."""
        size = len(points)
        table = RoadTable(np.full((size, size), np.inf), np.full((size, size), np.inf), np.zeros(size))
        blocks = list(product([slice(start, start + self.block) for start in range(0, size, self.block)], repeat=2))
        for done, (rows, columns) in enumerate(blocks, 1):
            if (answer := self._table(points[rows], points[columns])) is not None:
                table.km[rows, columns] = _numbers(answer["distances"]) / 1000
                table.minutes[rows, columns] = _numbers(answer["durations"]) / 60
                away = [each["distance"] for each in answer["sources"]]
                table.metres_to_road[rows] = np.maximum(table.metres_to_road[rows], away)
            advance(done / len(blocks))
        np.fill_diagonal(table.km, 0)
        np.fill_diagonal(table.minutes, 0)
        return table

    def shape(self, origin: np.ndarray, destination: np.ndarray) -> list[list[float]]:
        """The positions along a leg. It is empty if the leg cannot be driven."""
        answer = self._route(np.array([origin, destination]))
        return [] if answer is None else [list(each) for each in answer["routes"][0]["geometry"]["coordinates"]]


def router_for(source: str | Path, mode: str) -> Router:
    return _Server(str(source), mode) if is_server(source) else _Map(str(source), mode)


def _numbers(rows: Any) -> np.ndarray:
    """OSRM has null for no way. Between two positions on one stretch, it may give a length just below 0."""
    values = np.array([list(row) for row in rows], float)
    return np.where(np.isnan(values), np.inf, np.maximum(values, 0))


class _Map(Router):
    block = 500

    def key(self) -> str:
        return map_key(Path(self.source), self.mode)

    def open(self) -> Any:
        return self._engine

    @cached_property
    def _engine(self) -> Any:
        prepared = prepared_map(Path(self.source), self.mode)
        import osrm

        return osrm.OSRM(storage_config=str(prepared), algorithm="CH", use_shared_memory=False)

    def _ask(self, service: str, points: np.ndarray, **options: Any) -> Any:
        ask = getattr(self._engine, service)
        import osrm

        positions = list(map(tuple, points.tolist()))
        try:
            return ask(getattr(osrm, f"{service}Parameters")(coordinates=positions, generate_hints=False, **options))
        except RuntimeError as error:
            if any(code in str(error) for code in _NO_WAY):
                return None
            raise InputError(f"{self.source}: OSRM failed with {error}") from None

    def _table(self, origins: np.ndarray, destinations: np.ndarray) -> Any:
        points = np.vstack([origins, destinations])
        sources, targets = range(len(origins)), range(len(origins), len(points))
        return self._ask("Table", points, sources=sources, destinations=targets, annotations=["all"])

    def _route(self, ends: np.ndarray) -> Any:
        return self._ask("Route", ends, geometries="geojson", overview="full")


class _Server(Router):
    block = 50  # By default, a server takes 100 places in a table.

    def __init__(self, source: str, mode: str) -> None:
        import requests

        try:
            parts = urlsplit(source)
            is_plain = (
                bool(parts.hostname) and parts.port != 0 and not (parts.username or parts.query or parts.fragment)
            )
        except ValueError:
            is_plain = False
        if not is_plain:  # A password would be printed with the results, so the message does not repeat the address.
            raise InputError("--roads: give a server as http://HOST:PORT, with no password and no query")
        super().__init__(source.rstrip("/"), mode)
        self._session = requests.Session()

    def open(self) -> Any:
        return self._session

    def key(self) -> str:
        """A server's map may be renewed, so its answers are kept for a day."""
        return f"{self.source} {self.mode} {date.today()}"

    def table(self, points: np.ndarray, advance: Callable[[float], object]) -> RoadTable:
        """A server has one profile whatever the address says, so the steps of a route must show the right one."""
        try:
            table = super().table(points, advance)
            longest = np.unravel_index(drivable(table.km).argmax(), table.km.shape)
            answer = self._ask("route", points[list(longest)], steps="true", overview="false")
            modes = {step["mode"] for step in answer["routes"][0]["legs"][0]["steps"]} if answer else set()
        except (KeyError, IndexError, TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"{self.source} does not answer as OSRM 5.18 or later does") from None
        others = modes & {*MODES.values(), "walking"}
        if others and MODES[self.mode] not in modes:
            raise InputError(
                f"{self.source} is for {others.pop()}, and not for {self.mode}s. A server has one profile,"
                " so give one for each, as in --roads car=URL --roads bicycle=URL"
            )
        return table

    def _ask(self, service: str, points: np.ndarray, **options: str) -> Any:
        import requests

        positions = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points.tolist())
        query = "&".join(f"{name}={value}" for name, value in {**options, "generate_hints": "false"}.items())
        url = f"{self.source}/{service}/v1/{MODES[self.mode]}/{positions}?{query}"
        try:
            response = self._session.get(url, timeout=_TIMEOUTS, allow_redirects=False)
        except requests.RequestException as error:
            cause = "took too long" if isinstance(error, requests.Timeout) else "cannot be reached"
            raise InputError(f"the OSRM server {self.source} {cause}; check that it runs, and its port") from None
        try:
            answer = response.json()
            code = answer["code"]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self.source} is no OSRM server: it answers with HTTP {response.status_code}") from None
        if code != "Ok" and code not in _NO_WAY:
            advice = "; start it with --max-table-size 100 or more" if code == "TooBig" else ""
            raise InputError(f"{self.source} refuses with {code!s:.40}: {answer.get('message', '')!s:.200}{advice}")
        return answer if code == "Ok" else None

    def _table(self, origins: np.ndarray, destinations: np.ndarray) -> Any:
        points = np.vstack([origins, destinations])
        numbers = list(map(str, range(len(points))))
        sources, targets = ";".join(numbers[: len(origins)]), ";".join(numbers[len(origins) :])
        return self._ask("table", points, sources=sources, destinations=targets, annotations="duration,distance")

    def _route(self, ends: np.ndarray) -> Any:
        return self._ask("route", ends, geometries="geojson", overview="full")
