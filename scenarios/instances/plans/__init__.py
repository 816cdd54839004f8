"""Files of plans: VRPLIB `.sol` files, and routes given by stop names."""

from momgrasp.scenarios.instances.plans.lines import has_routes
from momgrasp.scenarios.instances.plans.reader import read_plan, read_sol
from momgrasp.scenarios.instances.plans.visits import BREAK, BREAKDOWN, CHANGE, HELD

__all__ = ["BREAK", "BREAKDOWN", "CHANGE", "HELD", "has_routes", "read_plan", "read_sol"]
