"""Ruins and moves of a user's own: what they see of a plan, and how a parameter names them."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.own_code.data import takes_data
from momgrasp.engine.model.own_code.frozen_values import names_reached
from momgrasp.engine.model.own_code.user_code import UserCode, load_unchanged, place_of

OPERATOR_SETS = ("momgrasp", "lsmovrptw", "mmoeasa")
ALL_RUINS = "molns"
RUIN_NAMES = ("remove_strings", "remove_short_strings", "cross_tails", "remove_at_same_time", "refill_other_vehicle")
# The parameters that choose operators, each with the built-in names that it takes.
OPERATOR_PARAMETERS = {"operators": OPERATOR_SETS, "ruins": (ALL_RUINS, *RUIN_NAMES)}
MOST_OWN_OPERATORS = 16

_ITEM = re.compile(r"\s*(\w+|.+?:\s*\w+|.+?)\s*(?:[+,]|$)")

OperatorChoice = UserCode | Callable[..., Any]


class Plan(NamedTuple):
    """What a ruin or a move sees of a plan.

    The arrays are read-only. The routes are numbered from 0, and none is empty.

    Attributes:
        routes: The number of routes.
        tour: The rows of the customers, route after route, with neither depots nor reloads.
        starts: Where each route starts in the tour. One more entry is the tour's length.
        route_of: The route of each row. It is -1 for a depot, and for a stop that is left out.
        place_of: The place of each row in its route, from 0. It is -1 where `route_of` is.
        start: The earliest time at which each row's service can start, in its present place.
        is_free: Whether the algorithm lets each route change at present.
        vehicle_type: The type of each route's vehicle.
        length: The distance of each route.
        duration: The duration of each route.
        load: The demands of each route's customers, added up.
        capacity: What each route's vehicle holds.
        depots: How many of the first rows are depots.
        neighbours: For each row, up to 100 other customers, the nearest first.
        distance, time, demand, ready, due, service: The problem's arrays of those names.

    Example:
        This ruin removes the whole route of the seed customer. Give it to `solve` as
        `parameters={"ruins": ["molns", whole_route]}`.

        >>> from momgrasp.engine import Plan
        >>> def whole_route(plan: Plan, seed: int):
        ...     return plan.route(plan.route_of[seed])
    """

    routes: int
    tour: np.ndarray
    starts: np.ndarray
    # These have an entry for each row.
    route_of: np.ndarray
    place_of: np.ndarray
    start: np.ndarray
    # These have an entry for each route.
    is_free: np.ndarray
    vehicle_type: np.ndarray
    length: np.ndarray
    duration: np.ndarray
    load: np.ndarray
    capacity: np.ndarray
    # These are the problem's.
    depots: int
    neighbours: np.ndarray
    distance: np.ndarray
    time: np.ndarray
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray

    def route(self, number: int) -> np.ndarray:
        """Looks up the customers of one route.

        Args:
            number: The route's number, from 0.

        Returns:
            Their rows in order, with neither depots nor reloads.

        Raises:
            IndexError: If the plan has no such route.
        """
        if not 0 <= number < self.routes:
            raise IndexError(f"there is no route {number} among the plan's {self.routes}")
        return self.tour[self.starts[number] : self.starts[number + 1]]


@dataclass(frozen=True, eq=False)
class OwnOperator:
    """A ruin, which names customers to remove, or a move, which proposes new routes."""

    name: str
    function: Callable[..., Any] = field(repr=False)
    is_move: bool

    @property
    def title(self) -> str:
        return f"the {'move' if self.is_move else 'ruin'} {self.name}"

    @cached_property
    def takes_data(self) -> bool:
        return takes_data(self.function, 2)

    @cached_property
    def names_read(self) -> frozenset[str]:
        """The names by which it may read an instance's data."""
        return names_reached(self.function) if self.takes_data else frozenset()


def items_of(value: Any) -> list[Any]:
    """The choices in a parameter's value, which is a list, or text that joins them with + or commas.

    >>> items_of("molns + ../my-ruins.py:worst"), items_of(["molns", "a.py:b,a.py:c"])
    (['molns', '../my-ruins.py:worst'], ['molns', 'a.py:b', 'a.py:c'])
    """
    parts = value if isinstance(value, list | tuple) else [value]
    return [item for part in parts for item in (_ITEM.findall(part.strip()) if isinstance(part, str) else [part])]


def checked_choices(parameter: str, value: Any) -> str:
    """A value of one of the OPERATOR_PARAMETERS in its one form, as `molns+mine.py:worst`."""
    built_in = OPERATOR_PARAMETERS[parameter]
    items = [item if ":" in item else item.lower() for item in map(str, items_of(value))]
    if not items:
        raise InputError(f"{parameter} must name at least one of {', '.join(built_in)}, or FILE.py:FUNCTION")
    for item in items:
        if ":" not in item and item not in built_in:
            unknown = unknown_name(f"value of {parameter}", item, built_in)
            raise InputError(f"{unknown}; one of your own is written FILE.py:FUNCTION")
    names = [name_in(item) for item in items]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"{parameter} names {name} twice")
    if sum(":" in item for item in items) > MOST_OWN_OPERATORS:
        raise InputError(f"{parameter} can have at most {MOST_OWN_OPERATORS} functions of your own")
    return "+".join(items)


def name_in(item: str) -> str:
    return item.rpartition(":")[2].strip()


def own_operators(parameters: Mapping[str, Any], functions: Iterable[OperatorChoice]) -> tuple[OwnOperator, ...]:
    """The operators that a built-in algorithm's parameters name, from among some functions. This runs their files."""
    by_name = {
        each.function if isinstance(each, UserCode) else getattr(each, "__name__", ""): each for each in functions
    }
    found = []
    for parameter in OPERATOR_PARAMETERS:
        for item in items_of(parameters.get(parameter, [])):
            if ":" in item:
                if name_in(item) not in by_name:
                    raise InputError(f"{parameter} names {item}, whose code was not given")
                found.append(_operator(by_name[name_in(item)], name_in(item), parameter == "operators"))
    return tuple(found)


def _operator(choice: OperatorChoice, name: str, is_move: bool) -> OwnOperator:
    if isinstance(choice, UserCode):
        return _loaded(choice, choice.filename, is_move)
    function = getattr(choice, "py_func", choice)  # The user may have compiled it already.
    if not (inspect.isfunction(function) and name.isidentifier()):
        raise InputError(f"an operator is a plain function that is written with def, and {choice!r:.60} is not")
    operator = OwnOperator(name, function, is_move)
    try:
        inspect.signature(function).bind(*[None] * (2 + operator.takes_data))
    except TypeError:
        arguments = "the plan and a seed customer, and may take the data too"
        raise InputError(f"{place_of(function)}: {operator.title} must take {arguments}") from None
    return operator


@cache
def _loaded(code: UserCode, _filename: str, is_move: bool) -> OwnOperator:
    return _operator(load_unchanged(code), code.function, is_move)
