"""A comparison put into tables, sentences and JSON."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.instance_tables import means
from momgrasp.archive.analysis.rank_tests import ALPHA, Pair, fewest_rows
from momgrasp.archive.analysis.study import describe_reference
from momgrasp.archive.tables.table import Cell, Number, Table
from momgrasp.engine.common.wording import count, listed


def verdict(comparison: Comparison) -> str:
    """The result in one sentence."""
    indicator = comparison.indicator_name
    instances = count(len(comparison.instances), "instance")
    first, *others = comparison.ranking
    name = comparison.label(first)
    mean = comparison.means[first]
    if comparison.without_plan.sum() == comparison.runs.sum():
        return f"No run found a feasible plan on {instances}, so there is nothing to rank."
    if not others and math.isinf(mean):
        return f"{name} has no mean {indicator}, since some runs found no plan, and no rival to be compared with."
    if not others:
        return f"{name} has a mean {indicator} of {mean:.4g} on {instances}, and no rival to be compared with."
    if comparison.best.all():
        return f"The algorithms tie: they have the same {indicator} on {instances}."
    tied = [each for each in comparison.ranking if comparison.mean_ranks[each] == comparison.mean_ranks[first]]
    if len(tied) > 1:
        return f"{listed(comparison.labels(tied))} share the first rank by {indicator} on {instances}."
    lead = f"{name} ranks first by {indicator}, winning {comparison.wins[first]} of {instances}"
    if comparison.friedman is None:
        return f"{lead}, but one score each is too little for a test."
    if comparison.blocks[0] < fewest_rows(len(comparison.pairs)):
        return f"{lead}, but {count(*comparison.blocks)} are too few for Wilcoxon's test to confirm a lead."
    beaten = {pair.second for pair in comparison.pairs if pair.first == first and pair.significant}
    rest = [each for each in others if each not in beaten]
    if not beaten or not comparison.friedman.significant:
        return f"{lead}, but its lead is not statistically significant."
    beaten_labels = comparison.labels(each for each in others if each in beaten)
    better = f"{lead}, and is significantly better than {listed(beaten_labels)}"
    return f"{better}, but not than {listed(comparison.labels(rest))}." if rest else f"{better}."


def basis(comparison: Comparison, table: Table) -> str:
    """What gives the scores their meaning, for a caption that must stand alone."""
    if comparison.bounds is None or comparison.indicator.is_objective or table.name not in ("means", "wins", "ranks"):
        return ""
    point = f", with the reference point at {describe_reference(comparison.reference)}"
    return f"Bounds: {comparison.bounds}{point if comparison.higher_is_better else ''}."


def tables(comparison: Comparison) -> list[Table]:
    """Every table that the comparison has the data for, from the detail to the conclusion."""
    made = [means(comparison), _wins(comparison), ranking(comparison)]
    return [*made, _pairs(comparison)] if comparison.testable else made


def as_json(comparison: Comparison) -> dict[str, Any]:
    def by_algorithm(values: np.ndarray) -> dict[str, Any]:
        """The values by label. JSON has no infinity or NaN, so those become null."""
        figures = [value if math.isfinite(value) else None for value in values.tolist()]
        return dict(zip(comparison.algorithms, figures, strict=True))

    friedman = comparison.friedman
    return {
        "verdict": verdict(comparison),
        "indicator": comparison.indicator.name,
        "average": comparison.average,
        "campaign": comparison.campaign,
        "bounds": comparison.bounds,
        "reference": comparison.reference or None,
        "imported": sorted(comparison.imported),
        "unchecked": sorted(label for label, origin in comparison.imported.items() if origin == "unchecked"),
        "overruns": dict(comparison.overruns),
        "engines": dict(comparison.engines),
        "mixed": comparison.mixed,
        "at": comparison.moment and comparison.moment.words,
        "notes": comparison.notes,
        "means": by_algorithm(comparison.table.mean(axis=0)),
        "wins": comparison.wins,
        "ties": len(comparison.instances) - sum(comparison.wins.values()),
        "wins_by_class": {name: by_algorithm(comparison.won[r].sum(axis=0)) for name, r in comparison.classes.items()},
        "mean_ranks": comparison.mean_ranks,
        "tested_over": f"{comparison.blocks[1]}s",
        "friedman": {"statistic": friedman and friedman.statistic, "p": friedman and friedman.p},
        "friedman_exact_p": friedman and friedman.exact_p,
        "critical_difference": comparison.critical_difference,
        "wilcoxon": [asdict(pair) | {"significant": pair.significant} for pair in comparison.pairs],
        "instances": dict(zip(comparison.instances, map(by_algorithm, comparison.table), strict=True)),
        "spreads": dict(zip(comparison.instances, map(by_algorithm, comparison.spreads), strict=True)),
        "control": comparison.control,
        "marks": {
            name: dict(zip(comparison.instances, marks, strict=True)) for name, marks in comparison.marks.items()
        },
        "runs": by_algorithm(comparison.runs.sum(axis=0)),
        "without_plan": by_algorithm(comparison.without_plan.sum(axis=0)),
    }


def _wins(comparison: Comparison) -> Table:
    groups = comparison.classes if len(comparison.classes) > 1 else {}
    rows: list[list[Cell]] = []
    for name, members in (groups | {"all": list(range(len(comparison.instances)))}).items():
        wins = comparison.won[members].sum(axis=0).tolist()
        rows.append([name, Number(len(members)), *_marked(wins, "d", max(wins)), Number(len(members) - sum(wins))])
    sentence = (
        f"An algorithm wins an instance if it alone has the best {comparison.average} {comparison.indicator_name}."
    )
    header = ["class", "instances", *comparison.labels(), "ties"]
    return Table("wins", f"Wins by instance class{_when(comparison)}", header, rows, [sentence])


def ranking(comparison: Comparison) -> Table:
    """Each algorithm's mean score, wins and mean rank, the best first."""
    names = comparison.ranking
    scores = [comparison.means[name] for name in names]
    wins = [comparison.wins[name] for name in names]
    ranks = [comparison.mean_ranks[name] for name in names]
    largest = abs(comparison.table[np.isfinite(comparison.table)]).max(initial=0)
    best_score = max(scores) if comparison.higher_is_better else min(scores)
    columns: list[Sequence[Cell]] = [
        comparison.labels(names),
        _marked(scores, ".6f" if largest < 1000 else ".2f", best_score),
        _marked(wins, "d", max(wins)),
        _marked(ranks, ".3f", min(ranks)),
    ]
    average = "mean of median" if comparison.median else "mean"
    header = ["algorithm", f"{average} {comparison.indicator.title}", "wins", "mean rank"]
    if comparison.overruns:
        header.append("runs over budget")
        columns.append([Number(comparison.overruns.get(name, 0), ",") for name in names])
    if comparison.without_plan.any():
        header.append("runs with no plan")
        without_plan = comparison.without_plan.sum(axis=0).tolist()
        columns.append([Number(without_plan[comparison.algorithms.index(name)], ",") for name in names])
    rows = list(zip(*columns, strict=True))
    return Table("ranks", f"Ranking{_when(comparison)}", header, rows, _rank_sentences(comparison))


