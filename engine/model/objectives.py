"""The objectives, all minimised. Each is a row of `BUILT_IN`, or a user's function, and all else follows from that."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, TypeVar, overload

import numpy as np

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.own_code.data import takes_data
from momgrasp.engine.model.own_code.frozen_values import MARK, is_library, names_reached
from momgrasp.engine.model.own_code.user_code import UserCode, load_unchanged, place_of
from momgrasp.engine.model.route import Route

Measure = TypeVar("Measure", bound=Callable[..., Any])

COMBINES = ("sum", "max", "range", "variance")  # The variance is the population's.
MOST_OBJECTIVES = 20  # One search can have so many, with those that are only limited.
LOWEST = "lowest "  # This and the name of a user's function are the label of its best plan.


@dataclass(frozen=True, eq=False)
class Objective:
    """A measure of one route, and how the routes of a plan combine.

    A constraint is one too. Its measure is how far a route breaks it, and its largest amount must be 0.
    """

    name: str
    measure: str | Callable[..., float]  # A function, or the name of a measure that kernels keep for each route.
    combine: str | Callable[[np.ndarray], float]  # One of COMBINES, or a function of the sorted amounts.
    unit: str  # "{distance}" and "{time}" stand for the problem's own units, and "{clock}" for a time of day.
    meaning: str
    best: str  # What a planner's page calls the plan that has the least of it.
    code: UserCode | None = field(default=None, repr=False)  # Where a function was loaded from.
    is_constraint: bool = False

    @property
    def title(self) -> str:
        return f"the {'constraint' if self.is_constraint else 'objective'} {self.name}"

    @property
    def is_compiled_apart(self) -> bool:
        """Whether it has a function that kernels call, in place of a price."""
        return callable(self.measure) or callable(self.combine)

    @cached_property
    def takes_data(self) -> bool:
        return callable(self.measure) and takes_data(self.measure, 1)

    @cached_property
    def names_read(self) -> frozenset[str]:
        """The names by which it may read an instance's data."""
        return names_reached(self.measure) if self.takes_data and callable(self.measure) else frozenset()

    @property
    def is_balance(self) -> bool:
        return self.combine in ("range", "variance", _gini, _mean_absolute_deviation)

    @property
    def is_moment(self) -> bool:
        """Whether its value is a time of day, and no duration."""
        return self.unit == "{clock}"

    def __reduce_ex__(self, protocol: Any) -> Any:
        """Another process has the table, but cannot import a user's file."""
        if self.code:
            return load_constraint if self.is_constraint else load_objective, (self.code,)
        return (_built_in, (self.name,)) if self.name in BUILT_IN else super().__reduce_ex__(protocol)


def _fuel(route: Route) -> float:
    total = 0.0
    per_load = (route.fuel_full - route.fuel_empty) / route.capacity
    for visit in range(len(route.rows)):
        total += route.leg[visit] * (route.fuel_empty + per_load * route.load[visit])
    return total


def _latency(route: Route) -> float:
    total = 0.0
    for visit in range(1, len(route.rows) - 1):
        total += 0.0 if route.reload[visit] else route.start[visit]
    return total


def _dissatisfaction(route: Route) -> float:
    total = 0.0
    for visit in range(1, len(route.rows) - 1):
        width = route.due[visit] - route.ready[visit]
        if width > 0 and not route.reload[visit]:
            total += (route.start[visit] - route.ready[visit]) / width
    return total


def _finish(route: Route) -> float:
    return route.arrival[-1]


def _gini(amounts: np.ndarray) -> float:
    total = weighted = 0.0
    for rank, amount in enumerate(amounts):
        total += amount
        weighted += (2 * rank + 1 - len(amounts)) * amount
    return max(0.0, weighted) / (len(amounts) * total) if total else 0.0


def _mean_absolute_deviation(amounts: np.ndarray) -> float:
    mean = amounts.sum() / len(amounts)
    total = 0.0
    for amount in amounts:
        total += abs(amount - mean)
    return total / len(amounts)


