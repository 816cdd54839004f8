"""An algorithm of your own: climbs in a random direction from a random plan of the front, again and again."""

from collections.abc import Iterator

import numpy as np

from momgrasp.engine import Search


def climber(search: Search, moves: int = 100) -> Iterator[None]:
    while (routes := search.construct()) is None:
        yield
    search.offer(routes)

    while True:
        front = search.front
        start = int(search.rng.integers(len(front)))
        routes, values = front.routes(start), front.values[start]
        weights = search.rng.random(len(values)) / (np.ptp(front.values, axis=0) + 1)
        for _ in range(moves):
            neighbour = search.mutate(routes, operators="lsmovrptw")
            if (found := search.values(neighbour)) @ weights < values @ weights:
                routes, values = neighbour, found
                search.offer(routes)
            yield  # lets the driver look at the clock
