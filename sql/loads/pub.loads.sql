CREATE OR REPLACE VIEW pub.loads WITH (security_barrier) AS
WITH said AS MATERIALIZED (
    SELECT load_id, string_agg(detail, E'\n' ORDER BY position) FILTER (WHERE passed) AS notes,
        string_agg(detail, E'\n' ORDER BY position) FILTER (WHERE NOT passed) AS warnings
    FROM pub.load_checks GROUP BY load_id
)
SELECT shown.id, load.kind, load.dataset, load.source, shown.file, load.layout,
    CASE WHEN load.undone_at IS NOT NULL THEN 'undone'
        WHEN slices.in_force = 0 THEN 'replaced'
        WHEN slices.in_force < slices.total THEN 'partly replaced'
        ELSE 'current' END AS status,
    load.rows_read, load.rows_rejected, load.rows_read - load.rows_rejected AS rows_loaded,
    CASE WHEN load.undone_at IS NULL THEN slices.records ELSE 0 END AS records_in_force,
    load.mode, load.loaded_at, load.loaded_by, load.undone_at, load.sha256,
    -- What is said of a logbook can name vessels.
    CASE WHEN load.kind <> 'logbook' THEN coalesce(said.notes, '') END AS notes,
    CASE WHEN load.kind <> 'logbook' THEN coalesce(said.warnings, '') END AS warnings
FROM clean.open_load AS shown LEFT JOIN said ON said.load_id = shown.id, LATERAL (
    SELECT * FROM raw.load WHERE id = shown.id OFFSET 0
) AS load, LATERAL (
    SELECT count(*) AS total, count(*) FILTER (WHERE replaced_by IS NULL) AS in_force,
        coalesce(sum(row_count) FILTER (WHERE replaced_by IS NULL), 0) AS records
    FROM raw.slice WHERE load_id = load.id
) AS slices;

CALL ref.describe('pub.loads', 'One row for each load of a file.', '{
    "id": "Number of the load, as `catchgrid load undo` takes it.",
    "kind": "task1, task2, catdis, logbook, market, tac, areas, axis, covariates, grid or stock.",
    "source": "Commission that published a Task I or II file, the layer of areas, or the name of a grid. Empty for the Global Tuna Atlas, whose records each have their own.",
    "file": "Name of the file. That of a logbook or of sales is withheld from readers.",
    "layout": "Layout that its header was recognised as.",
    "status": "current, partly replaced, replaced or undone.",
    "rows_read": "Rows of data in the file, count.",
    "rows_rejected": "Bad rows kept aside, count.",
    "rows_loaded": "Rows stored, count.",
    "records_in_force": "Records made from those rows and not since replaced, count.",
    "mode": "replace, append or replace-all.",
    "loaded_at": "When the load began.",
    "loaded_by": "Database login that made it.",
    "undone_at": "When it was undone.",
    "sha256": "SHA-256 digest of the file.",
    "notes": "What the load did and how it read the file, one note a line. Empty for logbooks.",
    "warnings": "What should be checked, one warning a line. Empty for logbooks."
}');
