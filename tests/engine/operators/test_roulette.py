import pytest

from momgrasp.engine.operators.roulette import ROULETTE, set_up_roulette
from momgrasp.engine.solution.records import new_record
from support import random_problem
from workbench import draws_of_the_paying_choice, holding


@pytest.mark.parametrize(("adaptive", "least", "most"), [(True, 30_000, 47_000), (False, 16_000, 17_400)])
def test_an_adaptive_wheel_follows_recent_success_and_starves_no_choice(adaptive, least, most):
    context, roulette = holding(random_problem(0)), new_record(ROULETTE)
    set_up_roulette(roulette, [7, 3, 5], adaptive=adaptive)
    for paying in (5, 7):
        assert least < draws_of_the_paying_choice(context.state, roulette, paying) < most
