"""The loader of test_kills, in a module that a fork server can import beforehand."""

from contextlib import suppress

import psycopg

import catchgrid_etl.commissions.kinds  # noqa: F401
from catchgrid_etl.load import Options, load_file


def load(url, path, pipe):
    with suppress(psycopg.OperationalError), psycopg.connect(url, autocommit=True) as connection:
        pipe.send("started")
        pipe.recv()
        load_file(connection, "task2", path, Options(mode="replace-all"))
        pipe.send("loaded")
