"""What each algorithm's operators did: their calls, their acceptances and their entries into the front."""

from collections import defaultdict
from collections.abc import Mapping

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.study import Study
from momgrasp.archive.tables.table import Cell, Number, Table
from momgrasp.engine.common.wording import count
from momgrasp.engine.model.result import OperatorCounts

_MEANING = (
    "The counts are added up over each algorithm's runs. A call is accepted if the search goes on from its plan, and"
    " an entry is a plan that joined the front, if only for a while. Each algorithm's best rate is marked."
)
_CAUTION = "Calls differ in cost, so only a comparison with and without an operator shows whether it helps."


class OperatorTotals:
    """The counts of a study's runs, added up by label and then by operator, with the most entries first."""

    def __init__(self, study: Study) -> None:
        runs: dict[str, dict[str, list[OperatorCounts]]] = {label: defaultdict(list) for label in study.specs}
        self.uncounted = 0  # These are the runs with no counts, such as imported ones.
        for entry in study.finished:
            counts = study.store.operator_counts(entry.key)
            self.uncounted += not counts
            for name, each in counts.items():
                runs[entry.label][name].append(each)
        self.by_label = {label: _added_up(operators) for label, operators in runs.items() if operators}

    def as_json(self) -> dict[str, dict[str, dict[str, int]]]:
        return {
            label: {name: counts._asdict() for name, counts in operators.items()}
            for label, operators in self.by_label.items()
        }

    def table(self, comparison: Comparison) -> Table:
        rows = [
            [comparison.label(label), *row] for label, operators in self.by_label.items() for row in _rows(operators)
        ]
        header = ["algorithm", "operator", "calls", "accepted", "entries", "entries per 1,000 calls"]
        sentences = [_MEANING, _CAUTION]
        if self.uncounted:
            sentences.append(f"The table leaves out {count(self.uncounted, 'run')} with no counts.")
        return Table("operators", "Calls and successes by operator", header, rows, sentences)


def _added_up(operators: Mapping[str, list[OperatorCounts]]) -> dict[str, OperatorCounts]:
    totals = {name: OperatorCounts(*map(sum, zip(*runs, strict=True))) for name, runs in operators.items()}
    return dict(sorted(totals.items(), key=lambda item: (-item[1].entries, item[0])))


def _rows(operators: Mapping[str, OperatorCounts]) -> list[list[Cell]]:
    rates = {name: 1000 * counts.entries / max(counts.calls, 1) for name, counts in operators.items()}
    highest = max(rates.values())
    rates_differ = highest > min(rates.values())
    return [
        [
            name,
            Number(counts.calls, ","),
            Number(counts.accepted / max(counts.calls, 1), ".1%"),
            Number(counts.entries, ","),
            Number(rates[name], ".2f", best=rates_differ and rates[name] == highest),
        ]
        for name, counts in operators.items()
    ]
