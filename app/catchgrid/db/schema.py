"""Tell whether a database has this release's tables and views."""

import hashlib
import re
from pathlib import Path
from typing import Literal

from catchgrid_etl.errors import CatchgridError
from catchgrid_etl.postgres import Connection, scalar

# Raise this in a release that changes sql/ without a migration, so that an earlier release
# knows not to put its own views back.
SQL_EDITION = 1

State = Literal["empty", "older", "current", "newer"]


def packaged(name: str) -> Path:
    """Find `sql` or `migrations`: inside the package if installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / f"_{name}"
    return installed if installed.is_dir() else package.parents[1] / name


def sql_files() -> list[Path]:
    """List the files of `sql/` in the order in which they are applied, that of `order.txt`."""
    folder = packaged("sql")
    lines = (folder / "order.txt").read_text(encoding="utf-8").splitlines()
    return [folder / line for line in lines if line and not line.startswith("#")]


def sql_text(path: Path) -> str:
    """Read a file of `sql/`, with the same line ends whatever a checkout has given it."""
    return path.read_text(encoding="utf-8")


def sql_digest() -> str:
    """Digest the contents of `sql/`, so that any change to a view calls for an upgrade."""
    return hashlib.sha256("".join(map(sql_text, sql_files())).encode()).hexdigest()


def published_views() -> set[str]:
    """List the views of `pub` that this release defines."""
    pattern = re.compile(r"^CREATE OR REPLACE VIEW (pub\.\w+)", re.MULTILINE)
    return {view for path in sql_files() for view in pattern.findall(sql_text(path))}


def revisions() -> list[str]:
    """List the migrations' ids, oldest first, from file names, as alembic is slow to import."""
    return sorted(path.name[:4] for path in (packaged("migrations") / "versions").glob("0*.py"))


def owner(connection: Connection) -> str | None:
    """Name the role that owns catchgrid's schemas; None if the database is not set up."""
    name: str | None = scalar(
        connection, "SELECT pg_get_userbyid(nspowner) FROM pg_namespace WHERE nspname = 'pub'"
    )
    return name


def require_owner(connection: Connection, action: str) -> None:
    """Refuse a login that lacks the owner's rights, before it meets a more obscure refusal."""
    name = owner(connection)
    if name and not scalar(connection, "SELECT pg_has_role(%s, 'USAGE')", [name]):
        raise CatchgridError(
            f'The login "{connection.info.user}" may not {action}. Run it as the owner, "{name}".'
        )


def state(connection: Connection) -> State:
    """Compare the database's tables and views with this release's."""
    if scalar(connection, "SELECT to_regclass('public.catchgrid_version')") is None:
        return "empty"
    revision, edition, digest = scalar(
        connection,
        "SELECT ARRAY[revision, sql_edition::text, sql_digest] FROM public.catchgrid_version",
    )
    if revision not in revisions() or int(edition) > SQL_EDITION:
        return "newer"
    is_current = revision == revisions()[-1] and digest == sql_digest()
    return "current" if is_current else "older"
