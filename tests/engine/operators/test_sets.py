"""Each operator makes its own move, and the best one where it should: checked against plain enumeration."""

import itertools
from functools import cache, partial

import numpy as np
import pytest

from fleets import mixed_problem
from momgrasp.engine import OBJECTIVES
from momgrasp.engine.model.own_code.own_operators import OPERATOR_SETS
from momgrasp.engine.operators.moves import new_operator_set
from momgrasp.engine.operators.table import OPERATORS, numbers_in
from support import random_problem
from workbench import RULES, attempt, holding, insertions, only, routes_of, same_plan, values_of

DISTANCE = OBJECTIVES.index("distance")


class Move:
    def __init__(self, problem, axis, before, after):
        self.problem, self.axis, self.before, self.after = problem, axis, before, after
        self.values = cache(partial(values_of, problem))

    def without(self, customers):
        return [[c for c in route if c not in customers] for route in self.before]

    def is_among(self, plans):
        return any(same_plan(plan, self.after) for plan in plans)

    def bests(self, plans):
        """The feasible plans that are best for the objective, and then for distance."""
        scored = [(values, plan) for plan in plans if (values := self.values(tuple(map(tuple, plan)))) is not None]
        for axis in (self.axis, DISTANCE):
            least = min((values[axis] for values, _ in scored), default=0)
            scored = [(values, plan) for values, plan in scored if values[axis] < least + 1e-7]
        return [plan for _, plan in scored]

    def is_best_of(self, plans):
        return self.is_among(self.bests(plans))

    def relocations(self, longest=1, within=False, between=True):
        """For each run of consecutive customers, the plans that it can be moved to."""
        for number, route in enumerate(self.before):
            targets = [each for each in range(len(self.before)) if (within if each == number else between)]
            for start, end in itertools.combinations(range(len(route) + 1), 2):
                if end - start <= longest:
                    yield list(insertions(self.without(route[start:end]), route[start:end], targets))

    def is_greedy(self, number, customers, anywhere):
        """Whether some order of these customers of a route, each put at its best position, gives the move."""

        def finishes(routes, left):
            if not same_plan(routes, [[c for c in route if c not in left] for route in self.after]):
                return False  # inserting the rest cannot mend that
            targets = [each for each in range(len(routes)) if routes[each] and (anywhere or each != number)]
            for customer in left:
                bests = self.bests(insertions(routes, [customer], targets))
                for plan in bests or ([[*routes, [customer]]] if anywhere else []):
                    if finishes(plan, left - {customer}):
                        return True
            return not left

        return finishes(self.without(customers), set(customers))

    def swaps(self):
        """For each customer, its partners in other routes and the plans after changing places."""
        for route in self.before:
            for one in route:
                partners = [c for other in self.before if other is not route for c in other]
                yield one, {p: [[{one: p, p: one}.get(c, c) for c in r] for r in self.before] for p in partners}


def moves(operator, count=18):
    """Successful moves from random plans, aimed at each objective in turn."""
    found = []
    for seed in range(40 * count):
        # Driving takes 20 to 40, so no detour is faster, and a half-made move has a defined best position too.
        time = np.random.default_rng(seed).uniform(20, 40, (11, 11))
        problem = random_problem(seed, 10, capacity=22, time=time, **RULES[seed % 4])
        first, *rest = routes_of(holding(problem, seed=seed))
        before = [route for route in (first[:1], first[1:], *rest) if route]  # leaves some room
        plan = holding(problem, before, seed)
        if attempt(plan.state, only(problem, operator, OPERATORS[operator].sets[0]), seed % 9):
            found.append(Move(problem, seed % 9, before, routes_of(plan)))
        if len(found) == count:
            return found
    pytest.fail("the operator seldom finds a move")


def subsets(route, most):
    return (each for size in range(1, most + 1) for each in itertools.combinations(route, size))


def test_momgrasp_1_moves_a_customer_to_its_best_position_in_another_route():
    assert all(any(map(move.is_best_of, move.relocations())) for move in moves("relocate_one"))


def test_momgrasp_2_moves_customers_of_one_route_each_to_its_best_position():
    found = moves("relocate_several")
    for move in found:
        assert any(move.is_greedy(n, each, False) for n, r in enumerate(move.before) for each in subsets(r, 5))
    assert not all(any(map(move.is_among, move.relocations(5))) for move in found)


def test_momgrasp_3_moves_a_run_in_order_to_its_best_position():
    found = moves("relocate_segment", 45)
    assert all(any(map(move.is_best_of, move.relocations(5))) for move in found)
    assert not all(any(map(move.is_among, move.relocations(1))) for move in found)


