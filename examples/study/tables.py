"""Prints the tables of docs/results.md from the archives of run.sh. Every figure comes from `momgrasp stats`."""

import json
import subprocess
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

SHORT, LONG = "results/study.h5", "results/study-long.h5"
RULES = ("paper", "front")
LINE_UPS = {
    "A": ("momgrasp", "lsmovrptw"),
    "B": ("momgrasp", "mmoeasa"),
    "C": ("momgrasp", "mmoeasa"),
    "D": ("momgrasp", "lsmovrptw", "mmoeasa"),
}
Row = list[str]


def momgrasp(*arguments: str) -> str:
    return subprocess.check_output(["momgrasp", *arguments], text=True)


@cache
def bounds(archive: str, campaign: str, rule: str) -> str:
    """The name of a campaign's own bounds under a rule, which are frozen if need be."""
    name = f"{campaign}-{rule}"
    if name not in [each["name"] for each in json.loads(momgrasp("bounds", "list", archive, "--json"))]:
        momgrasp("bounds", "freeze", archive, "--campaign", campaign, "--rule", rule, "--name", name)
    return name


@cache
def stats(archive: str, campaign: str, rule: str, *options: str) -> Any:
    chosen = "--campaign", campaign, "--bounds", bounds(archive, campaign, rule)
    return json.loads(momgrasp("stats", archive, *chosen, *options, "--json"))


def wins(found: Any) -> str:
    """Each algorithm's wins. The first-ranked one's are bold if it is significantly better than all the others."""
    first = min(found["mean_ranks"], key=found["mean_ranks"].get)
    beaten = [pair for pair in found["wilcoxon"] if pair["first"] == first and pair["significant"]]
    clear = found["friedman"]["p"] < 0.05 and len(beaten) == len(found["wins"]) - 1
    return "–".join(f"**{n}**" if clear and name == first else str(n) for name, n in found["wins"].items())


def scenario(name: str) -> Iterator[Row]:
    yield ["", "Mean hypervolume", "Wins", "Mean ranks", "Friedman", "p"]
    for rule in RULES:
        found = stats(SHORT, name, rule)
        means = ", ".join(f"{mean:.3f}" for mean in found["means"].values())
        ranks = ", ".join(f"{rank:.2f}" for rank in found["mean_ranks"].values())
        test = found["friedman"]
        yield [f"Rule `{rule}`", means, wins(found), ranks, f"{test['statistic']:.1f}", f"{test['p']:.2g}"]


def budgets() -> Iterator[Row]:
    early, late = ("0.01s", "0.03s", "0.1s", "0.3s", "1s"), ("1s", "4s", "16s")
    yield ["", "Rule", *early, *(f"Long, {at}" for at in late)]
    for name in LINE_UPS:
        for rule in RULES:
            moments = [(SHORT, at) for at in early] + [(LONG, at) for at in late]
            yield [name, f"`{rule}`", *(wins(stats(archive, name, rule, "--at", at)) for archive, at in moments)]


def readings(archive: str) -> Iterator[Row]:
    """Each scenario with one algorithm replaced by a variant of it."""

    def cell(name: str, variant: str, rule: str) -> str:
        campaign = f"{name}-readings"
        if variant not in stats(archive, campaign, rule)["wins"]:
            return ""
        line_up = [variant if variant.startswith(each) else each for each in LINE_UPS[name]]
        return wins(stats(archive, campaign, rule, "--algorithms", ",".join(line_up)))

    yield ["Variant", *(f"{name}, `{rule}`" for name in LINE_UPS for rule in RULES)]
    for variant in stats(archive, "D-readings", "paper")["wins"]:
        if variant not in ("lsmovrptw", "mmoeasa"):
            yield [f"`{variant}`", *(cell(name, variant, rule) for name in LINE_UPS for rule in RULES)]


def standings(campaign: str) -> Iterator[Row]:
    yield ["", *(f"{column}, `{rule}`" for rule in RULES for column in ("Hypervolume", "Wins", "Rank"))]
    found = [stats(SHORT, campaign, rule) for rule in RULES]
    for name in sorted(found[-1]["mean_ranks"], key=found[-1]["mean_ranks"].get):
        cells = (
            (f"{each['means'][name]:.3f}", each["wins"][name], f"{each['mean_ranks'][name]:.2f}") for each in found
        )
        yield [f"`{name}`", *(str(cell) for three in cells for cell in three)]


def show(title: str, rows: Iterable[Row]) -> None:
    header, *body = rows
    print(f"\n{title}\n", *(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *body]), sep="\n")


if __name__ == "__main__":
    for name in LINE_UPS:
        show(f"Scenario {name}: {', '.join(LINE_UPS[name])}", scenario(name))
    show("Wins by budget", budgets())
    show("Wins under other readings", readings(SHORT))
    show("Wins under other readings, in the long runs", readings(LONG))
    show("Two rules of acceptance", standings("D-acceptance"))
    show("Scenario E", standings("E"))
