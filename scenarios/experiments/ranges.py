"""What tuning may try for a parameter: a list of choices, or a range of numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError, errors_at, unknown_name
from momgrasp.engine.model.own_code.own_operators import OPERATOR_PARAMETERS
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.scenarios.experiments.defaults import known_values
from momgrasp.scenarios.experiments.experiment import Configuration
from momgrasp.scenarios.experiments.tuning import MAX_PARAMETERS, checked_values

_DIGITS = 4  # A value is rounded to this many digits of its range, so that a paper can print it.
_LARGEST = 1e15


@dataclass(frozen=True)
class Range:
    """The numbers from `min` to `max`. They are whole if both ends are of type int."""

    min: float
    max: float
    log: bool = False  # If this is set, each factor of ten gets equal attention.

    @property
    def whole(self) -> bool:
        return isinstance(self.min, int) and isinstance(self.max, int)

    def __contains__(self, value: Any) -> bool:
        kinds = (int,) if self.whole else (int, float)
        return type(value) in kinds and self.min <= value <= self.max

    def rounded(self, value: float) -> float:
        """A number of the range, without the digits that could make no difference."""
        if self.whole:
            return int(value)
        width = self.max - self.min
        scale = min(value, width) if self.log else width
        decimals = _DIGITS - 1 - math.floor(math.log10(scale))
        return min(self.max, max(self.min, round(value, decimals)))


Space = Mapping[str, Sequence[Any] | Range]  # Each parameter has its choices or its range.


def checked_space(config: Configuration, values: Mapping[str, Any], folder: Path = Path()) -> Space:
    """What to try, as the algorithm takes it. A table among `values` is a range, and a list has choices."""
    if not 1 <= len(values) <= MAX_PARAMETERS:
        raise InputError(f"vary 1 to {MAX_PARAMETERS} parameters, not {len(values)}")
    space: dict[str, Sequence[Any] | Range] = {}
    for name, given in values.items():
        if isinstance(given, Mapping):
            with errors_at(name):
                space[name] = _checked_range(config, name, given)
        else:
            space |= checked_values(config, {name: given}, folder)
    return space


def only_choices(space: Space) -> dict[str, Sequence[Any]]:
    """The values for a covering array, which has no use for a range."""
    choices = {}
    for name, values in space.items():
        if isinstance(values, Range):
            raise InputError(
                f"{name} has a range, and the covering array takes only lists of values:"
                " search it with `momgrasp tune --trials N`, or list some values"
            )
        choices[name] = values
    return choices


def operators_among(config: Configuration, space: Space, folder: Path = Path()) -> list[UserCode]:
    """The user's ruins and moves that the choices name."""
    found: list[UserCode] = []
    for name, values in space.items():
        if name in OPERATOR_PARAMETERS and not isinstance(values, Range):
            found += [code for value in values for code in config.with_parameters({name: value}, folder).operators]
    return found


def _checked_range(config: Configuration, name: str, table: Mapping[str, Any]) -> Range:
    for key in table:
        if key not in ("min", "max", "log"):
            raise InputError(unknown_name("key of a range", key, ("min", "max", "log")))
    ends = [table.get("min"), table.get("max")]
    if not all(type(end) in (int, float) and abs(end or 0) <= _LARGEST for end in ends):
        raise InputError("a range needs two finite numbers, as in { min = 0.1, max = 10 }")
    log = table.get("log", False)
    if not isinstance(log, bool):
        raise InputError(f"log must be true or false, not {log!r:.60}")
    default = known_values(config).get(name)
    if isinstance(default, bool | str):
        raise InputError("it is not a number, so list its choices in place of a range")
    low, high = (config.with_parameters({name: end}).parameters[name] for end in ends)
    if low >= high:
        raise InputError(f"min must be below max, and {low} is not below {high}")
    if log and low <= 0:
        raise InputError(f"with log = true, min must be above 0, not {low}")
    if any(isinstance(each, float) for each in (default, low, high)):
        return Range(float(low), float(high), log)
    return Range(low, high, log)
