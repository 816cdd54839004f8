"""Which of a table's measures is compared, and whether more or less of it is better."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from momgrasp.archive.analysis.indicator_names import HYPERVOLUME, Indicator, find_indicator
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.runner.foreign import measures
from momgrasp.runner.foreign.measures import MeasureKind, MeasureLabel, NamedMeasure, mentions, read_label, words_of

LARGEST_HYPERVOLUME = 1.35  # This allows for a reference point of 1.1 in three objectives that are scaled to 1.
GIVE_DIRECTION = "give --better lower or --better higher"

# These words of a title name no measure.
_TITLE_WORDS = set(
    words_of(
        "a an and across after against all are as at between by each for from is on our over per s to versus vs with "
        "de del en la las los y two three four five six ten thirty bold brackets parentheses wilcoxon friedman "
        "table tab tabla cuadro sheet hoja figure appendix supplementary report data details "
        "exported generated created date "
        "results resultados comparison comparacion comparing summary overview performance experiment experiments "
        "experimental computational study algorithm algorithms algoritmos method methods heuristic heuristics "
        "metaheuristics solvers proposed instance instances instancias problem problems benchmark benchmarks set sets "
        "class classes customers run runs seed seeds independent obtained found achieved travelled traveled solution "
        "solutions solomon homberger gehring castro vrp vrptw cvrp movrptw vehicle routing multi objective "
        "multiobjective"
    )
)
# These words say where a table is from, as in "Source: Acme" and "Acme report".
_ORIGIN = re.compile(r"\b(?:source|author|date|exported|project) ?: ?\S+|\S+ (?:report|project)\b", re.IGNORECASE)
_NUMBERING = re.compile(r"\d+[a-z]?|[ivx]+|[a-z]\d*")


class Caption(NamedTuple):
    """A text that may say what a table's scores are."""

    where: str  # Messages call the text this, as in "the title".
    text: str
    is_name: bool = False  # It names a file, a folder or a tab, which may be called anything.
    is_folder: bool = False
    is_footnote: bool = False  # A footnote may speak of any column, so only an indicator or a direction counts.


def choose_label(table: str, labels: Sequence[MeasureLabel], asked: str | None) -> MeasureLabel:
    """Chooses the label of the scores to compare.

    It is the one that was asked for. By default it is the hypervolume, or else the only one that is not of effort.
    """
    distinct = list({tuple(words_of(label.text)): label for label in labels}.values())
    wanted = read_label(asked or HYPERVOLUME.name)
    wanted_name = wanted.measure.name if wanted.measure else None
    for label in distinct:
        if asked and words_of(label.text) == words_of(asked):
            return label
    scores = [label for label in distinct if label.statistic != "spread"]
    measured = {label: label.measure for label in scores if label.measure}
    if asked:  # A lone measure of unknown meaning is taken to be the one that was asked for.
        fallback = [label for label, measure in measured.items() if measure.better is None and len(scores) == 1]
    else:
        fallback = [label for label, measure in measured.items() if measure.kind != MeasureKind.EFFORT] or scores
    candidates = (
        [label for label, measure in measured.items() if measure.name == wanted_name]
        or [label for label in scores if label not in measured]
        or fallback
    )
    if len({label.measure for label in candidates}) == 1:
        order = [wanted.statistic] if wanted.statistic else ["", *measures.STATISTICS]
        present = {label.statistic for label in candidates}
        statistic = next((each for each in order if each in present), "")
        chosen = [label for label in candidates if label.statistic == statistic]
        plain = [label for label in chosen if not mentions(label.text).other_words]
        chosen = plain or chosen
        if len(chosen) == 1:
            return chosen[0]
    names = listed([label.text for label in scores if label.text], 20) or "none"
    lack = "has several kinds of score" if candidates else f"has no scores of {asked or HYPERVOLUME.name}"
    raise InputError(f"{table} {lack}; --indicator chooses among {names}")


class StatedMeasure(NamedTuple):
    measure: NamedMeasure
    where: str
    is_hint: bool = False  # A name is only a hint: distance.csv may hold the hypervolumes of a study of distance.


