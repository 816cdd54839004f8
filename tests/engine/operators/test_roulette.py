from momgrasp.engine.operators.roulette import ROULETTE
from momgrasp.engine.solution.state import new_record
from support import random_problem
from workbench import draws_of_the_paying_operator, state_of


def test_the_wheel_follows_recent_success_and_starves_no_operator():
    state, roulette = state_of(random_problem(0)), new_record(ROULETTE)
    roulette["choices"] = 3
    for paying in (2, 0):
        assert 30_000 < draws_of_the_paying_operator(state, roulette, paying) < 47_000
