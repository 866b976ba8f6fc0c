import os
import secrets
from unittest import mock

import pytest

from catchgrid.database import connect
from catchgrid.db import users
from catchgrid.db.connection import URL_VARIABLE, database_url
from tests.publish import rows


@pytest.fixture(scope="session")
def _filled(server, cli, tmp_path_factory):
    """The name of a database that holds `rows`, to be copied."""
    folder = tmp_path_factory.mktemp("files")
    name = f"catchgrid_filled_{secrets.token_hex(6)}"
    server.execute(f"CREATE DATABASE {name} TEMPLATE {server.template()}")
    try:
        with server.using(name), connect() as connection:
            for kind, text in (("task1", rows.TASK1), ("task2", rows.TASK2)):
                (folder / f"{kind}.csv").write_text(text)
                cli("load", kind, folder / f"{kind}.csv", expect=0)
            (folder / "zones.geojson").write_text(rows.zones())
            cli("load", "areas", folder / "zones.geojson", "--layer", "zones", expect=0)
            rows.publish_effort(connection, "effdis-ll", rows.EARLIER_EFFORT)
            rows.publish_effort(connection, "effdis-ll", rows.EFFORT, loads=(1, 2))
            rows.publish_effort(connection, rows.ODD_NAME, rows.ODD_EFFORT)
            rows.publish_effort(connection, "nothing", [])
        yield name
    finally:
        server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="module")
def owner(server, _filled):
    with server.copy_of(_filled), connect() as connection:
        yield connection


@pytest.fixture(scope="module")
def owner_url(owner):
    return database_url()


@pytest.fixture(scope="module")
def reader(owner, owner_url):
    """A read-only login, which commands use too."""
    name, password = f"reader_{secrets.token_hex(4)}", users.new_password()
    users.add_user(owner, name, "reader", password, update=False)
    users.save_password(owner_url, name, password)
    with (
        mock.patch.dict(os.environ, {URL_VARIABLE: users.saved_url(owner_url, name)}),
        connect() as connection,
    ):
        yield connection
    owner.execute(f"DROP ROLE {name}")
