-- The loaded land and oceans in force. All datasets share one globe, so the latest loaded counts.
CREATE OR REPLACE VIEW clean.coast_slice AS
SELECT slice_id, source AS layer
FROM clean.current_slice
WHERE kind = 'areas' AND (source, dataset) IN (
    SELECT DISTINCT ON (source) source, dataset FROM clean.current_load
    WHERE kind = 'areas' AND source IN ('land', 'oceans') ORDER BY source, load_id DESC
);
