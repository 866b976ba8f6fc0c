"""The record of a run: what it read, how it ended, and the tables that it made."""

from collections.abc import Iterable
from dataclasses import asdict

import pandas as pd
import pyarrow as pa
from psycopg import sql
from psycopg.types.json import Jsonb

from catchgrid import __version__
from catchgrid.runner.analysis import Analysis, Outcome, Rows, Settings
from catchgrid_etl.postgres import Connection, column, copy_rows, scalar, table_name

# These describe places, so they are inputs whichever dataset they were loaded under.
_SHARED_LOADS = ["areas", "covariates"]
_ANALYSE_FROM_ROWS = 10_000


def begin(connection: Connection, settings: Settings) -> int:
    """Record the start. A lock held by this connection tells a live run from a killed one."""
    run_id: int = scalar(
        connection,
        "WITH run AS (INSERT INTO result.run "
        "(name, kind, dataset, settings, seed, version, status, started_at) "
        "VALUES (%s, %s, %s, %s, %s, %s, 'running', clock_timestamp()) RETURNING id) "
        "SELECT id, pg_advisory_lock(result.run_lock(), id) FROM run",
        [
            settings.name,
            settings.kind,
            settings.dataset,
            Jsonb(settings.model_dump(mode="json")),
            settings.seed,
            __version__,
        ],
    )
    return run_id


def inputs(connection: Connection, analysis: Analysis, settings: Settings) -> list[list[int]]:
    """The ids of the loads, and of the other runs, that the analysis would read now."""
    loads = column(
        connection,
        "SELECT DISTINCT load_id FROM clean.current_load "
        "WHERE kind = ANY(%(kinds)s) AND (dataset = %(dataset)s OR kind = ANY(%(shared)s)) "
        "AND (kind <> 'task2' OR source = coalesce(%(source)s, source)) ORDER BY 1",
        {
            "kinds": list(analysis.loads),
            "dataset": settings.dataset,
            "shared": _SHARED_LOADS,
            "source": getattr(settings, "source", None),
        },
    )
    runs = column(
        connection,
        "SELECT id FROM result.latest_run WHERE name = ANY(%s) ORDER BY 1",
        [list(analysis.analyses(settings))],
    )
    return [loads, runs]


def is_current(connection: Connection, analysis: Analysis, settings: Settings) -> bool:
    """Whether what `pub` shows came from these settings, this release and today's inputs."""
    return bool(
        scalar(
            connection,
            "SELECT true FROM result.latest_run WHERE settings = %s AND version = %s "
            "AND input_loads = %s::int[] AND input_runs = %s::int[]",
            [
                Jsonb(settings.model_dump(mode="json")),
                __version__,
                *inputs(connection, analysis, settings),
            ],
        )
    )


def finish(connection: Connection, run_id: int, read: list[list[int]], outcome: Outcome) -> None:
    """Write every table and mark the run finished in one transaction, so all appear at once."""
    checks = [asdict(row) | {"position": at} for at, row in enumerate(outcome.checks, 1)]
    steps = [asdict(row) | {"step": at} for at, row in enumerate(outcome.screening, 1)]
    tables = {
        **outcome.tables,
        "result.run_check": pd.DataFrame(checks),
        "result.run_screening": pd.DataFrame(steps),
    }
    with connection.transaction():
        for name, rows in tables.items():
            if _write(connection, name, rows, run_id) >= _ANALYSE_FROM_ROWS:
                connection.execute(sql.SQL("ANALYZE (SKIP_LOCKED) {}").format(table_name(name)))
        connection.execute(
            "UPDATE result.run SET status = 'finished', finished_at = clock_timestamp(), "
            "input_loads = %s, input_runs = %s WHERE id = %s",
            [*read, run_id],
        )


def _write(connection: Connection, name: str, rows: Rows | Iterable[Rows], run_id: int) -> int:
    count = 0
    pieces: Iterable[pa.Table] = [rows] if isinstance(rows, pd.DataFrame | pa.Table) else rows
    for piece in filter(len, pieces):
        is_frame = isinstance(piece, pd.DataFrame)
        table = pa.Table.from_pandas(piece, preserve_index=False) if is_frame else piece
        copy_rows(connection, name, table.append_column("run_id", pa.repeat(run_id, len(table))))
        count += len(table)
    return count


def fail(connection: Connection, run_id: int, reason: str) -> None:
    connection.execute(
        "UPDATE result.run SET status = 'failed', finished_at = clock_timestamp(), message = %s "
        "WHERE id = %s AND status = 'running'",
        [reason.replace("\0", ""), run_id],
    )
