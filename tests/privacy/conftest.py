import os
import secrets
from contextlib import contextmanager
from unittest import mock

import psycopg
import pytest

from catchgrid.db.connection import URL_VARIABLE


@pytest.fixture(scope="module")
def login(module_database, cli):
    """Connect with a role's login. Within the block, commands use it too."""
    # A copy of a database does not inherit the rights on the database itself.
    name = module_database.info.dbname
    module_database.execute(f"GRANT TEMPORARY ON DATABASE {name} TO catchgrid_loader")
    urls = {}

    @contextmanager
    def logged_in(role):
        if role not in urls:
            user = f"{role}{secrets.token_hex(4)}"
            cli("db", "add-user", user, "--role", role, expect=0)
            urls[role] = cli("db", "url", "--user", user, expect=0).out.strip()
        with (
            mock.patch.dict(os.environ, {URL_VARIABLE: urls[role]}),
            psycopg.connect(urls[role], autocommit=True) as connection,
        ):
            yield connection

    return logged_in
