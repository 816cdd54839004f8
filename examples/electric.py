"""Electric vans, whose range depends on what they carry. `momgrasp run examples/electric.toml` runs the study.

The van's figures are data of the instance. electric.npz was written by
`numpy.savez("electric.npz", battery=150.0, use_empty=1.0, use_full=1.4)`, in the units of Solomon's distances.
"""

from typing import Any

from momgrasp.engine import Route, constraint, objective


@objective
def energy(route: Route, data: Any) -> float:
    """What all vans use, which grows with the load."""
    use_per_load = (data.use_full - data.use_empty) / route.capacity
    total = 0.0
    for visit in range(len(route.rows)):
        total += route.leg[visit] * (data.use_empty + use_per_load * route.load[visit])
    return total


@constraint
def within_range(route: Route, data: Any) -> float:
    """A van does not charge on the way."""
    return max(0.0, energy(route, data) - data.battery)
