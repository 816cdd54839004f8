"""One plain local search under two rules of acceptance, to tell what sets LSMOVRPTW and MOMGRASP apart.

Both start from MOMGRASP's constructions and use its operators. Neither shares a main loop with a built-in algorithm.
"""

from collections.abc import Iterator

from momgrasp.engine import Search

STARTS, DEPTH = 5, 10


def descent(search: Search, dominating: bool) -> Iterator[None]:
    """Keeps only `dominating` moves as MOMGRASP does, or else those that improve one objective as LSMOVRPTW does."""
    for _ in range(STARTS):
        while (start := search.construct()) is None:
            yield
        search.offer(start)
    while True:
        front = search.front
        member = int(search.rng.integers(len(front)))
        for axis, objective in enumerate(search.objectives):
            plan, values = front.routes(member), front.values[member]
            for _ in range(DEPTH):
                neighbour = search.mutate(plan, objective)
                new = search.values(neighbour)
                if (new <= values).all() and (new < values).any() if dominating else new[axis] < values[axis]:
                    plan, values = neighbour, new
            search.offer(plan)
        yield
