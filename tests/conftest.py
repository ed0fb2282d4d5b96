import pytest

from tests.support.command import run_command
from tests.support.formulas import min_3sat_text


@pytest.fixture(scope="session")
def warm():
    assert run_command("warm", timeout=600).returncode == 0


@pytest.fixture
def endless_file(tmp_path):
    """No engine proves this in the time of a test."""
    path = tmp_path / "endless.cnf"
    path.write_text(min_3sat_text(1, 300))
    return path


@pytest.fixture
def medium_file(tmp_path):
    """Large enough to be split among workers, and proved in a second or so."""
    path = tmp_path / "medium.cnf"
    path.write_text(min_3sat_text(2, 90))
    return path
