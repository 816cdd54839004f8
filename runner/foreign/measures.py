"""What people call the things that they measure, and whether more or less of each is better."""

import re
from collections.abc import Container
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.runner.foreign.cells import HUMP, phrases
from momgrasp.scenarios.tabular.names import fold


class MeasureKind(Enum):
    QUALITY = auto()  # It rates a front or a prediction, as IGD does.
    QUANTITY = auto()  # It is a figure of a plan, such as its distance.
    GAP = auto()  # It is a gap to the best known.
    EFFORT = auto()  # It is what a run took, such as its time.
    UNKNOWN = auto()


class NamedMeasure(NamedTuple):
    name: str
    kind: MeasureKind = MeasureKind.UNKNOWN
    better: str | None = None  # It is "lower" or "higher", where that is known.


class MeasureLabel(NamedTuple):
    """What a heading says of its figures, such as "Avg. TD"."""

    text: str = ""
    measure: NamedMeasure | None = None
    statistic: str = ""  # It is one of STATISTICS, or "spread".


# These map each measure's name to its other spellings. Lower values are better in the first, and higher in the second.
_LOWER = {
    MeasureKind.QUALITY: {
        "igd_plus": "igdplus, igdp, inverted generational distance plus",
        "igd": "inverted generational distance",
        "GD": "generational distance",
        "GD+": "gdplus",
        "epsilon": "eps, ep, additive epsilon, eps plus, epsilon plus",
        "spread": "generalized spread, generalised spread, gspread",
        "spacing": "",
        "Hausdorff distance": "hausdorff, delta p, deltap",
    },
    MeasureKind.QUANTITY: dict.fromkeys((*OBJECTIVES, "lateness", "tardiness", "emissions"), "")
    | {
        "vehicles": "nv, veh, routes, number of vehicles, number of routes, vehiculos",
        "distance": "td, dist, distances, total distance, travel distance, length, distancia",
        "cost": "costs, total cost, costo, coste",
        "waiting": "waiting time, wait",
    },
    MeasureKind.GAP: {
        "gap": "gaps, gap to bks, gap bks, rpd, arpd",
        "error": "errors, error rate, rmse, mse, mae",
        "loss": "",
    },
    MeasureKind.EFFORT: {
        "time": "times, cpu, cpu time, cputime, runtime, runtimes, run time, running time, execution time, elapsed, "
        "computing time, computation time, wall time, walltime, seconds, secs, sec, minutes, time to best, ttb, tiempo",
        "iterations": "iters, iter, steps, generations",
        "evaluations": "evals, nfe",
    },
}
_HIGHER = {
    MeasureKind.QUALITY: {
        "hypervolume": "hv, hypervolumes, hyper volume, hipervolumen",
        "hypervolume ratio": "hvr, hv ratio",
        "maximum spread": "",
        "accuracy": "acc",
        "success rate": "",
        "AUC": "",
    },
    MeasureKind.QUANTITY: {"profit": "profits", "reward": ""},
}
# These are measures too, or they change what a measure beside them means. Their direction is unknown.
_UNKNOWN = (
    "fitness, objective value, objective function, obj, coverage, c metric, r2, nhv, diversity, quality, purity, "
    "cardinality, onvg, entropy, utility, utilisation, utilization, efficiency, satisfaction, robustness, balance, "
    "violations, penalty, energy, duration, memory, ratio, rate, rank, ranks, deviation, dev, difference, diff, delta, "
    "improvement, reduction, saving, savings, gain, speedup, negative, negated, neg, minus, inverse, complement"
)
STATISTICS = {  # The one that is compared by default comes first.
    "mean": "mean, means, average, averages, avg, ave, aver, promedio, media",
    "median": "median, medians, mediana",
    "best": "best, mejor",
    "min": "min, minimum",
    "max": "max, maximum",
    "worst": "worst, peor",
}
_SPREADS = "std, sd, stdev, stddev, std dev, standard deviation, standard deviations, iqr, interquartile range, sem, ci"
_FILLERS = phrases(
    "of, the, in, to, value, values, score, scores, result, indicator, metric, valor, total, final, normalised, "
    "normalized, norm, test, km, pct, percent, percentage, relative, optimality, no, num, n"
)

