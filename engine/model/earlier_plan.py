"""A plan from which a search starts, and how far its vehicles have come."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.model.fleet import VehicleType

NOBODY = -1


class VehicleProgress(NamedTuple):
    """What is fixed of a vehicle's day."""

    departure: float
    stops: tuple[int, ...] = ()  # The stops that it has served or has set out for, with the reloads between them.
    passed_break_places: int = 0  # There is one place for a break before each service, and one after it.
    done: bool = False  # Whether its present trip can take on no more stops.
    undeliverable: tuple[float, ...] = ()  # For each kind of load, what it carries for orders that were cancelled.
    trip: int = 0  # The number of its present trip, from 0.
    next_trip: float = 0.0  # No later trip leaves before this time.


class Incident(NamedTuple):
    """What has happened to a vehicle that its plan did not foresee."""

    late: float = 0.0  # How far it is behind its timetable.
    breakdown: float | None = None  # The time at which it broke down.
    held_until: float = 0.0  # It was late before it had left its depot, and can leave no sooner than this.


class EarlierDay(NamedTuple):
    """What a driver was told before. New timetables are compared with it."""

    driver: str  # What the earlier plan calls the route, which matters once its vehicle has left the fleet.
    departure: float | None = None  # It is None where the plan gave no times.
    arrivals: Mapping[int, float] = {}  # The key is the stop's row.
    cancelled: tuple[str, ...] = ()  # The names of its stops that the list no longer has.
    on_board: tuple[str, ...] = ()  # Those among them whose goods it still carries.


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    """Each vehicle that has a route is a type of its own, so that it can be told from its equals."""

    routes: tuple[tuple[int, ...], ...]  # Route k is vehicle k's. Vehicles beyond the fleet are no longer there.
    types: tuple[VehicleType, ...]
    places_in_fleet: tuple[int, ...]  # For each of those types, the place of the fleet's type that it comes from.
    progress: tuple[VehicleProgress | None, ...]  # For each type, what is fixed of its day.
    owners: np.ndarray  # For each row, its type. That is NOBODY for a new stop, and one past the last if it has gone.
    bound: np.ndarray  # For each row, whether it is begun or on board, and so stays on its trip.
    trips: np.ndarray  # For each row, the number of its trip, from 0.
    now: float | None
    listed: Any = None  # The problem before the times of the day so far were written into its windows and releases.
    days: Mapping[int, EarlierDay] = field(default_factory=dict)  # The key of these two is the vehicle.
    incidents: Mapping[int, Incident] = field(default_factory=dict)
    at_risk: tuple[int, ...] = ()  # The stops that an incident may make impossible. A plan serves as many as it can.
    stranded: tuple[int, ...] = ()  # The stops whose goods are on a vehicle that has broken down.

    @property
    def begun(self) -> list[int]:
        """The stops that any vehicle has served, or has set out for."""
        return [row for each in self.progress if each for row in each.stops if self.bound[row]]

    def on_trip_under_way(self, number: int) -> np.ndarray:
        """Which rows are bound to the trip that a type's vehicle is on."""
        progress = self.progress[number] or VehicleProgress(0)
        return self.bound & (self.owners == number) & (self.trips == progress.trip)

    def open_to(self, number: int, needs_loading: np.ndarray) -> np.ndarray:
        """Which rows a type may serve. A delivery must be loaded at the depot, and a pickup need not."""
        progress = self.progress[number] or VehicleProgress(0)
        on_this_trip = (~needs_loading | (not progress.stops)) & (not progress.done)
        may_reload = bool(progress.stops) and self.types[number].trips > progress.trip + 1
        return np.where(self.bound, self.owners == number, on_this_trip | may_reload)

    def why_closed(self, number: int, row: int) -> str:
        """Words that can follow the name of a stop that is not open to a type."""
        if self.bound[row]:
            return f"is with {self.types[self.owners[row]].name}"
        progress = self.progress[number]
        first_vehicle = sum(each.count for each in self.types[:number])
        if self.incidents.get(first_vehicle, Incident()).breakdown is not None:
            return "comes after the vehicle's breakdown"
        return "comes after the vehicle's day" if progress and progress.done else "was not on board when it left"
