-- The datasets that this session is not shown at all, since they are named after a vessel of theirs.
CREATE OR REPLACE FUNCTION ref.hidden_datasets() RETURNS SETOF text
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED ROWS 1 SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    IF ref.audience() = 'reader' THEN
        RETURN QUERY
        SELECT DISTINCT dataset FROM (
            SELECT dataset, ref.phrases(dataset) FROM raw.load GROUP BY dataset
            INTERSECT
            SELECT dataset, phrase FROM clean.vessel_phrase
        ) AS named;
    END IF;
END
$$;
