"""The distances and times of a stop list, and those of the vehicles that have a speed or matrices of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.legs import Legs, drivable
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.tables.identities import Places
from momgrasp.scenarios.instances.tables.refusals import doubt
from momgrasp.scenarios.instances.travel.matrices import Matrix, read_matrix
from momgrasp.scenarios.instances.travel.osrm import RoadTable
from momgrasp.scenarios.instances.travel.roads import road_tables, sources_of

Source = Path | str  # A matrix's file, or the mode of travel whose roads give the legs.


_APART = 0.2  # Stops that are nearer than so many km say nothing of a matrix's unit.
_FAR_APART = 1.0  # No leg between stops that are so many km apart is rounded to 0.
_SPEEDS = (1.7, 250.0)  # In km/h, these are the slowest and the fastest that a vehicle is likely to average.
_DETOURS = (0.9, 200.0)  # These are the least and the most that a road is likely to be of its straight line.


class OwnTravel(NamedTuple):
    """What a fleet's table says of how one type drives. None leaves it to the option of the same name."""

    place: str
    speed: float | None
    distances: Source | None
    times: Source | None


def shared_travel(options: ReadOptions, ways: Sequence[OwnTravel]) -> OwnTravel:
    """The problem's own legs. An option that no type needs may be left out, and the first type's then stands in."""
    mode = None if ways else next(iter(sources_of(options)), None)
    shared = OwnTravel("", options.speed, options.distances or mode, options.times or mode)
    if ways and all(way.speed or way.times or options.times for way in ways):
        shared = shared._replace(speed=options.speed or next((way.speed for way in ways if way.speed), None))
    if ways and all(way.distances for way in ways):
        shared = shared._replace(distances=options.distances or ways[0].distances)
    if ways and all(way.times for way in ways):
        shared = shared._replace(times=options.times or ways[0].times)
    return shared


@dataclass
class Travel:
    """Works out legs from straight lines, roads, matrices and speeds. It reads each matrix once."""

    options: ReadOptions
    ways: Sequence[OwnTravel]  # One for each type of a fleet.
    places: Places
    straight: np.ndarray | None  # These are the distances where no matrix gives any.
    in_km: bool = False  # Whether those are known to be km.
    minutes: bool = False  # Whether times are minutes, so that speeds are per hour.
    matrices: dict[tuple[Path, str], Matrix] = field(default_factory=dict)
    profiles: dict[tuple[Source | None, Source | None], str] = field(default_factory=dict)  # The name of each pair.

    def __post_init__(self) -> None:
        self.shared = shared_travel(self.options, self.ways)
        self.profiles[self.shared.distances, self.shared.times] = ""

    @cached_property
    def _roads(self) -> dict[str, RoadTable]:
        sources = (source for way in (self.shared, *self.ways) for source in (way.distances, way.times))
        modes = dict.fromkeys(source for source in sources if isinstance(source, str))
        return road_tables(sources_of(self.options), modes, self.places)

    @property
    def speed(self) -> float:
        return self.shared.speed or (60 if self.minutes else 1)

    def matrix(self, path: Path, kind: str) -> Matrix:
        if (path, kind) not in self.matrices:
            choices = self.options.choices(f"{kind}s")
            self.matrices[path, kind] = read_matrix(path, self.places, kind, choices, convert=self.minutes)
            check_matrix(self.matrices[path, kind], self.places.keys[0], self.straight if self.in_km else None)
        return self.matrices[path, kind]

    def _values(self, source: Source, kind: str) -> np.ndarray:
        if isinstance(source, Path):
            return self.matrix(source, kind).values
        return self._roads[source].km if kind == "distance" else self._roads[source].minutes

    def legs(self, distances: Source | None, times: Source | None) -> Legs:
        """Without any times, they follow from the speed. Without any distances, the times stand for those."""
        time = self._values(times, "time") if times else None
        distance = self._values(distances, "distance") if distances else self.straight
        if isinstance(times, Path) and isinstance(distances, Path) and self.minutes and not self.in_km:
            check_pace(self.matrix(times, "time"), self.matrix(distances, "distance").values)
        if distance is None:
            assert time is not None
            return Legs(time, time)
        return Legs(distance, distance * ((60 if self.minutes else 1) / self.speed) if time is None else time)

    def own_legs(self, fleet: Sequence[VehicleType]) -> dict[str, Any]:
        """The fields `fleet` and `profiles` of `Problem`. Profiles are numbered, so that no path enters a digest."""
        profiles: dict[str, Legs] = {}
        types = []
        for vehicle_type, way in zip(fleet, self.ways, strict=True):
            distances = way.distances or self.shared.distances
            times = None if way.speed else way.times or self.shared.times
            if not (distances or times or self.straight is not None):
                raise InputError(f"{way.place}: a speed needs distances; give the stops' positions, or --distances")
            if (distances, times) not in self.profiles:
                name = self.profiles[distances, times] = f"matrices {len(self.profiles)}"
                profiles[name] = self._profile(distances, times)
            factor = way.speed / self.speed if way.speed else vehicle_type.speed_factor
            with errors_at(way.place):
                types.append(replace(vehicle_type, profile=self.profiles[distances, times], speed_factor=factor))
        return {"fleet": types, "profiles": profiles}

    def _profile(self, distances: Source | None, times: Source | None) -> Legs:
        """A type with no matrix of its own cannot drive a leg that `--times` forbids, whatever its speed."""
        legs = self.legs(distances, times)
        if times or distances != self.shared.distances or not self.shared.times:
            return legs
        return Legs(legs.distance, np.where(np.isinf(self._values(self.shared.times, "time")), np.inf, legs.time))

    def own_matrices(self, fleet: Sequence[VehicleType]) -> list[dict[str, str]]:
        """The matrices that types name, for `Problem.reading`."""
        return [
            {"vehicle": vehicle_type.name, "kind": f"{kind}s"} | self.matrix(path, kind).summary
            for vehicle_type, way in zip(fleet, self.ways, strict=True)
            for kind, path in (("distance", way.distances), ("time", way.times))
            if isinstance(path, Path)
        ]

    def summary(self) -> dict[str, Any]:
        """The options' matrices, and the roads of each profile, for `Problem.reading`."""
        files = (("distance", self.options.distances), ("time", self.options.times))
        summary: dict[str, Any] = {f"{kind}s": self.matrix(file, kind).summary for kind, file in files if file}
        sources = sources_of(self.options)
        on_roads = ((mode, name) for (mode, _), name in self.profiles.items() if isinstance(mode, str))
        roads = [{"mode": mode, "source": sources[mode], "profile": name} for mode, name in on_roads]
        return summary | ({"roads": roads} if roads else {})


