"""Connect to the named server or the private cluster."""

import os
import re
import time
from collections.abc import Mapping

import psycopg
from psycopg import pq
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from catchgrid.db import suitability
from catchgrid.db.cluster import Cluster, home
from catchgrid_etl.errors import CatchgridError, InputError
from catchgrid_etl.postgres import Connection

URL_VARIABLE = "CATCHGRID_DATABASE_URL"
# How long to wait for a server that is starting, or recovering from a crash.
_RECOVERY_WAIT_S = 60
_CONNECT_TIMEOUT_S = 20
# libpq's shortest timeout, so that a server that does not answer costs little more.
_PING_TIMEOUT_S = 2

# Whatever the server's or the login's defaults: dates and intervals are read as written here,
# numbers keep every digit, and a load that has waited for another sees what that one wrote.
# Compiling a plan takes longer than any of our queries gains from it.
_SESSION_SETTINGS = """
SET {scope} DateStyle = ISO;
SET {scope} IntervalStyle = postgres;
SET {scope} extra_float_digits = 1;
SET {scope} standard_conforming_strings = on;
SET {scope} default_transaction_isolation = 'read committed';
SET {scope} jit = off;
SELECT set_config(
    'search_path', concat_ws(', ', nullif(current_setting('search_path'), ''), place::text),
    {is_local}
)
FROM coalesce(
    (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis'),
    to_regnamespace('public')
) AS place
WHERE (parse_ident(place::text))[1] <> ALL (current_schemas(true))
"""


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


class PoolerError(CatchgridError):
    """The address is that of a pooler which shares sessions between its clients."""


def open_connection() -> Connection:
    """Connect, in autocommit mode, whatever the database holds."""
    connection = _connect_when_ready()
    try:
        pooled = suitability.own_session(connection, _connect_when_ready)
        if pooled:
            raise PoolerError(pooled)
        set_up_session(connection)
    except BaseException:
        connection.close()
        raise
    return connection


def set_up_session(connection: Connection) -> None:
    """Give a session the settings that catchgrid relies on, with PostGIS on its search path."""
    connection.execute(_SESSION_SETTINGS.format(scope="SESSION", is_local="false"))


def set_up_transaction(connection: Connection) -> None:
    """Give those settings to one transaction, which is all that a pooler keeps together."""
    connection.execute(_SESSION_SETTINGS.format(scope="LOCAL", is_local="true"))


def open_pooled() -> Connection:
    """Connect through a pooler, leaving nothing in a session that others will be handed."""
    connection = _connect_when_ready()
    connection.prepare_threshold = None
    return connection


def _connect_when_ready() -> Connection:
    """Connect, waiting for a server that is starting or recovering."""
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
    if not named_url():
        space = Cluster(home()).lack_of_space()
    else:
        # A failure to connect has no code, and this one does not say why it could not write.
        space = " The server's disk may be full." if "write init file" in reason else ""
    return CatchgridError(f"Cannot reach the database: {reason.rstrip('.')}.{space}")
