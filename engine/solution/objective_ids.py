"""What kernels call the objectives, their measures and the ways to combine routes: their places in the table.

The objectives after those are a run's functions, in its own order.
"""

TOTAL_TIME, WAITING, TIME_VARIANCE, VEHICLES, DISTANCE, MAKESPAN, DELAY, DISTANCE_IMBALANCE, LOAD_IMBALANCE = range(9)
COST, UNSERVED, FIRST_FUNCTION = 9, 10, 11
NO_OBJECTIVE = -1

OF_VEHICLE, OF_DISTANCE, OF_DURATION, OF_WAITING, OF_DELAY, OF_LOAD, OF_COST, OF_UNSERVED, OF_FUNCTION = range(9)
SUM, MAX, RANGE, VARIANCE = range(4)
