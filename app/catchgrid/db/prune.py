"""Delete the results of old runs."""

from psycopg import sql

from catchgrid_etl.postgres import Connection, column


def prune_runs(
    connection: Connection, keep: int, older_than_days: float, dry_run: bool
) -> list[int]:
    """Delete failed runs, and finished ones beyond each analysis's latest `keep`.

    A run stays if it is younger than the given age, or if a run that stays read its results.
    """
    with connection.transaction(force_rollback=dry_run):
        doomed = column(
            connection,
            """
            WITH RECURSIVE ranked AS (
                SELECT *, rank() OVER (PARTITION BY analysis, status ORDER BY id DESC) AS age
                FROM pub.runs
            ), kept AS (
                SELECT id, input_runs FROM ranked
                WHERE status = 'running' OR (status = 'finished' AND age <= %s)
                    OR started_at > now() - %s * interval '1 day'
                UNION
                SELECT run.id, run.input_runs FROM kept JOIN result.run
                    ON run.id = ANY(kept.input_runs)
            )
            DELETE FROM result.run WHERE id NOT IN (SELECT id FROM kept) RETURNING id
            """,
            [keep, older_than_days],
        )
        if not dry_run:
            for table in result_tables(connection):
                statement = sql.SQL("DELETE FROM result.{} WHERE run_id = ANY(%s)")
                connection.execute(statement.format(sql.Identifier(table)), [doomed])
    return sorted(doomed)


def result_tables(connection: Connection) -> list[str]:
    """List the tables of `result` that hold rows of runs."""
    return column(
        connection,
        "SELECT relname FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid "
        "WHERE relnamespace = 'result'::regnamespace AND relkind = 'r' AND attname = 'run_id'",
    )
