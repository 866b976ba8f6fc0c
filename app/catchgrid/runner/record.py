"""The record of a run: what it read, how it ended, and the tables and findings that it made."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from itertools import groupby

import pandas as pd
import pyarrow as pa
from psycopg import sql
from psycopg.types.json import Jsonb

from catchgrid import __version__
from catchgrid.db.binary_copy import copy_binary
from catchgrid.runner.analysis import Analysis, Outcome, ResultRows, Settings
from catchgrid_etl.findings import Finding
from catchgrid_etl.postgres import Connection, column, copy_rows, scalar, table_name

# After a write of this many rows the planner's statistics are renewed, or the first queries of
# `pub` would be planned for an empty table.
_ANALYSE_FROM_ROWS = 10_000
# A sample of 9,000 rows is enough for runs, years and months. PostgreSQL's own target is 100.
_STATISTICS_TARGET = 30

_BEGIN = """
WITH run AS (
    INSERT INTO result.run
        (name, kind, dataset, settings, seed, version, input_kinds, status, started_at)
    VALUES (%s, %s, %s, %s, %s, %s, %s, 'running', clock_timestamp()) RETURNING id
)
SELECT id, pg_advisory_lock(result.run_lock(), id) FROM run
"""

# A load's warning touches the run as far as that load makes up the run's records of its kind.
# If part of the load has been replaced, the rows at fault may all be in the part that is left.
# Of another run's warnings, those about stale inputs are left to result.finding, which keeps up.
_INHERIT_WARNINGS = """
INSERT INTO result.run_check
    (run_id, position, origin, load_id, code, status, subject, name, detail, mend, years, rows,
     share)
SELECT %(run_id)s, %(own)s + row_number() OVER (ORDER BY origin DESC, source_id, position),
    origin, load_id, code, status, subject, name, detail, mend, years, rows, share
FROM (
    SELECT 'load' AS origin, load_id AS source_id, position, load_id, code, status,
        format('load %%s (%%s)', load_id, found.file) AS subject, replace(code, '-', ' ') AS name,
        rtrim(left(detail, length(detail) - length(mend))) AS detail, mend, years, rows,
        CASE WHEN share IS NULL OR kind_records = 0 THEN share
            ELSE least(share * records_loaded, records) / kind_records END AS share
    FROM pub.load_checks AS found JOIN result.input_load USING (load_id)
    WHERE run_id = %(run_id)s AND NOT passed
    UNION ALL
    SELECT 'analysis', used.id, position, load_id, code, found.status,
        concat_ws(', ', used.name, nullif(subject, '')), found.name, detail, mend, years, rows,
        share
    FROM result.run_check AS found JOIN result.run AS used ON used.id = found.run_id
    WHERE used.id = ANY(%(input_runs)s::integer[]) AND found.status <> 'pass'
) AS inherited
"""


@dataclass(frozen=True)
class InputIds:
    """The numbers of the loads, and of the other runs, that a run reads."""

    loads: list[int]
    runs: list[int]


def begin(connection: Connection, analysis: Analysis, settings: Settings) -> int:
    """Record the start of a run, and return its number.

    The connection holds a lock on that number, by which `pub.runs` tells a live run from one
    whose process was killed.
    """
    run_id: int = scalar(
        connection,
        _BEGIN,
        [
            settings.name,
            settings.kind,
            settings.dataset,
            Jsonb(settings.model_dump(mode="json")),
            settings.seed,
            __version__,
            list(analysis.loads(settings)),
        ],
    )
    return run_id


def current_inputs(
    connection: Connection, run_id: int, analysis: Analysis, settings: Settings
) -> InputIds:
    """Find what a recorded run would read now."""
    loads = column(
        connection,
        "SELECT load_id FROM result.current_input WHERE run_id = %s ORDER BY 1",
        [run_id],
    )
    runs = column(
        connection,
        "SELECT id FROM result.latest_run WHERE name = ANY(%s) ORDER BY 1",
        [list(analysis.analyses(settings))],
    )
    return InputIds(loads, runs)


def is_current(connection: Connection, analysis: Analysis, settings: Settings) -> bool:
    """Tell whether what `pub` shows came from these settings, this release and today's inputs."""
    published = connection.execute(
        "SELECT id, input_loads, input_runs FROM result.latest_run "
        "WHERE settings = %s AND version = %s",
        [Jsonb(settings.model_dump(mode="json")), __version__],
    ).fetchone()
    if published is None:
        return False
    run_id, loads, runs = published
    return InputIds(loads, runs) == current_inputs(connection, run_id, analysis, settings)


