"""Tiny random problems that mix all that a fleet can have, and their exact fronts by brute force."""

import itertools
import math
from dataclasses import replace

import numpy as np

from momgrasp.engine import Problem, VehicleType, evaluate
from momgrasp.engine.model.evaluator.evaluation import faults_of
from momgrasp.engine.model.evaluator.timetables import timetable
from momgrasp.engine.model.replanning.start import as_of, starting_from
from momgrasp.runner import solve
from support import random_problem
from workbench import non_dominated


def mixed_problem(seed, customers=5, **fields):
    """Its numbers are whole, so that a search over whole departures is exact. It may have no plan."""
    rng, depots = np.random.default_rng(seed), 1 + seed % 2
    size = depots + customers

    def sometimes(value, otherwise, share=0.5):
        return value if rng.random() < share else otherwise

    def of_stops(values):
        return np.r_[np.zeros((depots, *np.shape(values)[1:])), values]

    def vehicle(name):
        opening, pause, open_end = int(rng.integers(0, 30)), int(rng.integers(35, 90)), rng.random() < 0.25
        return VehicleType(
            name=name,
            count=1 + (customers > 8) + int(rng.random() < 0.4),
            capacity=(int(rng.integers(10, 30)), sometimes(int(rng.integers(5, 14)), math.inf)),
            start=int(rng.integers(depots)),
            end=None if open_end else int(rng.integers(depots)),
            open_end=open_end,
            shift=(opening, sometimes(opening + int(rng.integers(130, 220)), math.inf)),
            max_duration=sometimes(int(rng.integers(80, 170)), math.inf),
            max_distance=sometimes(int(rng.integers(50, 110)), math.inf, 0.3),
            max_work=sometimes(int(rng.integers(60, 130)), math.inf, 0.2),
            fixed_cost=int(rng.integers(0, 30)),
            distance_cost=rng.choice([0.5, 1, 2]),
            time_cost=sometimes(0.25, 0),
            fuel=sometimes((1, 3), None),
            skills=sometimes(["cold"], [], 0.7),
            break_duration=sometimes(int(rng.integers(5, 25)), 0, 0.6),
            break_window=(pause, pause + int(rng.integers(0, 35))),
        )

    fleet = [vehicle(name) for name in "ABC"[: rng.integers(1, 4)]]
    fleet += sometimes(
        [VehicleType(**fleet[0].stated() | {"name": "D", "capacity": (40, 20), "fixed_cost": 45})], [], 0.3
    )
    distance, time = (rng.integers(3, 25, (size, size)) * (1 - np.eye(size)) for _ in range(2))
    ready = np.r_[rng.integers(0, 15, depots), rng.integers(0, 120, customers)]
    defaults = {
        "name": f"mixed-{seed}",
        "distance": distance,
        "time": time,
        "demand": of_stops(rng.integers(1, 10, customers)),
        "more_loads": of_stops(rng.integers(0, 5, (customers, 1))),
        "ready": ready,
        "due": ready + np.r_[[260] * depots, rng.integers(30, 110, customers)],
        "service": of_stops(rng.integers(0, 12, customers)),
        "pickup": of_stops(rng.random(customers) < 0.3),
        "skills": [sometimes("cold", "", 0.15) for _ in range(size)],
        "penalty": [sometimes(rng.integers(5, 60), math.inf, 0.3) for _ in range(size)],
        "max_delay": sometimes(10, 0, 0.25),
        "allow_unserved": rng.random() < 0.3,
        "vehicles": None,
        "capacity": None,
        "fleet": fleet,
        "depots": depots,
    }
    return Problem(**defaults | fields)


