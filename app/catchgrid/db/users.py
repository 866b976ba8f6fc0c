"""Logins for people, each joined to one of the roles that `sql/grants` defines."""

import hashlib
import secrets
from pathlib import Path
from typing import Literal
from urllib.parse import quote, urlencode

import psycopg
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict

from catchgrid.db import schema
from catchgrid.db.cluster import home, write_private
from catchgrid.db.connection import named_url
from catchgrid_etl.errors import CatchgridError, InputError
from catchgrid_etl.postgres import Connection, scalar

Role = Literal["reader", "analyst", "loader", "owner"]

GROUPS = ("catchgrid_reader", "catchgrid_analyst", "catchgrid_loader")
_LONGEST_NAME_BYTES = 63
# From this version, CREATEROLE reaches only the roles on which a login has ADMIN OPTION, and a
# membership is revoked only in the name of whoever granted it.
_STRICT_ROLES_VERSION = 16_00_00


def new_password() -> str:
    """Make a random password of 192 bits."""
    return secrets.token_hex(24)


def _check_name(name: str) -> None:
    reserved = name.startswith("pg_") or name in (*GROUPS, "public", "none")
    if reserved or not name.isprintable() or not 0 < len(name.encode()) <= _LONGEST_NAME_BYTES:
        raise InputError(
            f"{name!r} cannot be a login: it is reserved, empty or over "
            f"{_LONGEST_NAME_BYTES} bytes. Choose another name."
        )


def add_user(connection: Connection, name: str, role: Role, password: str, update: bool) -> None:
    """Create a login or, with `update`, give one of catchgrid's a new role and password."""
    _check_name(name)
    owner = str(schema.owner(connection))
    groups = _groups_of(connection, name, [*GROUPS, owner])
    if groups is not None and not (update and groups):
        mend = "Add --update to set its role and password" if groups else "Choose another name"
        raise InputError(f'The login "{name}" exists already. {mend}.')
    login = sql.Identifier(name)
    # Hashed here, so that the password itself reaches neither the server nor its log.
    verifier = connection.pgconn.encrypt_password(
        password.encode(), name.encode(), b"scram-sha-256"
    ).decode()
    group = owner if role == "owner" else f"catchgrid_{role}"
    try:
        with connection.transaction():
            verb = sql.SQL("ALTER" if groups else "CREATE")
            connection.execute(
                sql.SQL("{} ROLE {} LOGIN PASSWORD {}").format(verb, login, verifier)
            )
            _leave_groups(connection, name, groups or [])
            connection.execute(sql.SQL("GRANT {} TO {}").format(sql.Identifier(group), login))
    except (
        psycopg.errors.InsufficientPrivilege,
        psycopg.errors.InvalidGrantOperation,
        psycopg.errors.UndefinedObject,
    ) as error:
        mend = _how_to_be_allowed(connection, owner, group, is_new=not groups)
        raise CatchgridError(
            f"The login was not added: {error.diag.message_primary}. {mend}"
        ) from None


def _leave_groups(connection: Connection, name: str, groups: list[str]) -> None:
    """Take a login out of `groups`, whoever put it in them."""
    memberships = connection.execute(
        "SELECT pg_get_userbyid(roleid), pg_get_userbyid(grantor) FROM pg_auth_members "
        "WHERE pg_get_userbyid(member) = %s AND pg_get_userbyid(roleid) = ANY(%s)",
        [name, groups],
    ).fetchall()
    for group, grantor in memberships:
        revoke = sql.SQL("REVOKE {} FROM {}").format(sql.Identifier(group), sql.Identifier(name))
        if connection.info.server_version >= _STRICT_ROLES_VERSION:
            revoke += sql.SQL(" GRANTED BY {}").format(sql.Identifier(grantor))
        connection.execute(revoke)


def _how_to_be_allowed(connection: Connection, owner: str, group: str, *, is_new: bool) -> str:
    """Say what this login lacks to put another in `group`, and who can give it."""
    quoted_owner = sql.Identifier(owner).as_string(connection)
    may_create, is_owner, group_exists = scalar(
        connection,
        "SELECT ARRAY[rolcreaterole OR rolsuper, rolname = %s, "
        "EXISTS (SELECT FROM pg_roles WHERE rolname = %s)] "
        "FROM pg_roles WHERE rolname = current_user",
        [owner, group],
    )
    if not may_create and not is_owner:
        return f"Run it as the owner, {quoted_owner}."
    if not may_create:
        return (
            f"Have a superuser run `ALTER ROLE {quoted_owner} CREATEROLE`, then run "
            "`catchgrid db upgrade` and this command again."
        )
    if not group_exists:
        return "Run `catchgrid db upgrade`, which creates the roles, and then this command again."
    if group == owner:
        return "Only a superuser can add an owner here. Run this command under a superuser's login."
    if is_new or not scalar(
        connection, "SELECT pg_has_role(%s, 'MEMBER WITH ADMIN OPTION')", [group]
    ):
        user = sql.Identifier(connection.info.user).as_string(connection)
        return f"Have a superuser run `GRANT {', '.join(GROUPS)} TO {user} WITH ADMIN OPTION`."
    return "Another login made it, or gave it its role. Run this command as that login."


def _groups_of(connection: Connection, name: str, groups: list[str]) -> list[str] | None:
    """List which of `groups` a role belongs to; None if there is no such role.

    A role that administers a group, as a database's owner does, is not one of its logins.
    """
    found: list[str] | None = scalar(
        connection,
        "SELECT ARRAY(SELECT pg_get_userbyid(roleid)::text FROM pg_auth_members "
        "WHERE member = pg_roles.oid AND pg_get_userbyid(roleid) = ANY(%s) AND NOT admin_option) "
        "FROM pg_roles WHERE rolname = %s",
        [groups, name],
    )
    return found


def save_password(url: str, name: str, password: str | None) -> None:
    """Keep a generated password for `catchgrid db url --user`; None forgets it."""
    path = _password_file(url, name)
    if password is None:
        path.unlink(missing_ok=True)
    else:
        home().mkdir(parents=True, exist_ok=True, mode=0o700)
        path.parent.mkdir(exist_ok=True, mode=0o700)
        write_private(path, password)


def saved_url(url: str, name: str) -> str:
    """Rewrite a connection string for another login, whose password was generated here."""
    path = _password_file(url, name)
    if not path.exists():
        raise InputError(
            f'No password for "{name}" was generated on this machine. '
            "`catchgrid db add-user NAME --role ROLE --update` makes a new one."
        )
    parts = {key: str(value) for key, value in conninfo_to_dict(url).items()}
    database = parts.pop("dbname", parts.get("user", ""))
    server = quote(parts.pop("host", ""), safe="")
    if "port" in parts:
        server += f":{parts.pop('port')}"
    parts.pop("user", None)
    parts.pop("password", None)
    login = f"{quote(name, safe='')}:{path.read_text(encoding='utf-8').strip()}"
    address = f"postgresql://{login}@{server}/{quote(database, safe='')}"
    return f"{address}?{urlencode(parts, quote_via=quote)}" if parts else address


def _password_file(url: str, name: str) -> Path:
    """Name the file that keeps a login's password for one server."""
    # The private cluster's port can change, so it is no part of the name there.
    parts = conninfo_to_dict(url)
    server = f"{parts.get('host')}:{parts.get('port')}" if named_url() else "private"
    return home() / "logins" / hashlib.sha256(f"{server}/{name}".encode()).hexdigest()[:32]
