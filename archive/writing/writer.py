"""The one process that may change an archive."""

import sys
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Self

from momgrasp.archive.records.campaigns import Campaign, register
from momgrasp.archive.storage.checkpoint import Update, write_draft
from momgrasp.archive.storage.owner import owning
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.spool import DAMAGED, spool_folder, spooled_files
from momgrasp.archive.writing.results import tabulate
from momgrasp.engine.common.atomic import check_writable, keep_permissions, publish, writing
from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.model.problem import Problem

# A checkpoint copies the whole archive, so the larger that is, the longer it waits: this keeps it to 1% of a core.
CHECKPOINT_SECONDS = 60
SECONDS_PER_MEGABYTE = 1.5
SECONDS_PER_RUN = 0.003


class Writer:
    """Locks an archive, and creates it if need be. Leaving the `with` block unlocks it without a checkpoint.

    `notes` collects sentences for the user. Once `stop_when()` is true, long work raises KeyboardInterrupt.
    """

    store: Store  # This shows the archive and the spool as of the last checkpoint.
    interval: float  # So many seconds pass from one checkpoint to the next.

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.notes: list[str] = []
        self.stop_when: Callable[[], bool] = lambda: False
        self.most_processes: int | None = None  # This limits scoring, which by default has a process for each core.
        self._target = self.path.resolve()
        self._folder = spool_folder(self.path)
        self._checkpointed = self._looked = time.monotonic()
        if self.path.exists():
            Store(self.path).close()  # This refuses a file that is not ours before a lock or a spool is left beside it.
        with ExitStack() as held, writing(self.path):
            check_writable(self.path)
            self._target.parent.mkdir(parents=True, exist_ok=True)
            self.owner = held.enter_context(owning(self.path, self.notes))
            for leftover in (self._beside("draft"), *self._folder.glob("*.tmp")):
                leftover.unlink(missing_ok=True)
            if not self.path.exists():
                self._replace(None, Update())
            self._load()
            held.callback(lambda: self.store.close())
            self.store.check_file()
            self._held = held.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._folder.rmdir()  # This removes the folder only if it is empty.
        self._held.close()

    def begin(self, campaign: Campaign, problems: Iterable[Problem], *, keeps_runs: bool = False) -> Campaign:
        """Makes a campaign the latest, and returns it as stored. `problems` is read only if one is missing."""
        campaigns = register(self.store.campaigns, campaign, self.store.keys() if keeps_runs else ())
        missing = set(campaign.instances.values()) - set(self.store.digests())
        changed = bool(missing) or campaigns != self.store.campaigns
        if not changed and any(entry.key not in self.store for entry in campaign.share):
            changed = self.store.spooled > 0 or campaign.launch != self.store.campaigns[-1].launch
        if changed:
            self.commit(Update(campaigns=campaigns, problems=problems if missing else ()))
        return campaigns[-1]

    @property
    def checkpoint_age(self) -> float:
        """Seconds since the last checkpoint, or since the archive was opened."""
        return time.monotonic() - self._checkpointed

    def checkpoint_if_due(self) -> bool:
        """Checkpoints once the last is as old as the archive's size warrants."""
        if time.monotonic() - self._looked < self.interval:
            return False
        self._looked = time.monotonic()
        try:
            self.checkpoint()
        except MomgraspError as error:
            # Windows cannot replace a file that a reader has open. The spool can wait.
            if sys.platform != "win32" or not isinstance(error.__cause__, PermissionError):
                raise
            return False
        return True

    def checkpoint(self) -> None:
        """Moves the spool into the archive. Stopping it loses nothing."""
        if spooled_files(self.path):
            self.commit(Update())

    def commit(self, update: Update, *, thorough: bool = False) -> None:
        """Replaces the archive with one that also holds the spool and an update. See `tabulate` for `thorough`."""
        with writing(self.path):
            self.store.close()
            self._load()
            try:
                self._replace(self.store, update, thorough)
                for path in self.store.spool.files:
                    path.unlink(missing_ok=True)
            finally:
                self.store.close()
                self._load()
        self._checkpointed = self._looked = time.monotonic()

    def poll(self) -> None:
        """Raises KeyboardInterrupt if long work should stop."""
        if self.stop_when():
            raise KeyboardInterrupt

    def _beside(self, suffix: str) -> Path:
        return Path(f"{self._target}.{suffix}")

    def _replace(self, old: Store | None, update: Update, thorough: bool = False) -> None:
        draft = self._beside("draft")
        try:
            results = partial(tabulate, old=old, thorough=thorough, most_processes=self.most_processes)
            write_draft(draft, old, update, self.poll, results)
            if old is not None:
                keep_permissions(self._target, draft)
                old.close()
            publish(draft, self._target)
        finally:
            draft.unlink(missing_ok=True)

    def _load(self) -> None:
        self.store = Store(self.path)
        cost = SECONDS_PER_MEGABYTE * self._target.stat().st_size / 1e6 + SECONDS_PER_RUN * len(self.store)
        self.interval = max(CHECKPOINT_SECONDS, cost)
        for path in self.store.spool.damaged:
            aside = path.replace(f"{path}{DAMAGED}")
            self.notes.append(f"A damaged spool file was set aside as {aside}. Its job counts as not done.")


def open_existing(path: Path) -> Writer:
    """A writer for a command that changes an archive, where a mistyped path must not start a new one."""
    Store(path).close()
    return Writer(path)
