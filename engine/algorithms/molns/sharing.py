"""Trading plans with other searches of the same problem, as islands do in a parallel evolutionary algorithm."""

from collections.abc import Iterator

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps, Trade
from momgrasp.engine.algorithms.molns.directions import best_member
from momgrasp.engine.pareto.archive import offer
from momgrasp.engine.pareto.truncation import extent
from momgrasp.engine.solution.giant_tour import ROW_BITS, are_marks, load_tour
from momgrasp.engine.solution.records import State

LEAST_STEPS = 50  # There are so many steps between two trades, and one more for each so many of the steps so far.
MOST_SENT = 100


def with_partners(context: Context, trade: Trade, steps: Steps) -> Steps:
    """Trades between a search's steps, on a state of its own, so that a burst goes on undisturbed."""
    state = context.new_state()
    due = LEAST_STEPS
    for step, _ in enumerate(steps, 1):
        if step == due:
            due += LEAST_STEPS + step // LEAST_STEPS
            sent = context.truncate_quickly(context.points, MOST_SENT)
            for tours in trade(context.archive.tours[context.archive.slots[sent]]):
                if len(tours) and len(context.points) and not context.over_limits:
                    take_better_parts(context, state, tours)
                for tour in tours:
                    _offer(context, state, tour)
        yield


def _offer(context: Context, state: State, tour: np.ndarray) -> None:
    context.thin_if_full()
    load_tour(state, tour)
    offer(context.archive, state)


def take_better_parts(context: Context, state: State, tours: np.ndarray) -> None:
    """Two searches improve different parts of a large plan, so the best of this one takes those of the other's."""
    problem = context.problem
    weights = 1 / extent(context.points)[1]
    available = [each.count for each in problem.types]

    def standing(routes: list[np.ndarray]) -> tuple[float, ...]:
        types = np.bincount([route[0] - len(problem.demand) for route in routes], minlength=len(available))
        if len(routes) > state["goals"]["max_routes"] or (types > available).any():
            return (np.inf,)
        items = np.concatenate([tours[0, :0], *routes])
        _offer(context, state, np.pad(items, (0, tours.shape[1] - len(items))))
        return state["plan"]["shortfall"], (weights * state["plan"]["point"][: len(weights)]).sum()

    plan = _split(context, context.tour(best_member(context.points, weights)).copy())
    least = standing(plan)
    for own, theirs in components(plan, _split(context, tours[0])):
        trial = [route for route in plan if route[1] not in own] + theirs
        if (found := standing(trial)) < least:
            plan = trial
            least = found


def _split(context: Context, tour: np.ndarray) -> list[np.ndarray]:
    """A tour's routes, each with its mark."""
    return np.split(tour[tour > 0], np.flatnonzero(are_marks(context.problem, tour)))[1:]


def components(plan: list[np.ndarray], other: list[np.ndarray]) -> Iterator[tuple[set[int], list[np.ndarray]]]:
    """The smallest sets of routes that can be swapped between two plans, since no other route has their customers.

    Each is given by the first customers of the plan's routes, and the other's routes. Equal routes are passed over.
    """
    routes = [*plan, *other]
    groups = {number: {number} for number in range(len(routes))}
    customers = [(route[1:] & ROW_BITS).tolist() for route in routes]
    owners = {customer: number for number in range(len(plan)) for customer in customers[number]}
    for number in range(len(plan), len(routes)):
        joined = groups[number].union(*(groups[owners[each]] for each in customers[number] if each in owners))
        groups |= dict.fromkeys(joined, joined)
    for number, group in groups.items():
        members = sorted(group)
        is_one_route_twice = len(group) == 2 and np.array_equal(routes[members[0]], routes[members[1]])
        if number == members[0] and not is_one_route_twice:
            own = {int(routes[each][1]) for each in members if each < len(plan)}
            yield own, [routes[each] for each in members if each >= len(plan)]
