"""What kernels call the objectives, their measures and the ways to combine routes: their places in the table.

The objectives after those are a run's functions, in its own order.
"""

TOTAL_TIME, WAITING, TIME_VARIANCE, VEHICLES, DISTANCE, MAKESPAN, DELAY, DISTANCE_IMBALANCE, LOAD_IMBALANCE = range(9)
COST, UNSERVED, CHANGES, FIRST_FUNCTION = range(9, 13)
NO_OBJECTIVE = -1

OF_VEHICLE, OF_DISTANCE, OF_DURATION, OF_WAITING, OF_DELAY, OF_LOAD = range(6)
OF_COST, OF_UNSERVED, OF_CHANGES, OF_FUNCTION = range(6, 10)
SUM, MAX, RANGE, VARIANCE = range(4)