_TIME_UNIT = re.compile(
    r"[(\[] ?(?:in )?(?:s|ms|secs?|seconds|h|hours)\.? ?[)\]]"  # ALNS (s)
    r"|^t$|^[tT] ?\(.*\)$|^ms$|(?<=time)[_ ]m?s$"  # t (min), time_s
    r"|^(?i:time|cpu)[ _]?\d+$"  # Time 2
)
# An abbreviation is a word of its own, even where the next is joined to it, as in IGDplus and HVtable.
_ABBREVIATION = re.compile(r"(?:(?<![A-Z])(?:I?GD|HV|RPD|CPU)|(?<![A-Za-z])igd)(?=[a-z]{2}|\d)")
_COMPLEMENT = re.compile(r"(?<![\w.])(?<!table )1 ?[-−] ?(?=hv|hyper)", re.IGNORECASE)
# These phrases describe an experiment, although they hold a measure's name.
_SETTINGS = re.compile(
    r"\b(time (windows?|limits?|budgets?)|rank sum|signed rank|\d+ (vehicles|seconds|secs?|minutes|min|iterations"
    r"|generations|evaluations|steps)|best known|(lower|higher|smaller|larger|less|greater)( values?)? (is|are|the)"
    r" better)\b"
)
_DIRECTION = re.compile(
    r"\b(?:(?P<lower>lower|smaller|less|menor)|higher|larger|greater|bigger|more|mayor)(?: \w+)?,? ?"
    r"(?:is|are|the|es|=|means)? ?(?:better|best|mejor)\b|(?P<down>↓)|↑",
    re.IGNORECASE,
)

_YES = r"true|t|yes|y|si|verdadero|1([.,]0+)?"
_NO = r"false|f|no|n|falso|0([.,]0+)?"
_GOOD = "ok|feasible|valid|optimal|solved|success(ful)?|succeeded|done|completed?|finished|converged"
_BAD = "infeasible|invalid|unsolved|fail(ed|ure)?|error|crash(ed)?|no[ _](plan|solution)"
# These headings say whether a run found a plan. Each has the cells of a run with one, and of a run without.
_OUTCOMES = {
    "feasible|feasibility|feas|factible|valid|success|successful|ok": (_YES, _NO),
    "infeasible|invalid|failed|crashed": (_NO, _YES),
    "(constraint )?violations?|cv": (_NO, r"true|[0.,]*[1-9].*"),
    "status|outcome|solved": (_GOOD, _BAD),
}
OUTCOME = re.compile(rf"\b(is )?({'|'.join(_OUTCOMES)})\b")


def words_of(text: str) -> list[str]:
    """The folded words of a text, in which `IGDplus` and `IGD+` both give "igd" and "plus"."""
    spaced = HUMP.sub(" ", _ABBREVIATION.sub(r" \g<0> ", text))
    return fold(spaced.replace("+", " plus ")).split()


def _vocabulary() -> dict[tuple[str, ...], NamedMeasure | str]:
    """What each phrase stands for: a measure, or the name of a statistic."""
    known: dict[str, NamedMeasure | str] = {name: NamedMeasure(name) for name in phrases(_UNKNOWN)}
    for better, kinds in (("lower", _LOWER), ("higher", _HIGHER)):
        for kind, measures in kinds.items():
            for name, spellings in measures.items():
                known |= dict.fromkeys(phrases(f"{name}, {spellings}"), NamedMeasure(name, kind, better))
    for statistic, spellings in (STATISTICS | {"spread": _SPREADS}).items():
        known |= dict.fromkeys(phrases(spellings), statistic)
    return {tuple(words_of(phrase)): meaning for phrase, meaning in known.items()}


_VOCABULARY = _vocabulary()
_LONGEST_PHRASE = max(map(len, _VOCABULARY))


