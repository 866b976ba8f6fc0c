"""Connect to the named server or the private cluster."""

import os
import re
import time

import psycopg
from psycopg.conninfo import conninfo_to_dict

from catchgrid.db.cluster import Cluster, home
from catchgrid_etl.errors import CatchgridError, InputError
from catchgrid_etl.postgres import Connection

URL_VARIABLE = "CATCHGRID_DATABASE_URL"
_RECOVERY_WAIT_S = 60


def named_url() -> str | None:
    """The server that the user has named, if any."""
    url = os.environ.get(URL_VARIABLE)
    if not url:
        return None
    # SQLAlchemy's spelling names a driver, which libpq does not know.
    url = re.sub(r"^(postgres(?:ql)?)\+\w+://", r"\1://", url)
    try:
        parts = conninfo_to_dict(url)
    except psycopg.ProgrammingError:
        parts = None
    # libpq's own messages would repeat the text, password and all.
    if parts is None or "@" in str(parts.get("host")) or not _is_port(str(parts.get("port", ""))):
        raise InputError(
            f"{URL_VARIABLE} is not of the form postgresql://USER:PASSWORD@HOST:PORT/DATABASE. "
            "Write any @, / or % in the password as %40, %2F or %25."
        )
    return url


def _is_port(text: str) -> bool:
    return re.fullmatch(r"[\d,]*", text) is not None


def database_url() -> str:
    """The address of the database in use, starting the private cluster if that is the one."""
    if url := named_url():
        return url
    cluster = Cluster(home())
    cluster.start()
    return cluster.url()


def open_connection() -> Connection:
    """Connect, in autocommit mode, whatever the database holds."""
    deadline = time.monotonic() + _RECOVERY_WAIT_S
    while True:
        try:
            return psycopg.connect(
                database_url(),
                autocommit=True,
                application_name="catchgrid",
                client_encoding="UTF8",
                connect_timeout=20,
            )
        except psycopg.OperationalError as error:
            recovering = "the database system is" in str(error)
            if not recovering or time.monotonic() > deadline:
                reason = str(error).strip().splitlines()[0]
                raise CatchgridError(f"Cannot reach the database: {reason}") from None
            time.sleep(0.2)
