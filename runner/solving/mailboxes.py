"""How the searches of one solve send each other plans. Each has a queue, to which the others write."""

from collections.abc import Sequence
from queue import Queue
from typing import NamedTuple

import numpy as np


class Letter(NamedTuple):
    """The plans that a search sends at one of its trades. A letter without plans says that the search has ended."""

    sender: int
    trade: int = -1
    tours: np.ndarray | None = None


class Mailbox:
    """What one search trades through. It sends to each of the others in turn, so more searches cost it no more.

    In `lockstep`, a trade returns just what was sent at the one before, so that the searches repeat exactly.
    Otherwise it never waits, and returns whatever has come.
    """

    def __init__(self, queues: Sequence[Queue[Letter]], number: int, lockstep: bool) -> None:
        self._queues = queues
        self._number = number
        self._lockstep = lockstep
        self._trades = 0
        self._received: dict[tuple[int, int], np.ndarray] = {}  # The keys are a sender and the number of its trade.
        self._ended: set[int] = set()

    def trade(self, tours: np.ndarray) -> list[np.ndarray]:
        """Sends some plans, and returns those of the others."""
        trade = self._trades
        self._trades += 1
        receiver = (self._number + self._offset(trade)) % len(self._queues)
        self._queues[receiver].put(Letter(self._number, trade, tours))
        if self._lockstep:
            return self._sent_at(trade - 1) if trade else []
        while not self._queues[self._number].empty():
            self._open_letter()
        return [self._received.pop(key) for key in list(self._received)]

    def close(self, *_: object) -> None:
        """Says that its search has ended, in whatever way, so that none waits for it."""
        for queue in self._queues:
            queue.put(Letter(self._number))

    def _sent_at(self, trade: int) -> list[np.ndarray]:
        """Waits for the letter of that trade, unless its sender has ended."""
        sender = (self._number - self._offset(trade)) % len(self._queues)
        while (sender, trade) not in self._received:
            if sender in self._ended:
                return []
            self._open_letter()
        return [self._received.pop((sender, trade))]

    def _open_letter(self) -> None:
        letter = self._queues[self._number].get()
        if letter.tours is None:
            self._ended.add(letter.sender)
        else:
            self._received[letter.sender, letter.trade] = letter.tours

    def _offset(self, trade: int) -> int:
        return 1 + trade % (len(self._queues) - 1)
