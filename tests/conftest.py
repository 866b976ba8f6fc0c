import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("CATCHGRID_REFERENCE_DATA")
    if not folder:
        pytest.skip("CATCHGRID_REFERENCE_DATA does not name the folder of public reference files")
    return Path(folder).resolve()
