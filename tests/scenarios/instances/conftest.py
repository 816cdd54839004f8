"""What the tests of instance files share."""

import pytest

from momgrasp.scenarios import load_problem


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "instance").write_text(text)
        return load_problem(tmp_path / "instance", **options)

    return read
