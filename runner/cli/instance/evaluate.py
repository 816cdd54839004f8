"""`momgrasp evaluate`: the values and violations of a plan made elsewhere."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from momgrasp.runner.cli import options
from momgrasp.runner.cli.instance.reading import (
    Constraints,
    Limits,
    Out,
    ReadingFlags,
    notes_shown,
    pairs,
    read_instance,
)

if TYPE_CHECKING:
    from momgrasp.engine.model.evaluator.timetables import Timetable, Visit
    from momgrasp.engine.model.problem import Problem

PlanFile = Annotated[
    Path, typer.Argument(metavar="PLAN", help="The plan: a .sol file, routes by stop names, or a folder of timetables.")
]
Objectives = Annotated[
    str | None,
    options.option(
        "--objectives",
        "NAMES",
        "Name the objectives of the search, since they decide the timetables. FILE.py:FUNCTION adds your own.",
    ),
]


def evaluate(
    instance: options.Instance,
    plan_file: PlanFile,
    objectives: Objectives = None,
    at_most: Limits = None,
    constraints: Constraints = None,
    out: Out = None,
    as_json: options.Json = False,
    *,
    flags: ReadingFlags,
) -> None:
    """Score a plan and list the rules that it breaks. The exit code is 1 if it breaks any.

    Example:
        momgrasp evaluate examples/stops.csv examples/stops-today.txt --vehicles 5 --capacity 100 --speed 22
    """
    from momgrasp.archive.exchange.plan_text import plan_json
    from momgrasp.engine.model.objectives import BUILT_IN, resolve_objectives
    from momgrasp.runner import console
    from momgrasp.runner.solving.limits import broken_limits, timetable_rule_for
    from momgrasp.runner.solving.output import terminal
    from momgrasp.runner.solving.output.folder import check_folder, write_folder
    from momgrasp.runner.solving.representatives import GIVEN, LabelledPlan
    from momgrasp.runner.solving.unserved import Causes, causes_json
    from momgrasp.scenarios.experiments.limits import read_limits
    from momgrasp.scenarios.experiments.user_code import parse_constraints, parse_objectives
    from momgrasp.scenarios.experiments.variant import with_constraints
    from momgrasp.scenarios.instances.own_data import explaining_lack_of_data
    from momgrasp.scenarios.instances.plans import read_plan

    problem, read_options = read_instance(instance, flags)
    with console.printing_aside():
        asked = resolve_objectives(parse_objectives(objectives)) if objectives else ()
        limits = read_limits(pairs("--at-most", at_most), asked, problem)
    rule = timetable_rule_for(asked, limits)
    with notes_shown():
        routes = read_plan(plan_file, problem, rule, read_options)
    with console.printing_aside(), explaining_lack_of_data(problem):
        problem = with_constraints(problem, parse_constraints(constraints or ()))
        shown = list(dict.fromkeys([*BUILT_IN.values(), *asked, *limits]))
        plan = LabelledPlan.of(problem, routes, shown, [GIVEN], Causes(problem), rule)
    plan = replace(plan, violations=(*plan.violations, *broken_limits(problem, limits, plan.values)))
    if out is not None:
        check_folder(out, ())
        with notes_shown():
            page = write_folder(out, problem, [plan], ())
        console.say(console.err, f"Wrote the plan's files. Open {page} to see it.")
    if as_json:
        verdict = {"feasible": not plan.violations, "objectives": plan.named_values, "violations": plan.violations}
        timetables = [_day_json(problem, day) for day in plan.timetables]
        console.print_json(
            verdict
            | plan_json(plan.routes)
            | {"unserved": causes_json(problem, plan.unserved), "timetables": timetables}
            | {"straight_lines": problem.straight_lines, "rounding": problem.rounding, "reading": problem.reading}
        )
    else:
        terminal.show_heading(problem)
        terminal.show_values(problem, [plan], decimals=2)
        terminal.show_routes(problem, plan)
        terminal.show_changes(problem, plan)
        terminal.show_unserved(plan)
        terminal.show_verdict(plan)
    if plan.violations:
        raise typer.Exit(1)


def _day_json(problem: "Problem", day: "Timetable") -> dict[str, Any]:
    fields = {name: value for name, value in day._asdict().items() if name not in ("rest", "faults")}
    visits = [_visit_json(problem, visit) for visit in day.visits]
    return fields | {"visits": visits, "break": day.rest and day.rest._asdict()}


def _visit_json(problem: "Problem", visit: "Visit") -> dict[str, Any]:
    """A visit as JSON, with `reload` and `window` only where the problem has those rules. Null stands for infinity."""
    fields = {name: value for name, value in visit._asdict().items() if name not in ("reload", "window")}
    if problem.has_reloads:
        fields["reload"] = visit.reload
    if problem.windows:
        fields["window"] = None if visit.reload else [time if math.isfinite(time) else None for time in visit.window]
    return fields
