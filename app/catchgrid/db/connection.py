"""Connect to the named server or the private cluster."""

import os
import re
import time
from collections.abc import Mapping

import psycopg
from psycopg import pq
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from catchgrid.db.cluster import Cluster, home
from catchgrid_etl.errors import CatchgridError, InputError
from catchgrid_etl.postgres import Connection

URL_VARIABLE = "CATCHGRID_DATABASE_URL"
# How long to wait for a server that is starting, or recovering from a crash.
_RECOVERY_WAIT_S = 60
_CONNECT_TIMEOUT_S = 20
# libpq's shortest timeout, so that a server that does not answer costs little more.
_PING_TIMEOUT_S = 2


def named_url() -> str | None:
    """Give the address of the server that the user has named, or None if there is none."""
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
    if parts is None or _is_misread(parts):
        raise InputError(
            f"{URL_VARIABLE} is not of the form postgresql://USER:PASSWORD@HOST:PORT/DATABASE. "
            "Write any @, / or % in the password as %40, %2F or %25."
        )
    return url


def _is_misread(parts: Mapping[str, object]) -> bool:
    """Tell whether a piece of the password has been taken for the host or the port."""
    is_port = re.fullmatch(r"[\d,]*", str(parts.get("port", "")))
    return "@" in str(parts.get("host")) or not is_port


def database_url() -> str:
    """Give the address of the database in use, starting the private cluster if it is that."""
    url = named_url()
    if url:
        return url
    cluster = Cluster(home())
    cluster.start()
    return cluster.url()


def open_connection() -> Connection:
    """Connect, in autocommit mode, whatever the database holds."""
    deadline = time.monotonic() + _RECOVERY_WAIT_S
    while True:
        url = database_url()
        try:
            return _connect(url)
        except psycopg.OperationalError as error:
            state = _ping(url)
            if state == pq.Ping.REJECT and time.monotonic() < deadline:
                time.sleep(0.2)
            elif state == pq.Ping.OK:
                break
            else:
                raise _unreachable(error) from None
    # The server is up, so either it has only just become ready or it refuses this login.
    try:
        return _connect(url)
    except psycopg.OperationalError as error:
        raise _unreachable(error) from None


def _connect(url: str) -> Connection:
    return psycopg.connect(
        url,
        autocommit=True,
        application_name="catchgrid",
        client_encoding="UTF8",
        connect_timeout=_CONNECT_TIMEOUT_S,
    )


def _ping(url: str) -> int:
    """Ask a server how it is. It answers REJECT while it starts, recovers or shuts down."""
    return pq.PGconn.ping(make_conninfo(url, connect_timeout=_PING_TIMEOUT_S).encode())


def _unreachable(error: psycopg.OperationalError) -> CatchgridError:
    reason = str(error).strip().splitlines()[0]
    return CatchgridError(f"Cannot reach the database: {reason}")
