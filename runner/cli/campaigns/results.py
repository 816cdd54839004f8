"""What `run`, `calibrate` and `tune` show once their jobs are done."""

from typing import Any

from momgrasp.archive.analysis import summary
from momgrasp.archive.analysis.findings import Findings
from momgrasp.archive.analysis.published import beside_published
from momgrasp.archive.analysis.study import Study
from momgrasp.archive.tables.table import Cell, Number, Table
from momgrasp.engine.common.wording import count
from momgrasp.engine.model.parameters import resolve_parameters
from momgrasp.runner.campaign.workload import Workload
from momgrasp.runner.cli.tables import show_table
from momgrasp.runner.console import out, print_json, say
from momgrasp.scenarios.experiments.commands import CommandCode, is_command
from momgrasp.scenarios.experiments.experiment import Configuration
from momgrasp.scenarios.experiments.tuning import toml_value


def show_results(workload: Workload, study: Study) -> None:
    if workload.experiment.role == "calibration":
        show_bounds(study)
    elif workload.experiment.tuned:
        show_trials(workload, study)
    else:
        show_ranking(study)


def show_ranking(study: Study) -> None:
    comparison = study.compare()
    show_table(summary.ranking(comparison), sentences=False)
    if published := beside_published(study, comparison):
        show_table(published)
    findings = Findings(comparison, study)
    if findings.ablation.parts:
        show_table(findings.ablation.table(), sentences=False)
    say(out, "")
    say(out, findings.verdict)
    for note in comparison.notes:
        say(out, note, "dim")


def show_bounds(study: Study) -> None:
    bounds = study.scores.bounds
    if study.scores.provisional:
        say(out, "No bounds are frozen, because the calibration is unfinished.")
        return
    header = ["instance", *study.campaign.objectives]
    rows: list[list[Cell]] = [
        [box.instance, *(f"{low:.6g} to {high:.6g}" for low, high in zip(box.lower, box.upper, strict=True))]
        for box in bounds.boxes.values()
    ]
    covered = count(len(rows), "instance")
    use = f"The bounds {bounds.name} cover {covered}. Run the scenario on this archive to use them."
    show_table(Table("bounds", f"Bounds {bounds.name} (rule {bounds.rule})", header, rows, [*study.scores.notes, use]))


def show_trials(workload: Workload, study: Study) -> None:
    comparison = study.compare()
    ranked = _ranked_trials(workload, comparison.means)
    best, top_score = ranked[0]
    bottom_score = ranked[-1][1]
    rows: list[list[Cell]] = [
        [
            Number(place, words=f"{place} (mixed versions)" if config.label in comparison.mixed else ""),
            *map(toml_value, config.trial.values()),
            Number(score, ".6f", score == top_score and score > bottom_score),
            Number(comparison.mean_ranks[config.label], ".2f"),
        ]
        for place, (config, score) in enumerate(ranked, 1)
    ]
    show_table(Table("trials", "Trials, the best first", ["place", *best.trial, "mean hypervolume", "mean rank"], rows))
    say(out, "")
    for note in comparison.notes:
        say(out, note, "dim")
    if len(ranked) > 1 and (comparison.friedman is None or not comparison.friedman.significant):
        say(out, "Chance could explain this order: more seeds, or more instances, would tell.", "yellow")
    say(out, "")
    say(out, "The winner, to paste into a manifest:", "bold")
    say(out, "")
    say(out, manifest_lines(workload, best), wrap=False)


def print_trials(workload: Workload, study: Study) -> None:
    comparison = study.compare()
    ranked = _ranked_trials(workload, comparison.means)
    trials: list[dict[str, Any]] = [
        {"parameters": dict(config.trial), "score": score, "mean_rank": comparison.mean_ranks[config.label]}
        for config, score in ranked
    ]
    document = {
        "trials": trials,
        "best": trials[0],
        "manifest": "\n".join(manifest_lines(workload, ranked[0][0])),
        "campaign": comparison.campaign,
        "bounds": comparison.bounds,
        "notes": comparison.notes,
    }
    print_json(document)


def manifest_lines(workload: Workload, winner: Configuration, label: str = "") -> list[str]:
    """The tuned algorithm's table, with the winner's values and every other parameter that is not at its default."""
    label = label or (workload.experiment.tuned or winner).label
    defaults = resolve_parameters(winner.algorithm, {}) if winner.code is None else {}
    keys = _algorithm_keys(winner)
    if label != winner.algorithm:
        keys["label"] = label
    if workload.launch.operators and "operators" in defaults:
        defaults["operators"] = workload.launch.operators
    changed = {name: value for name, value in winner.parameters.items() if (name, value) not in defaults.items()}
    table = keys | {"parameters": {**winner.trial, **changed}}
    return ["[[algorithms]]", *(f"{key} = {toml_value(value)}" for key, value in table.items())]


def _algorithm_keys(config: Configuration) -> dict[str, str]:
    """The keys with which a manifest names this algorithm."""
    if config.code is None:
        return {"name": config.algorithm}
    if is_command(config.code):  # An archive does not keep the command as it was typed.
        return {"command": config.code.text} if isinstance(config.code, CommandCode) else {}
    file = config.algorithm.rpartition(":")[0]
    if file.endswith(".py"):
        return {"file": file, "function": config.code.function}
    return {"function": config.algorithm}


def _ranked_trials(workload: Workload, means: dict[str, float]) -> list[tuple[Configuration, float]]:
    """The trials that have runs, each with its mean hypervolume, the best first."""
    scored = [(config, means[config.label]) for config in workload.experiment.configs if config.label in means]
    return sorted(scored, key=lambda pair: -pair[1])
