"""The routing problem: one depot, equal vehicles, and customers with time windows."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.distances import euclidean, great_circle

MAX_STOPS = 5000
MAX_VALUE = 1e12
ROUNDINGS = ("exact", "trunc1")
DEPARTURES = ("opening", "latest")
FUEL_RATES = {"fuel_empty": 1.0, "fuel_full": 2.0}


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """An instance and the rules under which it is solved. Row 0 of every array is the depot.

    The two matrices need not be symmetric or obey the triangle inequality. `due` may be infinite. A customer may
    be reached up to `max_delay` after its due time; the depot's is always hard. Vehicles leave at the depot's
    `"opening"`, or at the `"latest"` time that neither brings them back later nor adds delay.
    """

    distance: np.ndarray
    time: np.ndarray
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    vehicles: int
    capacity: float
    max_delay: float = 0.0
    depart: str = "opening"
    fuel_empty: float = FUEL_RATES["fuel_empty"]  # burnt over a unit of distance
    fuel_full: float = FUEL_RATES["fuel_full"]

    # The rest describes the instance, and changes no result.
    name: str = "problem"
    rounding: str = "exact"  # how the matrices were rounded
    stop_names: tuple[str, ...] | None = None
    coordinates: np.ndarray | None = None  # rows of (x, y), or of (longitude, latitude) if geographic
    geographic: bool = False
    straight_lines: bool = False  # whether the distances were computed from the coordinates
    clock_times: bool = False  # whether times are minutes after midnight, to be shown as 07:30
    distance_unit: str = ""
    time_unit: str = ""

    def __post_init__(self) -> None:
        size = np.size(self.demand)
        check_size(size - 1)
        if self.stop_names is not None and len(self.stop_names) != size:
            raise InputError(f"there are {len(self.stop_names)} stop names for {size} rows")
        one_matrix = self.time is self.distance
        for name in ("demand", "ready", "due", "service"):
            self._keep_array(name, (size,))
        self._keep_array("distance", (size, size))
        if one_matrix:
            object.__setattr__(self, "time", self.distance)
        else:
            self._keep_array("time", (size, size))
        if self.coordinates is not None:
            object.__setattr__(self, "coordinates", _as_array("coordinates", self.coordinates, (size, 2)))
        for row in np.flatnonzero(self.ready > self.due)[:1]:
            window = f"ends at {self.due[row]:g}, before it starts at {self.ready[row]:g}"
            raise InputError(f"the window of {self.label(row)} {window}")
        if self.demand[0] or self.service[0]:
            raise InputError("the depot's demand and service time must be zero")
        if not (1 <= self.vehicles < math.inf and self.vehicles == int(self.vehicles)):
            raise InputError(f"vehicles must be a whole number of at least 1, not {self.vehicles}")
        check_rules(self.capacity, self.max_delay, self.depart, self.rounding)
        check_fuel(self.fuel_empty, self.fuel_full)
        for name in ("vehicles", "capacity", "max_delay", *FUEL_RATES):
            object.__setattr__(self, name, (int if name == "vehicles" else float)(getattr(self, name)))

    def _keep_array(self, name: str, shape: tuple[int, ...]) -> None:
        array = _as_array(name, getattr(self, name), shape)
        valid = (array >= 0) & (array <= MAX_VALUE)
        if name == "due":
            valid |= array == np.inf
        if not valid.all():
            place = np.unravel_index(valid.argmin(), shape)
            where = ("from " if len(shape) == 2 else "of ") + " to ".join(self.label(int(row)) for row in place)
            raise InputError(f"{name} {where} is {array[place]:g}; it must be between 0 and {MAX_VALUE:g}")
        object.__setattr__(self, name, array)

    @classmethod
    def from_coordinates(
        cls,
        coordinates: ArrayLike,
        *,
        geographic: bool = False,
        speed: float | None = None,
        rounding: str = "exact",
        **fields: Any,
    ) -> Self:
        """A problem with straight-line distances. `fields` are those of `Problem`, and all are optional.

        Points are (x, y), and travel time is distance / `speed` (1 by default). With `geographic`, points are
        (longitude, latitude), distances are great circles in km, `speed` is in km/h and times are minutes.
        `rounding="trunc1"` truncates each leg to one decimal.
        """
        size = len(np.atleast_1d(coordinates))
        check_size(size - 1)
        points = _as_array("coordinates", coordinates, (size, 2))
        for row in np.flatnonzero(~(abs(points) <= ((180, 90) if geographic else MAX_VALUE)).all(axis=1))[:1]:
            raise InputError(f"the coordinates of row {row} are out of range: {tuple(points[row].tolist())}")
        if speed is None and geographic:
            raise InputError("longitudes and latitudes need a speed in km/h")
        if speed is not None and not 0 < speed < math.inf:
            raise InputError(f"speed must be above 0, not {speed}")
        distance = great_circle(points) if geographic else euclidean(points)
        if rounding == "trunc1":
            distance = round_down(distance, 10)
        pace = (60 if geographic else 1) / (speed or 1)
        defaults: dict[str, Any] = dict.fromkeys(("demand", "ready", "service"), np.zeros(size))
        defaults |= {"due": np.full(size, np.inf), "vehicles": size - 1, "capacity": math.inf}
        if geographic:
            defaults |= {"distance_unit": "km", "time_unit": "min"}
        return cls(
            distance=distance,
            time=distance if pace == 1 else distance * pace,
            coordinates=points,
            geographic=geographic,
            straight_lines=True,
            rounding=rounding,
            **(defaults | fields),
        )

    @property
    def customers(self) -> int:
        """How many stops there are besides the depot."""
        return len(self.demand) - 1

    @cached_property
    def full_load(self) -> float:
        """The load at which a vehicle burns `fuel_full`: its capacity or, if that has no limit, the demand of all."""
        return self.capacity if self.capacity < math.inf else math.fsum(self.demand) or 1.0

    @property
    def added_rules(self) -> dict[str, float]:
        """The rules that version 1.0.0 lacked, where not at their defaults. Only those are hashed and stored."""
        return {name: getattr(self, name) for name, usual in FUEL_RATES.items() if getattr(self, name) != usual}

    def label(self, row: int) -> str:
        """What messages call a row."""
        if self.stop_names is not None:
            return self.stop_names[row]
        return f"customer {row}" if row else "the depot"

    @cached_property
    def digest(self) -> str:
        """A hash of everything that decides a result, and of nothing else."""
        digest = hashlib.sha256(repr((self.vehicles, self.capacity, self.max_delay, self.depart)).encode())
        for array in (self.demand, self.ready, self.due, self.service, self.distance, self.time):
            digest.update(array.astype("<f8", copy=False).data)
        if self.added_rules:
            digest.update(repr(self.added_rules).encode())
        return digest.hexdigest()[:32]


def check_size(stops: int) -> None:
    """Refuses a number of stops that is out of range. Call it before building a matrix."""
    if stops < 1:
        raise InputError("there must be at least one stop besides the depot")
    if stops > MAX_STOPS:
        raise InputError(f"there are {stops:,} stops, and the limit is {MAX_STOPS:,}")


def check_rules(capacity: float, max_delay: float, depart: str, rounding: str) -> None:
    if not capacity > 0:
        raise InputError(f"capacity must be above 0, not {capacity}")
    if not 0 <= max_delay <= MAX_VALUE:
        raise InputError(f"max_delay must be between 0 and {MAX_VALUE:g}, not {max_delay}")
    if depart not in DEPARTURES:
        raise InputError(unknown_name("departure rule", depart, DEPARTURES))
    if rounding not in ROUNDINGS:
        raise InputError(unknown_name("rounding", rounding, ROUNDINGS))


def check_fuel(empty: float, full: float) -> None:
    if not 0 <= empty <= full <= MAX_VALUE:
        raise InputError(
            f"the fuel rates must be 0 <= fuel_empty <= fuel_full <= {MAX_VALUE:g}, not {empty} and {full}"
        )


def round_down(lengths: np.ndarray, scale: float) -> np.ndarray:
    """Lengths cut down to multiples of 1 / scale. The nudge keeps 0.3 from becoming 0.2."""
    return np.floor(lengths * scale + 1e-9) / scale


def _as_array(name: str, values: ArrayLike, shape: tuple[int, ...]) -> np.ndarray:
    try:
        array = np.require(values, np.float64, ("C", "W", "A", "E"))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None
    if array.shape != shape:
        raise InputError(f"{name} must have the shape {shape}, not {array.shape}")
    return array
