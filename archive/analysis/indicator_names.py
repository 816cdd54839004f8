"""The scores by which algorithms can be compared, and what people call them."""

from collections.abc import Iterable
from typing import NamedTuple

from momgrasp.archive.scoring.indicators import INDICATORS
from momgrasp.engine.common.errors import InputError, unknown_name


class Indicator(NamedTuple):
    name: str
    title: str
    is_objective: bool = False  # If so, a run's score is its least value of the objective with this name.
    higher_is_better: bool = False


HYPERVOLUME = Indicator("hypervolume", "hypervolume", higher_is_better=True)
_SPELLINGS = {
    HYPERVOLUME: ("hypervolume", "hv"),
    Indicator("igd_plus", "IGD+"): ("igd+", "igd_plus", "igd-plus", "igdplus"),
    Indicator("igd", "IGD"): ("igd",),
    Indicator("epsilon", "additive epsilon"): ("epsilon", "eps", "ep"),
    Indicator("spread", "spread"): ("spread",),
}


def find_indicator(name: str, objectives: Iterable[str] = ()) -> Indicator | None:
    """The indicator or objective of a name, if there is one.

    A user's objective that is called spread, say, hides that indicator. It cannot hide a stored score.
    """
    spelt = name.strip().lower()
    found = next((each for each, spellings in _SPELLINGS.items() if spelt in spellings), None)
    if not (found and found.name in INDICATORS):
        for objective in objectives:
            if objective.lower() == spelt.replace(" ", "_"):
                return Indicator(objective, plain_name(objective), is_objective=True)
    return found


def parse_indicator(name: str, objectives: Iterable[str] = ()) -> Indicator:
    if found := find_indicator(name, objectives):
        return found
    raise InputError(unknown_name("indicator", name, [*(each[0] for each in _SPELLINGS.values()), *objectives]))


def plain_name(objective: str) -> str:
    return objective.replace("_", " ").strip() or objective
