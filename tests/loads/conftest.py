import pytest

from tests.loads.helpers import Desk


@pytest.fixture
def desk(module_database, tmp_path):
    """Loads that are rolled back after the test, which is quicker than a new database."""
    with module_database.transaction(force_rollback=True):
        yield Desk(module_database, tmp_path)
