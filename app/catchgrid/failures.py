"""Put a failure of the disk, the system or the database in one true line. Internal."""

import errno
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import psycopg

from catchgrid.db.cluster import Cluster, home
from catchgrid.db.connection import named_url
from catchgrid_etl.errors import CatchgridError
from catchgrid_etl.wording import one_line

# Bytes. With less than this free, the temporary folder is likely to be the disk that filled.
_LITTLE_SPACE = 2**30


@contextmanager
def explained() -> Iterator[None]:
    """Raise such a failure as a `CatchgridError`, in the words that a command would print."""
    try:
        yield
    except OSError as error:
        raise CatchgridError(explain_system(error)) from error
    except psycopg.Error as error:
        raise CatchgridError(explain_database(error)) from error


def explain_system(error: OSError) -> str:
    """Say what the system refused, without its number."""
    place = f"{error.filename}: " if error.filename else ""
    reason = f"{place}{error.strerror or error}."
    if error.errno not in (errno.ENOSPC, errno.EDQUOT):
        return reason
    temporary = tempfile.gettempdir()
    if shutil.disk_usage(temporary).free < _LITTLE_SPACE:
        return f"{reason} Free some space, or name in TMPDIR a roomier folder than {temporary}."
    return f"{reason} Free some space."


def explain_database(error: psycopg.Error) -> str:
    """Say what the database refused, and what to do where its code tells."""
    said = one_line(error.diag.message_primary or str(error)).rstrip(".")
    if isinstance(error, psycopg.errors.InsufficientPrivilege):
        return (
            f"this login may not do that ({said}). Loads and runs need the role loader, "
            "--confidential the role analyst, and most `db` commands the owner."
        )
    if isinstance(error, psycopg.errors.DiskFull):
        where = "the database server" if named_url() else home()
        return f"the disk of {where} is full ({said}). Free some space, and try again."
    # A server that cannot write its log stops at once, and so cannot say why.
    space = "" if named_url() else Cluster(home()).lack_of_space()
    return f"the database says: {said}.{space}"
