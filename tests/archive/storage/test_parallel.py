import os
import time

import pytest

from momgrasp.archive.storage.parallel import in_shares, map_shares
from momgrasp.archive.writing.writer import Writer


def test_a_stop_is_heard_while_workers_are_busy(tmp_path):
    def work_for_ever(_):
        (tmp_path / str(os.getpid())).touch()
        time.sleep(3600)

    def poll():
        if any(tmp_path.glob("[0-9]*")):
            raise KeyboardInterrupt

    with Writer(tmp_path / "a.h5") as writer, pytest.raises(KeyboardInterrupt):
        next(map_shares(writer.store, work_for_ever, [(), ()], 2, poll))


def test_costly_runs_of_one_instance_are_spread_over_the_cores():
    assert in_shares(list("abc"), seconds_each=5) == [["a"], ["b"], ["c"]]
    assert in_shares(list("abc"), seconds_each=0.001) == [list("abc")]