# To add one, append a row with a function here, and give its value in `evaluation.py`.
_ROWS: list[tuple[str, Any, Any, str, str, str]] = [
    ("total_time", "duration", "sum", "{time}", "all routes' durations, added up", "least time"),
    ("waiting", "waiting", "sum", "{time}", "time spent waiting for stops to open", "least waiting"),
    ("time_variance", "duration", "variance", "{time}²", "how unequal the routes' durations are", "most even"),
    ("vehicles", "vehicle", "sum", "", "routes driven", "fewest vehicles"),
    ("distance", "distance", "sum", "{distance}", "all routes' lengths, added up", "least distance"),
    ("makespan", "duration", "max", "{time}", "the longest route's duration", "shortest day"),
    ("delay", "delay", "sum", "{time}", "lateness at all stops, added up", "least delay"),
    (
        "distance_imbalance",
        "distance",
        "range",
        "{distance}",
        "the longest route less the shortest",
        "most even distances",
    ),
    ("load_imbalance", "load", "range", "{load}", "the largest load less the smallest", "most even loads"),
    ("fuel", _fuel, "sum", "", "what all vehicles burn, which grows with the load", "least fuel"),
    ("latency", _latency, "sum", "{time}", "the times at which service starts, added up", "earliest service"),
    ("dissatisfaction", _dissatisfaction, "sum", "", "how far into its window each stop is served", "most punctual"),
    ("finish", _finish, "max", "{clock}", "when the last vehicle is back", "earliest finish"),
    ("cost", "cost", "sum", "", "the vehicles' costs, and the penalties of stops left out", "least cost"),
    ("unserved", "unserved", "sum", "", "stops left out", "fewest unserved"),
    ("changes", "changes", "sum", "", "stops that move to another vehicle than in the earlier plan", "fewest changes"),
    ("time_gini", "duration", _gini, "", "Gini's index of the routes' durations", "most even by Gini's index"),
    (
        "time_mad",
        "duration",
        _mean_absolute_deviation,
        "{time}",
        "how far a route's duration is from the mean, on average",
        "most even durations",
    ),
]
BUILT_IN = {row[0]: Objective(*row) for row in _ROWS}
OBJECTIVES = tuple(BUILT_IN)  # These are the names of the built-in objectives.
FIRST_NINE = OBJECTIVES[:9]

OBJECTIVE_SETS = {
    "A": ("vehicles", "distance", "makespan", "waiting", "delay"),
    "B": ("distance", "distance_imbalance"),
    "C": ("distance", "load_imbalance"),
    "D": ("total_time", "waiting", "time_variance"),
}

Choice = str | Callable[..., Any] | UserCode | Objective  # A built-in's name, or a function of one route.

_COLUMNS = ("campaign", "instance", "algorithm", "seed", "plan", "route")  # Exports put these beside the values.
_CONSTRAINT_MARK = "_momgrasp_constraint"


@overload
def objective(function: Measure, /) -> Measure: ...
@overload
def objective(*, combine: str | Callable[..., float] = "sum", unit: str = "") -> Callable[[Measure], Measure]: ...
def objective(function: Any = None, /, *, combine: str | Callable[..., float] = "sum", unit: str = "") -> Any:
    """Marks a function of one route as an objective, and says how the routes' values combine.

    The function takes a `Route`, and may take the problem's data too. It gives a number, which is minimised.

    Args:
        function: The function, where the decorator is written without brackets.
        combine: "sum", "max", "range", "variance", or a plain function of your own. That gets the array of the
            routes' values, in rising order.
        unit: The unit that tables and figures show.

    Returns:
        The same function, which can still be called. Given only keywords, it returns the decorator.

    Raises:
        InputError: If `combine` is none of those.

    Example:
        >>> from momgrasp.engine import Problem, evaluate, objective
        >>> @objective(combine="max", unit="km")
        ... def longest(route):
        ...     return route.leg.sum()
        >>> problem = Problem.from_coordinates([(0, 0), (3, 0), (3, 4)])
        >>> evaluate(problem, [[1], [2]], [longest]).objectives["longest"]
        10.0
    """
    combine = getattr(combine, "py_func", combine)
    if callable(combine) and not (inspect.isfunction(combine) and not is_library(combine.__module__)):
        raise InputError(
            f"combine must be a function of your own, so call {getattr(combine, '__name__', 'it')} from one"
        )
    if not callable(combine) and combine not in COMBINES:
        raise InputError(unknown_name("way to combine routes", str(combine), COMBINES))
    if not isinstance(unit, str) or not (function is None or callable(function)):
        raise InputError('write @objective(combine="max", unit="km"), with keywords and text')

    def mark(measure: Measure) -> Measure:
        setattr(measure, MARK, (combine, unit))
        return measure

    return mark if function is None else mark(function)


def constraint(function: Measure, /) -> Measure:
    """Marks a function of one route as a constraint.

    Args:
        function: It takes a `Route`, and may take the problem's data too. It gives 0 where the route is allowed, and
            otherwise by how much the route breaks the rule.

    Returns:
        The same function, which can still be called.

    Example:
        >>> from momgrasp.engine import Problem, constraint, evaluate
        >>> @constraint
        ... def in_range(route):
        ...     return max(0.0, route.leg.sum() - 10)
        >>> problem = Problem.from_coordinates([(0, 0), (3, 0), (3, 4)], constraints=[in_range])
        >>> evaluate(problem, [[1, 2]]).violations
        ('route 1 breaks the constraint in_range, by 2',)
    """
    if not callable(function):
        raise InputError("write @constraint above a function, with no brackets")
    setattr(function, _CONSTRAINT_MARK, True)
    return function


def resolve_constraints(choices: Iterable[Choice]) -> tuple[Objective, ...]:
    """Constraints as objectives that must be 0. This executes users' files."""
    found = tuple(load_constraint(each) if isinstance(each, UserCode) else _as_constraint(each) for each in choices)
    check_names([each.name for each in found], [each.code or each.measure for each in found])
    return found


