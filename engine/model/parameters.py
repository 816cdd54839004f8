"""The built-in algorithms and their parameters. Manifests are checked against these without loading numba."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.own_operators import ALL_RUINS, OPERATOR_PARAMETERS, checked_choices
from momgrasp.engine.model.problem import Problem

Value = bool | int | float | str
ACCEPTANCES = ("dominating", "undominated", "operation", "descent")
MOST_MOVED = 5


def _between(low: float, high: float, default: float, *, above: bool = False) -> Any:
    """A number from `low`, or from just `above` it, to `high`."""
    return field(default=default, metadata={"range": (low, high, above)})


def _reading(*choices: str) -> Any:
    """One of the ways in which a paper can be read. The first is the default."""
    return field(default=choices[0], metadata={"choices": choices})


@dataclass(frozen=True)
class Momgrasp:
    operators: str = "momgrasp"  # The paper calls it oc.
    pl: float = _between(0, 1, 0.6)  # The probability of the sequential construction.
    rls: int = _between(1, 5000, 3)  # The size of the restricted list.
    fcr: float = _between(1, 5000, 1.66, above=True)  # A local search preserves floor(routes / fcr) routes.
    population: int = _between(1, 10**6, 200)  # The paper calls it Psize.
    iterations: int = _between(1, 10**6, 4)  # The paper calls it mnoi.
    operations: int = _between(1, 10**6, 100)  # The paper calls it mno.
    rebuild: bool = False  # Whether the free customers are constructed anew before they are improved.
    adaptive: bool = False  # Whether operators are drawn by their recent success.
    accept: str = _reading(*ACCEPTANCES)  # Which moves the local optimizer keeps.
    offer: str = _reading("results", "neighbours")  # Which plans may enter the population.
    earliest: str = _reading("each", "first")  # Which sequential routes start with the earliest customer.
    most_moved: int = _between(1, 5000, MOST_MOVED)  # The most customers that one of MOMGRASP's operators moves.


@dataclass(frozen=True)
class Lsmovrptw:
    operators: str = "lsmovrptw"
    starts: int = _between(1, 10**6, 5)
    depth: int = _between(1, 10**6, 10)  # The number of moves in one local search.
    epsilon: float = _between(1e-6, 10, 0.05)  # The relative size of the archive's boxes.
    start: str = _reading("insertion", "appending")
    box_keeps: str = _reading("nearest", "incumbent")  # Which of two plans in one box stays.
    most_moved: int = _between(1, 5000, MOST_MOVED)


@dataclass(frozen=True)
class Mmoeasa:
    operators: str = "mmoeasa"
    population: int = _between(2, 2000, 40)
    crossover: float = _between(0, 1, 0.25)
    mutation: float = _between(0, 1, 0.25)
    hottest: float = _between(0, 1e9, 100.0, above=True)  # The first individual's starting temperature.
    coolest: float = _between(0, 1e9, 50.0, above=True)  # The last individual's starting temperature.
    cooling: float = _between(0, 1, 0.995, above=True)
    reheat_at: float = _between(0, 1e9, 30.0, above=True)
    start: str = _reading("due", "ready")  # The time by which the first plan takes its customers.
    leftovers: str = _reading("inserted", "appended")  # Where the crossover puts customers that it does not inherit.
    reheat: str = _reading("apart", "together")
    most_moved: int = _between(1, 5000, MOST_MOVED)


@dataclass(frozen=True)
class Nsga2:
    population: int = _between(4, 2000, 100)
    crossover: float = _between(0, 1, 0.5)
    removals: int = _between(1, 100, 10)  # The most customers that a mutation moves.


@dataclass(frozen=True)
class Molns:
    archive: int = _between(20, 20_000, 2000)  # The most plans held during the search.
    region: int = _between(10, 5000, 300)  # A burst moves about so many customers, or half for sums alone.
    heat: float = _between(0, 1000, 1.0)  # A factor on every temperature.
    length: float = _between(0.01, 100, 1.0)  # A factor on how fast bursts grow with the work done.
    explore: float = _between(0, 100, 1.0)  # This and the next three are factors on the activities' shares.
    deepen: float = _between(0, 100, 1.0)
    recombine: float = _between(0, 100, 1.0)
    shrink: float = _between(0, 100, 1.0)
    exchanges: float = _between(0, 0.9, 0.55)  # The share of moves that are single priced exchanges.
    descend: bool = True  # A descent may follow a repair.
    savings: bool = True  # Where there are no windows, one of the first plans may be built by savings.
    relax: bool = True  # Some bursts may cross plans with time warp and overload.
    granular: bool = True  # Repairs may look only near each customer.
    press: bool = True  # For the makespan or an imbalance, every route near an extreme is charged.
    adaptive: bool = True  # Ruins, orders and guides are drawn by their recent success.
    ruins: str = ALL_RUINS  # Those that it draws from.
    share: bool = True  # The searches of one solve trade plans.


ALGORITHMS: dict[str, type] = {
    "momgrasp": Momgrasp,
    "lsmovrptw": Lsmovrptw,
    "mmoeasa": Mmoeasa,
    "nsga2": Nsga2,
    "molns": Molns,
}


# Earlier releases stored these parameters with every run. The values were their defaults.
RETIRED: dict[str, dict[str, Value]] = {"molns": {"polish": 1.0, "fill": 1.0, "merge": True, "give_up": True}}

READINGS = ("rebuild", "accept", "offer", "earliest", "most_moved", "start", "box_keeps", "leftovers", "reheat")
PAPERS_ALGORITHMS = ("momgrasp", "lsmovrptw", "mmoeasa")


def beyond_the_paper(problem: Problem) -> list[str]:
    """What a problem has for which the paper's algorithms have no operator."""
    present = {
        "reloading": problem.has_reloads,
        "shipments": problem.deliver_to is not None,
        "optional stops": problem.optional.any(),
        "an earlier plan to start from": problem.earlier,
    }
    return [name for name, found in present.items() if found]


