"""What NFS and Lustre do otherwise than a local disk, played by files and locks that fail as theirs do."""

import errno
import fcntl
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from made_up import assert_same_run, run_campaign
from momgrasp.archive.storage.owner import Owner
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.spool import spool_run
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import MomgraspError


class Remote(io.FileIO):
    """A file that goes stale after so many reads, or once its name has been given to another."""

    reads_left = -1

    def _check(self):
        Remote.reads_left -= 1
        if Remote.reads_left == 0 or not os.fstat(self.fileno()).st_nlink:
            raise OSError(errno.ESTALE, os.strerror(errno.ESTALE))

    def read(self, size=-1):
        return self._check() or super().read(size)

    def readall(self):
        return self._check() or super().readall()

    def readinto(self, buffer):
        return self._check() or super().readinto(buffer)


@pytest.fixture
def nfs(monkeypatch):
    usual = Path.open

    def open_remote(path, mode="r", *more, **options):
        return Remote(path) if mode == "rb" else usual(path, mode, *more, **options)

    monkeypatch.setattr(Path, "open", open_remote)
    monkeypatch.setattr(Remote, "reads_left", -1)


def test_a_reader_outlives_checkpoints_and_keeps_its_view(tmp_path, nfs):
    _, runs, _ = run_campaign(path := tmp_path / "a.h5", share=slice(4))
    spool_run(path, runs[4])
    with Store(path) as store:
        for number, run in enumerate(runs[:5]):
            run_campaign(path, share=slice(min(8, 6 + number)))
            assert_same_run(store.run(run.spec.key), run)
        assert store.check_file() and len(store) == 5 and store.campaign_names() == ["T"]


def test_a_handle_may_go_stale_at_any_read(tmp_path, nfs):
    _, runs, _ = run_campaign(path := tmp_path / "a.h5")
    for reads in range(1, 10_000, 3):
        Remote.reads_left = reads
        with Store(path) as store:
            assert_same_run(store.run(runs[3].spec.key), runs[3])
            assert len(store.problem(runs[0].spec.digest).coordinates) == 7
            assert len(store.scores(*store.bounds_names())) == len(store.campaign().entries) == 8
            assert store.check_file() and not store.failures
        if Remote.reads_left > 0:
            break
    assert 50 < reads < 9000


@pytest.mark.parametrize("cause", [errno.ENOSYS, errno.ENOLCK])
def test_a_disk_without_locks_is_named_and_a_kill_leaves_it_open(tmp_path, monkeypatch, cause):
    def refuse(*_):
        raise OSError(cause, os.strerror(cause))

    monkeypatch.setattr(fcntl, "flock", refuse)
    with Writer(path := tmp_path / "a.h5") as writer:
        assert "has no file locks" in writer.notes[0]
        with pytest.raises(MomgraspError, match=f"being written by process {os.getpid()}"):
            Writer(path)
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    (notice := tmp_path / "a.h5.owner").write_text(json.dumps(vars(Owner(pid=ended.pid, host="elsewhere"))))
    with pytest.raises(MomgraspError, match=f"on elsewhere .* no file locks, .* delete {notice}"):
        Writer(path)
    notice.write_text(json.dumps(vars(Owner(pid=ended.pid))))
    run_campaign(path)
    assert not notice.exists()
