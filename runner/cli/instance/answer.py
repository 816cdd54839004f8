"""What `momgrasp solve` does with a valid request: it searches, and then shows and writes what it found."""

from pathlib import Path
from typing import Any

import typer

from momgrasp.archive.exchange.plan_text import front_json
from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.evaluator.evaluation import score_plan
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Result
from momgrasp.runner.cli.instance.progress_bar import prepare, watched_search
from momgrasp.runner.cli.instance.reading import notes_shown
from momgrasp.runner.console import err, out, print_json, printing_aside, say
from momgrasp.runner.solving.multistart import combine
from momgrasp.runner.solving.output import terminal
from momgrasp.runner.solving.output.folder import write_folder
from momgrasp.runner.solving.representatives import COMPROMISE, LabelledPlan, label_front, labelled_plans
from momgrasp.runner.solving.request import Request
from momgrasp.runner.solving.unserved import Causes, causes_json


def answer(request: Request, folder: Path | None, as_json: bool) -> None:
    prepare(request.algorithm_name)
    with printing_aside():
        runs, interrupted = watched_search(request)
        result = combine(request, list(runs.values()))
        plans = labelled_plans(request, result.front, whole_front=folder is not None)
    seeds = range(request.seed, request.seed + request.jobs)
    lost = [str(seed) for seed in seeds if seed not in runs]
    if lost:
        say(
            err,
            f"note: the search of seed {listed(lost)} was killed, perhaps for lack of memory; the others count",
            "yellow",
        )
    try:
        if as_json:
            print_json(_as_json(request, result, runs))
        elif plans:
            _show(request.problem, result, [plan for plan in plans if plan.labels], hint=folder is None)
    finally:  # The files are wanted even if a reader such as `head` has closed the pipe.
        if plans and folder is not None:
            with notes_shown():
                page = write_folder(folder, request.problem, plans, request.objectives)
            say(err, f"Wrote each labelled plan's files. Open {page} to see them all.")
    if interrupted:
        say(err, "Interrupted: " + ("these are the best so far." if len(result.front) else "no plan was found yet."))
        raise typer.Exit(130)
    if not len(result.front):
        from momgrasp.runner.solving.diagnosis import explain

        prepare("molns")
        untouched = f"\n  - nothing was written to {folder}" if folder else ""
        with printing_aside():
            raise MomgraspError(explain(request, result) + untouched)


def _show(problem: Problem, result: Result, plans: list[LabelledPlan], *, hint: bool) -> None:
    terminal.show_heading(problem)
    terminal.show_values(problem, plans)
    chosen = next((plan for plan in plans if COMPROMISE in plan.labels), plans[0])
    terminal.show_routes(problem, chosen)
    terminal.show_changes(problem, chosen)
    terminal.show_unserved(chosen)
    terminal.show_price_of_balance(plans)
    found = f"Chosen from {count(len(result.front), 'plan')}, found in {result.seconds:.1f} CPU-seconds."
    say(out, found + (" --out DIR writes timetables and a map." if hint else ""))


def _as_json(request: Request, result: Result, runs: dict[int, Result]) -> dict[str, Any]:
    problem = request.problem
    labels = label_front(result.front.values, request.objectives)
    causes = Causes(problem, request.objectives, bool(request.limits))

    front = []
    for index, plan in enumerate(front_json(result.front)):
        if problem.optional.any():
            scored = score_plan(problem, result.front.routes(index), (), request.timetable_rule)
            plan["unserved"] = causes_json(problem, causes.of(scored))
        if index in labels:
            plan["labels"] = labels[index]
        front.append(plan)

    document: dict[str, Any] = {
        "instance": problem.name,
        "algorithm": request.algorithm_name,
        "parameters": request.parameters,
        "objectives": result.objectives,
        "limits": {each.name: limit for each, limit in request.limits.items()},
        "constraints": [each.name for each in problem.own_rules.constraints],
        "seed": request.seed,
        "steps": result.steps,
        "evaluations": result.evaluations,
        "seconds": result.seconds,
        "runs": [{"seed": seed, "steps": run.steps, "seconds": run.seconds} for seed, run in runs.items()],
        "operators": {name: counts._asdict() for name, counts in result.operators.items()},
        "straight_lines": problem.straight_lines,
        "rounding": problem.rounding,
        "stop_names": problem.stop_names,
        "reading": problem.reading,
        "front": front,
    }
    if problem.names_vehicles:
        document["vehicle_names"] = [problem.vehicle_name(vehicle) for vehicle in range(problem.vehicles)]
    return document