def rounds_problem(seed, customers, **fields):
    """A mixed problem that may also have reloads, releases, shipments, several windows, and legs of its own kinds."""
    problem = mixed_problem(seed, customers)
    rng = np.random.default_rng([seed, 1])
    size = len(problem.demand)
    is_stop = np.arange(size) >= problem.depots

    def sometimes(value, otherwise=None, share=0.5):
        return value if rng.random() < share else otherwise

    def vehicle(kind):
        reload = sometimes(int(rng.integers(0, 12)), share=0.75)
        return replace(
            kind,
            capacity=(kind.capacity[0] // 2 + 4, kind.capacity[1]),
            reload=reload,
            max_trips=math.inf if reload is None else sometimes(2, math.inf, 0.3),
            max_stops=sometimes(customers // 2 + 1, math.inf, 0.25),
            speed_factor=sometimes(0.5, 1, 0.2),
            profile=sometimes("bicycle", "", 0.25),
        )

    def legs():
        lengths = rng.integers(2, 16, (size, size)) * (1 - np.eye(size))
        return np.where(rng.random((size, size)) < sometimes(0.12, 0, 0.3), math.inf, lengths)

    def windows(row):
        times = problem.ready[row] + np.cumsum(rng.integers(3, 30, 2 * rng.integers(2, 4)))
        return sometimes(times.reshape(-1, 2), []) if is_stop[row] else []

    deliver_to = np.zeros(size, int)
    loads = problem.loads.copy()
    pickup = np.zeros(size, bool) if problem.pickup is None else problem.pickup.copy()
    for source, target in rng.permutation(problem.customer_rows)[: customers // 2 * 2].reshape(-1, 2):
        if rng.random() < 0.4 and problem.ready[source] < problem.due[target]:
            deliver_to[source] = target
            loads[target] = loads[source]
            pickup[target] = False
    changes = {
        "name": f"rounds-{seed}",
        "fleet": list(map(vehicle, problem.fleet)),
        "distance": legs(),
        "time": legs(),
        "profiles": {"bicycle": (legs(), legs())},
        "demand": loads[:, 0],
        "more_loads": loads[:, 1:],
        "pickup": pickup,
        "deliver_to": deliver_to,
        "collect": sometimes(rng.integers(0, 4, (size, 2)) * is_stop[:, np.newaxis], share=0.4),
        "release": sometimes(np.floor(problem.ready * rng.random(size)) * is_stop * (rng.random(size) < 0.6)),
        "windows": sometimes(list(map(windows, range(size))), share=0.6),
    }
    return replace(problem, **changes | fields)


def with_reloads(order, kind):
    """Each route that a type of vehicle could make of some stops in their order."""
    for cuts in itertools.product([(), (kind.start,)][: 1 + (kind.trips > 1)], repeat=len(order) - 1):
        yield (order[0], *(row for cut, stop in zip(cuts, order[1:], strict=True) for row in (*cut, stop)))


def every_plan(problem):
    """Each feasible plan, with route k on vehicle k. Equal vehicles may swap their routes."""
    rows = list(problem.customer_rows)
    orders = [order for size in range(1, len(rows) + 1) for order in itertools.permutations(rows, size)]
    feasible = []
    for first, kind in zip(problem.first_vehicles, problem.types, strict=True):
        routes = (route for order in orders for route in with_reloads(order, kind))
        feasible.append([route for route in routes if not any(faults_of(problem, timetable(problem, route, first)))])

    def plans(vehicle, left, least):
        if vehicle == problem.vehicles:
            yield from [[]] * bool(problem.optional[list(left)].all())
            return
        least = 0 if vehicle in problem.first_vehicles else least
        yield from ([[], *rest] for rest in plans(vehicle + 1, left, math.inf))
        for route in feasible[problem.type_number(vehicle)]:
            if route[0] > least and left.issuperset(row for row in route if row in rows):
                yield from ([route, *rest] for rest in plans(vehicle + 1, left.difference(route), route[0]))

    return plans(0, frozenset(rows), 0)


def exact_front(problem, objectives):
    """None with no plan. What no objective counts is served first: stops without a penalty, and then the rest."""
    names, by_service = [getattr(each, "__name__", each) for each in objectives], {}
    for plan in every_plan(problem):
        scored = evaluate(problem, plan, objectives)
        priced = sum(problem.penalty is not None and problem.penalty[row] < math.inf for row in scored.unserved)
        missed = (0, 0) if "unserved" in names else (len(scored.unserved) - priced, priced * ("cost" not in names))
        by_service.setdefault(missed, []).append([scored.objectives[name] for name in names])
    return non_dominated(by_service[min(by_service)]) if by_service else None


def day_under_way(seed, customers):
    """A problem that starts from a plan for all but two stops, at a random time. Also that plan's timetables."""
    rng = np.random.default_rng(seed)
    if seed % 3:
        problem = mixed_problem(seed, customers, allow_unserved=True)
    else:
        rules = {"depart": ["opening", "latest"][seed % 2], "pickup": rng.random(customers + 1) < 0.4}
        problem = random_problem(seed, customers, vehicles=customers // 2 + 1, allow_unserved=True, **rules)
    return _under_way(problem, rng)


def rounds_under_way(seed, customers):
    """The same for a problem with reloads and shipments."""
    return _under_way(rounds_problem(seed, customers, allow_unserved=True), np.random.default_rng(seed))


def _under_way(problem, rng):
    routes = solve(problem, objectives="makespan", steps=2).front.routes(0)
    without = [[row for row in route if row not in problem.customer_rows[:2]] for route in routes]
    routes = without if evaluate(problem, without).feasible else routes
    problem = starting_from(problem, routes)
    days = evaluate(problem, routes).routes
    now = rng.uniform(0, 0.8) * max((day.back for day in days), default=0)
    return as_of(problem, now, {}), days, now
