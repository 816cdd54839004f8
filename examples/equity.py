"""Equity between drivers, by Gini's index. `momgrasp run examples/equity.toml` runs the study.

That index of the routes' durations is built in, as `time_gini`. This is the same for the number of stops.
"""

import numpy as np

from momgrasp.engine import Route, objective


def gini(amounts: np.ndarray) -> float:
    """0 where all are equal, and nearly 1 where one has everything. The amounts come in rising order."""
    count = len(amounts)
    weighted = 0.0
    for rank in range(count):
        weighted += (2 * rank + 1 - count) * amounts[rank]
    return weighted / (count * amounts.sum())


@objective(combine=gini)
def stops_gini(route: Route) -> float:
    """How unequally the stops are shared."""
    return len(route.rows) - 2 - route.reload.sum()
