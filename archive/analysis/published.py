"""The results that Molano, Lagos and Cobos (2022) published, beside those of a campaign of the same scenario.

`table3.csv` holds the figures of their Table III, which is under CC BY-SA 4.0.
"""

import csv
import itertools
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from momgrasp.archive.analysis.caveats import is_fitted
from momgrasp.archive.analysis.comparison import Comparison, instance_class
from momgrasp.archive.analysis.indicator_names import HYPERVOLUME
from momgrasp.archive.analysis.study import Study
from momgrasp.archive.tables.table import Cell, Number, Table
from momgrasp.engine.common.wording import count
from momgrasp.engine.model.objectives import OBJECTIVE_SETS

TABLE_III = Path(__file__).with_name("table3.csv")


class PublishedScenario(NamedTuple):
    """What sets a scenario apart besides its objectives, and its mean hypervolumes and wins in Table II."""

    operators: str
    algorithms: tuple[str, ...]
    means: tuple[float, ...] = ()
    wins: tuple[int, ...] = ()


SCENARIOS = {
    "A": PublishedScenario("lsmovrptw", ("momgrasp", "lsmovrptw"), (0.195806, 0.154911), (35, 10)),
    "B": PublishedScenario("mmoeasa", ("momgrasp", "mmoeasa"), (0.814427, 0.807543), (29, 27)),
    "C": PublishedScenario("mmoeasa", ("momgrasp", "mmoeasa"), (0.729781, 0.763323), (12, 44)),
    "D": PublishedScenario("momgrasp", ("momgrasp", "lsmovrptw", "mmoeasa")),
}


@cache
def table_iii() -> dict[str, list[float]]:
    """The mean hypervolumes of scenario D's algorithms, by instance."""
    _, *rows = csv.reader(TABLE_III.read_text("ascii").splitlines())
    return {name: list(map(float, scores)) for name, *scores in rows}


def published_comparison(instances: tuple[str, ...]) -> Comparison:
    """Table III on some of its instances, as if each mean were one run's score."""
    scores = [list(np.array(table_iii()[name])[:, np.newaxis]) for name in instances]
    return Comparison(algorithms=SCENARIOS["D"].algorithms, instances=instances, scores=scores)


def agreement(instances: Sequence[str], scores: np.ndarray) -> float:
    """The share of the pairs of algorithms, over some instances of D, that scores put in the order of Table III."""
    theirs = np.array([table_iii()[name] for name in instances])
    one, other = np.transpose(list(itertools.combinations(range(theirs.shape[1]), 2)))
    return float(np.mean((scores[:, one] - scores[:, other]) * (theirs[:, one] - theirs[:, other]) > 0))


def beside_published(study: Study, ours: Comparison) -> Table | None:
    """The paper's figures beside ours. It is None unless ours are of one of its scenarios, on some of its instances."""
    letter = _scenario_of(study, ours)
    if letter is None:
        return None
    names = SCENARIOS[letter].algorithms
    paper_means, paper_wins, paper_ranks = _published(letter, ours.instances)
    figures = [
        (paper_means, ".3f"),
        ([ours.means[name] for name in names], ".3f"),
        (paper_wins, "d"),
        ([ours.wins[name] for name in names], "d"),
        (paper_ranks, ".2f"),
        ([ours.mean_ranks[name] for name in names], ".2f"),
    ]
    rows: list[list[Cell]] = [
        [ours.label(name), *(Number(values[at], form) for values, form in figures)] for at, name in enumerate(names)
    ]
    header = ["algorithm", "paper mean", "our mean", "paper wins", "our wins", "paper rank", "our rank"]
    sentences = [_what_compares(study, ours, sum(paper_wins))]
    if letter == "D":
        share = agreement(ours.instances, ours.table[:, [ours.algorithms.index(name) for name in names]])
        blind = agreement(ours.instances, np.tile(paper_means, (len(ours.instances), 1)))
        sentences.append(
            f"Instance by instance, {share:.0%} of the pairs of algorithms are in the paper's order."
            f" Naming its overall order every time would give {blind:.0%}."
        )
    return Table("published", f"Scenario {letter} beside Molano, Lagos and Cobos (2022)", header, rows, sentences)


def if_papers_winner_loses(study: Study, ours: Comparison) -> str:
    """A sentence on the paper's winner if another algorithm ranks above it here, and otherwise an empty text."""
    letter = _scenario_of(study, ours)
    if letter is None:
        return ""
    names = SCENARIOS[letter].algorithms
    _, wins, ranks = _published(letter, ours.instances)
    place = int(np.argmin(ranks))
    theirs = names[place]
    first = ours.ranking[0]
    if ours.mean_ranks[theirs] == ours.mean_ranks[first] or list(ranks).count(ranks[place]) > 1:
        return ""
    where = " on these instances" if letter == "D" and len(ours.instances) < len(table_iii()) else ""
    return (
        f"So the paper's winner{where}, {ours.label(theirs)}, loses here: it wins {ours.wins[theirs]} of"
        f" {count(len(ours.instances), 'instance')}, where the paper has {wins[place]} of {sum(wins)}."
    )


def _scenario_of(study: Study, ours: Comparison) -> str | None:
    """The letter of the paper's scenario, if the comparison is by final mean hypervolumes, as the paper's is."""
    if ours.indicator != HYPERVOLUME or ours.median or ours.moment:
        return None
    return next((letter for letter in SCENARIOS if _is_scenario(study, letter)), None)


def _is_scenario(study: Study, letter: str) -> bool:
    scenario = SCENARIOS[letter]
    expected = {name: (name, scenario.operators) for name in scenario.algorithms}
    found = {label: (spec.algorithm, spec.parameters.get("operators")) for label, spec in study.specs.items()}
    known = (instance_class(name).isdigit() if letter == "A" else name in table_iii() for name in study.runs)
    is_like_paper = study.campaign.axes == OBJECTIVE_SETS[letter] and found == expected and all(known)
    return is_like_paper and not any(each.constraints or each.at_most for each in study.own_rules)


def _published(letter: str, instances: tuple[str, ...]) -> tuple[Sequence[float], Sequence[int], Sequence[float]]:
    """The paper's means, wins and mean ranks.

    Only those of D are published by instance. Between two algorithms, the wins give the ranks.
    """
    scenario = SCENARIOS[letter]
    if letter != "D":
        return scenario.means, scenario.wins, [2 - wins / sum(scenario.wins) for wins in scenario.wins]
    theirs = published_comparison(instances)
    return [*theirs.means.values()], [*theirs.wins.values()], [*theirs.mean_ranks.values()]


def _what_compares(study: Study, ours: Comparison, published_instances: int) -> str:
    text = (
        "Wins and mean ranks can be compared, but mean hypervolumes cannot, since the paper's bounds are unpublished."
        " It had 31 seeds, of 100 s as we infer, with other programs on other machines."
    )
    if published_instances != len(ours.instances):
        text += f" Its figures are for {count(published_instances, 'instance')}, and ours for {len(ours.instances)}."
    rule = study.scores.bounds.rule
    if rule not in ("paper", "pooled"):
        text += f" Our bounds follow the rule {rule} and not its own, which can move the ranks too."
    if is_fitted(study.specs):
        text += " Our readings of the paper were fitted to its ranking of scenario D."
    return text
