"""Delete the results of old runs."""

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
            connection.execute("CALL result.delete_results(%s::integer[])", [doomed])
    return sorted(doomed)
