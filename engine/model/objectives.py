"""The nine objectives, all minimised, and the sets of them that the paper uses."""

from collections.abc import Sequence

from momgrasp.engine.common.errors import InputError, unknown_name

OBJECTIVES = (
    "total_time",
    "waiting",
    "time_variance",
    "vehicles",
    "distance",
    "makespan",
    "delay",
    "distance_imbalance",
    "load_imbalance",
)

OBJECTIVE_SETS = {
    "A": ("vehicles", "distance", "makespan", "waiting", "delay"),
    "B": ("distance", "distance_imbalance"),
    "C": ("distance", "load_imbalance"),
    "D": ("total_time", "waiting", "time_variance"),
}


def parse_objectives(choice: str | Sequence[str]) -> tuple[str, ...]:
    """The names in a set's letter, in text such as `"distance,waiting"`, or in a list."""
    if isinstance(choice, str):
        if choice.strip().upper() in OBJECTIVE_SETS:
            return OBJECTIVE_SETS[choice.strip().upper()]
        choice = choice.split(",")
    names = tuple(name.strip().lower() for name in choice if name.strip())
    if not names:
        raise InputError(f"choose at least one objective of {', '.join(OBJECTIVES)}")
    for name in names:
        if name not in OBJECTIVES:
            raise InputError(unknown_name("objective", name, OBJECTIVES))
        if names.count(name) > 1:
            raise InputError(f"the objective {name!r} is named twice")
    return names


def unit_of(objective: str, distance_unit: str, time_unit: str) -> str:
    """An objective's unit, or "" where it has none or the instance does not say."""
    if objective in ("vehicles", "load_imbalance"):
        return ""
    if objective in ("distance", "distance_imbalance"):
        return distance_unit
    return f"{time_unit}²" if objective == "time_variance" and time_unit else time_unit
