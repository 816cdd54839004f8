"""Plans on the console."""

from collections.abc import Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from momgrasp.engine.common.wording import count, printable
from momgrasp.engine.model.evaluator.timetables import show_time
from momgrasp.engine.model.objectives import BUILT_IN
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.console import out, say
from momgrasp.runner.solving.descriptions import (
    number,
    straight_line_notice,
    summary,
    vehicle_label,
    vehicles_are_named,
    with_unit,
    written,
)
from momgrasp.runner.solving.output.changes import changes_by_vehicle
from momgrasp.runner.solving.output.lines import Trip, lines_of, trips_in
from momgrasp.runner.solving.output.words import driver_title
from momgrasp.runner.solving.representatives import LabelledPlan
from momgrasp.runner.solving.unserved import distinct

MOST_STOPS_LISTED = 60


def show_heading(problem: Problem) -> None:
    name = printable(problem.name)
    out.print(Text.assemble((name, "bold"), ": ", summary(problem)), soft_wrap=True)
    if notice := straight_line_notice(problem):
        say(out, f"{notice} Give a map with --roads, or your own --distances and --times.", "yellow")


def show_values(problem: Problem, plans: Sequence[LabelledPlan], decimals: int = 1) -> None:
    """A column of values for each plan. The best of each row stands out."""
    crowded = len(plans) > 4  # five columns fit 80 characters only with a line for each word
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=crowded)
    table.add_column(no_wrap=True)
    for plan in plans:
        heading = ",\n".join(plan.labels)
        table.add_column(heading.replace(" ", "\n") if crowded else heading, justify="right", overflow="fold")
    for objective in plans[0].values:
        values = [plan.values[objective] for plan in plans]
        texts = written(problem, objective, values, decimals)
        best = min(zip(values, texts, strict=True))[1] if len(set(texts)) > 1 else None
        table.add_row(
            with_unit(problem, objective), *(Text(each, "bold green" if each == best else "") for each in texts)
        )
    out.print(table)


def show_price_of_balance(plans: Sequence[LabelledPlan]) -> None:
    distance, even = BUILT_IN["distance"], [each.best for each in plans[0].values if each.is_balance]
    shortest = min(plans, key=lambda plan: plan.values[distance])
    for plan in plans:
        label = next((label for label in plan.labels if label in even), None)
        extra = plan.values[distance] / shortest.values[distance] - 1 if shortest.values[distance] else 0
        if label and extra >= 0.005:
            say(out, f'"{label}" drives {extra:.0%} further than "{shortest.labels[0]}".')


def show_routes(problem: Problem, plan: LabelledPlan) -> None:
    """Who goes where, with a row for each trip, if that fits a screen."""
    if problem.customers > MOST_STOPS_LISTED:
        return
    named = vehicles_are_named(problem)
    who = "vehicle" if named and not problem.drivers else "driver"
    name_of = driver_title if problem.drivers else vehicle_label
    names = []
    trips: list[Trip] = []
    for day in plan.timetables:
        names += [printable(name_of(problem, day.vehicle)), *[""] * (day.trips - 1)]
        trips += trips_in(problem, day, lines_of(problem, day))
    columns = {
        who: names,
        "trip": [str(trip.number) if problem.has_reloads else "" for trip in trips],
        "leaves": [show_time(problem, trip.departure) for trip in trips],
        "break": ["" if trip.break_start is None else show_time(problem, trip.break_start) for trip in trips],
        "back": [show_time(problem, trip.back) for trip in trips],
        "load": [number(trip.loads[0], 3) for trip in trips],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    table = Table(box=None, pad_edge=False, padding=(0, 1))
    for heading in columns:
        if named and heading == who:
            table.add_column(heading, max_width=16, overflow="fold")
        else:
            table.add_column(heading, justify="right", no_wrap=True)
    table.add_column(f'stops of "{plan.labels[-1]}"', overflow="fold")
    for trip, *cells in zip(trips, *columns.values(), strict=True):
        rows = trip.path if problem.depots > 1 else trip.stops
        table.add_row(*map(Text, cells), Text(" > ".join(map(problem.stop_name, rows))))
    out.print(table)
    out.print()


def show_changes(problem: Problem, plan: LabelledPlan) -> None:
    """What each driver must be told."""
    for vehicle, told in changes_by_vehicle(problem, plan).items():
        say(out, f"{driver_title(problem, vehicle)}: {' '.join(told)}")
    if problem.earlier:
        out.print()


def show_unserved(plan: LabelledPlan) -> None:
    if causes := distinct(plan.unserved):
        say(out, f'"{plan.labels[-1]}" leaves out {count(len(plan.unserved), "stop")}:', "yellow")
        say(out, (f"  - {cause}" for cause in causes[:MOST_STOPS_LISTED]))
        if more := len(causes[MOST_STOPS_LISTED:]):
            say(out, f"  - and {more:,} more, which --out and --json list")
        out.print()


def show_verdict(plan: LabelledPlan) -> None:
    if plan.violations:
        say(out, f"The plan is infeasible, with {count(len(plan.violations), 'violation')}:", "red")
        say(out, (f"  - {violation}" for violation in plan.violations), "red")
    else:
        say(out, "The plan is feasible.", "green")
