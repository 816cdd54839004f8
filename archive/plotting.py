"""Functions that draw fronts, routes and traces. matplotlib is imported only when one of them is called."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from momgrasp.archive.analysis.indicator_names import plain_name
from momgrasp.archive.api import Selection, StoredRun
from momgrasp.archive.records.scores import Box, narrow_side
from momgrasp.archive.scoring.indicators import score
from momgrasp.archive.scoring.rules import MARGIN
from momgrasp.archive.scoring.traces import EFFORTS, volumes_within, with_evaluations
from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from momgrasp.archive.report.style import SeriesStyle

Runs = Result | Mapping[str, Result] | StoredRun | Selection


def plot_front(runs: Runs, ax: "Axes | None" = None, *, objectives: Sequence[str] | None = None) -> "Axes":
    """Draws fronts, with each label as its joint front over its seeds.

    One objective gives each run's value, two give points, and more give parallel coordinates.

    Args:
        runs: A `Result`, a dict of them by name, a `StoredRun`, or a `Selection` of one instance.
        ax: The matplotlib axes to draw on. The default is those of a new figure.
        objectives: The names of the objectives to show. The default is all of them.

    Returns:
        The axes.

    Raises:
        InputError: There are no runs, they differ in their instance or objectives, or an objective is unknown.

    Example:
        >>> from matplotlib.figure import Figure
        >>> from momgrasp.archive import open_archive, plot_front
        >>> figure = Figure()
        >>> with open_archive("results/D-quick.h5") as archive:
        ...     runs = archive.select(instance="R101")
        ...     axes = plot_front(runs, figure.subplots(), objectives=runs[0].objectives[:2])
        >>> figure.savefig("front.png")
    """
    from momgrasp.archive.report import front_plots, own_axes

    if isinstance(runs, StoredRun | Selection):
        selection = _selection(runs)
        instances = list(dict.fromkeys(run.instance for run in selection))
        if len(instances) > 1:
            raise InputError(f"fronts are drawn for one instance, so select one of {listed(instances)}")
        names = selection[0].objectives
        labels = front_plots.axis_labels(selection[0]._scope.campaign, selection[0].problem)
        styles = _stored_styles(selection)
        fronts = {label: [run.values for run in selection if run.algorithm == label] for label in styles}
    else:
        results = _results(runs)
        names = next(iter(results.values())).objectives
        labels = list(map(plain_name, names))
        styles = _styles(list(results))
        fronts = {label: [result.front.values] for label, result in results.items()}
    columns = _columns(names, objectives)
    series = [front_plots.Series(style, fronts[label]) for label, style in styles.items()]
    has_plans = [any(map(len, each.fronts)) for each in series]
    legend = [
        each.style if found else each.style.renamed(f"{each.style.name}: no plan")
        for each, found in zip(series, has_plans, strict=True)
    ]
    needs_legend = len(columns) > 1 and any(has_plans) and not isinstance(runs, Result)
    return own_axes.draw_on(ax, front_plots.single_panel(labels, series, columns), legend if needs_legend else ())


def plot_routes(
    run: Result | StoredRun, ax: "Axes | None" = None, *, plan: int = 0, problem: Problem | None = None
) -> "Axes":
    """Draws the routes of one plan on a map.

    Args:
        run: A `Result` or a `StoredRun`.
        ax: The matplotlib axes to draw on. The default is those of a new figure.
        plan: The plan's index on the front, whose plans are sorted by their values. -1 is the last.
        problem: The problem that was solved. A `Result` needs it, and a `StoredRun` knows its own.

    Returns:
        The axes.

    Raises:
        InputError: The run has no such plan or no routes, or the problem is missing, is not the one that was
            solved, or has no coordinates.

    Example:
        >>> from matplotlib.figure import Figure
        >>> from momgrasp.archive import open_archive, plot_routes
        >>> figure = Figure()
        >>> with open_archive("results/D-quick.h5") as archive:
        ...     run = archive.select(instance="C101", algorithm="momgrasp")[0]
        ...     axes = plot_routes(run, figure.subplots(), plan=-1)
        >>> figure.savefig("routes.png")
    """
    from momgrasp.archive.report import own_axes, route_plots

    if isinstance(run, StoredRun):
        if run.unchecked:
            raise InputError(f"the front of {run.algorithm} was imported as values, so it has no routes to draw")
        problem = problem or run.problem
    elif not isinstance(run, Result):
        raise InputError(f"routes are drawn from one Result or StoredRun, such as runs[0], not {type(run).__name__}")
    if not isinstance(problem, Problem):
        raise InputError("a Result does not hold its instance: give that as problem=, such as load_problem('R101')")
    front = run.front
    if not len(front):
        raise InputError("the run found no feasible plan, so it has no routes to draw")
    if not (isinstance(plan, Integral) and -len(front) <= plan < len(front)):
        raise InputError(f"plan must be from 0 to {len(front) - 1}, on a front of {count(len(front), 'plan')}")
    routes = front.routes(plan)
    if isinstance(run, Result) and run.instance not in ("", problem.name):
        raise InputError(f"the result is of {run.instance}, not of {problem.name}: give the problem that was solved")
    _check_fits(problem, routes)
    return own_axes.draw_on(ax, route_plots.routes_panel(problem, routes), is_map=True)


def plot_traces(runs: Runs, ax: "Axes | None" = None, *, against: str | None = None) -> "Axes":
    """Draws hypervolume against effort.

    Stored runs are drawn as in the report: each label's mean lies in a band between the quartiles of its seeds.
    Results have no bounds, so they are scored in a box around all the points that they ever held.

    Args:
        runs: A `Result`, a dict of them by name, a `StoredRun` or a `Selection`. Results must be of one instance.
        ax: The matplotlib axes to draw on. The default is those of a new figure.
        against: "seconds", "steps" or "evaluations". The default is the budget's unit, or seconds for a `Result`.

    Returns:
        The axes.

    Raises:
        InputError: The unit is unknown, or the runs have no traces in it.

    Example:
        >>> from matplotlib.figure import Figure
        >>> from momgrasp.archive import open_archive, plot_traces
        >>> with open_archive("results/D-quick.h5") as archive:
        ...     axes = plot_traces(archive.select(instance="R101"), Figure().subplots(), against="steps")
        >>> axes.get_xlabel(), axes.get_ylabel()
        ('search steps', 'mean hypervolume')
    """
    from momgrasp.archive.report import curves, own_axes, score_plots

    units = {effort: unit for unit, effort in EFFORTS.items()}
    if against is not None and against not in units:
        raise InputError(unknown_name("effort", str(against), units))
    if isinstance(runs, StoredRun | Selection):
        selection = _selection(runs)
        study = selection._study()
        unit = units[against] if against else study.budget[1]
        times, lines = curves.study_curves(study, unit)
        by_label = _stored_styles(selection)
        styles = [by_label[label] for label in study.specs]
    else:
        results = _results(runs)
        unit = units[against or "seconds"]
        times, lines = _curves_of_results(list(results.values()), unit)
        styles = list(_styles(list(results)).values())
    has_curve = np.isfinite(lines[:, 0]).any(axis=1)
    if not has_curve.any():
        raise InputError(f"these runs have no traces against {EFFORTS[unit]}, or none that overlap")
    legend = [
        style if found else style.renamed(f"{style.name}: no trace in {EFFORTS[unit]}")
        for style, found in zip(styles, has_curve, strict=True)
    ]
    panel = score_plots.volumes_panel("traces", "", times, unit, lines, styles)
    axes = own_axes.draw_on(ax, panel, () if isinstance(runs, Result) else legend)
    if not isinstance(runs, Selection):
        axes.set_ylabel("hypervolume")
    return axes


def _selection(runs: StoredRun | Selection) -> Selection:
    if isinstance(runs, StoredRun):
        return Selection(runs._scope, [runs])
    if not runs:
        raise InputError("the selection has no finished run to draw")
    return runs


def _results(runs: Result | Mapping[str, Result]) -> dict[str, Result]:
    """The results by name. They must have the same objectives and instance."""
    results = {str(name): each for name, each in runs.items()} if isinstance(runs, Mapping) else {"result": runs}
    if not results or not all(isinstance(each, Result) for each in results.values()):
        raise InputError("give a Result, a dict of Results by name, a StoredRun or a Selection")
    if len({each.objectives for each in results.values()}) > 1:
        raise InputError("results that are drawn together must have the same objectives, in the same order")
    instances = {each.instance for each in results.values()} - {""}
    if len(instances) > 1:
        raise InputError(f"results that are drawn together must be of one instance, not {listed(sorted(instances))}")
    return results


def _styles(labels: Sequence[str]) -> dict[str, "SeriesStyle"]:
    from momgrasp.archive.report.style import style_at

    return {label: style_at(place, label) for place, label in enumerate(labels)}


def _stored_styles(selection: Selection) -> dict[str, "SeriesStyle"]:
    """The styles that the selected labels have in the report. An imported label is marked as such."""
    scope = selection[0]._scope
    origins = scope.store.origins(scope.campaign)
    selected = {run.algorithm for run in selection}
    return {
        label: style.renamed(f"{style.name} ({origins[label]})") if label in origins else style
        for label, style in _styles(scope.campaign.labels).items()
        if label in selected
    }


def _columns(names: Sequence[str], chosen: Sequence[str] | None) -> list[int]:
    wanted = [chosen] if isinstance(chosen, str) else list(names if chosen is None else chosen)
    if not wanted:
        raise InputError(f"choose at least one of the objectives {listed(names, 20)}")
    for name in wanted:
        if name not in names:
            raise InputError(unknown_name("objective", str(name), names))
    return [names.index(name) for name in wanted]


def _check_fits(problem: Problem, routes: Sequence[Sequence[int]]) -> None:
    """Refuses a problem whose stops are not those of the plan."""
    served = {row for route in routes for row in route}
    must_serve_all = not problem.allow_unserved and problem.penalty is None and problem.earlier is None
    lacks_stops = must_serve_all and not served.issuperset(problem.customer_rows)
    if lacks_stops or max(served, default=0) >= len(problem.demand):
        raise InputError(f"the plan does not have the stops of {problem.name}: give the problem that was solved")


def _curves_of_results(results: Sequence[Result], unit: str) -> tuple[np.ndarray, np.ndarray]:
    """The times at which the curves are read, and each result's curve in the shape of a mean with its quartiles."""
    from momgrasp.archive.report.curves import mean_and_quartiles, shared_times

    held = []
    for result in results:
        held.append(result.front.values)
        held += [snapshot.values for snapshot in result.snapshots]
    points = np.vstack(held)
    if not len(points):
        raise InputError("no run found a feasible plan, so there is no trace to draw")
    lower = points.min(axis=0)
    ranges = np.ptp(points, axis=0)
    upper = lower + np.where(ranges > 0, MARGIN * ranges, narrow_side(lower))
    box = Box(instance="", rule="front", lower=lower, upper=upper, front=lower[np.newaxis])
    traces = []
    for result in results:
        counts = [each.evaluations for each in result.snapshots] if result.evaluations else []
        traces.append(with_evaluations(score(box, result.front.values, result.snapshots), counts))
    times = shared_times(([trace] for trace in traces), unit)
    volumes = [volumes_within(trace, times, unit)[np.newaxis] for trace in traces]
    return times, mean_and_quartiles([volumes])[0]
