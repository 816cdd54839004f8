"""How the searches of one solve send each other plans: through files in a folder."""

import time
from pathlib import Path

import numpy as np

from momgrasp.engine.common.atomic import writing

POLL_SECONDS = 0.002


class Mailbox:
    """That of one of `count` searches. It sends to each of the others in turn, so a trade costs the same for any count.

    In `lockstep`, a trade returns just what was sent at the one before, so that the searches repeat exactly.
    Otherwise it never waits, and returns whatever has come.
    """

    def __init__(self, folder: Path, number: int, count: int, lockstep: bool) -> None:
        self._folder, self._number, self._count, self._lockstep = folder, number, count, lockstep
        self._trades = 0
        self._inbox(number).mkdir(exist_ok=True)

    def trade(self, tours: np.ndarray) -> list[np.ndarray]:
        trade, self._trades = self._trades, self._trades + 1
        draft, inbox = self._folder / f"draft-{self._number}.npy", self._inbox(self._number + self._offset(trade))
        with writing(draft):
            np.save(draft, tours)
            inbox.mkdir(exist_ok=True)
            draft.replace(inbox / f"{trade}.npy")
        letters = self._await(trade - 1) if self._lockstep else list(self._inbox(self._number).iterdir())
        received = [np.load(letter) for letter in letters]
        for letter in letters:
            letter.unlink()
        return received

    def close(self, *_: object) -> None:
        """Says that its search has ended, in whatever way, so that none waits for it."""
        self._end_of(self._number).touch()

    def _await(self, trade: int) -> list[Path]:
        letter, ended = self._inbox(self._number) / f"{trade}.npy", self._end_of(self._number - self._offset(trade))
        while trade >= 0 and not (ended.exists() or letter.exists()):
            time.sleep(POLL_SECONDS)
        return [letter] if letter.exists() else []

    def _offset(self, trade: int) -> int:
        return 1 + trade % (self._count - 1)

    def _inbox(self, number: int) -> Path:
        return self._folder / f"to-{number % self._count}"

    def _end_of(self, number: int) -> Path:
        return self._folder / f"ended-{number % self._count}"
