"""The types of vehicle in a fleet whose vehicles differ, or have more rules than a capacity."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from momgrasp.engine.common.errors import InputError

MAX_VALUE = 1e12
MOST_TYPES = 500
MOST_VEHICLES = 10_000
MOST_LOADS = 8

_LIMITS = ("max_duration", "max_distance", "max_work")
_AMOUNTS = ("fixed_cost", "distance_cost", "time_cost", "break_duration")


@dataclass(frozen=True, kw_only=True)
class VehicleType:
    """A number of equal vehicles. Times are on the problem's clock, and depots are given by their rows.

    Attributes:
        name: What messages and tables call these vehicles.
        count: How many of them there are.
        capacity: A number, or one for each kind of load. The kinds that are left out have no limit.
        start: The depot at which a route starts.
        end: The depot at which a route ends. By default, it ends where it starts.
        open_end: Whether a route ends at its last stop.
        shift: The two times between which a route must lie.
        max_duration: The longest that a route may take from its departure, with waiting and the break.
        max_distance: The longest distance that a route may cover.
        max_work: The most time that a route may spend on driving and serving.
        fixed_cost: The cost of using a vehicle.
        distance_cost: The cost of a unit of distance.
        time_cost: The cost of a unit of duration.
        fuel: The rates of fuel when empty and when full. By default they are the problem's.
        skills: The skills that these vehicles offer to the stops.
        break_duration: The length of the driver's break.
        break_window: The two times between which the break starts.
        reload: The time that reloading takes at the start depot. With None, a vehicle makes one trip.
        max_trips: The most trips that a vehicle may make.
        max_stops: The most stops that a vehicle may serve on all its trips together.
        speed_factor: A vehicle drives so many times as fast as its matrix of times says.
        profile: The name of its matrices among the problem's `profiles`. By default it takes the problem's own.

    Raises:
        InputError: If a value is out of range, or two values contradict each other.

    Example:
        >>> from momgrasp.engine import VehicleType
        >>> VehicleType(name="van", count=3, capacity=(700, 7), shift=(420, 960), fixed_cost=50).capacity
        (700.0, 7.0)
    """

    name: str = "vehicle"
    count: int = 1
    capacity: Any = ()
    start: int = 0
    end: int | None = None
    open_end: bool = False
    shift: tuple[float, float] = (0.0, math.inf)
    max_duration: float = math.inf
    max_distance: float = math.inf
    max_work: float = math.inf
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    time_cost: float = 0.0
    fuel: tuple[float, float] | None = None
    skills: Collection[str] = frozenset()
    break_duration: float = 0.0
    break_window: tuple[float, float] = (0.0, math.inf)
    reload: float | None = None
    max_trips: float = math.inf
    max_stops: float = math.inf
    speed_factor: float = 1.0
    profile: str = ""

    def __post_init__(self) -> None:
        for name, least in (("count", 1), ("start", 0), *([] if self.end is None else [("end", 0)])):
            if not (isinstance(value := getattr(self, name), Integral) and int(value) >= least):
                raise self._error(f"{name} must be a whole number of at least {least}, not {value!r}")
            object.__setattr__(self, name, int(value))
        capacity = [self.capacity] if isinstance(self.capacity, Real) else self.capacity
        object.__setattr__(self, "capacity", self._numbers("capacity", capacity, unlimited=True))
        for name in (*_LIMITS, *_AMOUNTS):
            object.__setattr__(self, name, *self._numbers(name, [getattr(self, name)], unlimited=name in _LIMITS))
        for name in ("shift", "break_window", *["fuel"] * (self.fuel is not None)):
            pair = self._numbers(name, getattr(self, name), unlimited=name != "fuel")
            if len(pair) != 2 or not pair[0] <= min(pair[1], MAX_VALUE):
                raise self._error(f"{name} must be two numbers, the lesser first, not {getattr(self, name)!r}")
            object.__setattr__(self, name, pair)
        object.__setattr__(self, "skills", skill_set(self.skills))
        if self.open_end and self.end is not None:
            raise self._error("give an end or an open end, not both")
        self._check_trips_and_speed()

    def _check_trips_and_speed(self) -> None:
        for name in ("max_trips", "max_stops"):
            value = getattr(self, name)
            if not (isinstance(value, Real) and float(value) >= 1 and (value == math.inf or float(value).is_integer())):
                raise self._error(f"{name} must be a whole number of at least 1, not {value!r}")
            object.__setattr__(self, name, float(value))
        if self.reload is not None:
            object.__setattr__(self, "reload", *self._numbers("reload", [self.reload], unlimited=False))
        elif 1 < self.max_trips < math.inf:
            raise self._error(f"max_trips is {self.max_trips:g}, so give the time that a reload takes, which may be 0")
        if not (isinstance(self.speed_factor, Real) and 1e-3 <= self.speed_factor <= 1e3):
            raise self._error(f"speed_factor must be between 0.001 and 1000, not {self.speed_factor!r}")
        object.__setattr__(self, "speed_factor", float(self.speed_factor))
        if not isinstance(self.profile, str):
            raise self._error(f"profile must be a name, not {self.profile!r:.60}")

    @property
    def trips(self) -> float:
        """The most trips that one vehicle may make, which may be infinite."""
        return 1 if self.reload is None else self.max_trips

    @property
    def way_to_drive(self) -> tuple[str, float]:
        """Types that are equal in this have the same legs."""
        return self.profile, self.speed_factor

    @property
    def last_row(self) -> int | None:
        """The depot at which its routes end, if any."""
        return None if self.open_end else self.start if self.end is None else self.end

    @property
    def has_costs(self) -> bool:
        """Whether a route costs anything but its length."""
        return (self.fixed_cost, self.distance_cost, self.time_cost) != (0, 1, 0)

    def holds(self, dimension: int) -> float:
        return self.capacity[dimension] if dimension < len(self.capacity) else math.inf

    def stated(self) -> dict[str, Any]:
        """The fields that are not at their defaults, as JSON's types."""
        found = {
            each.name: getattr(self, each.name) for each in fields(self) if getattr(self, each.name) != each.default
        }
        return found | ({"skills": sorted(self.skills)} if self.skills else {})

    def _numbers(self, name: str, values: Any, *, unlimited: bool) -> tuple[float, ...]:
        given: list[Any] = list(values) if isinstance(values, Collection) else [None]
        if not all(
            isinstance(v, Real) and (0 <= float(v) <= MAX_VALUE or (unlimited and v == math.inf)) for v in given
        ):
            raise self._error(f"{name} must be between 0 and {MAX_VALUE:g}, not {getattr(self, name)!r}")
        return tuple(float(each) + 0.0 for each in given)

    def _error(self, cause: str) -> InputError:
        return InputError(f"the vehicle {self.name!r}: {cause}")


def skill_set(skills: Any) -> frozenset[str]:
    """A name or several as a set."""
    return frozenset([skills] if isinstance(skills, str) and skills else map(str, skills or ()))


def check_fleet(fleet: Sequence[VehicleType], depots: int, loads: int) -> None:
    if not all(isinstance(each, VehicleType) for each in fleet):
        raise InputError("a fleet is a list of VehicleType")
    for number, what, most in (
        (len(fleet), "types of vehicle", MOST_TYPES),
        (sum(each.count for each in fleet), "vehicles", MOST_VEHICLES),
    ):
        if number > most:
            raise InputError(f"there are {number:,} {what}, and the limit is {most:,}")
    for each in fleet:
        if max(each.start, each.end or 0) >= depots:
            raise InputError(f"the vehicle {each.name!r} starts or ends at a row that is not among the {depots} depots")
        if len(each.capacity) > loads:
            raise InputError(
                f"the vehicle {each.name!r} has {len(each.capacity)} capacities, for {loads} kinds of load"
            )
