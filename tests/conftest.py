import io
import os
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from tests.databases import Server

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("CATCHGRID_REFERENCE_DATA")
    if not folder:
        pytest.skip("CATCHGRID_REFERENCE_DATA does not name the folder of public reference files")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server.for_tests(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(autouse=True, scope="session")
def _away_from_the_users_database(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CATCHGRID_HOME", str(tmp_path_factory.mktemp("home")))
        patch.delenv("CATCHGRID_DATABASE_URL", raising=False)
        yield


@pytest.fixture
def database(server):
    """A connection to a newly set-up database, which commands use too."""
    with server.database() as connection:
        yield connection


@pytest.fixture(scope="module")
def module_database(server):
    with server.database() as connection:
        yield connection


class Finished(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(scope="session")
def cli():
    """Run a command in this process. It must exit with `expect`, where that is given."""
    from catchgrid.cli import main

    def run(*arguments, expect=None):
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err):
            code = main([str(argument) for argument in arguments])
        assert expect in (None, code), err.getvalue()
        return Finished(code, out.getvalue(), err.getvalue())

    return run


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where every program and file should be present, as in CI, a skipped test is a failure."""
    report = yield
    if report.skipped and os.environ.get("CATCHGRID_TESTS_MUST_RUN"):
        report.outcome = "failed"
        report.longrepr = f"Skipped, but CATCHGRID_TESTS_MUST_RUN is set: {report.longrepr}"
    return report
