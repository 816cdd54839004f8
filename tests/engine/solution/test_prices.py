"""What the kernels say that a move costs equals a plain evaluation, under every rule and every mixture of them.

The matrices have no symmetry, and no triangle inequality.
"""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from fleets import day_under_way, mixed_problem
from momgrasp.engine import OBJECTIVES, evaluate, objective
from momgrasp.engine.model.evaluator.evaluation import faults_of
from momgrasp.engine.model.objectives import FIRST_NINE
from momgrasp.engine.solution.moves.screening import NODE_BITS
from momgrasp.runner import solve
from support import random_problem
from workbench import RULES, holding, priced, routes_of, weigh


@objective(combine="variance")
def uneven_haulage(route):
    return (route.leg * route.load).sum() / 100 + route.start[1]


TRACKED = [*FIRST_NINE, "cost", "changes"]
EVERYTHING = [*(name for name in OBJECTIVES if name != "unserved"), uneven_haulage]


class Case:
    """A feasible plan from which one customer may be missing, with its kernels' state and its plain values."""

    def __init__(self, problem, routes, objectives, limits):
        self.problem, self.objectives, self.limits = problem, objectives, limits
        self.routes = [list(route) for route in routes] + [[] for _ in range(problem.vehicles - len(routes))]
        self.used = [vehicle for vehicle, route in enumerate(self.routes) if route]  # kernels number these from 0
        self.context = holding(problem, routes, objectives=objectives, limits=limits)
        self.values = self.plain({})
        count = len(objectives)
        self.weights = [*np.eye(count), np.linspace(0.2, 1, count)]

    def plain(self, changes):
        """The values of the plan with some vehicles' routes changed, without prizes. None if a route breaks a rule."""
        routes = [changes.get(vehicle, route) for vehicle, route in enumerate(self.routes)]
        scored = evaluate(self.problem, routes, self.objectives, self.limits)
        if any(fault for table in scored.routes for fault in faults_of(self.problem, table)):
            return None
        scored.objectives["cost"] -= self.problem.prices[list(scored.unserved)].sum()
        return np.array([scored.objectives[getattr(each, "__name__", each)] for each in self.objectives])

    def cost(self, values, weights):
        return math.inf if values is None else weights @ (values - self.values)

    def nodes(self, vehicle):
        head = len(self.problem.demand) + 2 * self.used.index(vehicle)
        return [head, *self.routes[vehicle], head + 1]

    def check_splice(self, changes, *arguments):
        values = self.plain(changes)
        for weights in self.weights:
            weigh(self.context.state, weights)
            found = priced(self.context.state, 0, 0, *arguments)[1]
            assert found == pytest.approx(self.cost(values, weights), abs=1e-6), (self.problem.name, changes)
        return values is not None


def cases(kind, taken):
    """Plans with so many customers taken off the end of a route, and those customers."""
    for seed in range(16):
        objectives, limits = (TRACKED, EVERYTHING)[seed // 4 % 2], None
        if kind == "plain":
            problem = random_problem(seed, capacity=45, **RULES[seed % 4])
            routes = routes_of(holding(problem))
        else:
            problem = mixed_problem(seed, 10, allow_unserved=True) if kind == "mixed" else day_under_way(seed, 10)[0]
            if seed % 4 == 3:
                problem, limits = replace(problem, max_delay=15), {"makespan": 70, "finish": 150}
            routes = solve(problem, objectives="makespan", steps=1).front.routes(0)
        longest = max(routes, key=len, default=[])
        run = longest[len(longest) - taken :]
        del longest[len(longest) - taken :]
        case = Case(problem, routes if problem.vehicles_differ else list(filter(None, routes)), objectives, limits)
        if (
            case.values is not None
            and len(run) == taken
            and not (problem.earlier and set(run) & {*problem.earlier.begun})
        ):
            yield case, run


KINDS = pytest.mark.parametrize("kind", ["plain", "mixed", "under way"])


@KINDS
def test_every_exchange_of_tails(kind):
    feasible = 0
    for case, _ in cases(kind, 0):
        for one, two in list(itertools.combinations(case.used, 2))[:2]:
            a, b = case.routes[one], case.routes[two]
            for i, j in itertools.product(range(len(a) + 1), range(len(b) + 1)):
                changes = {one: a[:i] + b[j:], two: b[:j] + a[i:]}
                ends = case.nodes(one)[i], 0, 0, case.nodes(two)[j + 1], case.nodes(two)[j], case.nodes(one)[i + 1]
                feasible += case.check_splice(changes, *ends)
    assert feasible > 15


@KINDS
@pytest.mark.parametrize("length", [1, 2])
def test_every_insertion_of_a_run(kind, length):
    feasible = 0
    for case, run in cases(kind, length):
        case.context.plan["visits"]["next"][run[0]] = run[-1]
        for vehicle in case.used:
            route = case.routes[vehicle]
            for place, (before, after) in enumerate(itertools.pairwise(case.nodes(vehicle))):
                changes = {vehicle: [*route[:place], *run, *route[place:]]}
                feasible += case.check_splice(changes, before, run[0], length, after, 0, 0)
    assert feasible > 5


@KINDS
def test_the_best_position_and_its_cost(kind):
    """Where prices are estimates, the position need not be the very best, but its cost is exact and none is missed."""
    compared = 0
    for case, (customer,) in cases(kind, 1):
        problem = case.problem
        unused = [vehicle for vehicle in range(problem.vehicles) if vehicle not in case.used]
        for vehicle in [*case.used, None]:
            if vehicle is None:
                options = {problem.type_number(each): case.plain({each: [customer]}) for each in unused}
            else:
                route = case.routes[vehicle]
                plans = ({vehicle: [*route[:at], customer, *route[at:]]} for at in range(len(route) + 1))
                options = dict(zip(case.nodes(vehicle), map(case.plain, plans), strict=False))
            for weights in case.weights:
                weigh(case.context.state, weights)
                number = -1 if vehicle is None else case.used.index(vehicle)
                position, cost = priced(case.context.state, customer, number, 0, 0, 0, 0, 0, 0)
                vehicle_type, node = divmod(position, 2**NODE_BITS)
                least = min((case.cost(values, weights) for values in options.values()), default=math.inf)
                if position and vehicle is not None and vehicle_type != problem.type_number(vehicle):
                    continue  # the route would take a larger vehicle
                assert (position == 0) == (least == math.inf), (problem.name, vehicle)
                if position:
                    chosen = options[vehicle_type if vehicle is None else node]
                    assert cost == pytest.approx(case.cost(chosen, weights), abs=1e-6)
                    assert kind != "plain" or cost == pytest.approx(least, abs=1e-6)
                    compared += 1
    assert compared > 100
