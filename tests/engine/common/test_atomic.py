import os

import pytest

from momgrasp.engine import MomgraspError
from momgrasp.engine.common.atomic import write_whole


def test_every_file_is_on_disk_before_any_takes_its_name(tmp_path, monkeypatch):
    synced, fsync = {}, os.fsync

    def note(handle):
        synced[os.fstat(handle).st_ino] = (tmp_path / "a").exists()
        fsync(handle)

    monkeypatch.setattr(os, "fsync", note)
    write_whole(tmp_path, {"a": b"1", "inner/b": b"2"})
    files = [tmp_path / "a", tmp_path / "inner/b"]
    assert [(file.read_bytes(), synced[file.stat().st_ino]) for file in files] == [(b"1", False), (b"2", False)]


def test_a_full_disk_changes_no_file_and_leaves_none(tmp_path):
    resource = pytest.importorskip("resource")
    write_whole(tmp_path, {"a": b"old"})
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(MomgraspError, match=r"cannot write .*b: File too large"):
            write_whole(tmp_path, {"a": b"new", "b": bytes(2000)})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {"a": b"old"}


def test_links_permissions_and_pipes_stay_what_they_are(tmp_path):
    (tmp_path / "file").touch(0o600)
    (tmp_path / "link").symlink_to("file")
    os.mkfifo(tmp_path / "pipe")
    reading = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_whole(tmp_path, {"link": [b"in ", b"parts"], "pipe": b"through"})
    assert (tmp_path / "link").is_symlink() and (tmp_path / "file").read_bytes() == b"in parts"
    assert ((tmp_path / "file").stat().st_mode & 0o777, os.read(reading, 99)) == (0o600, b"through")
    os.close(reading)
