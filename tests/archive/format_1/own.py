import time


def walk(search, tries=1):
    plan = search.construct()
    while True:
        for _ in range(tries):
            search.offer(plan := search.mutate(plan))
        yield


def fail(search):
    raise ValueError("on purpose")


def stall(search):
    time.sleep(600)
