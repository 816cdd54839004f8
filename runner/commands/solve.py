"""`momgrasp solve`: one instance in, a few good plans out."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from momgrasp.runner import options
from momgrasp.runner.planning.options import Columns, Depot, Distances, Out, Times, pairs, read_instance

if TYPE_CHECKING:
    from momgrasp.engine import Problem, Result
    from momgrasp.runner.planning.request import Request

Algorithm = Annotated[str, typer.Option(metavar="NAME", help="molns, momgrasp, lsmovrptw, mmoeasa or nsga2.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Where the random choices start.")]
Seconds = Annotated[float | None, typer.Option(metavar="S", help="CPU seconds of search. Default: 10.")]
FrontSize = Annotated[int, typer.Option(metavar="N", help="The most plans to keep; 0 keeps all.")]
Settings = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="An algorithm's parameter.")]
Jobs = Annotated[int, typer.Option(metavar="N", help="Search from N seeds on N cores, and merge the fronts.")]
Limits = Annotated[
    list[str] | None, typer.Option(metavar="NAME=LIMIT", help="Only plans within a limit, such as makespan=480.")
]


def solve(
    instance: options.Instance,
    objectives: options.Objectives = "D",
    at_most: Limits = None,
    out: Out = None,
    seconds: Seconds = None,
    steps: options.Steps = None,
    jobs: Jobs = 1,
    algorithm: Algorithm = "molns",
    settings: Settings = None,
    seed: Seed = 1,
    front_size: FrontSize = 100,
    as_json: options.Json = False,
    vehicles: options.Vehicles = None,
    capacity: options.Capacity = None,
    speed: options.Speed = None,
    depart: options.Depart = None,
    max_delay: options.MaxDelay = None,
    rounding: options.Rounding = None,
    columns: Columns = None,
    depot: Depot = None,
    distances: Distances = None,
    times: Times = None,
) -> None:
    """Find a few good plans for a list of stops or a benchmark."""
    from momgrasp.runner.planning.folder import check_folder
    from momgrasp.runner.planning.request import Request
    from momgrasp.runner.solving import refuse_impossible

    request = Request.checked(
        objectives=objectives,
        algorithm=algorithm,
        parameters=pairs("--set", settings),
        seed=seed,
        seconds=seconds,
        steps=steps,
        front_size=front_size,
        jobs=jobs,
        at_most=pairs("--at-most", at_most),
    )
    fleet = {"vehicles": vehicles, "capacity": capacity, "speed": speed}
    rules = {"depart": depart, "max_delay": max_delay, "rounding": rounding}
    problem = read_instance(instance, columns, depot=depot, distances=distances, times=times, **fleet, **rules)
    refuse_impossible(problem)
    if out is not None:
        check_folder(out)
    _search_and_report(request.bind_fleet(problem), request, out, as_json)


def _search_and_report(problem: "Problem", request: "Request", folder: Path | None, as_json: bool) -> None:
    from momgrasp.engine.errors import MomgraspError
    from momgrasp.runner.planning.progress import prepare, watched_search
    from momgrasp.runner.solving import combine
    from momgrasp.runner.terminal import err

    prepare(str(request.algorithm))
    runs, interrupted = watched_search(problem, request)
    result = combine(request, runs)
    try:
        if as_json:
            print(json.dumps(_as_json(problem, request, result, runs)))
        elif len(result.front):
            _show(problem, result, hint=folder is None)
    finally:  # the files are wanted even if a reader such as `head` has closed the pipe
        if len(result.front) and folder is not None:
            _write(folder, problem, result)
    if interrupted:
        err.print("Interrupted: " + ("these are the best so far." if len(result.front) else "no plan was found yet."))
        raise typer.Exit(130)
    if not len(result.front):
        from momgrasp.runner.planning.shortfall import explain

        prepare("molns")
        untouched = f"\n  - nothing was written to {folder}" if folder else ""
        raise MomgraspError(explain(problem, request, runs) + untouched)


def _show(problem: "Problem", result: "Result", *, hint: bool) -> None:
    from momgrasp.engine.wording import count
    from momgrasp.runner.planning import display
    from momgrasp.runner.planning.choices import COMPROMISE, labelled_plans
    from momgrasp.runner.terminal import out

    plans = labelled_plans(problem, result)
    display.show_heading(problem)
    display.show_values(problem, plans)
    display.show_routes(problem, next((plan for plan in plans if COMPROMISE in plan.labels), plans[0]))
    display.show_price_of_balance(plans)
    found = f"Chosen from {count(len(result.front), 'plan')}, found in {result.seconds:.1f} CPU-seconds."
    out.print(found + (" --out DIR writes timetables and a map." if hint else ""), soft_wrap=True)


def _write(folder: Path, problem: "Problem", result: "Result") -> None:
    from momgrasp.runner.planning.choices import labelled_plans
    from momgrasp.runner.planning.folder import write_folder
    from momgrasp.runner.terminal import err

    page = write_folder(folder, problem, labelled_plans(problem, result, whole_front=True), result.objectives)
    err.print(f"Wrote each labelled plan's files. Open {page} to see them all.", soft_wrap=True)


def _as_json(problem: "Problem", request: "Request", result: "Result", runs: list["Result"]) -> dict[str, Any]:
    from momgrasp.runner.planning.choices import label_front

    labels = label_front(result.front.values, result.objectives)
    return {
        "instance": problem.name,
        "algorithm": request.algorithm,
        "parameters": request.parameters,
        "objectives": result.objectives,
        "seed": request.seed,
        "steps": result.steps,
        "seconds": result.seconds,
        "runs": [
            {"seed": request.seed + at, "steps": run.steps, "seconds": run.seconds} for at, run in enumerate(runs)
        ],
        "straight_lines": problem.straight_lines,
        "stop_names": problem.stop_names,
        "front": [
            {"values": values, "routes": result.front.routes(at)} | ({"labels": labels[at]} if at in labels else {})
            for at, values in enumerate(result.front.values.tolist())
        ],
    }
