-- The loads of which at least one slice is in force.
CREATE OR REPLACE VIEW clean.current_load AS
SELECT id AS load_id, kind, dataset, source
FROM raw.load
WHERE undone_at IS NULL
    AND EXISTS (SELECT FROM raw.slice WHERE load_id = load.id AND replaced_by IS NULL);
