"""How finely amounts are compared, so that no result depends on the unit in which they are given.

Sums that are taken in another order differ in their last bits. Values are therefore rounded to
seven decimals of a *unit*. The unit is 1 for ordinary amounts, and a power of ten for tiny or huge ones.
"""

import math
from typing import NamedTuple

DECIMALS = 7
LARGEST_ORDINARY = 1e6  # Amounts from 1 to this have the unit 1.
VARIANCE_SHARE = 1e-3  # A variance is usually about this share of its amounts' square.


class Units(NamedTuple):
    """The units of a problem's measures."""

    distance: float
    time: float
    time_variance: float
    loads: tuple[float, ...]  # There is one for each kind of load.
    cost: float

    def of_measure(self, measure: str, combine: object) -> float:
        """The unit of a built-in objective that has this measure of a route."""
        if measure in ("duration", "waiting", "delay"):
            return self.time_variance if combine == "variance" else self.time
        return {"distance": self.distance, "load": self.loads[0], "cost": self.cost}.get(measure, 1.0)


def unit_for(magnitude: float) -> float:
    """The unit of amounts that are about this large. Kernels compile this function too.

    >>> unit_for(250.0), unit_for(0.003), unit_for(4e8)
    (1.0, 0.001, 1000.0)
    """
    if 1e-290 < magnitude < 1:
        return 10.0 ** math.floor(math.log10(magnitude))
    if magnitude > LARGEST_ORDINARY:
        return 10.0 ** math.ceil(math.log10(magnitude / LARGEST_ORDINARY))
    return 1.0
