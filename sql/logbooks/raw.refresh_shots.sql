-- Place again the shots whose areas, axis or covariates have changed. Replaced shots are included,
-- since an undo may bring them back.
CREATE OR REPLACE PROCEDURE raw.refresh_shots()
LANGUAGE plpgsql AS $$
DECLARE
    stale integer;
BEGIN
    FOR stale IN
        WITH wanted AS MATERIALIZED (
            SELECT dataset, raw.placing_slices(dataset) AS slices
            FROM raw.load WHERE kind = 'logbook' GROUP BY dataset
        )
        SELECT b.load_id
        FROM raw.logbook b JOIN raw.load l ON l.id = b.load_id JOIN wanted USING (dataset)
        WHERE l.undone_at IS NULL AND b.placed_with IS DISTINCT FROM slices
    LOOP
        CALL raw.place_shots(stale);
    END LOOP;
END
$$;
