"""pymoo's NSGA-II on scenario D's objectives, set up as someone who knows routing would.

An individual is a list of routes. Crossover inherits whole routes, mutation removes neighbouring customers or a
small route, and a repair inserts whoever is missing at the cheapest feasible position, in O(1) for each position.
"""

import random
import time
from functools import lru_cache

import numpy as np
from contest import SEED, rechecked
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.termination import NoTermination

from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.scenarios import load_problem

POPULATION = 50


class Routing(Problem):
    def __init__(self, problem):
        super().__init__(n_var=1, n_obj=3, n_ieq_constr=1)
        self.fleet, self.capacity, self.random = problem.vehicles, problem.capacity, random.Random(SEED)
        self.time, self.nearest = problem.time.tolist(), problem.distance.argsort(axis=1).tolist()
        self.demand, self.service = problem.demand.tolist(), problem.service.tolist()
        self.ready, self.due = problem.ready.tolist(), problem.due.tolist()
        self.schedule = lru_cache(50_000)(self._schedule)

    def _schedule(self, route):
        """For each gap: its two stops, the time of leaving the first, and the latest arrival at the second."""
        stops, leaves, latest, waiting = (0, *route, 0), [self.ready[0]], [self.due[0]], 0.0
        for a, b in zip(stops, route, strict=False):
            arrival = leaves[-1] + self.time[a][b]
            waiting += max(0.0, self.ready[b] - arrival)
            leaves.append(max(arrival, self.ready[b]) + self.service[b])
        for a, b in zip(stops[-2:0:-1], stops[::-1], strict=False):
            latest.append(min(self.due[a], latest[-1] - self.time[a][b] - self.service[a]))
        gaps = list(zip(stops, stops[1:], leaves, latest[::-1], strict=False))
        duration = leaves[-1] + self.time[stops[-2]][0] - self.ready[0]
        return gaps, sum(self.demand[row] for row in route), duration, waiting

    def complete(self, routes):
        routes = [route for route in routes if route]
        missing = sorted(set(range(1, len(self.demand))).difference(*routes))
        self.random.shuffle(missing)
        patience = self.random.random()  # how much the cost counts waiting beside the detour
        for row in missing:
            times, ready, due, service = self.time[row], self.ready[row], self.due[row], self.service[row]
            best = (np.inf, len(routes), 0)
            for number, route in enumerate(routes):
                gaps, load, _, _ = self.schedule(route)
                for place, (a, b, leave, latest) in enumerate(gaps if load + self.demand[row] <= self.capacity else ()):
                    if (arrival := leave + times[a]) > due:
                        break
                    wait = ready - arrival if ready > arrival else 0.0
                    if arrival + wait + service + times[b] <= latest:
                        best = min(best, (times[a] + times[b] - self.time[a][b] + patience * wait, number, place))
            _, number, place = best
            route = routes[number] if number < len(routes) else ()
            routes[number : number + 1] = [(*route[:place], row, *route[place:])]
        return routes

    def _evaluate(self, X, out, *args, **kwargs):
        plans = [np.array([self.schedule(route)[2:] for route in routes]) for (routes,) in X]
        out["F"] = np.array([(*plan.sum(axis=0), plan[:, 0].var()) for plan in plans])
        out["G"] = np.array([len(plan) - self.fleet for plan in plans])


def individuals(plans):
    X = np.empty((len(plans), 1), object)
    for index, plan in enumerate(plans):
        X[index, 0] = plan
    return X


class Empty(Sampling):
    def _do(self, problem, count, **kwargs):
        return individuals([[]] * count)


class Insertion(Repair):
    def _do(self, problem, X, **kwargs):
        return individuals([problem.complete(routes) for (routes,) in X])


class RouteCrossover(Crossover):
    def _do(self, problem, X, **kwargs):
        children = []
        for (parent,), (mate,) in zip(*X, strict=True):
            gift = problem.random.choice(mate)
            lost = max(parent, key=lambda route: len(set(route) & set(gift)))
            children.append([gift, *(tuple(c for c in route if c not in gift) for route in parent if route != lost)])
        return individuals(children)[None]


class Removal(Mutation):
    def _do(self, problem, X, **kwargs):
        plans = []
        for (routes,) in X:
            gone = set(problem.random.choice(problem.nearest)[: problem.random.randint(2, 12)])
            if problem.random.random() < 0.1:
                gone = set(min(routes, key=len))
            plans.append([tuple(c for c in route if c not in gone) for route in routes])
        return individuals(plans)


def solve(name, seconds):
    """The points of its final front."""
    problem = load_problem(name)
    operators = {"crossover": RouteCrossover(2, 1, prob=0.3), "mutation": Removal(), "repair": Insertion()}
    algorithm = NSGA2(POPULATION, sampling=Empty(), eliminate_duplicates=False, **operators)
    algorithm.setup(Routing(problem), termination=NoTermination(), seed=SEED)
    start = time.process_time()
    while time.process_time() - start < seconds:
        algorithm.next()
    return rechecked(problem, [each.X[0] for each in algorithm.opt if each.feas], OBJECTIVE_SETS["D"])