class Mentions(NamedTuple):
    """The words of a text, sorted by what they name."""

    measures: tuple[NamedMeasure, ...]
    statistics: tuple[str, ...]
    other_words: tuple[str, ...]


@lru_cache(maxsize=4096)
def mentions(text: str) -> Mentions:
    text = re.sub(r"(?<=[A-Za-z)])\.\d+$", "", text)  # pandas calls a second column "time" by the name "time.1".
    plain = _COMPLEMENT.sub(" complement ", _TIME_UNIT.sub(" seconds ", text))
    words = _SETTINGS.sub(" ", " ".join(words_of(plain))).split()
    found: list[NamedMeasure | str] = []
    others = []
    while words:  # Each turn takes the longest known phrase at the start, or else one word.
        length = next((size for size in range(_LONGEST_PHRASE, 0, -1) if tuple(words[:size]) in _VOCABULARY), 0)
        if length:
            found.append(_VOCABULARY[tuple(words[:length])])
        elif words[0] not in _FILLERS:
            others.append(words[0])
        words = words[length or 1 :]
    measures = tuple(dict.fromkeys(each for each in found if isinstance(each, NamedMeasure)))
    statistics = tuple(each for each in found if isinstance(each, str))
    return Mentions(measures, statistics, tuple(others))


def measure_in(text: str, ignored_words: Container[str] = ()) -> NamedMeasure | None:
    """The measure that a heading or a title names. It is None if all its words are among `ignored_words`.

    An unknown word may be the name of a measure, or turn one round, as in "cost avoided". So only an indicator
    keeps its direction beside such a word.
    """
    measures, _, other_words = mentions(text)
    unknown_words = [word for word in other_words if word not in ignored_words]
    kinds = [measure.kind for measure in measures]
    if not (measures or unknown_words):
        return None
    if len(measures) == 1 and not unknown_words:
        return measures[0]
    leading = [measure for measure in measures if measure.kind != MeasureKind.QUANTITY]
    is_gap = len(leading) == 1 and leading[0].kind == MeasureKind.GAP and not unknown_words
    is_indicator = len(leading) == 1 and kinds[0] == MeasureKind.QUALITY
    return leading[0] if is_gap or is_indicator else NamedMeasure(text)


def read_label(text: str) -> MeasureLabel:
    """What the heading of a column of figures says, where it names no algorithm."""
    statistics = mentions(text).statistics
    measure = measure_in(_DIRECTION.sub("", text).replace("()", "").strip())
    if measure and (better := stated_direction(text)):
        measure = measure._replace(better=better)
    if "spread" in statistics:
        return MeasureLabel(text, measure, "spread")
    return MeasureLabel(text, measure, statistics[0] if statistics else "")


def is_label(text: str) -> bool:
    """Whether a text names a measure or a statistic, and nothing else."""
    measures, statistics, other_words = mentions(text)
    return bool(measures or statistics) and not other_words


def objective_called(heading: str) -> str | None:
    """The built-in objective that a heading such as "TD" or "Total distance (km)" stands for."""
    measures, statistics, other_words = mentions(re.sub(r"\(.*\)|\[.*\]", "", heading))
    is_one = len(measures) == 1 and not (statistics or other_words)
    return measures[0].name if is_one and measures[0].name in OBJECTIVES else None


def stated_direction(text: str) -> str | None:
    """Returns "lower" or "higher" if a text says which is better, and says only one of them."""
    said = {"lower" if found["lower"] or found["down"] else "higher" for found in _DIRECTION.finditer(text)}
    return said.pop() if len(said) == 1 else None


def has_plan(heading: str, text: str) -> bool | None:
    """Whether a cell says that its run has a plan, or None if that is unclear. OUTCOME must be found in `heading`."""
    good, bad = next(texts for words, texts in _OUTCOMES.items() if re.search(rf"\b({words})\b", heading))
    if re.fullmatch(f"{good}|{_GOOD}", text.lower()):
        return True
    if re.fullmatch(f"{bad}|{_BAD}", text.lower()):
        return False
    return None
