"""What `run`, `calibrate` and `tune` show once their jobs are done."""

from typing import Any

from momgrasp.archive import findings
from momgrasp.archive.statistics import ALPHA
from momgrasp.archive.study import Study
from momgrasp.archive.tables import Cell, Figure, Table
from momgrasp.engine.parameters import resolve_parameters
from momgrasp.engine.wording import count
from momgrasp.runner.agenda import Agenda
from momgrasp.runner.listing import show_table
from momgrasp.runner.terminal import out, print_json, say
from momgrasp.scenarios.experiment import Entry
from momgrasp.scenarios.tuning import toml_value


def show_ranking(agenda: Agenda, study: Study) -> None:
    comparison = study.compare()
    show_table(findings.ranking(comparison), sentences=False)
    out.print()
    say(out, findings.verdict(comparison))
    for note in comparison.notes:
        say(out, note, "dim")


def show_bounds(agenda: Agenda, study: Study) -> None:
    bounds = study.scores.bounds
    if study.scores.provisional:
        say(out, "No bounds are frozen, because the calibration is unfinished.")
        return
    header = ["instance", *study.campaign.objectives]
    rows: list[list[Cell]] = [
        [box.instance, *(f"{low:.6g} to {high:.6g}" for low, high in zip(box.lower, box.upper, strict=True))]
        for box in bounds.boxes.values()
    ]
    use = (
        f"The bounds {bounds.name} cover {count(len(rows), 'instance')}. Run the scenario on this archive to use them."
    )
    show_table(Table("bounds", f"Bounds {bounds.name} (rule {bounds.rule})", header, rows, [*study.scores.notes, use]))


def show_trials(agenda: Agenda, study: Study) -> None:
    comparison, ranked = study.compare(), _ranked_trials(agenda, study)
    best, top = ranked[0]
    rows: list[list[Cell]] = [
        [
            Figure(place),
            *map(toml_value, entry.trial.values()),
            Figure(score, ".6f", score == top > ranked[-1][1]),
            Figure(comparison.mean_ranks[entry.label], ".2f"),
        ]
        for place, (entry, score) in enumerate(ranked, 1)
    ]
    show_table(Table("trials", "Trials, the best first", ["place", *best.trial, "mean hypervolume", "mean rank"], rows))
    out.print()
    for note in comparison.notes:
        say(out, note, "dim")
    if len(ranked) > 1 and (comparison.friedman is None or not comparison.friedman.p < ALPHA):
        say(out, "Chance could explain this order: more seeds, or more instances, would tell.", "yellow")
    out.print()
    say(out, "The winner, to paste into a manifest:", "bold")
    out.print()
    say(out, manifest_lines(agenda, best))


def print_trials(agenda: Agenda, study: Study) -> None:
    comparison, ranked = study.compare(), _ranked_trials(agenda, study)
    trials: list[dict[str, Any]] = [
        {"parameters": dict(entry.trial), "score": score, "mean_rank": comparison.mean_ranks[entry.label]}
        for entry, score in ranked
    ]
    document = {
        "trials": trials,
        "best": trials[0],
        "manifest": "\n".join(manifest_lines(agenda, ranked[0][0])),
        "campaign": comparison.campaign,
        "bounds": comparison.bounds,
        "notes": comparison.notes,
    }
    print_json(document)


def manifest_lines(agenda: Agenda, winner: Entry) -> list[str]:
    """The tuned algorithm's table, with the winner's values and every other parameter that is not at its default."""
    tuned = agenda.experiment.tuned or winner
    if winner.code is None:
        defaults, keys = resolve_parameters(winner.algorithm, {}), {"name": winner.algorithm}
    elif (file := winner.algorithm.rpartition(":")[0]).endswith(".py"):
        defaults, keys = {}, {"file": file, "function": winner.code.function}
    else:
        defaults, keys = {}, {"function": winner.algorithm}
    if tuned.label != winner.algorithm:
        keys["label"] = tuned.label
    if agenda.manifest.operators and "operators" in defaults:
        defaults["operators"] = agenda.manifest.operators
    kept = {name: value for name, value in winner.parameters.items() if (name, value) not in defaults.items()}
    table = keys | {"parameters": {**winner.trial, **kept}}
    return ["[[algorithms]]", *(f"{key} = {toml_value(value)}" for key, value in table.items())]


def _ranked_trials(agenda: Agenda, study: Study) -> list[tuple[Entry, float]]:
    """The trials that have runs, by mean hypervolume."""
    means = study.compare().means
    scored = [(entry, means[entry.label]) for entry in agenda.experiment.entries if entry.label in means]
    return sorted(scored, key=lambda pair: -pair[1])
