-- The loads that each finished run read, with how many of their records were in force then, and
-- how many of those a later load has replaced since. `kind_records` is the run's total for the kind.
CREATE OR REPLACE VIEW result.input_load AS
SELECT run.id AS run_id, load.id AS load_id, load.kind, load.file,
    load.undone_at IS NOT NULL AS undone, slices.records, slices.records_replaced,
    slices.replaced_by, sum(slices.records) OVER (PARTITION BY run.id, load.kind) AS kind_records,
    slices.records_loaded
FROM result.run
    JOIN raw.load ON load.id = ANY(run.input_loads) AND load.kind = ANY(run.input_kinds),
    -- Loads are numbered in turn, so one with a higher number than these came after the run.
    LATERAL (SELECT max(id) AS id FROM unnest(run.input_loads) AS id) AS newest,
    LATERAL (
        SELECT sum(row_count) AS records_loaded,
            coalesce(sum(row_count) FILTER (WHERE replaced_by IS NULL OR replaced_by > newest.id), 0)
                AS records,
            coalesce(sum(row_count) FILTER (WHERE replaced_by > newest.id), 0) AS records_replaced,
            array_agg(DISTINCT replaced_by) FILTER (WHERE replaced_by > newest.id) AS replaced_by
        FROM raw.slice WHERE load_id = load.id
    ) AS slices
WHERE NOT EXISTS (SELECT FROM result.unused_load WHERE run_id = run.id AND load_id = load.id);
