"""A comparison with every table that can be made of it, each by its name."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from momgrasp.archive.analysis import summary
from momgrasp.archive.analysis.ablation import PartWorths
from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.instance_tables import best_values
from momgrasp.archive.analysis.operators import OperatorTotals
from momgrasp.archive.analysis.published import beside_published, if_papers_winner_loses
from momgrasp.archive.analysis.study import Study
from momgrasp.archive.scoring.indicators import coverage
from momgrasp.archive.tables.table import Cell, Number, Table
from momgrasp.engine.common.errors import InputError, unknown_name

# With more algorithms, the table of coverage must be asked for by name, since its work grows with their square.
MOST_COVERED = 12


@dataclass(frozen=True, eq=False)
class Findings:
    """A comparison and its tables. Scores from another paper have no study, and so no tables of fronts."""

    comparison: Comparison
    study: Study | None = None
    # The keys are an objective, and then an instance.
    best_known: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    @cached_property
    def against_the_paper(self) -> str:
        """In one of the paper's scenarios, a sentence that says so if its winner loses. Otherwise it is ""."""
        return if_papers_winner_loses(self.study, self.comparison) if self.study else ""

    @cached_property
    def operators(self) -> OperatorTotals | None:
        """The operators' totals. They count whole runs, so there are none for a part of the budget."""
        return OperatorTotals(self.study) if self.study and not self.comparison.moment else None

    @cached_property
    def ablation(self) -> PartWorths:
        """The worth of each part. There are no parts unless the campaign's manifest asked for an ablation."""
        return PartWorths(self.comparison, self.study.campaign.setups if self.study else {})

    @property
    def verdict(self) -> str:
        sentences = summary.verdict(self.comparison), self.against_the_paper, self.ablation.verdict()
        return " ".join(filter(None, sentences))

    def tables(self, names: Sequence[str] | None = None) -> list[Table]:
        """The tables with these names, among which `best` and `all` stand for several. By default, the usual ones."""
        best = [name for name in self._makers if name.startswith("best-")]
        slow = ["coverage"] if len(self.comparison.algorithms) > MOST_COVERED else []
        groups = {"all": [name for name in self._makers if name not in slow]}
        if best:
            groups["best"] = best
        chosen = []
        for name in names or self._usual:
            if name not in groups and name not in self._makers:
                if self.comparison.moment and name.startswith(("best", "coverage", "published", "operators")):
                    raise InputError(f"the table {name} is of the final fronts, so it cannot go with --at")
                if name == "operators":
                    raise InputError("these runs have no counts of operators, as imported and older runs never have")
                if name == "ablation":
                    raise InputError(
                        "the table ablation needs one campaign whose manifest has `ablate`, and both a whole algorithm"
                        " and a label that lacks one of its parts"
                    )
                raise InputError(unknown_name("table", name, [*self._makers, *groups]))
            chosen += groups.get(name, [name])
        return [self._makers[name]() for name in dict.fromkeys(chosen)]

    @property
    def _usual(self) -> list[str]:
        """The tables of the scores, those with gaps to the best known, and that of the operators if one is a user's."""
        further = [f"best-{objective}" for objective in self.best_known]
        if self.study and any(spec.operators for spec in self.study.specs.values()):
            further.append("operators")
        return [name for name in self._makers if name in self._of_scores or name in further]

    @cached_property
    def _of_scores(self) -> dict[str, Table]:
        published = self.study and beside_published(self.study, self.comparison)
        ablation = self.ablation.table() if self.ablation.parts else None
        return {table.name: table for table in [*summary.tables(self.comparison), published, ablation] if table}

    @cached_property
    def _makers(self) -> dict[str, Callable[[], Table]]:
        makers: dict[str, Callable[[], Table]] = {
            name: partial(self._of_scores.__getitem__, name) for name in self._of_scores
        }
        study = self.study
        if study and not self.comparison.moment:  # The other tables are of the final fronts.
            for name in filter(study.can_compare_alone, study.campaign.objectives):
                makers[f"best-{name}"] = partial(
                    best_values, study, self.comparison, name, self.best_known.get(name, {})
                )
            if len(self.comparison.algorithms) > 1:
                makers["coverage"] = partial(_coverage, study, self.comparison)
        if self.operators and self.operators.by_label:
            makers["operators"] = partial(self.operators.table, self.comparison)
        return makers


def _coverage(study: Study, comparison: Comparison) -> Table:
    size = len(comparison.algorithms)
    totals = np.zeros((size, size))
    instances = np.zeros((size, size))
    for row in study.runs.values():
        fronts = [list(map(study.front, keys)) for keys in row.values()]
        for one, other in itertools.permutations(range(size), 2):
            pairs = zip(itertools.cycle(fronts[one]), itertools.cycle(fronts[other]))
            runs = max(len(fronts[one]), len(fronts[other]))
            if shares := [coverage(ours, theirs) for ours, theirs in itertools.islice(pairs, runs) if len(theirs)]:
                totals[one, other] += np.mean(shares)
                instances[one, other] += 1
    means = (totals / np.maximum(instances, 1)).tolist()

    def cell(one: int, other: int) -> Cell:
        if not instances[one, other]:
            return ""
        return Number(means[one][other], ".3f", best=means[one][other] > means[other][one])

    rows = [[label, *(cell(one, other) for other in range(size))] for one, label in enumerate(comparison.labels())]
    sentence = (
        "The share of the column's points that the row's front equals or dominates, run against run, averaged over"
        " seeds and then instances. The larger of each pair is marked."
    )
    return Table("coverage", "Coverage (C-metric)", ["algorithm", *comparison.labels()], rows, [sentence])
