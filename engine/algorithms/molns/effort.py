"""Spending effort where hypervolume has lately been gained."""

from collections.abc import Mapping, Sequence
from typing import Generic, TypeVar

import numpy as np

Option = TypeVar("Option")

LEAST_SHARE = 1e-9
MEMORY = 1 / 3  # the last share of a run by which activities are judged
BOLDNESS = 0.6  # the power with which a share follows its activity's gain for its work
LEAST_MERIT, MOST_MERIT = 0.3, 3.0  # since the gain of a long burst shows late, and that of a short one soon ends

FORGETTING = 0.98  # what a bandit remembers from one draw to the next
MOST_REWARD = 3.0  # in recent mean gains
BENEFIT_OF_DOUBT = 0.7  # the reward with which each option starts, from one imagined draw
RECENT = 0.2  # the weight of the last gain in their mean


class Rota:
    """Gives each activity its share of the work, scaled by its merit."""

    def __init__(self, shares: Mapping[str, float], adaptive: bool) -> None:
        self._shares, self._adaptive = {name: share for name, share in shares.items() if share > LEAST_SHARE}, adaptive
        self._had, self._gains, self._costs = (dict.fromkeys(self._shares, 0.0) for _ in range(3))

    def next(self) -> str:
        """The activity that is furthest behind its share."""
        return min(self._had, key=self._had.__getitem__)

    def charge(self, name: str, spent: float, work: float, gain: float, merit: float | None) -> None:
        """Notes what a turn spent of the run's `work`, and gained. An activity may know its own merit."""
        kept = max(0.5, 1 - spent / (MEMORY * work))
        for each in self._shares:
            self._gains[each] = kept * self._gains[each] + gain * (each == name)
            self._costs[each] = kept * self._costs[each] + spent * (each == name)
        self._had[name] += spent / (self._shares[name] * (merit or self._merit(name)))

    def _merit(self, name: str) -> float:
        mean = sum(self._gains.values()) / sum(self._costs.values())
        if not (self._adaptive and mean):
            return 1.0
        return min(max((self._gains[name] / self._costs[name] / mean) ** BOLDNESS, LEAST_MERIT), MOST_MERIT)


class Bandit(Generic[Option]):
    """Draws among some options, the more often the more they have gained."""

    def __init__(self, options: Sequence[Option], rng: np.random.Generator) -> None:
        self._options, self._rng, self._last, self._mean = options, rng, 0, 0.0
        self._rewards, self._draws = np.zeros((2, len(options)))

    def draw(self) -> Option:
        merits = ((self._rewards + BENEFIT_OF_DOUBT) / (self._draws + 1)) ** 2
        self._last = int(np.searchsorted(merits.cumsum(), self._rng.random() * merits.sum()))
        return self._options[self._last]

    def reward(self, gain: float) -> None:
        """For the last draw."""
        self._mean += RECENT * (gain - self._mean)
        self._rewards *= FORGETTING
        self._draws *= FORGETTING
        self._rewards[self._last] += min(gain / self._mean, MOST_REWARD) if gain else 0.0
        self._draws[self._last] += 1