def finish(connection: Connection, run_id: int, inputs: InputIds, outcome: Outcome) -> None:
    """Write every table and mark the run finished in one transaction, so all appear at once."""
    steps = [asdict(row) | {"step": step} for step, row in enumerate(outcome.screening, 1)]
    tables = {**outcome.tables, "result.run_screening": pd.DataFrame(steps)}
    with connection.transaction():
        connection.execute(f"SET LOCAL default_statistics_target = {_STATISTICS_TARGET}")
        for name, rows in tables.items():
            written = _write_table(connection, name, rows, run_id)
            if written >= _ANALYSE_FROM_ROWS:
                connection.execute(sql.SQL("ANALYZE (SKIP_LOCKED) {}").format(table_name(name)))
        connection.execute(
            "UPDATE result.run SET status = 'finished', finished_at = clock_timestamp(), "
            "input_loads = %s, input_runs = %s WHERE id = %s",
            [inputs.loads, inputs.runs, run_id],
        )
        _write_findings(connection, run_id, outcome.findings)
        connection.execute(
            _INHERIT_WARNINGS,
            {"run_id": run_id, "own": len(outcome.findings), "input_runs": inputs.runs},
        )


def _write_table(
    connection: Connection, name: str, rows: ResultRows | Iterable[ResultRows], run_id: int
) -> int:
    """Add a run's rows to a result table, and count them.

    A frame's types are loose, so it goes as text. An Arrow table goes in binary, which is faster.
    """
    given: Iterable[pa.Table] = [rows] if isinstance(rows, pd.DataFrame | pa.Table) else rows
    count = 0
    for kind, pieces in groupby(filter(len, given), type):
        tables = (_labelled(piece, run_id) for piece in pieces)
        if kind is pa.Table:
            count += copy_binary(connection, name, tables)
            continue
        for table in tables:
            copy_rows(connection, name, table)
            count += len(table)
    return count


def _labelled(rows: ResultRows, run_id: int) -> pa.Table:
    is_frame = isinstance(rows, pd.DataFrame)
    table: pa.Table = pa.Table.from_pandas(rows, preserve_index=False) if is_frame else rows
    return table.append_column("run_id", pa.repeat(run_id, len(table)))


def _write_findings(connection: Connection, run_id: int, findings: Sequence[Finding]) -> None:
    statement = (
        "COPY result.run_check (run_id, position, code, status, subject, name, detail, mend, "
        "years, rows, share) FROM STDIN"
    )
    with connection.cursor().copy(statement) as copy:
        for position, found in enumerate(findings, 1):
            texts = (found.code, found.status, found.subject, found.title, found.detail, found.mend)
            years = sorted({int(year) for year in found.years})
            rows = None if found.rows is None else int(found.rows)
            copy.write_row((run_id, position, *texts, years, rows, _stored_share(found)))


def _stored_share(found: Finding) -> float:
    """Give a pass no share, and all of the result to a share that could not be worked out."""
    if found.passed:
        return 0.0
    return float(found.share) if 0 <= found.share <= 1 else 1.0


def fail(connection: Connection, run_id: int, reason: str) -> None:
    """Record that a run ended without results."""
    connection.execute(
        "UPDATE result.run SET status = 'failed', finished_at = clock_timestamp(), message = %s "
        "WHERE id = %s AND status = 'running'",
        [reason.replace("\0", ""), run_id],
    )
