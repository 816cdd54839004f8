"""The routing problem: depots, vehicles, and customers with time windows."""

import hashlib
import json
import math
from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.distances import euclidean, great_circle, rounded
from momgrasp.engine.model.earlier_plan import EarlierPlan, VehicleProgress
from momgrasp.engine.model.fleet import MAX_VALUE, VehicleType
from momgrasp.engine.model.legs import Legs, drivable
from momgrasp.engine.model.normal_form import normalise
from momgrasp.engine.model.objectives import Choice
from momgrasp.engine.model.own_code.data import as_attributes
from momgrasp.engine.model.own_rules import OwnRules
from momgrasp.engine.model.precision import VARIANCE_SHARE, Units, unit_for
from momgrasp.engine.model.validation import as_array, check_size

FUEL_RATES = {"fuel_empty": 1.0, "fuel_full": 2.0}
STOP_RULES = ("more_loads", "pickup", "skills", "penalty", "collect", "deliver_to", "release", "windows")
# The rules that enter a digest only away from these defaults, so that a new rule changes no instance's digest.
ADDED_RULES: dict[str, Any] = FUEL_RATES | {"fleet": (), "depots": 1, "allow_unserved": False}
ADDED_RULES |= dict.fromkeys(STOP_RULES)
NOT_STORED = (
    "constraints",
    "at_most",
    "data",
    "data_in_use",
    "code_is_trusted",
    "earlier",
    "stop_details",
    "drivers",
    "reading",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """An instance and the rules under which it is solved.

    Every array has a row for each stop, and the depots come first. The two matrices need not be symmetric or obey the
    triangle inequality, and an infinite leg cannot be driven. A problem keeps the arrays that it is given, so do not
    change them afterwards.

    Attributes:
        distance: The matrix of distances from each row to each other.
        time: The matrix of travel times.
        demand: The load of each stop.
        ready: The time at which each window opens.
        due: The time at which each window closes. It may be infinite.
        service: How long the service at each stop takes.
        vehicles: The most routes that a plan may have. With a `fleet`, give None.
        capacity: What one vehicle holds. With a `fleet`, give None.
        max_delay: How long after its due time a customer may be reached. The depot's due time is always hard.
        depart: Vehicles leave at the depot's `"opening"`, or at the `"latest"` time that neither brings them back
            later nor adds delay.
        fuel_empty: What an empty vehicle burns over a unit of distance.
        fuel_full: What a full vehicle burns over a unit of distance.
        fleet: The types of vehicle, which override `vehicles`, `capacity` and `depart`. The vehicles are numbered
            from 0 through the types.
        depots: How many of the first rows are depots.
        more_loads: A column for each kind of load besides `demand`.
        pickup: Whether each stop's loads are collected, and carried to the trip's end.
        collect: What each stop hands over besides, with a column for each kind of load.
        deliver_to: For the pickup of a shipment, the row of its delivery. It is 0 for any other row.
        release: When each stop's goods are at the depot. Its trip leaves no sooner.
        windows: A list of pairs of times for each row. Where a row has any, they set its `ready` and `due`.
        profiles: Other pairs of a distance matrix and a time matrix, by the names with which types choose them.
        skills: The skills that each row asks of its vehicle.
        penalty: The cost of leaving each stop out. It is infinite where the stop must be served.
        allow_unserved: Whether even those stops may be left out, where they cannot be served.
        constraints: Functions of a route, each of which gives 0 where the route is allowed.
        at_most: Limits on objectives, which every plan must keep.
        data: Arrays and numbers for your own functions, by name.
        name: What results and messages call the instance.
        stop_names: A name for each row.
        coordinates: The points for drawing. Each row is (x, y), or (longitude, latitude) if they are geographic.
        load_names: The names of `demand` and of the columns of `more_loads`.

    Raises:
        InputError: If an array has the wrong shape, or a value is out of range.

    Example:
        >>> from momgrasp.engine import Problem
        >>> minutes = [[0, 10, 25], [12, 0, 9], [20, 8, 0]]
        >>> problem = Problem(
        ...     distance=minutes,
        ...     time=minutes,
        ...     demand=[0, 4, 3],
        ...     ready=[0, 0, 30],
        ...     due=[120, 20, 60],
        ...     service=[0, 5, 5],
        ...     vehicles=2,
        ...     capacity=10,
        ... )
        >>> problem.customers, problem.due.tolist()
        (2, [120.0, 20.0, 60.0])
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
    fuel_empty: float = FUEL_RATES["fuel_empty"]
    fuel_full: float = FUEL_RATES["fuel_full"]
    fleet: Sequence[VehicleType] = ()
    depots: int = 1
    more_loads: np.ndarray | None = None
    pickup: np.ndarray | None = None
    collect: np.ndarray | None = None
    deliver_to: np.ndarray | None = None
    release: np.ndarray | None = None
    windows: Sequence[Sequence[tuple[float, float]]] | None = None
    profiles: Mapping[str, Any] = field(default_factory=dict)
    skills: Sequence[Collection[str]] | None = None
    penalty: np.ndarray | None = None
    allow_unserved: bool = False
    earlier: EarlierPlan | None = None  # `replanning.py` makes this, and it is never stored.

    # A user's own variant of the problem.
    constraints: Sequence[Choice] = ()
    at_most: Mapping[Any, float] = field(default_factory=dict)
    data: Mapping[str, Any] = field(default_factory=dict)
    data_in_use: tuple[str, ...] = ()  # The names that a campaign's functions read. Only those are hashed and stored.
    code_is_trusted: bool = True  # Whether its functions may be run. That is False where they come from an archive.

    # The rest describes the instance, and changes no result.
    name: str = "problem"
    rounding: str = "exact"  # How the matrices were rounded.
    stop_names: tuple[str, ...] | None = None
    coordinates: np.ndarray | None = None
    geographic: bool = False
    straight_lines: bool = False  # Whether the distances were computed from the coordinates.
    clock_times: bool = False  # Whether times are minutes after midnight, to be shown as 07:30.
    distance_unit: str = ""
    time_unit: str = ""
    load_names: tuple[str, ...] = ()

    # For a planner's eyes. No archive stores these.
    stop_details: Mapping[str, Sequence[str]] = field(default_factory=dict)  # For each header, a text for each row.
    drivers: Sequence[str] = ()  # A name or "" for each vehicle, if any has one.
    reading: Mapping[str, Any] = field(default_factory=dict)  # How its files were read, in the types of JSON.

    def __post_init__(self) -> None:
        normalise(self)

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
        """Makes a problem with straight-line distances.

        Args:
            coordinates: A point (x, y) for each row, with the depots first.
            geographic: Whether the points are (longitude, latitude). Distances are then great circles in km, and
                times are minutes.
            speed: The distance driven in a unit of time, which is 1 by default. Geographic points need it, in km/h.
            rounding: `"exact"` leaves each leg as it is, `"trunc1"` truncates it to one decimal, and `"nearest"`
                rounds it to a whole number.
            **fields: Any other fields of `Problem`. Whatever is left out is unlimited or zero.

        Returns:
            The problem.

        Raises:
            InputError: If a point, the speed or a field is out of range.

        Example:
            >>> from momgrasp.engine import Problem
            >>> problem = Problem.from_coordinates([(0, 0), (3, 0), (3, 4)], demand=[0, 4, 3], capacity=10)
            >>> problem.distance[0].tolist()
            [0.0, 3.0, 5.0]
        """
        size = len(np.atleast_1d(coordinates))
        check_size(size - 1)
        points = as_array("coordinates", coordinates, (size, 2))
        for row in np.flatnonzero(~(abs(points) <= ((180, 90) if geographic else MAX_VALUE)).all(axis=1))[:1]:
            raise InputError(f"the coordinates of row {row} are out of range: {tuple(points[row].tolist())}")
        if speed is None and geographic:
            raise InputError("longitudes and latitudes need a speed in km/h")
        if speed is not None and not 0 < speed < math.inf:
            raise InputError(f"speed must be above 0, not {speed}")
        distance = rounded(great_circle(points) if geographic else euclidean(points), rounding)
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
        """How many stops there are besides the depots."""
        return len(self.demand) - self.depots

    @property
    def customer_rows(self) -> range:
        return range(self.depots, len(self.demand))

    @cached_property
    def own_rules(self) -> OwnRules:
        """Its constraints and its limits."""
        return OwnRules(self.name, self.constraints, self.at_most, self.code_is_trusted)

    def data_named(self, names: frozenset[str]) -> tuple:
        """What a function gets as `data`, if it uses these names."""
        if names not in self._data_by_names:
            self._data_by_names[names] = as_attributes(self.data, names)
        return self._data_by_names[names]

    @cached_property
    def _data_by_names(self) -> dict[frozenset[str], tuple]:
        return {}

    def with_data_for(self, names: Collection[str]) -> Self:
        """A copy for a campaign whose functions use some names. It has only those data, and they decide its digest."""
        used = tuple(sorted(self.data.keys() & names))
        return replace(self, data={name: self.data[name] for name in used}, data_in_use=used) if self.data else self

    def without_code(self) -> Self:
        """A copy without the constraints and the limits that would run a user's code."""
        if not self.own_rules.functions:
            return self
        return replace(
            self, constraints=(), at_most={key: most for key, most in self.at_most.items() if isinstance(key, str)}
        )

    def __getstate__(self) -> dict[str, Any]:
        """What is made of users' functions and of the data stays behind, since another process could not import it."""
        return {name: value for name, value in vars(self).items() if name not in ("own_rules", "_data_by_names")}

    @cached_property
    def last_opening(self) -> float:
        return float(self.ready.max())

    @cached_property
    def loads(self) -> np.ndarray:
        """A row for each stop, and a column for each kind of load."""
        return np.column_stack([self.demand, *([] if self.more_loads is None else [self.more_loads])])

    @cached_property
    def collections(self) -> np.ndarray:
        """The loads that are collected at each stop, and carried to the end of its trip."""
        is_collected = ~self.from_depot & (self.partners == 0)
        return self.loads * is_collected[:, np.newaxis] + (0 if self.collect is None else self.collect)

    @cached_property
    def deliveries(self) -> np.ndarray:
        """The loads that are carried from the depot to each stop."""
        return self.loads * self.from_depot[:, np.newaxis]

    @cached_property
    def shipped(self) -> np.ndarray:
        """The loads of shipments. They count up at the pickup, and down at the delivery."""
        signs = np.sign(self.partners) * (1 if self.deliver_to is None else np.where(self.deliver_to, 1, -1))
        return self.loads * signs[:, np.newaxis]

    @cached_property
    def partners(self) -> np.ndarray:
        """For each end of a shipment, the row of the other end. It is 0 for any other row."""
        partners = np.zeros(len(self.demand), np.int64)
        if self.deliver_to is not None:
            pickups = np.flatnonzero(self.deliver_to)
            partners[pickups] = self.deliver_to[pickups]
            partners[self.deliver_to[pickups]] = pickups
        return partners

    @cached_property
    def from_depot(self) -> np.ndarray:
        """Which rows get their loads from the depot. Pickups and shipments do not."""
        return (self.partners == 0) & (self.pickup is None or ~self.pickup)

    @cached_property
    def needs_loading(self) -> np.ndarray:
        """Which rows a trip cannot take on once it has left."""
        return self.from_depot | (self.release is not None and self.release > 0)

    @property
    def takes_on_loads(self) -> bool:
        """Whether a vehicle can gain load between depots."""
        return self.pickup is not None or self.collect is not None

    @property
    def has_reloads(self) -> bool:
        """Whether any vehicle may make several trips."""
        return any(each.trips > 1 for each in self.fleet)

    @property
    def as_listed(self) -> Self:
        """The problem with the windows and the releases that its user gave, where replanning has changed them."""
        return self.earlier.listed if self.earlier and self.earlier.listed else self

    def windows_of(self, row: int) -> Sequence[tuple[float, float]]:
        """A row's one window or several, in order of time."""
        return (self.windows and self.windows[row]) or [(self.ready.item(row), self.due.item(row))]

    def legs_of(self, vehicle_type: VehicleType) -> Legs:
        """The matrices on which a type drives, at its own speed."""
        return self.ways_to_drive[vehicle_type.way_to_drive]

    @cached_property
    def ways_to_drive(self) -> dict[tuple[str, float], Legs]:
        """The matrices for each combination of a profile and a speed that the fleet has."""
        ways = {}
        for profile, factor in dict.fromkeys(each.way_to_drive for each in self._stated_types):
            legs = self.profiles.get(profile, Legs(self.distance, self.time))
            ways[profile, factor] = legs if factor == 1 else Legs(legs.distance, legs.time / factor)
        return ways

    @cached_property
    def has_forbidden_legs(self) -> bool:
        return any(legs.distance.max() == math.inf for legs in self.ways_to_drive.values())

    @cached_property
    def units(self) -> Units:
        """The units in which values are rounded. They follow from a typical trip to one stop and back."""
        customers = slice(self.depots, None)
        length = _typical(drivable(self.distance[0, customers] + self.distance[customers, 0]))
        duration = _typical(drivable(self.time[0, customers] + self.service[customers] + self.time[customers, 0]))
        opening_times = self.ready[self.ready > 0]
        if len(opening_times):
            duration = max(duration, float(np.ptp(opening_times)))
        cost = max(each.fixed_cost + each.distance_cost * length + each.time_cost * duration for each in self.types)
        return Units(
            distance=unit_for(length),
            time=unit_for(duration),
            time_variance=unit_for(VARIANCE_SHARE * duration**2),
            loads=tuple(unit_for(_typical(column)) for column in np.maximum(self.loads, self.collections).T),
            cost=unit_for(cost or _typical(self.prices)),
        )

    @cached_property
    def types(self) -> tuple[VehicleType, ...]:
        """The vehicles that a search must tell apart."""
        return self.earlier.types if self.earlier else self._stated_types

    @cached_property
    def _stated_types(self) -> tuple[VehicleType, ...]:
        """The fleet, or the one type that `vehicles` and `capacity` describe."""
        return tuple(self.fleet) or (
            VehicleType(count=self.vehicles, capacity=self.capacity if self.capacity <= MAX_VALUE else ()),
        )

    @cached_property
    def first_vehicles(self) -> list[int]:
        """The number of each type's first vehicle."""
        return [0, *accumulate(each.count for each in self.types)][:-1]

    def type_number(self, vehicle: int) -> int:
        return bisect_right(self.first_vehicles, vehicle) - 1

    def type_of(self, vehicle: int) -> VehicleType:
        return self.types[self.type_number(vehicle)]

    def place_in_fleet(self, number: int) -> int:
        """The place in `fleet` of the type that has this number among `types`."""
        return self.earlier.places_in_fleet[number] if self.earlier else number

    def progress_of(self, vehicle: int) -> VehicleProgress | None:
        return self.earlier.progress[self.type_number(vehicle)] if self.earlier else None

    @property
    def vehicles_differ(self) -> bool:
        return len(self.types) > 1

    @property
    def names_vehicles(self) -> bool:
        """Whether a plan says which vehicle drives each route."""
        return bool(self.fleet or self.earlier)

    def vehicle_name(self, vehicle: int) -> str:
        """Names a vehicle as messages and tables do.

        Args:
            vehicle: The vehicle's number, from 0 through the types of the fleet.

        Returns:
            A name such as "van 2", or the type's name alone if the type has one vehicle.

        Example:
            >>> from momgrasp.engine import Problem, VehicleType
            >>> fleet = [VehicleType(name="van", count=2), VehicleType(name="truck")]
            >>> problem = Problem.from_coordinates([(0, 0), (3, 4)], fleet=fleet)
            >>> [problem.vehicle_name(vehicle) for vehicle in range(3)]
            ['van 1', 'van 2', 'truck']
        """
        stated = self._stated_types
        place = self.place_in_fleet(self.type_number(vehicle))
        first = sum(each.count for each in stated[:place])
        return stated[place].name + (f" {vehicle - first + 1}" if stated[place].count > 1 else "")

    @cached_property
    def allowed(self) -> np.ndarray:
        """For each row and type, whether skills and the day so far let the one serve the other."""
        needs = [frozenset(each) for each in self.skills or [()] * len(self.demand)]
        able = {need: [need <= set(vehicle_type.skills) for vehicle_type in self.types] for need in set(needs)}
        allowed = np.array([able[need] for need in needs])
        if self.earlier:
            open_rows = [self.earlier.open_to(number, self.needs_loading) for number in range(len(self.types))]
            allowed &= np.transpose(open_rows)
        return allowed

    def why_barred(self, number: int, row: int) -> str:
        """Words that can follow the name of a stop that a type is not `allowed` to serve."""
        if self.skills and (lacking := set(self.skills[row]) - set(self.types[number].skills)):
            return f"needs the skill {listed(sorted(lacking))}"
        return self.earlier.why_closed(number, row) if self.earlier else ""

    @cached_property
    def optional(self) -> np.ndarray:
        """Which rows are stops that a plan may leave out."""
        priced = np.isfinite(self.penalty) if self.penalty is not None else False
        optional = (np.arange(len(self.demand)) >= self.depots) & (priced | self.allow_unserved)
        optional[list(self.earlier.at_risk if self.earlier else ())] = True
        begun = self.earlier.begun if self.earlier else []
        optional[begun] = optional[self.partners[begun]] = False
        return optional

    @cached_property
    def prices(self) -> np.ndarray:
        """What leaving out each row adds to the cost."""
        return (
            np.zeros(len(self.demand)) if self.penalty is None else np.where(np.isfinite(self.penalty), self.penalty, 0)
        )

    def priorities(self, objectives: Collection[str]) -> np.ndarray:
        """How much it matters to serve each optional stop, before any objective does.

        An objective that counts a stop takes its priority away. One without a penalty outweighs all that have one.
        """
        priced = self.optional & (self.penalty is not None and np.isfinite(self.penalty))
        if "unserved" in objectives:
            return np.zeros(len(priced), np.int64)
        return priced * ("cost" not in objectives) + (self.optional & ~priced) * (1 + priced.sum())

    def least_carried(self, dimension: int = 0) -> float:
        """What all trips together must hold: the required deliveries, or else the required collections."""
        required = ~self.optional
        return float(max(self.deliveries[required, dimension].sum(), self.collections[required, dimension].sum()))

    def full_load(self, vehicle_type: VehicleType) -> float:
        """The load at which a vehicle burns its full rate: its capacity or, if that has no limit, the demand of all."""
        return vehicle_type.holds(0) if 0 < vehicle_type.holds(0) < math.inf else self._total_demand

    @cached_property
    def _total_demand(self) -> float:
        return math.fsum(self.demand) or 1.0

    def fuel_rates(self, vehicle_type: VehicleType) -> tuple[float, float]:
        return vehicle_type.fuel or (self.fuel_empty, self.fuel_full)

    @cached_property
    def added_rules(self) -> dict[str, Any]:
        """Those of ADDED_RULES that are not at their defaults, as JSON's types, with None for no limit or penalty.

        Only those are hashed and stored. The `profiles` are too large for JSON, and are kept as arrays.
        """
        rules = {name: getattr(self, name) for name in ADDED_RULES}
        rules |= {name: value.tolist() for name, value in rules.items() if isinstance(value, np.ndarray)}
        rules = {name: value for name, value in rules.items() if value != ADDED_RULES[name]}
        if self.skills:
            rules["skills"] = list(map(sorted, self.skills))
        return _replaced(
            rules | ({"fleet": [each.stated() for each in self.fleet]} if self.fleet else {}), math.inf, None
        )

    @classmethod
    def from_stored(cls, **parts: Any) -> Self:
        """From fields among which those of `added_rules` are as that gives them."""
        parts |= _replaced({name: parts[name] for name in ADDED_RULES if name in parts}, None, math.inf)
        parts["fleet"] = [VehicleType(**each) for each in parts.get("fleet", ())]
        return cls(**parts)

    @cached_property
    def extensions(self) -> list[str]:
        """What the problem has beyond one depot, equal vehicles and deliveries that must all be made."""
        present = {
            "a fleet of vehicle types": self.fleet,
            "several kinds of load": self.more_loads is not None,
            "pickups": (~self.from_depot & (self.partners == 0)).any(),
            "amounts to collect": self.collect is not None,
            "shipments": self.deliver_to is not None,
            "release times": self.release is not None,
            "several windows at a stop": self.windows,
            "legs that cannot be driven": self.has_forbidden_legs,
            "skills": self.skills,
            "optional stops": self.optional.any(),
            "an earlier plan to start from": self.earlier,
        }
        return [name for name, found in present.items() if found]

    def load_name(self, dimension: int) -> str:
        """Words that can follow an amount, where there are several kinds of load: " of volume"."""
        if self.more_loads is None:
            return ""
        return f" of {self.load_names[dimension]}" if dimension < len(self.load_names) else f" of load {dimension + 1}"

    def stop_name(self, row: int) -> str:
        """What tables call a row."""
        return self.stop_names[row] if self.stop_names else str(row) if row or self.depots > 1 else "depot"

    def label(self, row: int) -> str:
        """What messages call a row."""
        if self.stop_names is not None:
            return self.stop_names[row]
        return f"customer {row}" if row >= self.depots else "the depot" if self.depots == 1 else f"depot {row}"

    @cached_property
    def digest(self) -> str:
        """A hash of everything that decides a result, and of nothing else."""
        digest = hashlib.sha256(repr((self.vehicles, self.capacity, self.max_delay, self.depart)).encode())
        for array in (self.demand, self.ready, self.due, self.service, self.distance, self.time):
            digest.update(array.astype("<f8", copy=False).data)
        if rules := dict(self.added_rules):
            if self.fleet:
                rules["fleet"] = [each | {"name": ""} for each in rules["fleet"]]
            digest.update(json.dumps(rules, sort_keys=True).encode())
        for _, legs in sorted(self.profiles.items()):
            for array in legs:
                digest.update(array.astype("<f8", copy=False).data)
        digest.update(self.own_rules.identity.encode())
        for name in self.data_in_use:
            array = self.data[name]
            digest.update(repr((name, array.dtype.kind, array.shape)).encode())
            digest.update(array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes())
        if self.earlier:
            digest.update(repr((self.earlier.routes, self.earlier.progress, self.earlier.now)).encode())
        return digest.hexdigest()[:32]


def _typical(amounts: np.ndarray) -> float:
    """The median of the amounts that are not 0, since a few may be huge in order to forbid something."""
    return float(np.median(amounts[amounts > 0])) if amounts.any() else 0.0


def _replaced(value: Any, old: Any, new: Any) -> Any:
    """Nested lists and tables, with one value in place of another."""
    if isinstance(value, dict):
        return {name: _replaced(each, old, new) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_replaced(each, old, new) for each in value]
    return new if value == old else value