def test_lsmovrptw_1_moves_a_customer_to_its_best_position_anywhere():
    found = moves("reinsert_one")
    for move in found:
        assert any(move.is_greedy(n, [c], True) for n, route in enumerate(move.before) for c in route)
    assert not all(same_plan(move.before, move.after) for move in found)


def test_lsmovrptw_2_moves_customers_of_one_route_each_to_its_best_position_anywhere():
    found = moves("reinsert_several")
    for move in found:
        assert any(move.is_greedy(n, each, True) for n, r in enumerate(move.before) for each in subsets(r, len(r)))
    assert not all(any(map(move.is_among, move.relocations(1, within=True))) for move in found)


def test_lsmovrptw_3_exchanges_tails_at_the_best_cut_and_takes_the_longest_route_for_makespan():
    def exchanges(move, one, two):
        rest = [route for route in move.before if route not in (one, two)]
        cuts = itertools.product(range(len(one) + 1), range(len(two) + 1))
        return [[one[:i] + two[j:], two[:j] + one[i:], *rest] for i, j in cuts if 0 < i + j < len(one) + len(two)]

    for move in moves("exchange_best_tails"):
        assert any(move.is_best_of(exchanges(move, *pair)) for pair in itertools.combinations(move.before, 2))
        if OBJECTIVES[move.axis] == "makespan":
            assert max(move.before, key=lambda route: values_of(move.problem, [route])[0]) not in move.after


@pytest.mark.parametrize(("operator", "within"), [("random_move_within", True), ("random_move_between", False)])
def test_mmoeasa_random_moves(operator, within):
    found = [(move, list(move.relocations(1, within, not within))) for move in moves(operator, 120)]
    assert all(any(map(move.is_among, options)) for move, options in found)
    assert not all(any(map(move.is_best_of, options)) for move, options in found)


@pytest.mark.parametrize(("operator", "within"), [("best_move_within", True), ("best_move_between", False)])
def test_mmoeasa_best_moves(operator, within):
    found = moves(operator, 120)
    assert all(any(map(move.is_best_of, move.relocations(1, within, not within))) for move in found)
    assert not all(same_plan(move.before, move.after) for move in found)


def test_mmoeasa_random_swap():
    found = moves("random_swap")
    assert all(any(move.is_among(plans.values()) for _, plans in move.swaps()) for move in found)
    assert not all(any(move.is_best_of(plans.values()) for _, plans in move.swaps()) for move in found)


def test_mmoeasa_best_swap():
    assert all(any(move.is_best_of(plans.values()) for _, plans in move.swaps()) for move in moves("best_swap"))


def test_mmoeasa_swap_of_similar_windows():
    for move in moves("swap_similar_windows"):
        windows, nearest = np.c_[move.problem.ready, move.problem.due], []
        for one, plans in move.swaps():
            apart = {p: abs(windows[p] - windows[one]).sum() for p in plans}
            feasible = [p for p in plans if values_of(move.problem, plans[p]) is not None]
            nearest += [plans[min(feasible, key=apart.get)]] if feasible else []
        assert move.is_among(nearest)


def test_mmoeasa_splits_a_route():
    for move in moves("split_route"):
        assert move.is_among([*move.without(r[cut:]), r[cut:]] for r in move.before for cut in range(1, len(r)))


def test_mmoeasa_opens_a_route():
    for move in moves("open_route"):
        assert move.is_among([*move.without([c]), [c]] for route in move.before if len(route) > 1 for c in route)


def test_mmoeasa_empties_a_route():
    for move in moves("dissolve_route"):
        assert len(move.after) == len(move.before) - 1
        assert any(move.is_greedy(number, route, False) for number, route in enumerate(move.before))


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("operators", OPERATOR_SETS)
def test_a_long_walk_keeps_true_values_the_fleet_and_the_preserved_routes(operators, rules):
    problem, rng = random_problem(3, 25, vehicles=10, **rules), np.random.default_rng(0)
    plan = holding(problem)
    plan.search["preserved"][:2] = True
    preserved, moved = routes_of(plan)[:2], 0
    for _ in range(400):
        before = routes_of(plan)
        done = attempt(plan.state, new_operator_set(problem, operators), int(rng.integers(9)))
        routes = routes_of(plan)
        moved += done
        assert done or routes == before
        assert routes[:2] == preserved
        assert sorted(itertools.chain(*routes)) == list(range(1, 26))
        np.testing.assert_allclose(plan.values(), values_of(problem, routes), atol=1e-6)
    assert moved > 20


def test_the_sets_are_the_papers_own_unless_vehicles_differ():
    plain, mixed = random_problem(0), mixed_problem(0)
    assert mixed.vehicles_differ
    assert [len(numbers_in(name, plain)) for name in OPERATOR_SETS] == [3, 3, 10]
    assert [len(numbers_in(name, mixed)) for name in OPERATOR_SETS] == [4, 4, 11]
