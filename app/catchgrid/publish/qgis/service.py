"""The entry in PostgreSQL's connection service file through which a project connects.

The project names the service alone, so it can be passed around; each person's own file says
where the server is and who they are.
"""

import os
import re
from collections.abc import Mapping
from pathlib import Path

import psycopg
from psycopg.conninfo import conninfo_to_dict

from catchgrid.db import users
from catchgrid.db.connection import database_url, named_url
from catchgrid.messages import inform, warn
from catchgrid.publish.output import replacing
from catchgrid_etl.errors import InputError
from catchgrid_etl.postgres import Connection, scalar

PRIVATE_LOGIN = "catchgrid_qgis"
_PLACE = ("host", "port", "dbname")
_CERTIFICATE = ("sslcert", "sslkey")
# QGIS starts in another folder, so these are written as whole paths.
_FILES = (*_CERTIFICATE, "sslrootcert", "sslcrl", "sslcrldir")
# All else that a server may ask of a client, less passwords.
_MANNER = (
    *("hostaddr", "options", "sslmode", "sslnegotiation", "sslsni", "channel_binding"),
    *("require_auth", "gssencmode", "gsslib", "krbsrvname"),
)

Entry = Mapping[str, str]


def service_file() -> Path:
    """Find the user's service file, where libpq looks for it."""
    folder = Path(os.environ["APPDATA"], "postgresql") if os.name == "nt" else Path.home()
    return Path(os.environ.get("PGSERVICEFILE") or folder / ".pg_service.conf")


def check_service_name(name: str) -> None:
    """Refuse a name that a PostgreSQL service file could not hold."""
    if not re.fullmatch(r"[A-Za-z0-9_.-]+", name):
        raise InputError(f'--service is "{name}"; use letters, digits, ".", "_" and "-" only.')


def register_service(connection: Connection, name: str | None) -> str:
    """See that the service file has an entry for this database, and return its name.

    An entry that is there already is never changed: other projects may rely on it.
    """
    path = service_file()
    text = path.read_bytes() if path.exists() else b""
    entries = _entries(text.decode(errors="replace"))
    place = _place(connection)
    if name is None:
        name = _usable_name(entries, place)
    if name in entries:
        if not _serves(entries[name], place):
            warn(
                f"[{name}] in {path} does not name this database. The project will use it as it is."
            )
        return name
    login = {"user": connection.info.user} if named_url() else _private_login(connection)
    section = "".join(f"{key}={value}\n" for key, value in {**place, **login}.items())
    with replacing(path) as draft:
        draft.touch(mode=0o600)
        before = text.rstrip(b"\n") + b"\n\n" if text.strip() else b""
        draft.write_bytes(before + f"[{name}]\n{section}".encode())
    how = "QGIS will ask for any password." if named_url() else "Its login can only read."
    inform(f"Added the service [{name}] to {path}. {how}")
    return name


def _usable_name(entries: Mapping[str, Entry], place: Entry) -> str:
    """Find the first of catchgrid, catchgrid-2... that is free or names this database already."""
    name = "catchgrid"
    number = 1
    while name in entries and not _serves(entries[name], place):
        number += 1
        name = f"catchgrid-{number}"
    return name


def _entries(text: str) -> dict[str, dict[str, str]]:
    """Read as libpq does: the first section of a name, and the first value of a key, win."""
    entries: dict[str, dict[str, str]] = {}
    entry: dict[str, str] = {}
    for line in map(str.strip, text.splitlines()):
        header = re.match(r"\[(.*?)\]", line)
        if header:
            entry = {}
            entries.setdefault(header[1], entry)
        elif "=" in line and not line.startswith("#"):
            entry.setdefault(*line.split("=", 1))
    return entries


def _place(connection: Connection) -> dict[str, str]:
    """Give the keys of an entry that say where the database is and how to trust it."""
    info = connection.info
    place = {"host": info.host, "port": str(info.port), "dbname": info.dbname}
    given = conninfo_to_dict(database_url())
    for key, value in info.get_parameters().items():
        # `sslrootcert=system` names no file.
        if key in _FILES and value != "system":
            place[key] = str(Path(value).absolute())
        # libpq works out an address by itself, which the server may not keep.
        elif key in (*_FILES, *_MANNER) and (key != "hostaddr" or key in given):
            place[key] = value
    # QGIS calls PostGIS's functions without their schema.
    widened_path = scalar(
        connection,
        "SELECT setting FROM pg_settings WHERE name = 'search_path' AND setting <> reset_val",
    )
    if widened_path:
        escaped = re.sub(r"([\\ ])", r"\\\1", widened_path)
        place["options"] = f"{place.get('options', '')} -csearch_path={escaped}".strip()
    return place


def _serves(entry: Entry, place: Entry) -> bool:
    """Tell whether an entry leads to this database."""
    if any({"port": "5432", **entry}.get(key) != place[key] for key in _PLACE):
        return False
    if any(key in place and key not in entry for key in _CERTIFICATE):
        return False
    # A private cluster that was deleted and made anew may have the same port, but not the login.
    return entry.get("user") != PRIVATE_LOGIN or _opens(entry)


def _opens(entry: Entry) -> bool:
    try:
        psycopg.connect(psycopg.conninfo.make_conninfo("", **entry), connect_timeout=10).close()
    except psycopg.Error:
        return False
    return True


def _private_login(connection: Connection) -> dict[str, str]:
    """Make a reader of the private cluster, keeping any password that entries hold."""
    try:
        saved = conninfo_to_dict(users.saved_url(database_url(), PRIVATE_LOGIN))
    except InputError:
        saved = {}
    login = {"user": PRIVATE_LOGIN, "password": str(saved.get("password") or users.new_password())}
    users.add_user(connection, PRIVATE_LOGIN, "reader", login["password"], update=True)
    users.save_password(database_url(), PRIVATE_LOGIN, login["password"])
    return login
