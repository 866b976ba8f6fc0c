-- How the inputs of each published run have changed since it ran. This is worked out when it is
-- read, so it is never behind, and undoing the change clears it.
CREATE OR REPLACE VIEW result.changed_input AS
WITH input AS (
    SELECT * FROM result.input_load WHERE run_id = ANY(ARRAY(SELECT id FROM result.latest_run))
)
SELECT run_id, load_id, 'input-undone' AS code, 'fail' AS status,
    format('Load %s (%s) has been undone, and these results still rest on it.', load_id, file)
        AS detail,
    records::bigint AS rows, coalesce(records / nullif(kind_records, 0), 1)::float8 AS share
FROM input WHERE undone

UNION ALL
SELECT run_id, load_id, 'input-replaced', 'warn',
    format('Records of load %s (%s) have been replaced by load %s, and these results still rest '
        'on the old ones.', load_id, file, array_to_string(replaced_by, ', ')),
    records_replaced, coalesce(records_replaced / nullif(kind_records, 0), 1)
FROM input WHERE replaced_by IS NOT NULL AND NOT undone

UNION ALL
SELECT run.id, load.id, 'input-added', 'warn',
    format('Load %s (%s) holds records that the run did not read.', load.id, load.file),
    added.records, coalesce(added.records / nullif(added.records + earlier.records, 0), 1)
FROM result.latest_run AS run
    JOIN result.current_input AS unread ON unread.run_id = run.id
    JOIN raw.load ON load.id = unread.load_id,
    LATERAL (
        SELECT sum(row_count) AS records FROM raw.slice
        WHERE load_id = load.id AND replaced_by IS NULL
    ) AS added,
    LATERAL (
        SELECT coalesce(sum(records), 0) AS records FROM input
        WHERE run_id = run.id AND kind = load.kind
    ) AS earlier
WHERE load.id <> ALL(run.input_loads)
    AND NOT EXISTS (SELECT FROM result.unused_load WHERE run_id = run.id AND load_id = load.id)
    -- A load that only took the place of others has been named above.
    AND added.records > (
        SELECT coalesce(sum(row_count), 0) FROM raw.slice
        WHERE load_id = ANY(run.input_loads) AND replaced_by = load.id)

UNION ALL
SELECT run.id, NULL, 'input-run-again', 'warn',
    format('The analysis "%s" has been run again, and these results still rest on its run %s.',
        used.name, used.id),
    NULL, 1
FROM result.latest_run AS run JOIN result.run AS used ON used.id = ANY(run.input_runs)
WHERE used.id NOT IN (SELECT id FROM result.latest_run);