def check_matrix(matrix: Matrix, names: Sequence[str], straight: np.ndarray | None) -> None:
    """`straight` has the straight lines in km, where those are known."""
    values = matrix.values
    is_far = np.median(drivable(values[0])) < values.T if straight is None else straight > _FAR_APART
    for start, end in np.argwhere((values == 0) & is_far & np.isfinite(values.T))[:1]:
        cause = f"the {matrix.kind} from {names[start]!r} to {names[end]!r} is zero, though they are far apart"
        doubt("zero-legs", f"{matrix.summary['file']}: {cause}; write its value, or inf if it cannot be driven")
    if straight is not None and matrix.kind == "time":
        check_pace(matrix, straight)
    elif straight is not None and not _DETOURS[0] <= (detour := _usual_ratio(values, straight)) <= _DETOURS[1]:
        _doubt_unit(
            matrix, f"the legs would be {detour:,.3g} times their straight lines", "miles" if detour < 1 else "metres"
        )


def check_pace(times: Matrix, km: np.ndarray) -> None:
    speed = 60 / (_usual_ratio(times.values, km) or np.inf)
    if speed and not _SPEEDS[0] <= speed <= _SPEEDS[1]:
        cause = f"the vehicles would drive at {speed:,.{int(speed < 10)}f} km/h"
        _doubt_unit(times, cause, "hours" if speed > _SPEEDS[1] else "seconds")


def _usual_ratio(values: np.ndarray, km: np.ndarray) -> float:
    """The median over the legs from the depot."""
    counted = (km[0] > _APART) & np.isfinite(km[0]) & np.isfinite(values[0]) & (values[0] > 0)
    return float(np.median(values[0, counted] / km[0, counted])) if counted.any() else 1.0


def _doubt_unit(matrix: Matrix, cause: str, unit: str) -> None:
    flag = f"--column '{matrix.kind}s.{matrix.kind}=({unit})'"
    doubt("speed", f"{matrix.summary['file']}: {cause}, so the values look like {unit}; if they are, add {flag}")
