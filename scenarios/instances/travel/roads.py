"""`--roads`: the legs between a list's stops on real roads, and their shapes."""

import hashlib
import io
import zipfile
from collections.abc import Collection, Iterable, Mapping
from contextlib import ExitStack, suppress

import numpy as np

from momgrasp.engine.common.atomic import write_whole
from momgrasp.engine.common.cache import cache_folder
from momgrasp.engine.common.errors import InputError, MomgraspError, unknown_name
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.options import ReadOptions, is_server
from momgrasp.scenarios.instances.tables.identities import Places
from momgrasp.scenarios.instances.tables.refusals import doubt, refuse
from momgrasp.scenarios.instances.travel.maps import progress
from momgrasp.scenarios.instances.travel.osrm import MODES, RoadTable, Router, router_for

_NEAR_A_ROAD = 250  # A driver walks at most so many metres from the vehicle.
_QUICK = 500  # The legs of so many stops come at once, and need no sign of progress.

Leg = tuple[str, int, int]  # The profile of a vehicle's matrices, and two rows.


def sources_of(options: ReadOptions) -> dict[str, str]:
    """The map or the server of each mode of travel. The first mode is that of a vehicle that names none."""
    roads = options.roads
    if not isinstance(roads, Mapping):
        return dict.fromkeys(["car"] if is_server(roads) else MODES, str(roads)) if roads else {}
    for mode in roads.keys() - MODES.keys():
        raise InputError(f"--roads: {unknown_name('mode of travel', mode, MODES)}")
    return {mode: str(roads[mode]) for mode in MODES if mode in roads}


def road_tables(sources: Mapping[str, str], modes: Collection[str], places: Places) -> dict[str, RoadTable]:
    """A stop that is far from the roads of one mode cannot be reached by it. One that is far from all is refused."""
    assert places.points is not None
    tables = {mode: _cached_table(router_for(sources[mode], mode), places.points) for mode in modes}
    nearest = np.min([table.metres_to_road for table in tables.values()], axis=0)
    for row in np.flatnonzero(nearest > _NEAR_A_ROAD).tolist():
        cause = f"{places.keys[0][row]!r} is {nearest[row]:,.0f} m from the nearest road"
        doubt(
            "off-road",
            f"{listed(dict.fromkeys(map(sources.__getitem__, modes)))}: {cause}; check it, and the map's area",
        )
    for table in tables.values():
        is_far = table.metres_to_road > np.maximum(nearest, _NEAR_A_ROAD)
        for matrix in (table.km, table.minutes):
            matrix[is_far] = matrix[:, is_far] = np.inf
            np.fill_diagonal(matrix, 0)
    return tables


def _cached_table(router: Router, points: np.ndarray) -> RoadTable:
    name = hashlib.sha256(router.key().encode() + points.round(6).tobytes()).hexdigest()[:32] + ".npz"
    folder = cache_folder("roads/legs")
    with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), np.load(folder / name) as stored:
        return RoadTable(*(stored[field] for field in RoadTable._fields))
    with ExitStack() as stack:
        title = f"Finding the legs between {len(points):,} places"
        router.open()
        show = stack.enter_context(progress(title)) if len(points) > _QUICK else str
        table = router.table(points, lambda share: show(f"{share:.0%}"))
    np.savez(content := io.BytesIO(), **table._asdict())
    with suppress(OSError, MomgraspError):  # Without the cache, the next run only takes longer.
        write_whole(folder, {name: [content.getvalue()]})
    return table


def check_reach(problem: Problem) -> None:
    """Refuses the required stops to which no vehicle has a way there and back."""
    is_reached = problem.optional.copy()
    for vehicle_type in problem.types:
        km = problem.legs_of(vehicle_type).distance
        way_back = 0 if vehicle_type.last_row is None else km[:, vehicle_type.last_row]
        is_reached |= np.isfinite(km[vehicle_type.start] + way_back)
    if cut_off := [problem.label(row) for row in problem.customer_rows if not is_reached[row]]:
        doubtful = "the depot's position" if 2 * len(cut_off) > problem.customers else "the positions"
        refuse(
            f"no road leads from the depot to {listed(cut_off)} and back; check {doubtful}, take a map that reaches"
            " further, or add --allow-unserved"
        )


def road_shapes(problem: Problem, legs: Iterable[Leg]) -> dict[Leg, list[list[float]]]:
    """The positions along each leg that is on roads."""
    points = problem.coordinates
    routers = {each["profile"]: router_for(each["source"], each["mode"]) for each in problem.reading.get("roads", ())}
    if points is None:
        return {}
    distinct = (leg for leg in dict.fromkeys(legs) if leg[0] in routers)
    return {leg: routers[leg[0]].shape(points[leg[1]], points[leg[2]]) for leg in distinct}
