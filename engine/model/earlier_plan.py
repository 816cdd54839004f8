"""A plan from which a search starts, and how far its vehicles have come."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from momgrasp.engine.model.fleet import VehicleType

NOBODY = -1


class VehicleProgress(NamedTuple):
    """What is fixed of a vehicle's day."""

    departure: float
    stops: tuple[int, ...] = ()  # those that it has served, or set out for
    past_pauses: int = 0  # how many places for a break it has passed: one before each service, and one after
    done: bool = False  # whether it can take on no more


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    """Each vehicle that has a route is a type of its own, so that it can be told from its equals."""

    routes: tuple[tuple[int, ...], ...]  # by vehicle. Those beyond the fleet are no longer there
    types: tuple[VehicleType, ...]
    origins: tuple[int, ...]  # for each type, its place in the fleet
    progress: tuple[VehicleProgress | None, ...]  # for each type
    owners: np.ndarray  # for each row, its type: NOBODY for a new stop, and one past the last if the vehicle has gone
    bound: np.ndarray  # whether a row is begun or on board, and so stays with its vehicle
    now: float | None

    @property
    def begun(self) -> list[int]:
        return [row for each in self.progress if each for row in each.stops]

    def open_to(self, number: int, pickups: np.ndarray | bool) -> np.ndarray:
        """The rows that a type may serve. A delivery must be loaded at the depot, and a pickup need not."""
        progress = self.progress[number] or VehicleProgress(0)
        free = (pickups | (not progress.stops)) & (not progress.done)
        return np.where(self.bound, self.owners == number, free)

    def why_closed(self, number: int, row: int) -> str:
        """Words that can follow the name of a stop that is not open to a type."""
        if self.bound[row]:
            return f"is with {self.types[self.owners[row]].name}"
        progress = self.progress[number]
        return "comes after the vehicle's day" if progress and progress.done else "was not on board when it left"