def load_constraint(code: UserCode) -> Objective:
    return _loaded_constraint(load_objective(code))


@cache
def _loaded_constraint(loaded: Objective) -> Objective:
    return _as_constraint(loaded)


def _as_constraint(choice: Choice) -> Objective:
    found = _resolve(choice)
    if hasattr(found.measure, MARK) and not hasattr(found.measure, _CONSTRAINT_MARK):
        raise InputError(
            f"{place_of(found)}: {found.name} is marked as an objective, and a constraint must give 0 where a route is"
            " allowed. To cap an objective, use --at-most, or [at_most] in a manifest"
        )
    return replace(found, combine="max", unit="", is_constraint=True)


def resolve_objectives(choices: Iterable[Choice]) -> tuple[Objective, ...]:
    """The rows of names and functions. This executes users' files."""
    found = tuple(map(_resolve, choices))
    for each in found:
        if hasattr(each.measure, _CONSTRAINT_MARK) and not hasattr(each.measure, MARK):
            raise InputError(
                f"{place_of(each)}: {each.name} is marked as a constraint, so name it with --constraint, or under"
                " constraints in a manifest. To minimise its amount, call it from an objective"
            )
    check_names([each.name for each in found], [each.code or each.measure for each in found])
    return found


def _resolve(choice: Choice) -> Objective:
    if isinstance(choice, str):
        return _built_in(choice)
    if isinstance(choice, UserCode):
        return load_objective(choice)
    return choice if isinstance(choice, Objective) else _of_function(choice, getattr(choice, "__name__", ""))


def _built_in(name: str) -> Objective:
    if name not in BUILT_IN:
        raise InputError(unknown_name("objective", name, OBJECTIVES) + "; one of your own is written FILE.py:FUNCTION")
    return BUILT_IN[name]


def load_objective(code: UserCode) -> Objective:
    """Executes a user's file, once in each process."""
    return _loaded(code, code.filename)


@cache
def _loaded(code: UserCode, _filename: str) -> Objective:
    return replace(_of_function(load_unchanged(code), code.function), code=code)


def _of_function(given: Any, name: str) -> Objective:
    function = getattr(given, "py_func", given)  # The user may have compiled it already.
    if not inspect.isfunction(function):
        raise InputError(f"an objective is a name, or a plain function of one route, and {given!r:.60} is neither")
    if not name.isidentifier():
        raise InputError(f"{place_of(function)}: results call a function by its name, so write it with def")
    check_own_name(name, place_of(function))
    combine, unit = getattr(given, MARK, None) or getattr(function, MARK, ("sum", ""))
    summary = (inspect.getdoc(function) or "").partition("\n")[0].rstrip(".")
    found = Objective(name, function, combine, unit, summary, LOWEST + name)
    try:
        inspect.signature(function).bind(*[None] * (1 + found.takes_data))
    except TypeError:
        raise InputError(f"{place_of(function)}: {name} must take a route, and may take the data too") from None
    return found


def check_own_name(name: str, place: str) -> None:
    if name.lower() in (*OBJECTIVES, *_COLUMNS):
        taken = "a built-in objective" if name.lower() in OBJECTIVES else "a field of the exports"
        raise InputError(f"{place}: {name!r} is the name of {taken}; give the function another")


def check_names(names: Sequence[str], origins: Sequence[Any]) -> None:
    """Refuses objectives that results could not tell apart."""
    if len(names) > MOST_OBJECTIVES:
        raise InputError(f"there are {len(names)} objectives and limits, and the most is {MOST_OBJECTIVES}")
    first: dict[str, Any] = {}
    for name, origin in zip(names, origins, strict=True):
        if name.lower() in first:
            places = dict.fromkeys(place_of(each) for each in (first[name.lower()], origin) if name not in BUILT_IN)
            raise InputError(f"the objective {name!r} is named twice" + (f": {' and '.join(places)}" if places else ""))
        first[name.lower()] = origin


def unit_of(objective: Objective | str, distance: str, time: str, load: str = "") -> str:
    """An objective's unit, or a unit as the table writes it. It is "" where the instance does not say."""
    unit = objective if isinstance(objective, str) else objective.unit
    for mark, known in (("{distance}", distance), ("{time}", time), ("{clock}", time), ("{load}", load)):
        if mark in unit:
            unit = unit.replace(mark, known) if known else ""
    return unit


def axes_of(objectives: Sequence[str], functions: Iterable[UserCode]) -> tuple[str, ...]:
    """Names that tell a user's function from an edited one, so that bounds never serve another objective."""
    versions = {code.function: f"{code.function}@{code.digest[:8]}" for code in functions}
    return tuple(versions.get(name, name) for name in objectives)


def choices_of(objectives: Sequence[str], functions: Iterable[UserCode]) -> list[Choice]:
    """Stored objectives as the engine takes them."""
    by_name = {code.function: code for code in functions}
    return [by_name.get(name, name) for name in objectives]
