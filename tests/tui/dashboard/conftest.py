import pytest

from gaseq_db import Store


@pytest.fixture
def store(tmp_path):
    """Without the shipped table, so that no test here depends on what that holds."""
    with Store(tmp_path / "own.db", with_shipped=False) as opened:
        yield opened
