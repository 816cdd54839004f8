import os
import subprocess
import sys
from pathlib import Path

from momgrasp.engine.version import engine_version

COMPILE = """
import numpy as np
from momgrasp.engine.jit import cache_folder
from momgrasp.engine.merging import _mark_covered

_mark_covered(np.zeros((1, 1)), np.zeros(1, bool))
print(cache_folder(), len(list(cache_folder().rglob("*.nbc"))), sep="\\n")
"""


def compile_under(home):
    environment = os.environ | {"MOMGRASP_CACHE": str(home)}
    folder, files = subprocess.check_output([sys.executable, "-c", COMPILE], env=environment, text=True).splitlines()
    assert int(files) == 1
    return Path(folder)


def test_compiled_code_is_kept_by_engine_version(tmp_path):
    assert compile_under(tmp_path) == tmp_path / engine_version()


def test_a_cache_that_cannot_be_written_is_replaced_by_a_passing_one(tmp_path):
    (tmp_path / "file").touch()
    folder = compile_under(tmp_path / "file")
    assert tmp_path not in folder.parents and not folder.parent.exists()
