"""Work on many runs of an archive, spread over processes that each open it for themselves."""

import multiprocessing
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import wait
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from momgrasp.archive.storage.reader import Store

Answer = TypeVar("Answer")

_SHARE_SECONDS = 0.4  # A share is long enough to pay for a message, and short enough to keep all cores busy to the end.

_store: Store


def in_shares(keys: list[str], seconds_each: float) -> list[list[str]]:
    size = max(1, int(_SHARE_SECONDS / seconds_each))
    return [keys[at : at + size] for at in range(0, len(keys), size)]


def processes_for(seconds: float, most: int | None = None) -> int:
    """How many processes pay for so much work. Each takes most of a second to start."""
    if seconds < 2 or multiprocessing.current_process().daemon:  # Python denies a daemon any children.
        return 1
    from joblib import cpu_count

    return min(int(seconds), cpu_count(), most or cpu_count())


def map_shares(
    store: Store,
    function: Callable[..., Answer],
    shares: Sequence[tuple[Any, ...]],
    processes: int,
    poll: Callable[[], None] = lambda: None,
) -> Generator[Answer, None, None]:
    """Yields `function(store, *share)` for each share, in their order. `poll` is called often, and may raise."""
    count = min(processes, len(shares))
    if count < 2:
        for share in shares:
            poll()
            yield function(store, *share)
        return
    from momgrasp.engine.common.processes import Processes

    with Processes(count, partial(_open, store.real_path)) as pool:
        # This avoids `map`, which cancels futures on Ctrl-C. loky then fails before it has killed its workers.
        for future in [pool.submit(_call, function, share) for share in shares]:
            poll()
            while not wait([future], _SHARE_SECONDS).done:
                poll()
            yield future.result()


def _open(path: Path) -> None:
    global _store
    _store = Store(path)


def _call(function: Callable[..., Answer], share: tuple[Any, ...]) -> Answer:
    return function(_store, *share)
