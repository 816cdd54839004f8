"""What `tune --trials N` shows once its search is done."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from momgrasp.archive.tables.table import Cell, Number, Table
from momgrasp.engine.common.wording import count
from momgrasp.runner.campaign.tuning.plan import SearchPlan
from momgrasp.runner.campaign.tuning.search import SearchOutcome, Tried, Tuned
from momgrasp.runner.cli.campaigns.results import manifest_lines
from momgrasp.runner.cli.tables import show_table
from momgrasp.runner.console import err, out, print_json, say
from momgrasp.scenarios.experiments.tuning import toml_value

_MOST_ROWS = 10


def show_search(plan: SearchPlan, outcome: SearchOutcome) -> None:
    for tuned in outcome.algorithms:
        if tuned.winner:
            show_table(_table(plan, tuned))
        say(out, "")
        say(out, _tally(plan, tuned))
        say(out, _verdict(plan, tuned), "bold")
        if lines := _winner_lines(plan, tuned):
            say(out, "")
            say(out, lines, wrap=False)
    say(out, "")
    say(out, f"Archive: {plan.workload.archive} (campaign {outcome.campaign}, bounds {outcome.bounds})")
    say(out, "`momgrasp run` with --tuned takes these winners, and leaves out the instances that they were tuned on.")


def print_search(plan: SearchPlan, outcome: SearchOutcome) -> None:
    for tuned in outcome.algorithms:
        say(err, [_tally(plan, tuned), _verdict(plan, tuned)])
    algorithms = {
        tuned.entry.label: {
            "best": tuned.winner and _as_json(tuned, tuned.winner),
            "verdict": tuned.verdict,
            "confirmation": tuned.confirmation and asdict(tuned.confirmation),
        }
        for tuned in outcome.algorithms
    }
    manifests = ["\n".join(_winner_lines(plan, tuned)) for tuned in outcome.algorithms if tuned.winner]
    document = {
        "trials": [_as_json(tuned, trial) for tuned in outcome.algorithms for trial in tuned.trials],
        "best": next(iter(algorithms.values()))["best"],
        "algorithms": algorithms,
        "searched_on": _cases_as_json(plan.cases),
        "confirmed_on": _cases_as_json(plan.confirming_cases),
        "manifest": "\n\n".join(manifests),
        "campaign": outcome.campaign,
        "bounds": outcome.bounds,
        "notes": [tuned.trouble for tuned in outcome.algorithms if tuned.trouble],
    }
    print_json(document)


def _as_json(tuned: Tuned, trial: Tried) -> dict[str, Any]:
    fields = {name: getattr(trial, name) for name in ("number", "parameters", "state", "runs", "score")}
    return {"algorithm": tuned.entry.label, "label": trial.config.label, **fields, "cause": trial.cause or None}


def _cases_as_json(cases: list[tuple[str, int]]) -> dict[str, list[Any]]:
    instances, seeds = zip(*cases, strict=True)
    return {"instances": list(dict.fromkeys(instances)), "seeds": list(dict.fromkeys(seeds))}


def _table(plan: SearchPlan, tuned: Tuned) -> Table:
    """The best of the finished trials, and the defaults however they fared."""
    names = list(plan.spaces[tuned.entry.label])
    rows: list[list[Cell]] = []
    for place, trial in enumerate(tuned.trials):
        is_defaults = not trial.number
        is_among_best = place < _MOST_ROWS and trial.state == "finished"
        if is_defaults or is_among_best:
            values = [toml_value(trial.parameters[name]) if name in trial.parameters else "default" for name in names]
            score = trial.state if trial.score is None else Number(trial.score, ".6f", best=place == 0)
            rows.append(["defaults" if is_defaults else str(trial.number), *values, score])
    return Table("trials", f"The best trials of {tuned.entry.label}", ["trial", *names, "mean hypervolume"], rows)


def _tally(plan: SearchPlan, tuned: Tuned) -> str:
    states = Counter(trial.state for trial in tuned.trials)
    text = (
        f"{tuned.entry.label} had {count(len(tuned.trials), 'trial')}:"
        f" {states['finished']} finished, {states['dropped']} dropped early, and {states['failed']} failed."
    )
    if len(tuned.trials) < plan.trials:
        text += " No other setting was found to try."
    if states["failed"]:
        text += f" `momgrasp status {plan.workload.archive}` says why trials failed."
    return text


def _verdict(plan: SearchPlan, tuned: Tuned) -> str:
    if tuned.trouble:
        return f"{tuned.trouble[0].upper()}{tuned.trouble[1:]}"
    if tuned.confirmation is None:
        return f"No trial beat the defaults of {tuned.entry.label}, so keep them."
    return f"{tuned.confirmation} That is on {plan.confirmed_on()}."


def _winner_lines(plan: SearchPlan, tuned: Tuned) -> list[str]:
    return manifest_lines(plan.workload, tuned.winner.config, tuned.entry.label) if tuned.winner else []
