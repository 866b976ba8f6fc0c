"""Throw-away PostGIS databases for tests and benchmarks, copied from one set-up template."""

import hashlib
import os
import secrets
from contextlib import contextmanager
from pathlib import Path
from unittest import mock
from urllib.parse import urlsplit

import psycopg

from catchgrid.database import connect
from catchgrid.db import schema
from catchgrid.db.cluster import Cluster
from catchgrid.db.connection import URL_VARIABLE, named_url

# Read at import, before any test points the variable at a database of its own.
NAMED_SERVER = named_url()


class Server:
    def __init__(self, url):
        self.admin_url = url

    @classmethod
    @contextmanager
    def for_tests(cls, folder):
        """The named server if there is one, else a cluster in `folder`.

        CATCHGRID_TEST_HOME keeps the cluster and its template between runs, which saves time.
        """
        if NAMED_SERVER:
            yield cls(NAMED_SERVER)
            return
        kept = os.environ.get("CATCHGRID_TEST_HOME")
        cluster = Cluster(Path(kept or folder))
        cluster.start()
        try:
            yield cls(cluster.url())
        finally:
            if not kept:
                cluster.stop()

    def url(self, name):
        return urlsplit(self.admin_url)._replace(path=f"/{name}").geturl()

    def execute(self, statement):
        with psycopg.connect(self.admin_url, autocommit=True) as admin:
            admin.execute(statement)

    def template(self):
        migrations = sorted(schema.packaged("migrations").rglob("*.py"))
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in migrations))
        digest.update(schema.sql_digest().encode())
        name = f"catchgrid_template_{digest.hexdigest()[:12]}"
        with psycopg.connect(self.admin_url, autocommit=True) as admin:
            admin.execute("SELECT pg_advisory_lock(1)")
            if not admin.execute("SELECT FROM pg_database WHERE datname = %s", [name]).rowcount:
                admin.execute("DROP DATABASE IF EXISTS catchgrid_template_draft WITH (FORCE)")
                admin.execute("CREATE DATABASE catchgrid_template_draft")
                with self.using("catchgrid_template_draft"):
                    connect().close()
                admin.execute(f"ALTER DATABASE catchgrid_template_draft RENAME TO {name}")
        return name

    def using(self, name):
        return mock.patch.dict(os.environ, {URL_VARIABLE: self.url(name)})

    @contextmanager
    def copy_of(self, template):
        """Point catchgrid at a new database, and yield its name."""
        name = f"catchgrid_test_{secrets.token_hex(6)}"
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        try:
            with self.using(name):
                yield name
        finally:
            self.execute(f"DROP DATABASE {name} WITH (FORCE)")

    @contextmanager
    def database(self):
        with self.copy_of(self.template()), connect() as connection:
            yield connection