def _when(comparison: Comparison) -> str:
    return f" at {comparison.moment.words}" if comparison.moment else ""


def _rank_sentences(comparison: Comparison) -> list[str]:
    if comparison.friedman is None or comparison.critical_difference is None:
        return ["There are no tests: they need two algorithms, and two instances or two seeds of one instance."]
    test = comparison.friedman
    difference = comparison.critical_difference
    meaning = (
        "the ranks differ by more than chance explains" if test.significant else "chance could explain these ranks"
    )
    p = f"p = {test.p:.4g}" if test.exact_p is None else f"exact p = {test.exact_p:.4g}"
    groups = comparison.cliques
    alike = "; nor ".join(listed(comparison.labels(group)) for group in groups)
    return [
        f"Friedman's test over {count(*comparison.blocks)} gives {test.statistic:.3f}, {p}: {meaning}.",
        f"Nemenyi's critical difference is {difference:.3f}: where Friedman's test is significant, mean ranks that far"
        f" apart differ, at p < {ALPHA}. "
        + (f"It does not tell apart {alike}." if groups else "It tells all the algorithms apart."),
    ]


def _pairs(comparison: Comparison) -> Table:
    place = comparison.ranking.index
    pairs = sorted(comparison.pairs, key=lambda pair: (place(pair.first), place(pair.second)))
    rows: list[list[Cell]] = [
        [
            *comparison.labels([pair.first, pair.second]),
            Number(pair.statistic, "g"),
            Number(pair.p, ".3g"),
            Number(pair.p_holm, ".3g", best=pair.significant),
            Number(pair.effect, ".2f"),
        ]
        for pair in pairs
    ]
    blocks, unit = comparison.blocks
    sentences = [
        f"A marked p is below {ALPHA} after Holm's correction for {count(len(pairs), 'comparison')}: chance is an "
        f"unlikely cause of that difference. The effect is the rank-biserial correlation: 0 if gains and losses "
        f"balance, and 1 if the first algorithm never loses.",
        *(_pair_sentence(pair, comparison) for pair in pairs if len(pairs) <= 6 or place(pair.first) == 0),
    ]
    needed = fewest_rows(len(pairs))
    if blocks < needed:
        sentences.append(f"With fewer than {needed} {unit}s, no difference can be significant in this test.")
    header = ["algorithm", "against", "W", "p", "Holm's p", "effect"]
    return Table("pairs", f"Wilcoxon signed-rank tests{_when(comparison)}", header, rows, sentences)


def _pair_sentence(pair: Pair, comparison: Comparison) -> str:
    first, second = comparison.labels([pair.first, pair.second])
    record = f"{first} beats {second} on {pair.better} of {count(*comparison.blocks)} and loses on {pair.worse}"
    return f"{record}: a {pair.size} effect, {'and significant' if pair.significant else 'which could be chance'}."


def _marked(values: Sequence[float], form: str, best: float) -> list[Number]:
    return [
        Number(value, form, value == best and len(set(values)) > 1, words="none" if math.isinf(value) else "")
        for value in values
    ]
