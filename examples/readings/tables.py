"""Prints the figures of docs/results.md from the archives of run.sh. It takes about two minutes."""

import json
import subprocess
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from line_ups import LineUp, Runs, readings_of

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.published import agreement, published_comparison, table_iii

CHOICE, SHORT, LONG = (f"results/readings{ending}.h5" for ending in ("-choice", "", "-long"))
RESAMPLES = 2000
HALVINGS = 8  # of the budget of a weak LSMOVRPTW


def show(title: str, rows: Iterable[Iterable[object]]) -> None:
    print(f"\n{title}\n", *(f"| {' | '.join(map(str, row))} |" for row in rows), sep="\n")


def wins(found: Comparison) -> str:
    """Bold for an algorithm that is significantly better than all the others."""
    first = found.ranking[0]
    beaten = sum(pair.first == first and pair.significant for pair in found.pairs)
    clear = found.friedman is not None and found.friedman.significant and beaten == len(found.algorithms) - 1
    return "–".join(f"**{won}**" if clear and name == first else str(won) for name, won in found.wins.items())


def beside_table_iii(found: Comparison) -> list[str]:
    """Wins, ranks, agreement, and how MOMGRASP's lead over each rival follows the paper's from instance to instance."""
    theirs = np.array([table_iii()[name] for name in found.instances])
    leads = [each[:, :1] - each[:, 1:] for each in (found.table, theirs)]
    correlations = (np.corrcoef(leads[0][:, rival], leads[1][:, rival])[0, 1] for rival in (0, 1))
    return [
        wins(found),
        ", ".join(f"{rank:.2f}" for rank in found.mean_ranks.values()),
        f"{agreement(found.instances, found.table):.0%}",
        ", ".join(f"{each:.2f}" for each in correlations),
    ]


def overall_order(found: Comparison) -> Comparison:
    """The paper's overall order, on each of the same instances."""
    return replace(found, scores=[list(np.array([[3.0], [1.0], [2.0]]))] * len(found.instances))


def effects(found: dict[LineUp, Comparison]) -> dict[str, str]:
    """What each reading adds to MOMGRASP's share of the wins, over all other readings, with a 95% interval."""
    readings, won = [readings_of(each) for each in found], np.array([each.won[:, 0] for each in found.values()])
    draws, cells = np.random.default_rng(0).integers(won.shape[1], size=(RESAMPLES, won.shape[1])), {}
    for reading in sorted(set().union(*readings)):
        factor = reading.partition("=")[0] + "="
        default = [not any(each.startswith(factor) for each in own) for own in readings]
        gains = 100 * (won[[reading in own for own in readings]].mean(axis=0) - won[default].mean(axis=0))
        low, high = np.quantile(gains[draws].mean(axis=1), [0.025, 0.975])
        cells[reading] = f"{gains.mean():+.0f} ({low:+.0f} to {high:+.0f})"
    return cells


def merit(line_up: LineUp, found: Comparison) -> int:
    """The pairs in the paper's order, less one for each reading that is not the default."""
    return round(agreement(found.instances, found.table) * found.table.size) - len(readings_of(line_up))


def only(path: str, campaign: str, rule: str = "paper") -> Comparison:
    runs = Runs(path, campaign)
    return runs.compare(tuple(runs.points), rule)


def main() -> None:
    halves = Runs(CHOICE, "D"), Runs(SHORT, "D")
    choosing, held_out = ({each: runs.compare(each) for each in runs.line_ups()} for runs in halves)
    closest = max(choosing, key=lambda each: merit(each, choosing[each]))
    print("The closest of", len(choosing), "line-ups:", ", ".join(sorted(readings_of(closest))))
    for found in (choosing, held_out):
        last = sum(each.ranking[-1] == "lsmovrptw" for each in found.values())
        first = [line_up for line_up, each in found.items() if each.ranking[0] == "momgrasp"]
        descents = sum("momgrasp accept=descent" in readings_of(each) for each in first)
        print(
            f"Of {len(found)}, LSMOVRPTW is last in {last}, and MOMGRASP first in {len(first)}: {descents} by descent"
        )

    literal, descent = (
        next(each for each in held_out if readings_of(each) == wanted)
        for wanted in (set(), {"momgrasp accept=descent"})
    )
    appending = next(each for each in held_out if readings_of(each) == {"lsmovrptw start=appending"})
    weak = Runs(CHOICE, "D", HALVINGS), Runs(SHORT, "D", HALVINGS)
    long = only(LONG, "D"), only(LONG, "D~2")
    rows = {
        "Choosing: the paper": published_comparison(choosing[literal].instances),
        "Choosing: defaults": choosing[literal],
        "Choosing: closest": choosing[closest],
        "Choosing: a weak LSMOVRPTW that appends": weak[0].compare(appending),
        "Held out: the paper": published_comparison(held_out[literal].instances),
        "Held out: its overall order throughout": overall_order(held_out[literal]),
        "Held out: defaults": held_out[literal],
        "Held out: descent alone": held_out[descent],
        "Held out: closest": held_out[closest],
        "Held out: appending alone": held_out[appending],
        "Held out: a weak LSMOVRPTW that appends": weak[1].compare(appending),
        "16 s: the paper": published_comparison(long[0].instances),
        "16 s: defaults": long[0],
        "16 s: closest": long[1],
    }
    with np.errstate(invalid="ignore"):
        show("Wins, ranks, agreement, correlations", ([name, *beside_table_iii(each)] for name, each in rows.items()))
    before, after = effects(choosing), effects(held_out)
    show("Effects, on each half", ([name, cell, after.get(name, "")] for name, cell in before.items()))

    others = [
        [rule, *(wins(halves[1].compare(each, rule)) for each in (literal, closest))] for rule in ("pooled", "front")
    ]
    show(
        "Beside: defaults, closest",
        [*others, ["waiting", *(wins(only(SHORT, f"waiting{e}")) for e in ("", "~2"))]],
    )

    campaigns = [(SHORT, ""), (SHORT, "~2"), (LONG, ""), (LONG, "~2")]  # the second of each was run as closest
    show(
        "Quick defaults and closest, and both at 16 s",
        ([letter, *(wins(only(path, letter + preset)) for path, preset in campaigns)] for letter in "ABC"),
    )

    in_a = Runs(SHORT, "A", HALVINGS)
    print("A against a weak LSMOVRPTW:", wins(in_a.compare(tuple(in_a.points))))

    command = ["momgrasp", "stats", SHORT, "--campaign", "E", "--bounds", "best-known", "--json", "--indicator"]
    volume, distance = (json.loads(subprocess.check_output([*command, each])) for each in ("hypervolume", "igd+"))
    show(
        "E against the best-known fronts: hypervolume, wins, IGD+",
        (
            [name, f"{mean:.3f}", volume["wins"][name], f"{distance['means'][name]:.4f}"]
            for name, mean in volume["means"].items()
        ),
    )


if __name__ == "__main__":
    main()
