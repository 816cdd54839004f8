"""The panel that shows one plan's routes on a map."""

import math
from typing import Any

import numpy as np

from momgrasp.archive.report.layout import Panel
from momgrasp.archive.report.style import COLOURS, DASHES, INK, shortened
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Routes

MOST_NAMED_ROUTES = 12  # With more, the legend would be taller than the map.
MOST_NAMED_STOPS = 30


def routes_panel(problem: Problem, routes: Routes) -> Panel:
    """Each route is a line with an arrow on its first leg. The legend's entries are the lines with labels."""
    places = _places(problem)
    driven = {vehicle: route for vehicle, route in enumerate(routes) if route}
    served = {row for route in routes for row in route}
    left_out = [row for row in problem.customer_rows if row not in served]
    size = 4 if problem.customers <= 200 else 2

    def draw(axes: Any) -> None:
        for place, (vehicle, route) in enumerate(driven.items()):
            path = places[_rows_driven(problem, vehicle, route)]
            colour = COLOURS[place % len(COLOURS)]
            dashes = DASHES[place // len(COLOURS) % len(DASHES)]
            name = _route_name(problem, vehicle) if len(driven) <= MOST_NAMED_ROUTES else ""
            (line,) = axes.plot(*path.T, color=colour, linestyle=dashes, linewidth=1.1, marker="o", markersize=size)
            line.set_label(name)
            arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "mutation_scale": 12}
            axes.annotate("", path[:2].mean(axis=0), path[0], arrowprops=arrow)
        if left_out:
            axes.plot(*places[left_out].T, "x", color="#777777", markersize=size + 2, label="left out")
        axes.plot(*places[: problem.depots].T, "s", color=INK, markersize=8, zorder=4, label="depot")
        if problem.stop_names and problem.customers <= MOST_NAMED_STOPS:
            for name, point in zip(problem.stop_names, places, strict=True):
                axes.annotate(shortened(name, 24), point, (5, 4), textcoords="offset points", size=7)
        _frame(axes, problem, places)

    return Panel("routes", draw)


def _places(problem: Problem) -> np.ndarray:
    """Where each row is drawn. Longitudes run on past 180 where the stops lie on both sides of that meridian."""
    if problem.coordinates is None:
        raise InputError(f"{problem.name} has no coordinates, so its routes cannot be drawn")
    places = np.array(problem.coordinates, float)
    if problem.geographic and np.ptp(places[:, 0] % 360) < np.ptp(places[:, 0]) - 1:
        places[:, 0] %= 360
    return places


def _rows_driven(problem: Problem, vehicle: int, route: list[int]) -> list[int]:
    """A route with its ends. Its reloads are among its rows already."""
    vehicle_type = problem.type_of(vehicle)
    if vehicle_type.open_end:
        return [vehicle_type.start, *route]
    return [vehicle_type.start, *route, vehicle_type.start if vehicle_type.end is None else vehicle_type.end]


def _route_name(problem: Problem, vehicle: int) -> str:
    return shortened(problem.vehicle_name(vehicle), 32) if problem.fleet else f"route {vehicle + 1}"


def _frame(axes: Any, problem: Problem, places: np.ndarray) -> None:
    """Gives a length the same size in both directions. A degree of longitude shrinks towards the poles."""
    if problem.geographic:
        latitude = min(abs(places[:, 1].mean()), 85)
        axes.set(xlabel="longitude", ylabel="latitude")
        axes.set_aspect(1 / math.cos(math.radians(latitude)), adjustable="datalim")
    else:
        axes.set(xlabel="x", ylabel="y")
        axes.set_aspect("equal", adjustable="datalim")
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(nbins=5)
    axes.margins(0.08)