def stated_measure(label: MeasureLabel, captions: Sequence[Caption], names: Sequence[str]) -> StatedMeasure | None:
    """What the table says that its scores are. The text that is nearest to them counts first.

    `names` are the names of its algorithms and instances.
    """
    directions = [(measures.stated_direction(each.text), each.where) for each in captions if not each.is_name]
    direction = next(((better, where) for better, where in directions if better), None)
    own_words = {word for name in names for word in words_of(name)}
    stated = [StatedMeasure(label.measure, f"the heading {label.text!r}")] if label.measure else []
    for caption in captions:
        if measure := _measure_in_caption(caption, own_words):
            is_hint = caption.is_name and measure.kind in (MeasureKind.QUANTITY, MeasureKind.EFFORT)
            stated.append(StatedMeasure(measure, f"{caption.where} {caption.text[:80]!r}", is_hint))
    if label.measure and label.measure.better:
        return stated[0]
    if direction:
        better, where = direction
        name = stated[0].measure.name if stated and (label.measure or stated[0].measure.better) else "score"
        return StatedMeasure(NamedMeasure(name, better=better), where)
    return stated[0] if stated else None


def _measure_in_caption(caption: Caption, own_words: set[str]) -> NamedMeasure | None:
    indicators = {each.name for each in mentions(caption.text).measures if each.kind == MeasureKind.QUALITY}
    if caption.is_footnote and not indicators:
        return None
    if not caption.is_name:
        numbering = set(filter(_NUMBERING.fullmatch, words_of(caption.text)))
        origin = set(words_of(" ".join(_ORIGIN.findall(caption.text))))
        return measures.measure_in(caption.text, _TITLE_WORDS | own_words | numbering | origin)
    text = " ".join(word for word in words_of(caption.text) if word not in own_words and len(word) > 1)
    after_average = re.search(r"\b(?:mean|median|average|avg) ([a-z]{3,})", text)
    if not (mentions(text).measures or (after_average and after_average[1] not in _TITLE_WORDS)):
        return None
    measure = measures.measure_in(text, _TITLE_WORDS)
    is_alone = _TITLE_WORDS.issuperset(mentions(text).other_words) and not re.search(r"\d", caption.text)
    if caption.is_folder and not (is_alone and measure and measure.name != "dev"):
        # A folder such as igd-paper may hold any scores, and one such as cost-paper or dev says nothing of them.
        return NamedMeasure(caption.text) if indicators & {"igd", "igd_plus"} else None
    is_unmistakable = measure and measure.name in (HYPERVOLUME.name, "igd", "igd_plus")
    return measure if is_alone or is_unmistakable else NamedMeasure(caption.text)  # eps_0.1 names a setting.


def measure_to_compare(
    table: str, stated: StatedMeasure | None, asked: str | None, better: str | None
) -> NamedMeasure | None:
    """The measure with its direction, from the flags and the table. It is None if none of them says anything."""
    named = read_label(asked).measure if asked else None
    if named and stated and stated.is_hint:
        stated = None
    measure = named or (stated.measure if stated else None)
    if better:
        is_named = named or (measure and (measure.better or " " not in measure.name))
        return measure._replace(better=better) if measure and is_named else NamedMeasure("score", better=better)
    directions = {each.better for each in (named, stated and stated.measure) if each and each.better}
    if len(directions) > 1 and stated:
        raise InputError(
            f"{table}: by {stated.where}, {stated.measure.better} is better, unlike with --indicator {asked}; "
            f"{GIVE_DIRECTION}"
        )
    if measure and not directions:
        source = f"--indicator {asked}" if named or not stated else stated.where
        raise InputError(f"{table}: {source} does not tell whether lower or higher scores are better; {GIVE_DIRECTION}")
    return measure._replace(better=directions.pop()) if measure else None


def as_indicator(measure: NamedMeasure) -> Indicator:
    known = find_indicator(measure.name, OBJECTIVES) or Indicator(measure.name, measure.name)
    return known._replace(higher_is_better=measure.better == "higher")


def can_be_hypervolumes(scores: np.ndarray) -> np.ndarray:
    return np.isnan(scores) | ((scores >= 0) & (scores <= LARGEST_HYPERVOLUME))