def check_applicable(algorithm: str, problem: Problem) -> None:
    """Refuses a built-in algorithm for a problem that it cannot handle."""
    if algorithm in PAPERS_ALGORITHMS and (obstacles := beyond_the_paper(problem)):
        cause = f"{algorithm} cannot handle {problem.name}, which has {listed(obstacles)}"
        raise InputError(f"{cause}; use molns or nsga2")


def resolve_parameters(algorithm: str, given: Mapping[str, Any]) -> dict[str, Value]:
    """Every parameter of a built-in algorithm, checked, with defaults filled in. Values may be given as text."""
    if algorithm not in ALGORITHMS:
        raise InputError(unknown_name("algorithm", algorithm, ALGORITHMS))
    declared = {each.name: each for each in fields(ALGORITHMS[algorithm])}
    resolved = asdict(ALGORITHMS[algorithm]())
    for name, value in without_retired(algorithm, given).items():
        if name in RETIRED.get(algorithm, {}):
            raise InputError(f"{algorithm} no longer has the part that {name} set, since it did not pay; leave it out")
        if name not in declared:
            raise InputError(unknown_name(f"{algorithm} parameter", name, declared))
        if name in OPERATOR_PARAMETERS:
            resolved[name] = checked_choices(name, value)
        else:
            resolved[name] = _convert(name, value, type(resolved[name]))
            _check(name, resolved[name], declared[name].metadata)
    return resolved


def without_retired(algorithm: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Parameters as an archive or a manifest of an earlier release has them, less the RETIRED at their defaults."""
    retired = RETIRED.get(algorithm, {})
    return {name: value for name, value in parameters.items() if name not in retired or value != retired[name]}


def changed_readings(algorithm: str, parameters: Mapping[str, Any]) -> dict[str, Value]:
    """The READINGS among a run's parameters that are not its algorithm's defaults."""
    defaults = asdict(ALGORITHMS[algorithm]()) if algorithm in ALGORITHMS else {}
    given = (name for name in READINGS if name in defaults and name in parameters)
    return {name: parameters[name] for name in given if parameters[name] != defaults[name]}


def _convert(name: str, value: Any, kind: type) -> Value:
    text = str(value).strip().lower()
    try:
        return {"true": True, "false": False}[text] if kind is bool else kind(text)
    except (KeyError, ValueError):
        expected = {bool: "true or false", int: "a whole number", float: "a number"}[kind]
        raise InputError(f"{name} must be {expected}, not {value!r}") from None


def _check(name: str, value: Any, limits: Mapping[str, Any]) -> None:
    if "choices" in limits and value not in limits["choices"]:
        raise InputError(unknown_name(f"value of {name}", value, limits["choices"]))
    if "range" in limits:
        low, high, above = limits["range"]
        if not low <= value <= high or (above and value == low):
            raise InputError(
                f"{name} must be {'above' if above else 'at least'} {low:g} and at most {high:g}, not {value}"
            )
