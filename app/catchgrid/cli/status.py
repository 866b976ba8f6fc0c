"""`catchgrid status`."""

import typer

from catchgrid import __version__
from catchgrid.database import connect_to_read
from catchgrid.db.cluster import home
from catchgrid.db.connection import named_url
from catchgrid.publish import findings
from catchgrid.publish.results import latest_runs, snapshot
from catchgrid_etl.postgres import Connection
from catchgrid_etl.wording import counted, one_line

# A secretariat may have hundreds of loads in force; the newest are those that nobody has read.
_MOST_LOADS_WITH_WARNINGS = 10

_DATA = """
    SELECT dataset, kind, source, count(*) AS loads, max(loaded_at)::timestamptz(0) AS latest,
        sum((SELECT count(*) FROM pub.load_checks WHERE load_id = loads.id AND NOT passed))
            AS warnings
    FROM pub.loads WHERE status <> ALL('{undone,replaced}') GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
"""
# Each analysis's published run, and any later one that is running or has failed.
_ANALYSES = """
    WITH warned AS MATERIALIZED (
        SELECT run_id, count(*) AS warnings FROM pub.checks WHERE NOT passed GROUP BY run_id
    )
    SELECT analysis, kind, id AS run, concat(status, CASE WHEN stale THEN ', stale' END) AS status,
        started_at::timestamptz(0) AS started, coalesce(warnings, 0) AS warnings,
        left(message, 70) AS message
    FROM pub.runs LEFT JOIN warned ON warned.run_id = runs.id
    WHERE published OR id IN (SELECT max(id) FROM pub.runs GROUP BY analysis)
    ORDER BY analysis, id
"""


def status() -> None:
    """Show where the database is, what is loaded, what has run, and what to beware of."""
    with connect_to_read() as connection, snapshot(connection):
        info = connection.info
        kept = "" if named_url() else f" (the private cluster in {home()})"
        print(f"catchgrid {__version__}: {info.dbname} at {info.host}:{info.port}{kept}")
        nothing_loaded = "Nothing is loaded. Try `catchgrid demo` or `catchgrid load`."
        _print_table(connection, _DATA, if_empty=nothing_loaded)
        _print_table(connection, _ANALYSES, if_empty="No analysis has run.")
        _print_load_warnings(connection)
        _print_run_warnings(connection)


def _print_table(connection: Connection, query: str, if_empty: str) -> None:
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


def _print_load_warnings(connection: Connection) -> None:
    by_load = list(findings.read_load_warnings(connection).items())
    for load_id, warnings in by_load[:_MOST_LOADS_WITH_WARNINGS]:
        lines = findings.first_lines(warnings, view="pub.load_checks")
        _print_lines(f"load {load_id} ({warnings[0]['file']})", lines)
    earlier = len(by_load) - _MOST_LOADS_WITH_WARNINGS
    if earlier > 0:
        print(f"\npub.load_checks has the warnings of {counted(earlier, 'earlier load')}.")


def _print_run_warnings(connection: Connection) -> None:
    for run in latest_runs(connection):
        warnings = findings.read_warnings(connection, run["analysis"])
        _print_lines(run["analysis"], findings.first_lines(warnings, findings.BRIEF_ALLOWANCE))


def _print_lines(subject: str, lines: list[str]) -> None:
    if lines:
        print(f"\nWarnings of {one_line(subject)}:")
    for line in lines:
        print(f"  {line}")


def register(app: typer.Typer) -> None:
    """Add this module's commands to the parser."""
    app.command()(status)
