"""`momgrasp evaluate`: the values and violations of a plan made elsewhere."""

from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner import options
from momgrasp.runner.planning.options import Columns, Depot, Distances, Out, Times, read_instance

PlanFile = Annotated[
    Path, typer.Argument(metavar="PLAN", help="A .sol file, routes by stop names, or a folder of timetables.")
]


def evaluate(
    instance: options.Instance,
    plan_file: PlanFile,
    out: Out = None,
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
    """Score a plan and list the rules that it breaks. Exits with 1 if there are any."""
    from momgrasp.runner import terminal
    from momgrasp.runner.planning import display
    from momgrasp.runner.planning.choices import GIVEN, Plan
    from momgrasp.runner.planning.folder import check_folder, write_folder
    from momgrasp.scenarios.formats.plans import read_plan

    fleet = {"vehicles": vehicles, "capacity": capacity, "speed": speed}
    rules = {"depart": depart, "max_delay": max_delay, "rounding": rounding}
    problem = read_instance(instance, columns, depot=depot, distances=distances, times=times, **fleet, **rules)
    plan = Plan.of(problem, read_plan(plan_file, problem), [GIVEN])
    if out is not None:
        check_folder(out)
        page = write_folder(out, problem, [plan], ())
        terminal.say(terminal.err, f"Wrote the plan's files. Open {page} to see it.")
    if as_json:
        verdict = {"feasible": not plan.violations, "objectives": plan.values, "violations": plan.violations}
        terminal.print_json(verdict | {"routes": plan.routes, "straight_lines": problem.straight_lines})
    else:
        display.show_heading(problem)
        display.show_values(problem, [plan], decimals=2)
        display.show_routes(problem, plan)
        display.show_verdict(plan)
    if plan.violations:
        raise typer.Exit(1)
