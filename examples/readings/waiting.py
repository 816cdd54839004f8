"""The paper's Eq. 2 is the vehicles' waiting, but its text speaks of the customers'."""

from momgrasp.engine import Route


def customers_waiting(route: Route) -> float:
    total = 0.0
    for visit in range(1, len(route.rows) - 1):
        total += route.start[visit] - route.ready[visit]
    return total
