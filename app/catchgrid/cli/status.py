"""`catchgrid status`."""

import typer

from catchgrid import __version__
from catchgrid.database import connect
from catchgrid.db.cluster import home
from catchgrid.db.connection import named_url
from catchgrid_etl.postgres import Connection

_DATA = """
    SELECT dataset, kind, source, count(*) AS loads, max(loaded_at)::timestamp(0) AS latest
    FROM pub.loads WHERE status <> ALL('{undone,replaced}') GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
"""
# Each analysis's published run, and any later one that is running or has failed.
_ANALYSES = """
    SELECT analysis, kind, id AS run, status, started_at::timestamp(0) AS started,
        (SELECT count(*) FROM pub.checks WHERE run_id = runs.id AND NOT passed) AS warnings,
        left(message, 70) AS message
    FROM pub.runs
    WHERE published OR id IN (SELECT max(id) FROM pub.runs GROUP BY analysis)
    ORDER BY analysis, id
"""


def status() -> None:
    """Show where the database is, what is loaded and what has run."""
    with connect() as connection:
        info = connection.info
        kept = "" if named_url() else f" (the private cluster in {home()})"
        print(f"catchgrid {__version__}: {info.dbname} at {info.host}:{info.port}{kept}")
        _show(connection, _DATA, "Nothing is loaded. Try `catchgrid demo` or `catchgrid load`.")
        _show(connection, _ANALYSES, "No analysis has run.")


def _show(connection: Connection, query: str, if_empty: str) -> None:
    cursor = connection.execute(query)
    rows = [["" if value is None else str(value) for value in row] for row in cursor]
    if not rows:
        print(f"\n{if_empty}")
        return
    rows.insert(0, [column.name for column in cursor.description or []])
    widths = [max(map(len, values)) for values in zip(*rows, strict=True)]
    print()
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def register(app: typer.Typer) -> None:
    app.command()(status)
