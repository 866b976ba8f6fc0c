"""Run the SQL that a user has written."""

from collections.abc import Mapping, Sequence
from typing import Any

import psycopg

from catchgrid.messages import inform
from catchgrid_etl.errors import InputError
from catchgrid_etl.postgres import Connection


def run_statements(
    connection: Connection, text: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None
) -> psycopg.Cursor[Any] | None:
    """Run statements, and give a cursor on the last that returned rows; None if none did."""
    try:
        cursor = connection.execute(text.encode(), parameters)
    except psycopg.OperationalError:
        raise
    except psycopg.Error as error:
        parts = (error.diag.message_primary or str(error), error.diag.message_hint)
        raise InputError(". ".join(filter(None, parts))) from None
    last = None
    for position, _ in enumerate(cursor.results()):
        if cursor.description:
            last = position
        elif cursor.rowcount >= 0:  # rows were changed, which must not pass in silence
            inform(str(cursor.statusmessage))
    return None if last is None else cursor.set_result(last)
