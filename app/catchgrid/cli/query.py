"""`catchgrid sql`."""

import csv
import sys
from typing import Annotated

import typer
from psycopg.pq.abc import PGresult

from catchgrid.database import connect_to_read
from catchgrid.db.statements import run_statements
from catchgrid_etl.errors import InputError


def sql(query: Annotated[str, typer.Argument(help="SQL, or - to read standard input.")]) -> None:
    """Run SQL and print the result as CSV."""
    text = _standard_input() if query == "-" else query
    with connect_to_read() as connection:
        cursor = run_statements(connection, text)
        if cursor and cursor.pgresult:
            _print_csv(cursor.pgresult)


def _standard_input() -> str:
    try:
        text = sys.stdin.read()
        text.encode()
    except UnicodeError:
        raise InputError("Standard input is not UTF-8 text. Save the query as UTF-8.") from None
    # Editors on Windows start a file with a byte order mark.
    return text.removeprefix("\ufeff")


def _print_csv(result: PGresult) -> None:
    """Print rows in the server's own spelling, so that they read back into any SQL client."""
    writer = csv.writer(sys.stdout, lineterminator="\n")
    columns = range(result.nfields)
    writer.writerow((result.fname(column) or b"").decode() for column in columns)
    for row in range(result.ntuples):
        writer.writerow((result.get_value(row, column) or b"").decode() for column in columns)


def register(app: typer.Typer) -> None:
    """Add this module's commands to the parser."""
    app.command()(sql)
