import pytest

from benchmarks.gam import datasets


@pytest.fixture(scope="session")
def data():
    """Shared between tests: change it only through `assign` and the like."""
    return datasets.simulated(400)
