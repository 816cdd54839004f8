"""Long bursts, hot enough to leave the structure that they start from."""

import numpy as np

from momgrasp.engine.algorithms.context import Steps
from momgrasp.engine.algorithms.molns.bursts import Annealer
from momgrasp.engine.algorithms.molns.effort import Bandit
from momgrasp.engine.solution.giant_tour import count_routes
from momgrasp.engine.solution.state import STEP_WORK

# Under a tight fleet only timid moves are feasible, so the typical one is small, and the heat must be great.
# A large problem has no time to cool from that, so the hottest is divided by its number of regions.
COOLEST, HOTTEST, HEATS = 0.5, 40.0, 5
SHORTNESSES = (0.0, 1.0, 3.0)  # time has plateaus where vehicles wait, and distance leads across them
CAPS = (False, True, True)  # whether a burst may open no route, since those that heat opens seldom close again
FROM_ELITE = 0.2  # the share that start from an elite, where one burst moves every customer
LEAST_STEPS = 5
GROWTH, SINGLE_OBJECTIVE_GROWTH = 1 / 40, 1 / 13  # a burst's length over the work so far


class Explorer:
    """No one way suits every instance, so bandits learn the heat, the shortness and whether to relax."""

    def __init__(self, annealer: Annealer) -> None:
        self._annealer, rng = annealer, annealer.context.rng
        heats = np.geomspace(COOLEST, HOTTEST / annealer.regions, HEATS).tolist()
        self._heats, self._shortnesses = Bandit(heats, rng), Bandit(SHORTNESSES, rng)
        self._relaxing, self._capping = Bandit((False, True), rng), Bandit(CAPS, rng)

    def turn(self, work: float) -> Steps:
        annealer, context = self._annealer, self._annealer.context
        direction = annealer.directions.toward_efficiency()._replace(shortness=self._shortnesses.draw())
        if annealer.regions == 1 and context.rng.random() < FROM_ELITE:
            direction = direction._replace(start=annealer.random_elite())
        fleet = int(count_routes(context.state, direction.start)) if self._capping.draw() else 0
        growth = GROWTH if len(context.objectives) > 1 else SINGLE_OBJECTIVE_GROWTH
        length = LEAST_STEPS * STEP_WORK + growth * work * annealer.regions**0.5
        yield from annealer.burst(direction, length, self._heats.draw(), fleet=fleet, relaxed=self._relaxing.draw())
        annealer.remember()

    def reward(self, gain: float) -> None:
        for bandit in (self._heats, self._shortnesses, self._relaxing, self._capping):
            bandit.reward(gain)
