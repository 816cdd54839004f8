"""Working out a whole route anew, where a change at one place can alter the legs or the windows anywhere else.

That is so with reloads, release times, several windows, and vehicles that drive on different matrices.
"""

from momgrasp.engine.jit import kernel
from momgrasp.engine.solution.records import State
from momgrasp.engine.solution.routes import head, spend, tail
from momgrasp.engine.solution.rules import trips, windows
from momgrasp.engine.solution.timing import keep_prefix, keep_suffix, prefix_of, step, step_back, suffix_of


@kernel
def rebuild(state: State, number: int) -> None:
    """Brings the prefixes and the suffixes of a route's visits and reloads up to date."""
    visits = state.plan.visits
    route = state.plan.routes[number]
    trips.lay_trips(state, number)

    gap_count = 0
    first = node = head(state, number)
    last = tail(state, number)
    prefix = prefix_of(visits[first])
    while node != last:
        previous = visits[node]
        node = previous.onward
        visit = visits[node]
        stop = windows.met(state, visit.stop, trips.stop_at(state, node), prefix.leave + previous.leg_time)
        prefix = step(prefix, previous.leg_time, previous.leg_distance, stop)
        keep_prefix(visit, prefix)
        visit.route = number
        visit.place = previous.place + (not trips.is_reload(node))
        gap_count += state.problem.windows.gap_counts[visit.stop]
    route.has_gaps = gap_count > 0

    suffix = suffix_of(visits[last])
    node = trips.preceding(state, last)
    while node != first:
        visit = visits[node]
        suffix = step_back(suffix, visit.leg_time, trips.stop_at(state, node))
        keep_suffix(visit, suffix)
        visit.latest_arrival = windows.latest_arrival(state, visit.stop, visit.latest_arrival)
        suffix = suffix_of(visit)
        node = trips.preceding(state, node)
    spend(state, 2 * route.size)
