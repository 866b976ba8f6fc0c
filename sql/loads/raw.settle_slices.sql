-- Record what a new load replaces or, once it is undone, which later load replaces that instead.
CREATE OR REPLACE PROCEDURE raw.settle_slices(of_load integer)
LANGUAGE plpgsql SET enable_nestloop = off AS $$
DECLARE
    this raw.load := (SELECT l FROM raw.load l WHERE id = of_load);
    -- One Task I file may hold several sources, so its slices may meet those of any other.
    peers integer[] := ARRAY(
        SELECT id FROM raw.load
        WHERE (kind, dataset) = (this.kind, this.dataset) AND undone_at IS NULL AND id <> of_load
            AND (source IS NOT DISTINCT FROM this.source OR kind = 'task1'));
BEGIN
    IF this.undone_at IS NOT NULL THEN
        WITH later AS (
            SELECT id, mode, source FROM raw.load WHERE id = ANY(peers) AND id > of_load
        ), replacing AS (
            SELECT raw.full_key(key, source) AS key, min(load_id) AS load_id
            FROM raw.slice JOIN later ON later.id = load_id WHERE mode <> 'append' GROUP BY 1
        )
        UPDATE raw.slice SET replaced_by = least(replacing.load_id, (
            SELECT min(id) FROM later
            WHERE mode = 'replace-all' AND later.source IS NOT DISTINCT FROM load.source))
        FROM raw.slice hidden JOIN raw.load ON load.id = hidden.load_id
            LEFT JOIN replacing ON replacing.key = raw.full_key(hidden.key, load.source)
        WHERE hidden.replaced_by = of_load AND slice.id = hidden.id;
        RETURN;
    END IF;
    IF this.mode = 'replace-all' THEN
        UPDATE raw.slice SET replaced_by = of_load FROM raw.load
        WHERE load.id = load_id AND load_id = ANY(peers) AND replaced_by IS NULL
            AND load.source IS NOT DISTINCT FROM this.source;
    END IF;
    IF this.mode <> 'append' THEN
        UPDATE raw.slice SET replaced_by = of_load FROM raw.load
        WHERE load.id = load_id AND load_id = ANY(peers) AND replaced_by IS NULL
            AND raw.full_key(key, load.source) IN (
                SELECT raw.full_key(key, this.source) FROM raw.slice WHERE load_id = of_load);
    END IF;
END
$$;
