import os
import subprocess
import sys
from pathlib import Path

import pytest

from momgrasp.engine import MomgraspError
from momgrasp.engine.common.atomic import remove_stale_drafts, write_whole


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


def test_a_redirected_standard_output_is_written_through(tmp_path):
    (tmp_path / "log").write_text("earlier ")
    with (tmp_path / "log").open("ab") as log:
        write_whole(Path("/dev/fd"), {str(log.fileno()): b"and later"})
    assert (tmp_path / "log").read_text() == "earlier and later"


def test_what_a_killed_writer_left_is_removed_and_nothing_else(tmp_path):
    killed = f"""
import os, pathlib
from momgrasp.engine.common.atomic import write_whole
write_whole(pathlib.Path({str(tmp_path)!r}), ((name, b"") if name else os._exit(0) for name in ("a", "inner/b", "")))
"""
    (tmp_path / ".mine.tmp").touch()
    subprocess.run([sys.executable, "-c", killed], check=True)
    assert len(list(tmp_path.iterdir())) == 3

    def files():
        yield "c", b"kept"
        remove_stale_drafts(tmp_path)

    write_whole(tmp_path, files())
    assert sorted(path.name for path in tmp_path.iterdir()) == [".mine.tmp", "c"]
