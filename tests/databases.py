"""Throw-away PostGIS databases for tests and benchmarks, copied from one set-up template."""

import hashlib
import os
import secrets
from contextlib import contextmanager
from pathlib import Path
from unittest import mock
from urllib.parse import urlsplit

import psycopg
from psycopg import sql

from catchgrid.database import connect
from catchgrid.db import schema
from catchgrid.db.cluster import Cluster
from catchgrid.db.connection import URL_VARIABLE, named_url
from catchgrid_etl.postgres import column

# Read at import, before any test points the variable at a database of its own.
NAMED_SERVER = named_url()
# What docs/how-to/server.md asks of a superuser, in a database whose owner is not one.
SUPERUSERS_PART = """
CREATE EXTENSION IF NOT EXISTS postgis;
REVOKE EXECUTE ON FUNCTION lo_creat, lo_create, lo_from_bytea FROM PUBLIC
"""


class Server:
    """A server, reached as a superuser.

    With `as_plain_owner`, its databases belong to a login that is no superuser, and commands use
    that login. CATCHGRID_TEST_PLAIN_OWNER=1 asks for this in every test.
    """

    def __init__(self, url, as_plain_owner=None):
        self.admin_url = url
        if as_plain_owner is None:
            as_plain_owner = bool(os.environ.get("CATCHGRID_TEST_PLAIN_OWNER"))
        self.owner = "catchgrid_test_owner" if as_plain_owner else None
        # The same in every process that shares the server, and no easier to guess than the admin's.
        self.password = hashlib.sha256(url.encode()).hexdigest()
        if self.owner:
            with psycopg.connect(url, autocommit=True) as admin:
                admin.execute("SELECT pg_advisory_lock(1)")
                (found,) = admin.execute("SELECT to_regrole(%s)", [self.owner]).fetchone()
                verb = "ALTER" if found else "CREATE"
                admin.execute(
                    f"{verb} ROLE {self.owner} LOGIN CREATEROLE PASSWORD '{self.password}'"
                )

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
        address = urlsplit(self.superuser_url(name))
        if self.owner:
            place = address.netloc.rpartition("@")[2]
            address = address._replace(netloc=f"{self.owner}:{self.password}@{place}")
        return address.geturl()

    def superuser_url(self, name):
        return urlsplit(self.admin_url)._replace(path=f"/{name}").geturl()

    def execute(self, statement, database=None):
        """Run a statement as the superuser."""
        url = self.superuser_url(database) if database else self.admin_url
        with psycopg.connect(url, autocommit=True) as admin:
            admin.execute(statement)

    def create(self, name, template, before=""):
        """Make a database, in which the superuser runs `before` and enables PostGIS if it must."""
        owner = f"OWNER {self.owner}" if self.owner else ""
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template} {owner}")
        if before:
            self.execute(before, name)
        if self.owner:
            self.execute(SUPERUSERS_PART, name)

    def template(self):
        migrations = sorted(schema.packaged("migrations").rglob("*.py"))
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in migrations))
        digest.update(schema.sql_digest().encode())
        digest.update((self.owner or "").encode())
        name = f"catchgrid_template_{digest.hexdigest()[:12]}"
        with psycopg.connect(self.admin_url, autocommit=True) as admin:
            admin.execute("SELECT pg_advisory_lock(1)")
            if not admin.execute("SELECT FROM pg_database WHERE datname = %s", [name]).rowcount:
                admin.execute("DROP DATABASE IF EXISTS catchgrid_template_draft WITH (FORCE)")
                self.create("catchgrid_template_draft", "template1")
                with self.using("catchgrid_template_draft"):
                    connect().close()
                admin.execute(f"ALTER DATABASE catchgrid_template_draft RENAME TO {name}")
        return name

    def using(self, name):
        return mock.patch.dict(os.environ, {URL_VARIABLE: self.url(name)})

    @contextmanager
    def copy_of(self, template, before=""):
        """Point catchgrid at a new database, and yield its name."""
        name = f"catchgrid_test_{secrets.token_hex(6)}"
        self.create(name, template, before)
        try:
            with self.using(name):
                yield name
        finally:
            self.execute(f"DROP DATABASE {name} WITH (FORCE)")

    @contextmanager
    def database(self):
        with self.copy_of(self.template()), connect() as connection:
            yield connection


def published(connection):
    """Each pub view's comment and a digest of its rows."""
    found = {}
    for name in column(connection, "SELECT viewname FROM pg_views WHERE schemaname = 'pub'"):
        query = sql.SQL(
            "SELECT obj_description(%s::regclass), count(*), "
            "sum(hashtextextended(shown::text, 0)) FROM pub.{} AS shown"
        ).format(sql.Identifier(name))
        found[name] = connection.execute(query, [f"pub.{name}"]).fetchone()
    return found
