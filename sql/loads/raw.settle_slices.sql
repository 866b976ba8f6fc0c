-- Record what a new load replaces or, once it is undone, which later load replaces that instead.
CREATE OR REPLACE PROCEDURE raw.settle_slices(of_load integer)
LANGUAGE plpgsql SET enable_nestloop = off AS $$
DECLARE
    this raw.load := (SELECT l FROM raw.load l WHERE id = of_load);
    peers integer[] := ARRAY(
        SELECT id FROM raw.load
        WHERE (kind, dataset) = (this.kind, this.dataset)
            AND source IS NOT DISTINCT FROM this.source AND undone_at IS NULL AND id <> of_load);
BEGIN
    IF this.undone_at IS NOT NULL THEN
        WITH later AS (
            SELECT id, mode FROM raw.load WHERE id = ANY(peers) AND id > of_load
        ), replacing AS (
            SELECT key, min(load_id) AS load_id FROM raw.slice
            WHERE load_id IN (SELECT id FROM later WHERE mode = 'replace') GROUP BY key
        )
        UPDATE raw.slice SET replaced_by = least(
            replacing.load_id, (SELECT min(id) FROM later WHERE mode = 'replace-all'))
        FROM raw.slice hidden LEFT JOIN replacing USING (key)
        WHERE hidden.replaced_by = of_load AND slice.id = hidden.id;
    ELSIF this.mode = 'replace-all' THEN
        UPDATE raw.slice SET replaced_by = of_load
        WHERE load_id = ANY(peers) AND replaced_by IS NULL;
    ELSIF this.mode = 'replace' THEN
        UPDATE raw.slice SET replaced_by = of_load
        WHERE load_id = ANY(peers) AND replaced_by IS NULL
            AND key IN (SELECT key FROM raw.slice WHERE load_id = of_load);
    END IF;
END
$$;
