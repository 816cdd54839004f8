"""The problem, its objectives and a run's result, in plain Python. Nothing here imports numba."""
