import time

import numpy as np

RATES = np.array([0.25, 0.15])


def carbon(route):
    return (route.leg * (RATES[0] + RATES[1] * route.load / route.capacity)).sum()


def walk(search, moves=20):
    while not (solution := search.solution()):
        yield
    while True:
        solution.ruin_and_recreate(search.rng.random(2), moves)
        yield


def fail(search):
    raise ValueError("on purpose")


def stall(search):
    time.sleep(600)
