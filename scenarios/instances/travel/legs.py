"""The distances and times of a stop list, and those of the vehicles that have a speed or matrices of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.legs import Legs
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.tables.identities import Places
from momgrasp.scenarios.instances.travel.checks import check_matrix, check_pace
from momgrasp.scenarios.instances.travel.matrices import Matrix, read_matrix


class OwnTravel(NamedTuple):
    """What a fleet's table says of how one type drives. None leaves it to the option of the same name."""

    place: str
    speed: float | None
    distances: Path | None
    times: Path | None


def with_fleets_defaults(options: ReadOptions, ways: Sequence[OwnTravel]) -> ReadOptions:
    """An option that no type needs may be left out. The first type that has its own then stands in."""
    defaults: dict[str, Any] = {}
    if all(way.speed or way.times or options.times for way in ways):
        defaults["speed"] = options.speed or next((way.speed for way in ways if way.speed), None)
    if all(way.distances for way in ways):
        defaults["distances"] = options.distances or ways[0].distances
    if all(way.times for way in ways):
        defaults["times"] = options.times or ways[0].times
    return replace(options, **defaults)


@dataclass(frozen=True)
class Travel:
    """Works out legs from straight lines, matrices and speeds. It reads each matrix once."""

    options: ReadOptions
    places: Places
    straight: np.ndarray | None  # These are the distances where no matrix gives any.
    in_km: bool = False  # Whether those are known to be km.
    minutes: bool = False  # Whether times are minutes, so that speeds are per hour.
    matrices: dict[tuple[Path, str], Matrix] = field(default_factory=dict)

    @property
    def speed(self) -> float:
        return self.options.speed or (60 if self.minutes else 1)

    def matrix(self, path: Path, kind: str) -> Matrix:
        if (path, kind) not in self.matrices:
            choices = self.options.choices(f"{kind}s")
            self.matrices[path, kind] = read_matrix(path, self.places, kind, choices, convert=self.minutes)
            check_matrix(self.matrices[path, kind], self.places.keys[0], self.straight if self.in_km else None)
        return self.matrices[path, kind]

    def legs(self, distances: Path | None, times: Path | None) -> Legs:
        """Without a file of times, they follow from the speed. Without any distances, the times stand for those."""
        time = self.matrix(times, "time").values if times else None
        distance = self.matrix(distances, "distance").values if distances else self.straight
        if times and distances and self.minutes and not self.in_km:
            check_pace(self.matrix(times, "time"), self.matrix(distances, "distance").values)
        if distance is None:
            assert time is not None
            return Legs(time, time)
        return Legs(distance, distance * ((60 if self.minutes else 1) / self.speed) if time is None else time)

    def own_legs(self, fleet: Sequence[VehicleType], ways: Sequence[OwnTravel]) -> dict[str, Any]:
        """The fields `fleet` and `profiles` of `Problem`. Profiles are numbered, so that no path enters a digest."""
        options = self.options
        names: dict[tuple[Path | None, Path | None], str] = {(options.distances, options.times): ""}
        profiles: dict[str, Legs] = {}
        types = []
        for vehicle_type, way in zip(fleet, ways, strict=True):
            distances = way.distances or options.distances
            times = None if way.speed else way.times or options.times
            if not (distances or times or self.straight is not None):
                raise InputError(f"{way.place}: a speed needs distances; give the stops' positions, or --distances")
            if (distances, times) not in names:
                name = names[distances, times] = f"matrices {len(names)}"
                profiles[name] = self._profile(distances, times)
            factor = way.speed / self.speed if way.speed else vehicle_type.speed_factor
            with errors_at(way.place):
                types.append(replace(vehicle_type, profile=names[distances, times], speed_factor=factor))
        return {"fleet": types, "profiles": profiles}

    def _profile(self, distances: Path | None, times: Path | None) -> Legs:
        """A type with no matrix of its own cannot drive a leg that `--times` forbids, whatever its speed."""
        legs = self.legs(distances, times)
        if times or distances != self.options.distances or not self.options.times:
            return legs
        forbidden = np.isinf(self.matrix(self.options.times, "time").values)
        return Legs(legs.distance, np.where(forbidden, np.inf, legs.time))

    def summary(self, fleet: Sequence[VehicleType], ways: Sequence[OwnTravel]) -> list[dict[str, str]]:
        """The matrices that types name, for `Problem.reading`."""
        return [
            {"vehicle": vehicle_type.name, "kind": f"{kind}s"} | self.matrix(path, kind).summary
            for vehicle_type, way in zip(fleet, ways, strict=True)
            for kind, path in (("distance", way.distances), ("time", way.times))
            if path
        ]
