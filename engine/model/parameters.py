"""The built-in algorithms and their parameters. Manifests are checked against these without loading numba."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from annotated_types import Interval

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.own_code.own_operators import ALL_RUINS, OPERATOR_PARAMETERS, checked_choices
from momgrasp.engine.model.problem import Problem

Value = bool | int | float | str
Acceptance = Literal["dominating", "undominated", "operation", "descent"]
ACCEPTANCES = get_args(Acceptance)
MOST_MOVED = 5


Probability = Annotated[float, Interval(ge=0, le=1)]
Count = Annotated[int, Interval(ge=1, le=10**6)]
Customers = Annotated[int, Interval(ge=1, le=5000)]
Temperature = Annotated[float, Interval(gt=0, le=1e9)]
Factor = Annotated[float, Interval(ge=0, le=100)]


# A parameter whose type is a `Literal` chooses among the ways in which a paper can be read.
@dataclass(frozen=True)
class Momgrasp:
    operators: str = "momgrasp"  # The paper calls it oc.
    pl: Probability = 0.6  # The probability of the sequential construction.
    rls: Customers = 3  # The size of the restricted list.
    fcr: Annotated[float, Interval(gt=1, le=5000)] = 1.66  # A local search preserves floor(routes / fcr) routes.
    population: Count = 200  # The paper calls it Psize.
    iterations: Count = 4  # The paper calls it mnoi.
    operations: Count = 100  # The paper calls it mno.
    rebuild: bool = False  # Whether the free customers are constructed anew before they are improved.
    adaptive: bool = False  # Whether operators are drawn by their recent success.
    accept: Acceptance = "dominating"  # Which moves the local optimizer keeps.
    offer: Literal["results", "neighbours"] = "results"  # Which plans may enter the population.
    earliest: Literal["each", "first"] = "each"  # Which sequential routes start with the earliest customer.
    most_moved: Customers = MOST_MOVED  # The most customers that one of MOMGRASP's operators moves.


@dataclass(frozen=True)
class Lsmovrptw:
    operators: str = "lsmovrptw"
    starts: Count = 5
    depth: Count = 10  # The number of moves in one local search.
    epsilon: Annotated[float, Interval(ge=1e-6, le=10)] = 0.05  # The relative size of the archive's boxes.
    start: Literal["insertion", "appending"] = "insertion"
    box_keeps: Literal["nearest", "incumbent"] = "nearest"  # Which of two plans in one box stays.
    most_moved: Customers = MOST_MOVED


@dataclass(frozen=True)
class Mmoeasa:
    operators: str = "mmoeasa"
    population: Annotated[int, Interval(ge=2, le=2000)] = 40
    crossover: Probability = 0.25
    mutation: Probability = 0.25
    hottest: Temperature = 100.0  # The first individual's starting temperature.
    coolest: Temperature = 50.0  # The last individual's starting temperature.
    cooling: Annotated[float, Interval(gt=0, le=1)] = 0.995
    reheat_at: Temperature = 30.0
    start: Literal["due", "ready"] = "due"  # The time by which the first plan takes its customers.
    leftovers: Literal["inserted", "appended"] = "inserted"  # Where crossover puts customers that it does not inherit.
    reheat: Literal["apart", "together"] = "apart"
    most_moved: Customers = MOST_MOVED


@dataclass(frozen=True)
class Nsga2:
    population: Annotated[int, Interval(ge=4, le=2000)] = 100
    crossover: Probability = 0.5
    removals: Annotated[int, Interval(ge=1, le=100)] = 10  # The most customers that a mutation moves.


@dataclass(frozen=True)
class Molns:
    archive: Annotated[int, Interval(ge=20, le=20_000)] = 2000  # The most plans held during the search.
    region: Annotated[int, Interval(ge=10, le=5000)] = 300  # A burst moves so many customers, or half for sums.
    heat: Annotated[float, Interval(ge=0, le=1000)] = 1.0  # A factor on every temperature.
    length: Annotated[float, Interval(ge=0.01, le=100)] = 1.0  # A factor on how fast bursts grow with the work done.
    explore: Factor = 1.0  # This and the next three are factors on the activities' shares.
    deepen: Factor = 1.0
    recombine: Factor = 1.0
    shrink: Factor = 1.0
    exchanges: Annotated[float, Interval(ge=0, le=0.9)] = 0.55  # The share of moves that are single priced exchanges.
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
    declared = ALGORITHMS[algorithm].__annotations__
    resolved = asdict(ALGORITHMS[algorithm]())
    for name, value in without_retired(algorithm, given).items():
        if name in RETIRED.get(algorithm, {}):
            raise InputError(f"{algorithm} no longer has the part that {name} set, since it did not pay; leave it out")
        if name not in declared:
            raise InputError(unknown_name(f"{algorithm} parameter", name, declared))
        if name in OPERATOR_PARAMETERS:
            resolved[name] = checked_choices(name, value)
        else:
            resolved[name] = _validated(name, value, declared[name])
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


def _validated(name: str, value: Any, declared: Any) -> Value:
    """The value is read from its text, so that a file and a command line mean the same, and True is no number."""
    try:
        return _validator(declared)(str(value).strip().lower())
    except ValueError:
        raise InputError(_complaint(name, value, declared)) from None


@cache
def _validator(declared: Any) -> Callable[[str], Value]:
    from pydantic import ConfigDict, TypeAdapter  # It is slow to import, and a solve with defaults does without it.

    return TypeAdapter(declared, config=ConfigDict(allow_inf_nan=False)).validate_python


def _complaint(name: str, value: Any, declared: Any) -> str:
    if declared is bool:
        return f"{name} must be true or false, not {value!r}"
    if get_origin(declared) is Literal:
        return unknown_name(f"value of {name}", value, get_args(declared))
    kind, interval = get_args(declared)
    lowest = f"at least {interval.ge:g}" if interval.gt is None else f"above {interval.gt:g}"
    whole = ", and a whole number" if kind is int else ""
    return f"{name} must be {lowest} and at most {interval.le:g}{whole}, not {value!r}"
